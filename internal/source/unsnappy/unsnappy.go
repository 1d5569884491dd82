// Package unsnappy decodes Snappy blocks that are made of many short pieces.
//
// A page of random ids compresses to a short literal and a short copy for each
// value, in no pattern, and a general decoder spends its time on mispredicted
// branches: half of the whole job. This one takes a literal, which may be
// absent, and the copy after it through the same instructions. Other blocks go to the library.
package unsnappy

import (
	"encoding/binary"
	"errors"

	"github.com/klauspost/compress/snappy"
)

// ErrCorrupt reports a block that is not valid Snappy of the expected size.
var ErrCorrupt = errors.New("corrupt input")

// Decode fills out exactly, and keeps neither buffer.
func Decode(out, block []byte) error {
	size, start := binary.Uvarint(block)
	if start <= 0 || size != uint64(len(out)) {
		return ErrCorrupt
	}
	// A block that hardly shrank is made of long literals.
	if hasFastPath && len(block) < len(out)-len(out)/16 {
		if err := decodePieces(out, block[start:], patience); !errors.Is(err, errSlow) {
			return err
		}
	}
	if _, err := snappy.Decode(out, block); err != nil {
		return ErrCorrupt
	}
	return nil
}

// patience is how many pieces may miss the fast path, besides one in every 256
// bytes, before the library is judged to be quicker.
const patience = 128

var errSlow = errors.New("too many long or overlapping pieces")

// window is how many bytes of pieces are measured at a time, and margin how many a pair may load or store after its first.
const window, margin = 4 << 10, 96

// measures describe, for each byte, the pair that would start there: a literal of up to 16 bytes or
// none, and a copy. No pair can be decoded before it is found, and this makes that one load.
type measures struct{ literalLengths, literalSizes, pairSizes [window]byte } //nolint:unused // the assembly uses them

func decodePieces(out, pieces []byte, misses int) error {
	var sizes measures
	written, read, start, end := 0, 0, 0, 0
	for ; read < len(pieces); misses-- {
		if misses+written/256 < 0 {
			return errSlow
		}
		if read+margin >= end && end < len(pieces) {
			start, end = read, min(read+window, len(pieces))
			measure(&sizes, pieces[start:end])
		}
		written, read = shortPieces(out, pieces[start:end], written, read-start, &tags, &sizes)
		if read += start; read == len(pieces) {
			break
		}
		var ok bool
		if written, read, ok = onePiece(out, pieces, written, read); !ok {
			return ErrCorrupt
		}
	}
	if written != len(out) {
		return ErrCorrupt
	}
	return nil
}

// The kinds of piece, in the low two bits of its first byte.
const (
	literal = iota
	copy1
	copy2
	copy4
)

// longestShortLiteral is the longest whose length fits in its first byte.
const longestShortLiteral = 60

// onePiece decodes any piece.
func onePiece(out, pieces []byte, written, read int) (newWritten, newRead int, ok bool) {
	kind, high := pieces[read]&3, int(pieces[read]>>2)
	extra := [...]int{literal: max(0, high+1-longestShortLiteral), copy1: 1, copy2: 2, copy4: 4}[kind]
	read++
	if extra > len(pieces)-read {
		return 0, 0, false
	}
	length, number := high+1, 0
	for i := range extra {
		number |= int(pieces[read+i]) << (8 * i)
	}
	read += extra
	switch {
	case kind == copy1:
		length, number = 4+high&7, high>>3<<8|number
	case kind == literal && extra > 0:
		length = number + 1
	}
	if length > len(out)-written {
		return 0, 0, false
	}
	if kind == literal {
		if length > len(pieces)-read {
			return 0, 0, false
		}
		return written + length, read + copy(out[written:], pieces[read:read+length]), true
	}
	if number == 0 || number > written {
		return 0, 0, false
	}
	for from, end := written-number, written+length; written < end; {
		written += copy(out[written:end], out[from:written])
	}
	return written, read, true
}

// tags describes each first byte for shortPieces: the length in bits 0 to 7, the
// part of the offset that it holds from bit 16, and from bit 32 a mask for the
// part that follows it. A literal has the offset 0, which no copy may have.
var tags = func() (tags [256]uint64) {
	for tag := range tags {
		high := uint64(tag >> 2)
		tags[tag] = [...]uint64{
			literal: high + 1,
			copy1:   4 + high&7 | high>>3<<8<<16 | 0xff<<32,
			copy2:   high + 1 | 0xffff<<32,
			copy4:   high + 1 | 0xffffffff<<32,
		}[tag&3]
	}
	return tags
}()

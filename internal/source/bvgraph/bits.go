package bvgraph

import (
	"context"
	"encoding/binary"
	"io"
	"math/bits"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

const (
	// peekBits is how many bits of a peek are sure to be the file's.
	peekBits  = 57
	wordBytes = 8
)

// bitReader reads a range of a file, the highest bit of each byte first. Past
// the end it gives zeros, so that callers need ask overran only once in a while.
type bitReader struct {
	stored io.ReadCloser
	path   string
	// unread counts the bytes of the range that are not yet buffered.
	unread int64
	buffer []byte
	// at is the next bit of buffer, which starts at bit base of the file. The range ends at bit end.
	at        uint64
	base, end int64
	// err is a failure of storage, after which there are only zeros.
	err error
}

// openBits starts at bit from, and reads no byte beyond that of bit to.
func openBits(ctx context.Context, file storage.File, from, to int64) (*bitReader, error) {
	const bufferSize = 256 << 10
	first, size := from/8, (to+7)/8-from/8
	stored, err := storage.For(file.Path).Open(ctx, file, first, size)
	if err != nil {
		return nil, err
	}
	return &bitReader{
		stored: stored, path: file.Path, unread: size, buffer: make([]byte, 0, min(size, bufferSize)+4*wordBytes),
		at: uint64(from % 8), base: 8 * first, end: 8 * (first + size),
	}, nil
}

func (r *bitReader) close() { r.stored.Close() }

// position is the next bit of the file.
func (r *bitReader) position() int64 { return r.base + int64(r.at) }

func (r *bitReader) overran() bool { return r.position() > r.end }

// skipTo moves forward, within the range.
func (r *bitReader) skipTo(position int64) { r.at = uint64(position - r.base) }

// peek returns the next bits at the top of a word.
func (r *bitReader) peek() uint64 {
	if r.at>>3+wordBytes > uint64(len(r.buffer)) {
		r.refill()
	}
	return binary.BigEndian.Uint64(r.buffer[r.at>>3:]) << (r.at & 7)
}

func (r *bitReader) refill() {
	for r.at>>3+wordBytes > uint64(len(r.buffer)) {
		passed := min(r.at>>3, uint64(len(r.buffer)))
		r.at, r.base = r.at-8*passed, r.base+int64(8*passed)
		kept := copy(r.buffer, r.buffer[passed:])
		r.buffer = r.buffer[:cap(r.buffer)]
		room := r.buffer[kept:]
		n, err := io.ReadFull(r.stored, room[:min(int64(len(room)), r.unread)])
		r.unread -= int64(n)
		if err != nil {
			r.err, r.unread, r.end = storage.Describe(r.path, err), 0, r.base+8*int64(kept+n)
		}
		clear(room[n:])
	}
}

// take reads a number of at most peekBits bits.
func (r *bitReader) take(width uint64) uint64 {
	word := r.peek()
	r.at += width
	return word >> (64 - width)
}

// unary counts the zeros before a one.
func (r *bitReader) unary() (zeros uint64) {
	for !r.overran() {
		if run := uint64(bits.LeadingZeros64(r.peek())); run < peekBits {
			r.at += run + 1
			return zeros + run
		}
		r.at, zeros = r.at+peekBits, zeros+peekBits
	}
	return tooLarge
}

// onlyPadding reads the rest of the range, and reports whether it is all zeros.
func (r *bitReader) onlyPadding() bool {
	r.unary()
	return r.overran()
}

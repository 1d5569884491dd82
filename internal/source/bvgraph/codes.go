package bvgraph

import (
	"encoding/binary"
	"math/bits"
)

// widest is the most bits in a number. Damage gives tooLarge, which is beyond
// any count or id, and small enough that a sum of a few does not overflow.
const (
	widest   = 56
	tooLarge = 1 << widest
)

type codeKind byte

const (
	gamma codeKind = iota
	delta
	unary
	zeta
	golomb
	nibble
)

// code is an instantaneous code for natural numbers. Its zero value is Elias's gamma.
type code struct {
	Kind codeKind
	// K is zeta's shrinking factor, or Golomb's modulus.
	K uint64
}

// codeNamed knows the ends of compression flags. Only webgraph-rs writes a digit after ZETA.
func codeNamed(name string, k uint64) (code, bool) {
	if len(name) == len("ZETA1") && name >= "ZETA1" && name <= "ZETA9" {
		name, k = "ZETA", uint64(name[4]-'0')
	}
	kinds := map[string]codeKind{"GAMMA": gamma, "DELTA": delta, "UNARY": unary, "ZETA": zeta, "GOLOMB": golomb, "NIBBLE": nibble}
	kind, known := kinds[name]
	return code{Kind: kind, K: k}, known
}

// read returns a number from 0 to tooLarge.
func (r *bitReader) read(c code) int64 {
	// Most numbers outside residuals are short, and in one of two codes.
	if c.Kind == gamma || c.Kind == unary {
		if next := r.at >> 3; next+wordBytes <= uint64(len(r.buffer)) {
			word := binary.BigEndian.Uint64(r.buffer[next:]) << (r.at & 7)
			if zeros := uint64(bits.LeadingZeros64(word)); 2*zeros < peekBits {
				if c.Kind == unary {
					r.at += zeros + 1
					return int64(zeros)
				}
				r.at += 2*zeros + 1
				return int64(word>>((63-2*zeros)&63)) - 1
			}
		}
	}
	return int64(min(r.readAny(c), tooLarge))
}

func (r *bitReader) readAny(c code) uint64 {
	switch c.Kind {
	case gamma:
		return r.belowOne(r.unary())
	case delta:
		return r.belowOne(r.belowOne(r.unary()))
	case zeta:
		h := min(r.unary(), widest)
		if (h+1)*c.K > peekBits {
			return tooLarge
		}
		least := uint64(1) << (h * c.K)
		return least + r.minimalBinary(least<<c.K-least) - 1
	case golomb:
		return min(r.unary(), tooLarge/c.K+1)*c.K + r.minimalBinary(c.K)
	case nibble:
		return r.nibbles()
	}
	return r.unary()
}

// belowOne reads the bits below the highest one of a number plus 1.
func (r *bitReader) belowOne(width uint64) uint64 {
	if width >= widest {
		return tooLarge
	}
	return 1<<width + r.take(width) - 1
}

// minimalBinary reads a number below bound. The smallest take a bit less than the others.
func (r *bitReader) minimalBinary(bound uint64) uint64 {
	width := uint64(bits.Len64(bound)) - 1
	short := 2<<width - bound
	value := r.take(width)
	if value < short {
		return value
	}
	return value<<1 + r.take(1) - short
}

// nibbles reads groups of three bits, each after a bit that marks the last.
func (r *bitReader) nibbles() (value uint64) {
	for range widest / 3 {
		group := r.take(4)
		value = value<<3 | group&7
		if group >= 8 {
			return value
		}
	}
	return tooLarge
}

// ascending fills list with numbers after last, each coded as its gap less 1.
// It stops at the first that is not below limit, and reports whether there was none.
func (r *bitReader) ascending(c code, list []int64, last, limit int64) bool {
	for len(list) > 0 && last < limit {
		if c.Kind == zeta && c.K < peekBits {
			var n int
			if n, last = r.shortZetas(c.K, list, last, limit); n > 0 {
				list = list[n:]
				continue
			}
		}
		last += r.read(c) + 1
		list[0], list = last, list[1:]
	}
	return last < limit
}

// shortZetas is the loop in which most time goes. It reads for as long as a
// code is buffered and fits a peek, with no branch that depends on the value.
func (r *bitReader) shortZetas(k uint64, list []int64, last, limit int64) (int, int64) {
	buffer, at, n := r.buffer, r.at, 0
	for ; n < len(list) && last < limit && at>>3+wordBytes <= uint64(len(buffer)); n++ {
		word := binary.BigEndian.Uint64(buffer[at>>3:]) << (at & 7)
		h := uint64(bits.LeadingZeros64(word))
		width := h*k + k
		if h+1+width > peekBits {
			break
		}
		least := uint64(1) << ((width - k) & 63)
		gap := word << ((h + 1) & 63) >> ((64 - width) & 63)
		isShort := uint64(int64(gap>>1-least) >> 63) // all ones or all zeros
		gap ^= (gap ^ (gap>>1 + least)) & isShort
		at += h + 1 + width + isShort
		last += int64(gap)
		list[n] = last
	}
	r.at = at
	return n, last
}

// signed undoes the folding of 0, -1, 1, -2, ... into natural numbers.
func signed(folded int64) int64 { return folded>>1 ^ -(folded & 1) }

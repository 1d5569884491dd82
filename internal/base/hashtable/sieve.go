package hashtable

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// Sieve tells quickly that a key is not in a fixed set. It lets through about
// one stranger in a hundred at worst.
type Sieve[K ids.Key] struct {
	words []uint64
	shift uint
	// front, for a few integers, has one bit for each. It fits the first level of cache, and its size is known to the compiler.
	front  *frontWords
	sorted []K
}

const frontBits = 18

type frontWords [1 << frontBits / 64]uint64

// NewSieve takes over keys.
func NewSieve[K ids.Key](keys []K) *Sieve[K] {
	// A small set gets more bits, since the first levels of cache are free.
	size := max(bits.Len(uint(len(keys))*2/8), min(bits.Len(uint(len(keys))*4), 14), 1)
	s := &Sieve[K]{words: make([]uint64, 1<<size), shift: uint(64 - size)}
	for _, key := range keys {
		hash := quickHash(key)
		s.words[hash>>s.shift] |= pattern(hash)
	}
	if !ids.IsText[K]() {
		s.sorted = keys
		slices.Sort(s.sorted)
	}
	if !ids.IsText[K]() && len(keys) <= 1<<frontBits/32 {
		s.front = new(frontWords)
		for _, key := range keys {
			bit := quickHash(key) >> (64 - frontBits)
			s.front[bit/64] |= 1 << (bit % 64)
		}
	}
	return s
}

func quickHash[K ids.Key](key K) uint64 {
	if ids.IsText[K]() {
		return quickTextHash(ids.As[string](key))
	}
	return quickMix(ids.As[uint64](key))
}

const golden = 0x9e3779b97f4a7c15

func quickMix(key uint64) uint64 { return key * golden }

// quickTextHash spares ids of the commonest lengths the calls of ids.Hash.
func quickTextHash(key string) uint64 {
	if !isTwoWords(key) {
		return ids.Hash(key)
	}
	return mixTwoWords(key)
}

func isTwoWords(key string) bool { return uint(len(key)-8) <= 8 }

func mixTwoWords(key string) uint64 {
	first := unsafe.Pointer(unsafe.StringData(key))
	high, low := bits.Mul64(binary.LittleEndian.Uint64((*[8]byte)(first)[:])^golden, binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(first, len(key)-8))[:])^golden>>1)
	return (high ^ low) * golden
}

// holds tests one bit before the other, which is fewer instructions for nearly all strangers.
func holds(word, hash uint64) bool {
	return word&(1<<(hash>>32&63)) != 0 && word&(1<<(hash>>26&63)) != 0
}

func pattern(hash uint64) uint64 { return 1<<(hash>>26&63) | 1<<(hash>>32&63) }

// Pass calls visit with each position whose key may be in the set, until it returns false.
func (s *Sieve[K]) Pass(keys []K, visit func(position int) bool) {
	if ids.IsText[K]() || !ids.ComeInRuns(ids.AsSlice[uint64](keys)) {
		for i := s.next(keys, 0); i < len(keys) && visit(i); {
			i = s.next(keys, i+1)
		}
		return
	}
	for start, end := 0, 0; start < len(keys); start = end {
		end = start + ids.RunLength(ids.AsSlice[uint64](keys)[start:])
		if hash := quickHash(keys[start]); !holds(s.words[hash>>(s.shift&63)], hash) {
			continue
		}
		for i := start; i < end; i++ {
			if !visit(i) {
				return
			}
		}
	}
}

// next returns the first position from start whose key may be in the set, or len(keys).
func (s *Sieve[K]) next(keys []K, start int) int {
	words, shift := s.words, s.shift&63
	if ids.IsText[K]() {
		for i, key := range ids.AsSlice[string](keys)[start:] {
			var hash uint64
			if isTwoWords(key) { // quickTextHash, inlined
				hash = mixTwoWords(key)
			} else {
				hash = ids.Hash(key)
			}
			if holds(words[hash>>shift], hash) {
				return start + i
			}
		}
		return len(keys)
	}
	integers := ids.AsSlice[uint64](keys)
	for ; start < len(integers); start++ {
		if s.front != nil {
			if start += s.front.next(integers[start:]); start == len(integers) {
				break
			}
		}
		if hash := quickMix(integers[start]); holds(words[hash>>shift], hash) {
			break
		}
	}
	return start
}

func (f *frontWords) has(key uint64) bool {
	bit := quickMix(key) >> (64 - frontBits)
	return f[bit/64]&(1<<(bit%64)) != 0
}

// next returns the position of the first key that has its bit, or len(keys).
//
//go:noinline
func (f *frontWords) next(keys []uint64) int {
	rest := keys
	for len(rest) > 4 && !f.has(rest[0]) && !f.has(rest[1]) && !f.has(rest[2]) && !f.has(rest[3]) {
		rest = rest[4:]
	}
	for len(rest) > 0 && !f.has(rest[0]) {
		rest = rest[1:]
	}
	return len(keys) - len(rest)
}

// Overlaps reports whether the set may have a key from least to greatest.
func (s *Sieve[K]) Overlaps(least, greatest K) bool {
	at, _ := slices.BinarySearch(s.sorted, least)
	return ids.IsText[K]() || at < len(s.sorted) && s.sorted[at] <= greatest
}

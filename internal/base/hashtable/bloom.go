package hashtable

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// Bloom is a Bloom filter: it tells quickly that a key is not in a fixed set. It lets through about
// one stranger in a hundred at worst.
type Bloom[K ids.Key] struct {
	words []uint64
	shift uint
	// front, for a few integers, has one bit for each. It fits the first level of cache, and its size is known to the compiler.
	front  *frontWords
	sorted []K
}

const frontBits = 18

type frontWords [1 << frontBits / 64]uint64

// NewBloom takes over keys.
func NewBloom[K ids.Key](keys []K) *Bloom[K] {
	// A small set gets more bits, since the first levels of cache are free.
	size := max(bits.Len(uint(len(keys))*2/8), min(bits.Len(uint(len(keys))*4), 14), 1)
	f := &Bloom[K]{words: make([]uint64, 1<<size), shift: uint(64 - size)}
	for _, key := range keys {
		hash := quickHash(key)
		f.words[hash>>f.shift] |= pattern(hash)
	}
	if !ids.IsText[K]() {
		f.sorted = keys
		slices.Sort(f.sorted)
	}
	if !ids.IsText[K]() && len(keys) <= 1<<frontBits/32 {
		f.front = new(frontWords)
		for _, key := range keys {
			bit := quickHash(key) >> (64 - frontBits)
			f.front[bit/64] |= 1 << (bit % 64)
		}
	}
	return f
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
	high, low := bits.Mul64(
		binary.LittleEndian.Uint64((*[8]byte)(first)[:])^golden,
		binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(first, len(key)-8))[:])^golden>>1,
	)
	return (high ^ low) * golden
}

// holds tests one bit before the other, which is fewer instructions for nearly all strangers.
func holds(word, hash uint64) bool {
	return word&(1<<(hash>>32&63)) != 0 && word&(1<<(hash>>26&63)) != 0
}

func pattern(hash uint64) uint64 { return 1<<(hash>>26&63) | 1<<(hash>>32&63) }

// Pass calls visit with each position whose key may be in the set, until it returns false.
func (f *Bloom[K]) Pass(keys []K, visit func(position int) bool) {
	if ids.IsText[K]() || !ids.ComeInRuns(ids.AsSlice[uint64](keys)) {
		for i := f.next(keys, 0); i < len(keys) && visit(i); {
			i = f.next(keys, i+1)
		}
		return
	}
	for start, end := 0, 0; start < len(keys); start = end {
		end = start + ids.RunLength(ids.AsSlice[uint64](keys)[start:])
		if hash := quickHash(keys[start]); !holds(f.words[hash>>(f.shift&63)], hash) {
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
func (f *Bloom[K]) next(keys []K, start int) int {
	words, shift := f.words, f.shift&63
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
		if f.front != nil {
			if start += f.front.next(integers[start:]); start == len(integers) {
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
func (f *Bloom[K]) Overlaps(least, greatest K) bool {
	at, _ := slices.BinarySearch(f.sorted, least)
	return ids.IsText[K]() || at < len(f.sorted) && f.sorted[at] <= greatest
}

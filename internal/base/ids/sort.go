package ids

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"
)

// Order returns the positions of keys in ascending order of key.
func Order[K Key](keys []K) []uint32 {
	order := make([]uint32, len(keys))
	for i := range order {
		order[i] = uint32(i)
	}
	switch {
	case slices.IsSorted(keys):
	case len(keys) < radixPaysFrom:
		slices.SortFunc(order, func(a, b uint32) int { return cmp.Compare(keys[a], keys[b]) })
	case IsText[K]():
		sortTexts(order, AsSlice[string](keys), 0)
	default:
		order = radixSort(order, AsSlice[uint64](keys))
	}
	return order
}

// SortedBy returns records in ascending order of key: the same slice, if that is so already.
func SortedBy[R any, K Key](records []R, key func(R) K) []R {
	keys := make([]K, len(records))
	for i, record := range records {
		keys[i] = key(record)
	}
	if slices.IsSorted(keys) {
		return records
	}
	sorted := make([]R, len(records))
	for i, position := range Order(keys) {
		sorted[i] = records[position]
	}
	return sorted
}

const radixPaysFrom = 1 << 10

// sortTexts sorts the positions of texts that agree in so many bytes, by a word of what follows, and then those that share that.
func sortTexts(order []uint32, texts []string, agreed int) {
	const deepest = 64 // which bounds the memory of the calls
	if len(order) < radixPaysFrom || agreed > deepest {
		slices.SortFunc(order, func(a, b uint32) int { return cmp.Compare(texts[a], texts[b]) })
		return
	}
	words, positions := make([]uint64, len(order)), slices.Clone(order)
	for i, position := range order {
		var word [8]byte
		copy(word[:], texts[position][min(agreed, len(texts[position])):])
		words[i] = binary.BigEndian.Uint64(word[:])
	}
	byWord := Order(words)
	for i, at := range byWord {
		order[i] = positions[at]
	}
	for start, end := 0, 0; start < len(order); start = end {
		for end < len(order) && words[byWord[end]] == words[byWord[start]] {
			end++
		}
		if end-start > 1 {
			sortTexts(order[start:end], texts, agreed+8)
		}
	}
}

// radixSort passes only over the bits in which the keys differ.
func radixSort(order []uint32, keys []uint64) []uint32 {
	const digitBits, digitMask = 11, 1<<11 - 1
	least := slices.Min(keys)
	spare := make([]uint32, len(order))
	for shift, end := 0, bits.Len64(slices.Max(keys)-least); shift < end; shift += digitBits {
		var starts [digitMask + 2]uint32
		for _, key := range keys {
			starts[(key-least)>>shift&digitMask+1]++
		}
		for digit := range digitMask {
			starts[digit+1] += starts[digit]
		}
		for _, position := range order {
			digit := (keys[position] - least) >> shift & digitMask
			spare[starts[digit]] = position
			starts[digit]++
		}
		order, spare = spare, order
	}
	return order
}

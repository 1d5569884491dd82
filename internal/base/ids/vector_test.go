package ids

import (
	"math"
	"slices"
	"testing"
)

func TestAllWithin(t *testing.T) {
	for _, span := range [][2]uint64{{SignBit - 5, SignBit + 4}, {0, 0}, {3, math.MaxUint64 - 3}, {0, math.MaxUint64}} {
		least, greatest := span[0], span[1]
		for _, key := range []uint64{0, least - 1, least, SignBit, greatest, greatest + 1, math.MaxUint64} {
			for at := range 19 {
				keys := slices.Repeat([]uint64{least}, 19)
				keys[at] = key
				if AllWithin(keys, least, greatest) != (least <= key && key <= greatest) {
					t.Errorf("wrong for %d at %d in %v", key, at, span)
				}
			}
		}
	}
}

func TestFlipSignsKeepsToItsSlice(t *testing.T) {
	for length := range 20 {
		words := slices.Repeat([]uint64{SignBit | 7}, 30)
		FlipSigns(words[:length])
		if !slices.Equal(words, append(slices.Repeat([]uint64{7}, length), slices.Repeat([]uint64{SignBit | 7}, 30-length)...)) {
			t.Errorf("length %d: got %v", length, words)
		}
	}
}

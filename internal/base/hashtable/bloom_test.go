package hashtable

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestBloomPassesEveryMemberInRunsOfAnyLength(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	members := []uint64{0, 7, 8, 50, 99}
	bloom := NewBloom(slices.Clone(members))
	for _, longest := range []int{1, 2, 5, 40} {
		var keys []uint64
		for range 500 {
			keys = append(keys, slices.Repeat([]uint64{random.Uint64N(100)}, 1+random.IntN(longest))...)
		}
		var got []uint64
		bloom.Pass(keys, func(i int) bool {
			got = append(got, keys[i])
			return true
		})
		want := slices.DeleteFunc(keys, func(key uint64) bool { return !slices.Contains(members, key) })
		if !slices.Equal(got, want) {
			t.Errorf("runs of up to %d: %d keys passed, want %d", longest, len(got), len(want))
		}
	}
}

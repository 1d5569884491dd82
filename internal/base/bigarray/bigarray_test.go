package bigarray

import (
	"math"
	"testing"
)

func TestGatherAfterPrefetchingOutside(t *testing.T) {
	array, positions := Make[uint32](1<<19), make([]uint32, 3*Run+1)
	for i := range array {
		array[i] = ^uint32(i)
	}
	PrefetchAt(array, []uint32{0, 1 << 19, math.MaxUint32})
	for i := range positions {
		positions[i] = uint32(i * 601)
	}
	Gather(array, positions)
	for i, got := range positions {
		if got != ^uint32(i*601) {
			t.Fatalf("got %d at %d", got, i)
		}
	}
}

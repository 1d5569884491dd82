package component

import (
	"maps"
	"math"
	"sync"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

func TestWindowTakesTheEdgesWithinItsRange(t *testing.T) {
	for _, base := range []uint64{0, 1 << 40, math.MaxUint64 - 700} {
		var w, narrow window
		w.place([]uint64{base + 3}, []uint64{base + 700}, 1000)
		narrow.place([]uint64{base}, []uint64{base + 700}, 700)
		if narrow.size != 0 || w.size > 1000 {
			t.Errorf("from %d: the windows have %d and %d slots", base, w.size, narrow.size)
		}
		const stranger = 1 << 50
		others := map[uint64]uint64{}
		sources := []uint64{base + 700, stranger, base + 9, base + 5, base + 4}
		targets := []uint64{base + 9, base + 9, base + 3, base + 5, stranger}
		w.linkAll(sources, targets, func(sources, targets []uint64) {
			for i, source := range sources {
				others[source] = targets[i]
			}
		})
		labels := map[uint64]uint64{}
		var mutex sync.Mutex
		w.propose(kernel.NewStep(kernel.Config{Memory: kernel.LeastMemory, Threads: 2, Partitions: 2}, func(_ int, packed []byte) {
			mutex.Lock()
			defer mutex.Unlock()
			for proposal := range LabelsIn[uint64]([][]byte{packed}, proposalsKind) {
				labels[proposal.Name-base] = proposal.Label - base
			}
		}))
		if !maps.Equal(labels, map[uint64]uint64{3: 3, 9: 3, 700: 3}) ||
			!maps.Equal(others, map[uint64]uint64{stranger: base + 9, base + 4: stranger}) {
			t.Errorf("from %d: got labels %v, and other edges %v", base, labels, others)
		}
	}
}

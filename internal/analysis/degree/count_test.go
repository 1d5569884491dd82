package degree

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"strconv"
	"sync"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// idPatterns give the nth id of a stream. They cover byte counters that wrap,
// and windows that grow either way, touch the ends of the range or miss some ids.
var idPatterns = map[string]func(random *rand.Rand, n int) uint64{
	"hubs":     func(r *rand.Rand, _ int) uint64 { return ids.SignBit + uint64(3000*math.Pow(r.Float64(), 4)) },
	"one node": func(*rand.Rand, int) uint64 { return 0 },
	"rising":   func(r *rand.Rand, n int) uint64 { return 1<<32 - 9000 + uint64(n/8+r.IntN(50)) },
	"falling":  func(r *rand.Rand, n int) uint64 { return math.MaxUint64 - uint64(n/8+r.IntN(50)) },
	"runs": func(r *rand.Rand, n int) uint64 {
		if n%2 == 1 {
			return r.Uint64N(3000)
		}
		return uint64(5*math.Sqrt(float64(n%100_000))) / uint64(1+n/100_000*3)
	},
	"sparse": func(r *rand.Rand, _ int) uint64 { return ids.Mix(r.Uint64N(60_000)) },
	"outliers": func(r *rand.Rand, n int) uint64 {
		if n > 50_000 && r.IntN(100) == 0 {
			return r.Uint64()
		}
		return r.Uint64N(2000)
	},
}

func TestCountsAndWitnesses(t *testing.T) {
	for name, pattern := range idPatterns {
		for _, memory := range []int64{1 << 20, 64 << 20} {
			t.Run(fmt.Sprint(name, memory), func(t *testing.T) {
				checkCounts(t, memory, newIntegerCounts, pattern)
				checkCounts(t, memory, newTextCounts, func(r *rand.Rand, n int) string {
					id := pattern(r, n)
					return strconv.FormatUint(id, []int{10, 36, 3}[id%3]) // of 1 to 41 bytes
				})
			})
		}
	}
}

func checkCounts[K ids.Key](t *testing.T, memory int64, newCounts func(*kernel.Step) counts[K], id func(*rand.Rand, int) K) {
	var blocks [][]byte
	var mutex sync.Mutex
	step := kernel.NewStep(kernel.Config{Memory: memory, Threads: 3, Partitions: 4}, func(partition int, packed []byte) {
		mutex.Lock()
		defer mutex.Unlock()
		blocks = append(blocks, packed)
		for node := range block.Records[K, Node[K]]([][]byte{packed}, partialKind) {
			if ids.Partition(ids.Hash(node.ID), 4) != partition {
				t.Errorf("%v is in the wrong partition", node.ID)
			}
		}
	})
	table, out, random := newCounts(step), block.NewRouter[K](partialKind, step.Route()), rand.New(rand.NewPCG(1, 1))
	want, edges := map[K][2]uint64{}, map[[2]K]bool{}
	for n := 0; n < 1<<18; {
		batch := edgebatch.Batch[K]{Nodes: []K{id(random, n)}}
		if _, known := want[batch.Nodes[0]]; !known {
			want[batch.Nodes[0]] = [2]uint64{}
		}
		for ; len(batch.Sources) < 1<<10; n += 2 {
			source, target := id(random, n), id(random, n+1)
			batch.Sources, batch.Targets, edges[[2]K{source, target}] = append(batch.Sources, source), append(batch.Targets, target), true
			want[source] = [2]uint64{want[source][0], want[source][1] + 1}
			want[target] = [2]uint64{want[target][0] + 1, want[target][1]}
		}
		table.add(n>>11%3, batch, out)
	}
	for thread := range step.Threads {
		table.settle(thread, out)
	}
	for _, flush := range table.flushes() {
		flush(out)
	}
	out.Flush()
	got := map[K][2]uint64{}
	for _, entry := range merge[K](step, blocks).Entries {
		got[entry.Key] = [2]uint64{entry.Value.in, entry.Value.out}
		if entry.Value.out > 0 && !edges[[2]K{entry.Key, entry.Value.witness}] {
			t.Fatalf("%v has no edge to its witness %v", entry.Key, entry.Value.witness)
		}
	}
	if !maps.Equal(got, want) {
		t.Errorf("got degrees of %d nodes that differ from those of the %d wanted", len(got), len(want))
	}
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestTablesKeepToTheBudget(t *testing.T) {
	for _, memory := range []int64{1 << 20, 16 << 20} {
		checkBudget(t, memory, newIntegerCounts, func(n uint64) uint64 { return n })
		checkBudget(t, memory, newIntegerCounts, ids.Mix)
		checkBudget(t, memory, newTextCounts, func(n uint64) string { return fmt.Sprint("node-", n) })
		checkBudget(t, memory, newTextCounts, func(n uint64) string { return "https://example.org/nodes/" + strconv.FormatUint(n, 10) })
	}
}

func checkBudget[K ids.Key](t *testing.T, memory int64, newCounts func(*kernel.Step) counts[K], id func(uint64) K) {
	step := kernel.NewStep(kernel.Config{Memory: memory, Threads: 2, Partitions: 16}, func(int, []byte) {})
	keys := make([]K, 1<<12)
	before, peak := liveHeap(), int64(0)
	table, out := newCounts(step), block.NewRouters[K](2, partialKind, step.Route())
	for batch := range 40 + int(memory>>15) {
		for i := range keys {
			keys[i] = id(uint64(batch*len(keys) + i))
		}
		table.add(batch%2, edgebatch.Batch[K]{Sources: keys, Targets: keys}, out[batch%2])
		if batch%20 == 0 {
			peak = max(peak, liveHeap()-before)
		}
	}
	const batchBuffers = 512 << 10
	if peak > memory+batchBuffers || step.Reported().Counts[kernel.Spills] == 0 {
		t.Errorf("%T ids: the tables took %d bytes of a budget of %d, with counts %v", keys[0], peak, memory, step.Reported().Counts)
	}
}

func BenchmarkCountDense(b *testing.B) {
	step := kernel.NewStep(kernel.Config{Memory: 1 << 30, Threads: 1, Partitions: 1}, func(int, []byte) {})
	table, keys := newIntegerCounts(step), make([]uint64, 1<<22)
	for i := range keys {
		keys[i] = rand.Uint64N(1 << 22)
	}
	for at := 0; b.Loop(); at = (at + 2*edgebatch.BatchSize) % len(keys) {
		sources, targets := keys[at:][:edgebatch.BatchSize], keys[at+edgebatch.BatchSize:][:edgebatch.BatchSize]
		table.add(0, edgebatch.Batch[uint64]{Sources: sources, Targets: targets}, nil)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*edgebatch.BatchSize), "ns/edge")
}

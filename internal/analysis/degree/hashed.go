package degree

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// sharding cuts hash tables into shards that lock, grow and spill on their own.
// All threads share them, so that their size does not grow with the number of threads.
type sharding struct {
	// shards is a power of two from 2.
	shards, threads int
	// run is how many ids a thread deals out to the shards before it visits them.
	run int
}

func shardingFor(step *kernel.Step) sharding {
	const smallestShard, fewest, idsEach, memoryPerID = 256 << 10, 16, 1024, 512
	most := min(int64(max(fewest, 4*step.Threads)), step.Memory/smallestShard, 256)
	shards := 1 << (bits.Len64(uint64(max(2, most))) - 1)
	return sharding{shards, step.Threads, min(idsEach*shards, edgebatch.BatchSize, int(step.ThreadMemory()/memoryPerID))}
}

// share is a shard's part of a budget. Positions in a shard take 32 bits.
func (s sharding) share(budget int64) int64 { return min(budget/int64(s.shards), 4<<30) }

// shardLock also counts the ends of edges in its shard, which must spill before 32 bits overflow.
type shardLock struct {
	sync.Mutex
	ends uint64
}

// mustSpill is asked before probes are counted, and takes each to be as heavy as the heaviest.
func (l *shardLock) mustSpill(probes int, heaviest uint16) bool {
	weight := uint64(probes) * uint64(heaviest)
	if l.ends += weight; l.ends <= math.MaxUint32 {
		return false
	}
	l.ends = weight
	return true
}

// visitAll calls visit under the lock of each shard. It comes back later to one that is busy.
func (s sharding) visitAll(thread int, lock func(shard int) *shardLock, visit func(shard int)) {
	var buffer [256]uint8
	busy := buffer[:0]
	locked := func(shard int) {
		defer lock(shard).Unlock()
		visit(shard)
	}
	for turn := range s.shards {
		if shard := (turn + thread*s.shards/s.threads) & (s.shards - 1); lock(shard).TryLock() {
			locked(shard)
		} else {
			busy = append(busy, uint8(shard))
		}
	}
	for _, shard := range busy {
		lock(int(shard)).Lock()
		locked(int(shard))
	}
}

// ends are ids at one side of some edges, each with the number of edges that it stands for.
type ends[K ids.Key] struct {
	side    side
	keys    []K
	weights []uint16
	// witnesses go with outEdges.
	witnesses []K
}

var ones, zeros = slices.Repeat([]uint16{1}, edgebatch.BatchSize), make([]uint16, edgebatch.BatchSize)

func sourcesOf[K ids.Key](batch edgebatch.Batch[K]) ends[K] {
	return ends[K]{outEdges, batch.Sources, ones[:len(batch.Sources)], batch.Targets}
}

func targetsOf[K ids.Key](batch edgebatch.Batch[K]) ends[K] {
	return ends[K]{inEdges, batch.Targets, ones[:len(batch.Targets)], nil}
}

// countDeclared gives nodes a place without an edge.
func countDeclared[K ids.Key](nodes []K, count func(ends[K])) {
	for run := range slices.Chunk(nodes, len(zeros)) {
		count(ends[K]{inEdges, run, zeros[:len(run)], nil})
	}
}

func (e *ends[K]) reset(s side) { *e = ends[K]{s, e.keys[:0], e.weights[:0], e.witnesses[:0]} }

func (e *ends[K]) append(key K, weight uint16, witness K) {
	e.keys, e.weights, e.witnesses = append(e.keys, key), append(e.weights, weight), append(e.witnesses, witness)
}

// inRuns yields at most length of them at a time, with the greatest weight among those.
func (e ends[K]) inRuns(length int) func(yield func(run ends[K], heaviest uint16) bool) {
	return func(yield func(ends[K], uint16) bool) {
		for start := 0; start < len(e.keys); start += length {
			end := min(start+length, len(e.keys))
			run, heaviest := ends[K]{e.side, e.keys[start:end], e.weights[start:end], nil}, uint16(1)
			if e.side == outEdges {
				run.witnesses = e.witnesses[start:end]
			}
			if &e.weights[0] != &ones[0] {
				heaviest = slices.Max(run.weights)
			}
			if !yield(run, heaviest) {
				return
			}
		}
	}
}

// collapsed has one id for each run of equal ones, in buffer, if the ids come in runs as sorted ones do. They must weigh 1.
func (e ends[K]) collapsed(buffer *ends[K]) ends[K] {
	if !ids.ComeInRuns(e.keys) {
		return e
	}
	buffer.reset(e.side)
	for start, length := 0, 0; start < len(e.keys); start += length {
		var witness K
		if length = ids.RunLength(e.keys[start:]); e.side == outEdges {
			witness = e.witnesses[start]
		}
		buffer.append(e.keys[start], uint16(length), witness)
	}
	return *buffer
}

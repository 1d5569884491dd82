package degree

import (
	"math"
	"math/bits"
	"sync"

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

// mustSpill is asked before so many more are counted.
func (l *shardLock) mustSpill(weight uint64) bool {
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

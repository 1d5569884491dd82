package degree

import (
	"sync/atomic"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// sparseCounts counts integer ids by their hashes, which ids.Unmix turns back into ids.
// A key is a hash with its lowest bit set, which the number of its shard makes up for.
type sparseCounts struct {
	sharding
	step    *kernel.Step
	tables  []sparseShard
	buffers []sparseBuffers // by thread
	budget  atomic.Int64
	nodes   atomic.Int64 // held now
}

type sparseShard struct {
	shardLock
	table[uint64, uint64]
}

type sparseBuffers struct {
	lanes     [][]probe[uint64]
	rows      []uint16
	collapsed ends[uint64]
}

func newSparseCounts(step *kernel.Step) *sparseCounts {
	c := &sparseCounts{sharding: shardingFor(step), step: step, buffers: make([]sparseBuffers, step.Threads)}
	c.tables = make([]sparseShard, c.shards)
	for thread := range c.buffers {
		c.buffers[thread] = sparseBuffers{lanes: make([][]probe[uint64], c.shards), rows: make([]uint16, c.run)}
	}
	c.budget.Store(tableBudget(step))
	return c
}

func (c *sparseCounts) add(thread int, batch edgebatch.Batch[uint64], out *block.Router[uint64]) {
	count := func(e ends[uint64]) { c.count(thread, e, out) }
	count(sourcesOf(batch).collapsed(&c.buffers[thread].collapsed))
	count(targetsOf(batch).collapsed(&c.buffers[thread].collapsed))
	countDeclared(batch.Nodes, count)
}

func (c *sparseCounts) count(thread int, all ends[uint64], out *block.Router[uint64]) {
	lanes := c.buffers[thread].lanes
	for run := range all.inRuns(c.run) {
		dealIntegers(lanes, run.keys, run.weights, c.buffers[thread].rows)
		added := 0
		c.visitAll(thread, func(shard int) *shardLock { return &c.tables[shard].shardLock }, func(shard int) {
			before := c.tables[shard].used
			c.visit(shard, lanes[shard], run, out)
			lanes[shard] = lanes[shard][:0]
			added += c.tables[shard].used - before
		})
		c.nodes.Add(int64(added))
	}
}

func (c *sparseCounts) visit(shard int, probes []probe[uint64], run ends[uint64], out *block.Router[uint64]) {
	t := &c.tables[shard]
	if t.mustSpill(weightOf(probes, run.areSingle)) {
		c.spill(shard, out)
	}
	for others := range t.countMost(probes, run.side) {
		for !t.hasRoom() && !t.grow(c.share(c.budget.Load())) {
			c.spill(shard, out)
		}
		for i := range others {
			p := &others[i]
			if at := t.place(&p.key, p.hash); t.add(at, run.side, p.weight) {
				t.witnesses[at] = run.witnesses[p.row]
			}
		}
	}
}

func (c *sparseCounts) spill(shard int, out *block.Router[uint64]) {
	c.step.Count(kernel.Spills, 1)
	c.emit(shard, out)
	c.tables[shard].reset()
}

func (c *sparseCounts) emit(shard int, out *block.Router[uint64]) {
	t := &c.tables[shard]
	for at := range t.filled {
		hash, counts := t.slots[at].key&^1|uint64(shard&1), t.slots[at].counts
		encodeNode(out.ToHash(hash), ids.Unmix(hash), uint64(counts[inEdges]), uint64(counts[outEdges]),
			t.witnesses[at], counts[outEdges] > 0)
	}
}

func (c *sparseCounts) flushes() (flushes []flush[uint64]) {
	for shard := range c.tables {
		flushes = append(flushes, func(out *block.Router[uint64]) {
			c.emit(shard, out)
			c.tables[shard] = sparseShard{}
		})
	}
	return flushes
}

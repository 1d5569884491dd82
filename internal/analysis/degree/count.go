package degree

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// Count turns edges into Partial blocks, one record a node unless its tables
// outgrow the budget and spill.
//
// This is the one step with a table for each kind of id, because it runs for
// every edge and waits on memory: arrays for dense integers, and hash tables
// that hold their keys in their slots for sparse ones and for text.
type Count struct {
	kernel.PerBundle[edgefeed.Graph, Partial]
}

// Start returns the kernel for one bundle.
func (Count) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	if step.IDs == ids.Text {
		return feed(step, newTextCounts(step))
	}
	return feed(step, newIntegerCounts(step))
}

// counts is a table that all threads add to. It spills to the router that it is given.
type counts[K ids.Key] interface {
	// add copies the ids that it keeps, since the reader takes the batch back. Each thread has its own buffers.
	add(thread int, batch edgebatch.Batch[K], out *block.Router[K])
	// settle follows a thread's last add.
	settle(thread int, out *block.Router[K])
	// flushes returns calls that together empty the table. They may run at once.
	flushes() []flush[K]
}

type flush[K ids.Key] func(out *block.Router[K])

func feed[K ids.Key](step *kernel.Step, table counts[K]) kernel.Accumulator {
	routers := block.NewRouters[K](step.Threads, partialKind, step.Route())
	return &edgefeed.Feed[K]{
		Step: step,
		Visit: func(thread int, batch edgebatch.Batch[K]) {
			step.Count(EdgesRead, int64(len(batch.Sources)))
			table.add(thread, batch, routers[thread])
		},
		Done: func(ctx context.Context) error {
			defer routers.Flush()
			parallel.Spans(step.Threads, 1, step.Threads, func(_, thread, _ int) { table.settle(thread, routers[thread]) })
			flushes := table.flushes()
			return parallel.Each(ctx, len(flushes), step.Threads, func(_ context.Context, thread, i int) error {
				flushes[i](routers[thread])
				return nil
			})
		},
	}
}

// tableBudget leaves a quarter of the memory for growing, for buffers, and for blocks on their way out.
func tableBudget(step *kernel.Step) int64 { return step.Memory * 3 / 4 }

// integerCounts counts in each thread's arrays where ids are dense, and by hashing elsewhere.
type integerCounts struct {
	step   *kernel.Step
	dense  []*denseCounts
	sparse *sparseCounts
}

func newIntegerCounts(step *kernel.Step) counts[uint64] {
	c := &integerCounts{step: step, sparse: newSparseCounts(step)}
	for range step.Threads {
		c.dense = append(c.dense, new(denseCounts))
	}
	return c
}

func (c *integerCounts) add(thread int, batch edgebatch.Batch[uint64], out *block.Router[uint64]) {
	batch.Sources, batch.Targets = c.dense[thread].add(batch.Sources, batch.Targets, c.allowDense)
	c.sparse.add(thread, batch, out)
}

// allowDense decides whether a thread's arrays may grow from one size to
// another, and takes the memory from the hash table's share if so. It wants
// evidence that the ids are dense, as a wide range may hold few nodes.
func (c *integerCounts) allowDense(from, to, nodesSeen uint64) bool {
	const slotsPerNode, alwaysAllowed = 32, 1 << 20
	if to > alwaysAllowed+slotsPerNode*(nodesSeen+uint64(c.sparse.nodes.Load())) || to > uint64(c.step.ThreadMemory()*5/8/denseSlotSize) {
		return false
	}
	c.sparse.budget.Add(-int64(to-from) * denseSlotSize)
	return true
}

func (*integerCounts) settle(int, *block.Router[uint64]) {}

func (c *integerCounts) flushes() []flush[uint64] {
	flushes := c.sparse.flushes()
	for _, stretch := range stretchesOf(c.dense) {
		flushes = append(flushes, func(out *block.Router[uint64]) { stretch.flush(c.dense, out) })
	}
	for _, window := range c.dense {
		flushes = append(flushes, window.flushCarries)
	}
	return flushes
}

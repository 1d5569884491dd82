package degree

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/block"
	"github.com/switchboard-dynamics/switchboard/internal/edgeblock"
	"github.com/switchboard-dynamics/switchboard/internal/edgeio"
	"github.com/switchboard-dynamics/switchboard/internal/ids"
	"github.com/switchboard-dynamics/switchboard/internal/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/work"
)

// Count turns edges into Partial blocks, one record a node unless its tables
// outgrow the budget and spill.
type Count struct{}

// Start returns the kernel for one bundle.
func (Count) Start(step *work.Step, _ [][]byte) work.Accumulator {
	return work.ByKey(step.Config, newCounter[uint64], newCounter[string])(step)
}

// counter counts in arrays where integer ids are dense, and by hashing elsewhere.
type counter[K ids.Key] struct {
	step    *work.Step
	hashed  *hashedCounts[K]
	threads []*countingThread[K]
}

type countingThread[K ids.Key] struct {
	edges   int64
	out     *block.Router[K]
	dense   denseCounts
	scatter scatter[K]
}

func newCounter[K ids.Key](step *work.Step) work.Accumulator {
	c := &counter[K]{step: step, hashed: newHashedCounts[K](step)}
	for range step.Threads {
		c.threads = append(c.threads, &countingThread[K]{out: block.NewRouter[K](block.Partial, step.Route())})
	}
	return &edgeblock.Feed[K]{Step: step, Visit: c.add, Done: c.flush}
}

func (c *counter[K]) add(number int, batch edgeio.Batch[K]) {
	thread := c.threads[number]
	thread.edges += int64(len(batch.Sources))
	sources, targets := batch.Sources, batch.Targets
	if !ids.IsText[K]() {
		restSources, restTargets := thread.dense.add(ids.AsSlice[uint64](sources), ids.AsSlice[uint64](targets), c.allowDense)
		sources, targets = ids.AsSlice[K](restSources), ids.AsSlice[K](restTargets)
	}
	c.hashed.add(&thread.scatter, thread.out, number, edgeio.Batch[K]{Sources: sources, Targets: targets, Nodes: batch.Nodes})
}

// allowDense decides whether a thread's arrays may grow from one size to
// another, and takes the memory from the hash tables' share if so. It wants
// evidence that the ids are dense, as a wide range may hold few nodes.
func (c *counter[K]) allowDense(from, to, nodesSeen uint64) bool {
	const slotsPerNode, alwaysAllowed = 32, 1 << 16
	if to > alwaysAllowed+slotsPerNode*(nodesSeen+uint64(c.hashed.nodes.Load())) || to > uint64(c.step.ThreadMemory()*3/4/denseSlotSize) {
		return false
	}
	c.hashed.budget.Add(-int64(to-from) * denseSlotSize)
	return true
}

func (c *counter[K]) flush(ctx context.Context) error {
	var windows []*denseCounts
	for _, thread := range c.threads {
		c.step.Count(work.EdgesRead, thread.edges)
		windows = append(windows, &thread.dense)
	}
	stretches := stretchesOf(windows)
	err := parallel.Each(ctx, len(stretches)+len(windows)+len(c.hashed.shards), len(c.threads), func(_ context.Context, thread, i int) error {
		out := c.threads[thread].out
		integers, _ := any(out).(*block.Router[uint64]) // arrays are empty for text ids
		switch {
		case i < len(stretches):
			stretches[i].flush(windows, integers)
		case i < len(stretches)+len(windows):
			windows[i-len(stretches)].flushCarries(integers)
		default:
			c.hashed.shards[i-len(stretches)-len(windows)].flush(out)
		}
		return nil
	})
	for _, thread := range c.threads {
		thread.out.Flush()
	}
	c.threads = nil // the runner may keep the kernel while later steps run
	return err
}

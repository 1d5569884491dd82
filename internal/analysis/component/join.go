package component

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/base/unionfind"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// ContractEdges starts the partitioned join, for when the balanced nodes do not
// fit one worker. It contracts all the edges that it reads, and the first
// Choose joins the proposals with the balanced nodes of their partition.
type ContractEdges struct {
	kernel.PerBundle[edgefeed.Graph, Links]
	// Nodes is an estimate, by which ids are judged to be dense.
	Nodes int64
}

// Start returns the kernel for one bundle.
func (c ContractEdges) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.ByKey(step.Config, contractEdges[uint64], contractEdges[string])(step, c)
}

func contractEdges[K ids.Key](step *kernel.Step, options ContractEdges) kernel.Accumulator {
	contractors := make([]*Contractor[K], step.Threads)
	for thread := range contractors {
		contractors[thread] = NewContractor[K](step, 0, step.Partitions)
	}
	var dense window
	var placed sync.Once
	return &edgefeed.Feed[K]{
		Step: step, Rereads: true,
		Visit: func(thread int, batch edgebatch.Batch[K]) {
			if ids.IsText[K]() || len(batch.Sources) == 0 {
				contractors[thread].LinkAll(batch.Sources, batch.Targets)
				return
			}
			sources, targets := ids.AsSlice[uint64](batch.Sources), ids.AsSlice[uint64](batch.Targets)
			placed.Do(func() {
				const slotsPerNode = 8
				dense.place(sources, targets, uint64(min(step.Memory*3/4/windowSlotSize, slotsPerNode*options.Nodes)))
				for _, c := range contractors {
					c.budget = min(c.budget, (step.Memory*7/8-int64(dense.size)*windowSlotSize)/int64(step.Threads))
				}
			})
			dense.linkAll(sources, targets, func(sources, targets []uint64) {
				contractors[thread].LinkAll(ids.AsSlice[K](sources), ids.AsSlice[K](targets))
			})
		},
		Done: func(context.Context) error {
			parallel.Spans(len(contractors), 1, step.Threads, func(_, i, _ int) { contractors[i].Flush() })
			dense.propose(step)
			return nil
		},
	}
}

// window contracts the edges between dense ids in one forest, which all threads share.
// An id needs no table, so many times more of them fit in the budget.
type window struct {
	base, size uint64
	forest     unionfind.Forest
}

const windowSlotSize = 4

// place covers the ids of some edges, and a little more, if that takes at most so many slots.
func (w *window) place(sources, targets []uint64, most uint64) {
	least, greatest := min(slices.Min(sources), slices.Min(targets)), max(slices.Max(sources), slices.Max(targets))
	if most = min(most, math.MaxUint32); greatest-least >= most {
		return
	}
	slack := min((greatest-least)/64, (most-1-(greatest-least))/2)
	w.base = least - min(least, slack)
	w.size = greatest + min(math.MaxUint64-greatest, slack) - w.base + 1
	w.forest.Grow(int(w.size))
}

// linkAll gives the edges that leave the window to others.
func (w *window) linkAll(sources, targets []uint64, others func(sources, targets []uint64)) {
	if w.size == 0 {
		others(sources, targets)
		return
	}
	var from, to [block.Run]uint32
	var outside [2][]uint64
	inside := 0
	for i, source := range sources {
		if target := targets[i]; source-w.base >= w.size || target-w.base >= w.size {
			outside[0], outside[1] = append(outside[0], source), append(outside[1], target)
			continue
		}
		from[inside], to[inside] = uint32(source-w.base), uint32(targets[i]-w.base)
		inside++
		if inside == len(from) {
			w.forest.UnionAll(from[:], to[:])
			inside = 0
		}
	}
	w.forest.UnionAll(from[:inside], to[:inside])
	others(outside[0], outside[1])
}

// propose offers the root of each set to all its members, leaving out sets of one.
func (w *window) propose(step *kernel.Step) {
	out := block.NewRouters[uint64](step.Threads, proposalsKind, step.Route())
	isLabel := make([]atomic.Uint32, w.size/32+1)
	parallel.Spans(int(w.size), block.Run, step.Threads, func(thread, start, end int) {
		var buffer [block.Run]uint32
		roots := buffer[:end-start]
		for i := range roots {
			roots[i] = uint32(start + i)
		}
		w.forest.FindAll(roots)
		for i, root := range roots {
			if name, label := w.base+uint64(start+i), w.base+uint64(root); name != label {
				Label[uint64]{name, label}.Encode(out[thread].To(name))
				if word, bit := &isLabel[root/32], uint32(1)<<(root%32); word.Load()&bit == 0 && word.Or(bit)&bit == 0 {
					Label[uint64]{label, label}.Encode(out[thread].To(label))
				}
			}
		}
	})
	out.Flush()
}

package edgefeed

import (
	"context"
	"math/bits"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// hashEdges fills hashes. Partitions take their high bits, and leave the low ones to tables.
func hashEdges[K ids.Key](hashes []uint64, sources, targets []K) []uint64 {
	hashes = hashes[:len(sources)]
	if !ids.IsText[K]() {
		hashIntegerEdges(hashes, ids.AsSlice[uint64](sources), ids.AsSlice[uint64](targets))
		return hashes
	}
	for i, source := range sources {
		hashes[i] = hashEdge(ids.Hash(source), ids.Hash(targets[i]))
	}
	return hashes
}

func hashIntegerEdges(hashes, sources, targets []uint64) {
	sources, targets = sources[:len(hashes)], targets[:len(hashes)]
	for i := range hashes {
		hashes[i] = hashEdge(sources[i], targets[i])
	}
}

func hashEdge(source, target uint64) uint64 {
	return ids.Mix(bits.RotateLeft64(source*0x9e3779b97f4a7c15, 32) + target)
}

// Deal sends all copies of an edge to the same partition. It hashes both ends,
// so a hub's edges are spread like any others.
type Deal struct {
	kernel.PerBundle[Graph, Packed]
	Partitions int
}

// Start returns the kernel for one bundle.
func (d Deal) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.ByKey(step.Config, deal[uint64], deal[string])(step, d)
}

func deal[K ids.Key](step *kernel.Step, d Deal) kernel.Accumulator {
	route := step.RouteTo(d.Partitions)
	route.Buffer = min(route.Buffer, int64(d.Partitions)<<15) // small enough to be packed from the cache
	edges := block.NewRouters[K](step.Threads, EdgesKind, route)
	nodes := block.NewRouters[K](step.Threads, declaredKind, step.RouteHere(0))
	recent := make([]recentEdges[K], step.Threads)
	return &Feed[K]{
		Step: step,
		Visit: func(thread int, batch edgebatch.Batch[K]) {
			var buffer [block.Run]uint64
			for start := 0; start < len(batch.Sources); start += len(buffer) {
				end := min(start+len(buffer), len(batch.Sources))
				sources, targets := batch.Sources[start:end], batch.Targets[start:end]
				edges[thread].AddPairs(recent[thread].dropRepeats(step, hashEdges(buffer[:], sources, targets), sources, targets))
			}
			for _, node := range batch.Nodes {
				nodes[thread].In(0).ID(node)
			}
		},
		Done: func(context.Context) error {
			parallel.Spans(len(edges), 1, step.Threads, func(_, i, _ int) { edges[i].Flush() })
			nodes.Flush()
			return nil
		},
	}
}

// recentEdges keeps the busiest pairs of a table of payments out of the shuffle, where one could fill its partition.
type recentEdges[K ids.Key] struct {
	slots []recentEdge[K]
	arena ids.Arena
	// resting is the runs to let through unseen, after one that had few repeats.
	resting          int
	sources, targets [block.Run]K
}

type recentEdge[K ids.Key] struct {
	Edge[K]
	hash uint64 // with its lowest bit set
}

// dropRepeats overwrites hashes. What it returns is valid until the next call; the slots have copies of their ids.
func (r *recentEdges[K]) dropRepeats(
	step *kernel.Step, hashes []uint64, sources, targets []K,
) (keptHashes []uint64, keptSources, keptTargets []K) {
	if r.resting > 0 {
		r.resting--
		return hashes, sources, targets
	}
	if budget := step.ThreadMemory() / 8; r.slots == nil || r.arena.Bytes() > min(budget, 4<<20) {
		const slotSize, mostSlots = 64, 1 << 14
		r.slots, r.arena = make([]recentEdge[K], 1<<(bits.Len64(uint64(min(budget/slotSize, mostSlots)))-1)), ids.Arena{}
	}
	kept := 0
	for i, hash := range hashes {
		slot := &r.slots[hash>>1&uint64(len(r.slots)-1)]
		if slot.hash == hash|1 && slot.Source == sources[i] && slot.Target == targets[i] {
			continue
		}
		slot.hash, slot.Source, slot.Target = hash|1, sources[i], targets[i]
		if ids.IsText[K]() {
			slot.Source, slot.Target = ids.Keep(&r.arena, sources[i]), ids.Keep(&r.arena, targets[i])
		}
		hashes[kept], r.sources[kept], r.targets[kept] = hash, sources[i], targets[i]
		kept++
	}
	if kept > len(hashes)-len(hashes)/16 {
		r.resting = 15
	}
	return hashes[:kept], r.sources[:kept], r.targets[:kept]
}

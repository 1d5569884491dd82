package component

import (
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// candidate is a balanced node that its witnesses do not settle.
type candidate[K ids.Key] struct {
	id      K
	cluster uint32 // from 1, without gaps
	// unseenEdges is false if the witness is its only out-edge.
	unseenEdges, namesCluster bool
}

func (c candidate[K]) Encode(to *block.Encoder[K]) {
	packed := uint64(c.cluster) << 2
	if c.unseenEdges {
		packed |= 1
	}
	if c.namesCluster {
		packed |= 2
	}
	to.ID(c.id)
	to.Uint(packed)
}

func (candidate[K]) Decode(from *block.Decoder[K]) candidate[K] {
	id, packed := from.ID(), from.Uint()
	return candidate[K]{id, uint32(packed >> 2), packed&1 != 0, packed&2 != 0}
}

// FollowWitnesses joins each balanced node to its witness. That rules out most
// balanced nodes of an ordinary graph without a second look at its edges, and
// contracts the rest. A cluster that has no other edges is a component at once.
type FollowWitnesses struct {
	kernel.PerPartition[degree.Balanced, block.And[Candidates, block.And[Links, Settled]]]
	Trace *bool
}

// Run takes all balanced nodes as one partition, which must fit in memory, and uses every thread.
func (f FollowWitnesses) Run(_ context.Context, step *kernel.Step, all kernel.Partition) error {
	kernel.ByKey(step.Config, followWitnesses[uint64], followWitnesses[string])(step, all.Blocks, *f.Trace)
	return nil
}

func followWitnesses[K ids.Key](step *kernel.Step, blocks [][]byte, trace bool) {
	balanced := Follow[K](blocks, step.Threads)
	balanced.Index, balanced.Witnesses = nil, nil // to free their memory
	clusters, numbered := balanced.sumUp(step.Threads), uint32(0)
	for i := range clusters {
		if clusters[i].unseenEdges {
			numbered++
			clusters[i].number = numbered
		}
	}
	balanced.emit(step, clusters, trace)
}

// emit gives the clusters without a number as components, and the others with their candidates.
func (f *Followed[K]) emit(step *kernel.Step, clusters []followedCluster[K], trace bool) {
	nodes := f.Nodes
	if !trace && !slices.ContainsFunc(clusters, func(c followedCluster[K]) bool { return c.number > 0 }) {
		nodes = nil
	}
	candidates := block.NewRouters[K](step.Threads, candidatesKind, step.RouteHere(0))
	inParts(step, len(nodes), trace, func(thread int, out *results[K], start, end int) {
		for i := start; i < end; i++ {
			if i%bigarray.Run == 0 {
				bigarray.PrefetchAt(clusters, f.Clusters[i:min(i+bigarray.Run, end)])
			}
			switch id, c := nodes[i], &clusters[f.Clusters[i]]; {
			case c.number > 0:
				candidate[K]{id, c.number, f.Degrees[i] > 1, id == c.Least}.Encode(candidates[thread].In(0))
				out.rename(id, c.Least)
			case !c.ruledOut():
				out.label(id, c.Least)
			}
		}
	})
	candidates.Flush()

	open := block.NewRouters[K](step.Threads, clustersKind, step.Route())
	inParts(step, len(clusters), trace, func(thread int, out *results[K], start, end int) {
		for _, c := range clusters[start:end] {
			if c.number > 0 {
				Cluster[K]{c.Least, c.Members}.Encode(open[thread].To(c.Least))
			} else if !c.ruledOut() {
				out.component(c.Members)
			}
		}
	})
	open.Flush()
}

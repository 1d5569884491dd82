package component

import (
	"context"
	"math/bits"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/base/unionfind"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// outside is the member of a forest that stands for all that is ruled out.
// Being the smallest, it is the root of its set, and that set is the first.
const outside = 0

// findMembers stores the place of each key in a forest over an index. A missing key wraps round to outside.
func findMembers[K ids.Key](index *hashtable.Index[K], members []uint32, keys []K) []uint32 {
	index.FindAll(members, keys)
	return asMembers(members[:len(keys)])
}

func asMembers(positions []uint32) []uint32 {
	for i := range positions {
		positions[i]++
	}
	return positions
}

// joinEach joins the member at each position to that of the key there.
func joinEach[K ids.Key](forest *unionfind.Forest, index *hashtable.Index[K], keys []K, threads int) {
	parallel.Spans(len(keys), 16*block.Run, threads, func(_, start, end int) {
		var own, others [block.Run]uint32
		for ; start < end; start += block.Run {
			run := keys[start:min(start+block.Run, end)]
			for i := range run {
				own[i] = uint32(start+i) + 1
			}
			forest.UnionAll(own[:len(run)], findMembers(index, others[:], run))
		}
	})
}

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

// Followed is balanced nodes, each joined to its witness.
type Followed[K ids.Key] struct {
	Nodes, Witnesses []K
	Degrees          []uint64
	// Index gives positions in Nodes.
	Index *hashtable.Index[K]
	// Clusters has that of each node. They are numbered below Count, and 0 is ruled out.
	Clusters []uint32
	Count    int
	// withOutside is Clusters by member of a forest.
	withOutside []uint32
}

// Follow takes the nodes of degree.Balanced blocks. A witness that is not among them rules its node out.
func Follow[K ids.Key](blocks [][]byte, threads int) *Followed[K] {
	count := block.Count(blocks, degree.BalancedKind)
	f := &Followed[K]{Nodes: bigarray.Make[K](count), Witnesses: bigarray.Make[K](count), Degrees: bigarray.Make[uint64](count)}
	block.Share(blocks, degree.BalancedKind, threads, func(share [][]byte, i int) {
		for records := range block.Each[K](share, degree.BalancedKind) {
			f.Nodes[i], _, f.Degrees[i], f.Witnesses[i], _ = degree.DecodeNode(records)
			i++
		}
	})
	f.Index = hashtable.NewIndex(f.Nodes, threads)
	var forest unionfind.Forest
	forest.Grow(count + 1)
	joinEach(&forest, f.Index, f.Witnesses, threads)
	f.withOutside, f.Count = forest.Number()
	f.Clusters = f.withOutside[1:]
	return f
}

// followedCluster has a number if it is still to be settled.
type followedCluster[K ids.Key] struct {
	Members[K]
	number      uint32
	unseenEdges bool
}

// sumUp leaves the cluster that is ruled out without members, and numbers none.
func (f *Followed[K]) sumUp(threads int) []followedCluster[K] {
	// Each thread passes over all nodes for those of its own clusters, so more than a few gain nothing.
	const mostThreads, worthAThread = 8, 1 << 16
	owners := 1 << (bits.Len(uint(min(threads, mostThreads, 1+f.Count/worthAThread))) - 1)
	clusters := bigarray.Make[followedCluster[K]](f.Count)
	parallel.Spans(owners, 1, owners, func(_, owner, _ int) {
		var positions, own [bigarray.Run]uint32
		for start := 0; start < len(f.Nodes); start += len(own) {
			n := 0
			for i, cluster := range f.Clusters[start:min(start+len(own), len(f.Nodes))] {
				positions[n], own[n] = uint32(start+i), cluster
				n += int(min(cluster, 1) &^ min(cluster>>6&uint32(owners-1)^uint32(owner), 1))
			}
			bigarray.PrefetchAt(clusters, own[:n])
			for at, i := range positions[:n] {
				c := &clusters[own[at]]
				if c.Size++; c.Size == 1 || f.Nodes[i] < c.Least {
					c.Least, c.Degree = f.Nodes[i], f.Degrees[i]
				}
				c.unseenEdges = f.Degrees[i] > 1 || c.unseenEdges
			}
		}
	})
	return clusters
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

package component

import (
	"math/bits"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/base/unionfind"
)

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
				c.Size++
				if c.Size == 1 || f.Nodes[i] < c.Least {
					c.Least, c.Degree = f.Nodes[i], f.Degrees[i]
				}
				c.unseenEdges = f.Degrees[i] > 1 || c.unseenEdges
			}
		}
	})
	return clusters
}

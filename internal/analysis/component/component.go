// Package component finds balanced components: weakly connected components of the
// whole graph that have an edge and only balanced nodes.
//
// A cluster is a connected set of balanced nodes that goes by the name of one
// node. Clusters merge until each is a whole component, or is ruled out by an
// edge to an unbalanced node. As many edges leave a set of balanced nodes as
// enter it, so only out-edges need looking at.
//
// What is left to do at any time is clusters, and proposals that link their
// names, each sent to the partition that owns the name. A balanced node is
// a cluster of one. A name without a cluster is ruled out. A cluster without a
// proposal is a balanced component.
package component

import (
	"iter"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// The streams of this package.
type (
	// Unsettled is what is left to do.
	Unsettled = block.And[degree.Balanced, Links]
	// Links are clusters and proposals.
	Links        block.And[clustersTag, proposalsTag]
	clustersTag  struct{}
	proposalsTag struct{}
	// Candidates are the balanced nodes that their witnesses do not settle.
	Candidates struct{}
	// Chosen is what goes to the owners of labels: the clusters that took them, and Replies.
	Chosen = block.And[Replies, Links]
	// Replies are the new names of the clusters that did not.
	Replies struct{}
	// Settled is what a step sets aside.
	Settled = block.And[Found, Trail]
	// Found is balanced components.
	Found struct{}
	// Trail leads back from those to the names before the step.
	Trail = block.And[Labels, Renames]
	// Labels give names the driver of their component.
	Labels struct{}
	// Renames give old names their new ones.
	Renames struct{}
	// Sizes have SizeBin records.
	Sizes struct{}
)

// Their kinds.
var (
	candidatesKind = block.Declare[Candidates]()
	proposalsKind  = block.Declare[proposalsTag]()
	repliesKind    = block.Declare[Replies]()
	clustersKind   = block.Declare[clustersTag]()
	FoundKind      = block.Declare[Found]()
	renamesKind    = block.Declare[Renames]()
	LabelsKind     = block.Declare[Labels]()
	SizesKind      = block.Declare[Sizes]()
)

// Count is the number of balanced components.
const Count kernel.Counter = "balanced_components"

// Members sums up the nodes of a cluster. The zero value is ruled out.
type Members[K ids.Key] struct {
	Size   uint64
	Least  K      // the smallest id, which will be the driver
	Degree uint64 // of Least, in and out alike
}

func (m Members[K]) ruledOut() bool { return m.Size == 0 }

func (m Members[K]) with(other Members[K]) Members[K] {
	if m.ruledOut() || other.ruledOut() {
		return Members[K]{}
	}
	if other.Least < m.Least {
		m.Least, m.Degree = other.Least, other.Degree
	}
	m.Size += other.Size
	return m
}

// Cluster is the record of clusters, and of Found.
type Cluster[K ids.Key] struct {
	Name K
	Members[K]
}

// Encode implements block.Record.
func (c Cluster[K]) Encode(to *block.Encoder[K]) {
	to.ID(c.Name)
	to.Uint(c.Size)
	if !c.ruledOut() {
		to.ID(c.Least)
		to.Uint(c.Degree)
	}
}

// Decode implements block.Record.
func (Cluster[K]) Decode(from *block.Decoder[K]) Cluster[K] {
	c := Cluster[K]{Name: from.ID(), Members: Members[K]{Size: from.Uint()}}
	if !c.ruledOut() {
		c.Least, c.Degree = from.ID(), from.Uint()
	}
	return c
}

// Label gives a name another. It is the record of proposals, Renames and Labels.
type Label[K ids.Key] struct{ Name, Label K }

// Encode implements block.Record.
func (l Label[K]) Encode(to *block.Encoder[K]) {
	to.ID(l.Name)
	to.ID(l.Label)
}

// Decode implements block.Record.
func (Label[K]) Decode(from *block.Decoder[K]) Label[K] { return Label[K]{from.ID(), from.ID()} }

// LabelsIn yields the records of the blocks of one of those kinds.
func LabelsIn[K ids.Key](blocks [][]byte, kind block.Kind) iter.Seq[Label[K]] {
	return block.Records[K, Label[K]](blocks, kind)
}

// readClusters takes a balanced node for a cluster of one.
func readClusters[K ids.Key](blocks [][]byte, threads int) (names []K, members []Members[K]) {
	nodes := block.Count(blocks, degree.BalancedKind)
	count := nodes + block.Count(blocks, clustersKind)
	names, members = bigarray.Make[K](count), bigarray.Make[Members[K]](count)
	block.Share(blocks, degree.BalancedKind, threads, func(share [][]byte, i int) {
		for records := range block.Each[K](share, degree.BalancedKind) {
			id, _, out, _, _ := degree.DecodeNode(records)
			names[i], members[i] = id, Members[K]{1, id, out}
			i++
		}
	})
	block.Share(blocks, clustersKind, threads, func(share [][]byte, i int) {
		for records := range block.Each[K](share, clustersKind) {
			cluster := Cluster[K]{}.Decode(records)
			names[nodes+i], members[nodes+i] = cluster.Name, cluster.Members
			i++
		}
	})
	return names, members
}

// clusterTable has one cluster for each name.
type clusterTable[K ids.Key] struct {
	// names and members have gaps, where a name came again. Those look ruled out.
	names   []K
	members []Members[K]
	*hashtable.Index[K]
}

// mergeClusters takes over its arguments.
func mergeClusters[K ids.Key](names []K, members []Members[K]) clusterTable[K] {
	t := clusterTable[K]{names, members, hashtable.NewIndex(names, 1)}
	var buffer [bigarray.Run]uint32
	for start := 0; start < len(names); start += len(buffer) {
		kept := buffer[:min(len(buffer), len(names)-start)]
		t.FindAll(kept, names[start:start+len(kept)])
		bigarray.PrefetchAt(members, kept)
		for i, position := range kept {
			if int(position) != start+i {
				members[position], members[start+i] = members[position].with(members[start+i]), Members[K]{}
			}
		}
	}
	return t
}

// isOpen takes a position from the index.
func (t clusterTable[K]) isOpen(position uint32) bool {
	return position != hashtable.Missing && !t.members[position].ruledOut()
}

// emit leaves out those that are ruled out, so it must have all the clusters of their names, or none of those.
func (t clusterTable[K]) emit(route block.Route) {
	out := block.NewRouter[K](clustersKind, route)
	for i, name := range t.names {
		if !t.members[i].ruledOut() {
			Cluster[K]{name, t.members[i]}.Encode(out.To(name))
		}
	}
	out.Flush()
}

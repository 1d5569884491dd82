package component

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/unionfind"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// outside is the member of a forest that stands for all that is ruled out.
// Being the smallest, it is the root of its set.
const outside = 0

// member returns the place in a forest of an entry of a table. A missing entry wraps round to outside.
func member(number uint32) uint32 { return number + 1 }

// candidate is a balanced node that its witnesses do not rule out.
type candidate[K ids.Key] struct {
	id, cluster K
	// unseenEdges is false if the witness is its only out-edge.
	unseenEdges bool
}

func (c candidate[K]) Encode(to *block.Encoder[K]) {
	to.ID(c.id)
	to.ID(c.cluster)
	to.Flag(c.unseenEdges)
}

func (candidate[K]) Decode(from *block.Decoder[K]) candidate[K] {
	return candidate[K]{from.ID(), from.ID(), from.Flag()}
}

// FollowWitnesses joins each balanced node to its witness. That rules out most
// balanced nodes of an ordinary graph without a second look at its edges, and
// contracts the rest.
type FollowWitnesses struct {
	kernel.PerPartition[degree.Balanced, block.And[Candidates, block.And[Links, Settled]]]
	Trace *bool
}

// Run takes all balanced nodes as one partition, which must fit in memory.
func (f FollowWitnesses) Run(_ context.Context, step *kernel.Step, all kernel.Partition) error {
	kernel.ByKey(step.Config, followWitnesses[uint64], followWitnesses[string])(step, all.Blocks, *f.Trace)
	return nil
}

// Followed is balanced nodes, each joined to its witness.
type Followed[K ids.Key] struct {
	Nodes, Witnesses []K
	Degrees          []uint64
	// Index gives positions in Nodes.
	Index  *hashtable.Index[K]
	forest unionfind.Forest
}

// Follow takes the nodes of degree.Balanced blocks. A witness that is not among them rules its node out.
func Follow[K ids.Key](blocks [][]byte) *Followed[K] {
	count := block.Count(blocks, degree.BalancedKind)
	f := &Followed[K]{Nodes: make([]K, 0, count), Witnesses: make([]K, 0, count), Degrees: make([]uint64, 0, count)}
	for records := range block.Each[K](blocks, degree.BalancedKind) {
		id, _, out, witness, _ := degree.DecodeNode(records)
		f.Nodes, f.Witnesses, f.Degrees = append(f.Nodes, id), append(f.Witnesses, witness), append(f.Degrees, out)
	}
	numbers := make([]uint32, count)
	f.Index = hashtable.NewIndex(f.Nodes)
	f.Index.FindAll(numbers, f.Witnesses, new([]uint64))
	f.forest.Grow(count + 1)
	for i, witness := range numbers {
		f.forest.Union(member(uint32(i)), member(witness))
	}
	return f
}

// Cluster returns the position of the node that names the cluster of another, unless that is ruled out.
func (f *Followed[K]) Cluster(position int) (name int, open bool) {
	root := f.forest.Find(member(uint32(position)))
	return int(root) - 1, root != outside
}

func followWitnesses[K ids.Key](step *kernel.Step, blocks [][]byte, trace bool) {
	balanced := Follow[K](blocks)
	balanced.Index, balanced.Witnesses = nil, nil // to free their memory
	var clusters clusterTable[K]
	candidates := block.NewRouter[K](candidatesKind, step.RouteHere(0))
	trail := newResults[K](step, 0, trace)
	for i, id := range balanced.Nodes {
		if root, open := balanced.Cluster(i); open {
			name := balanced.Nodes[root]
			clusters.merge(name, alone(degree.Node[K]{ID: id, Out: balanced.Degrees[i]}))
			candidate[K]{id, name, balanced.Degrees[i] > 1}.Encode(candidates.In(0))
			trail.rename(id, name)
		}
	}
	candidates.Flush()
	clusters.emit(step.Route())
	trail.flush()
}

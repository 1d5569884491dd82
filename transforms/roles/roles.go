// Package roles says which nodes matter, whichever minimum set of drivers is chosen.
// A node is critical, intermittent or redundant if it is in every, some or no such set.
//
// In Liu's model it is also indispensable, neutral or dispensable if removing it raises, keeps or lowers
// the number of unmatched nodes. That takes one matching, for which the graph must fit one worker.
package roles

import (
	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/noderole"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/transforms/components"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
	"github.com/switchboard-dynamics/switchboard/transforms/matching"
	"github.com/switchboard-dynamics/switchboard/transforms/results"
)

// Assigned is the nodes with their roles.
type Assigned stream.Of[noderole.Assigned]

// Find gives the roles of the switchboard model, at any size.
func Find(s beam.Scope, nodes degrees.Nodes, members components.Membership) Assigned {
	s = s.Scope("Node roles")
	classed, _ := stream.Split(nodes)
	balanced, _ := stream.Split(classed)
	traits := stream.PerPartition(s.Scope("Survey components"), noderole.Survey{}, stream.Merge(s, balanced, members))
	return stream.PerPartition(s.Scope("Assign roles"), noderole.Assign{}, stream.Merge(s, stream.Merge(s, classed, members), traits))
}

// FindInLiu gives the roles and the classes of removal of Liu's model, and the drivers that the same matching leaves.
func FindInLiu(s beam.Scope, all edges.Set, nodes degrees.Nodes) (matching.Unmatched, Assigned) {
	s = s.Scope("Node roles")
	classed, _ := stream.Split(nodes)
	return stream.Split(stream.OnOneWorker(s, noderole.Match{Unnamed: stream.JobOf(all).Unnamed()}, stream.Merge(s, all, classed)))
}

// Write writes the table nodes: node, role, in_degree and out_degree.
func Write(s beam.Scope, assigned Assigned, out results.Output) { write(s, assigned, false, out) }

// WriteInLiu is [Write] for the nodes of [FindInLiu], with the column removal after role.
func WriteInLiu(s beam.Scope, assigned Assigned, out results.Output) { write(s, assigned, true, out) }

func write(s beam.Scope, assigned Assigned, isLiu bool, out results.Output) {
	if layout := stream.Layout(out, noderole.Table(isLiu)); layout.Fate != sink.Dropped {
		nodes, _ := stream.Split(assigned)
		s = s.Scope("Write roles")
		stream.PerPartition(s, noderole.Write{Layout: layout, Liu: isLiu}, stream.WithNames(s, nodes))
	}
}

// Node is a node with its role: "critical", "intermittent" or "redundant".
type Node[T int64 | uint64 | string] struct {
	ID   T
	Role string
	// Removal is "indispensable", "neutral" or "dispensable" in Liu's model, and otherwise "".
	Removal             string
	InDegree, OutDegree int64
}

// Unpack gives the nodes to the caller's own transforms.
//
// It returns a PCollection<Node[T]>, where T is the type of the graph's ids: int64, uint64 or string.
func Unpack(s beam.Scope, assigned Assigned) beam.PCollection {
	nodes, _ := stream.Split(assigned)
	return stream.Unpack(s.Scope("Unpack roles"), nodes,
		&unpackFn[int64, uint64]{}, &unpackFn[uint64, uint64]{}, &unpackFn[string, string]{})
}

func init() {
	stream.RegisterPartitionKernel[noderole.Survey]()
	stream.RegisterPartitionKernel[noderole.Assign]()
	stream.RegisterPartitionKernel[noderole.Match]()
	stream.RegisterPartitionKernel[noderole.Write]()
	registerUnpack[int64, uint64]()
	registerUnpack[uint64, uint64]()
	registerUnpack[string, string]()
}

func registerUnpack[T ids.ID, K ids.Key]() {
	stream.RegisterBlockFn(&unpackFn[T, K]{})
	register.Emitter1[Node[T]]()
}

type unpackFn[T ids.ID, K ids.Key] struct{}

func (*unpackFn[T, K]) ProcessElement(_ int, packed []byte, emit func(Node[T])) {
	for _, node := range noderole.NodesIn[K]([][]byte{packed}) {
		emit(Node[T]{ids.ToID[T](node.ID), node.Role.String(), node.Removal.String(), int64(node.In), int64(node.Out)})
	}
}

// Package matching solves the nodal dynamics of Liu, Slotine and Barabási
// ("Controllability of complex networks", 2011). The drivers are the nodes that a
// maximum matching leaves without an in-edge, or the smallest id if there is none such.
//
// The graph must fit the budget of one worker, at 4 bytes an edge and 96 a node,
// or the job fails and says so. The same graph always gives the same matching.
package matching

import (
	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/edgeclass"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/liu"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/transforms/components"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/edgeclasses"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
	"github.com/switchboard-dynamics/switchboard/transforms/internal/tables"
	"github.com/switchboard-dynamics/switchboard/transforms/results"
)

// Unmatched is the drivers.
type Unmatched stream.Of[liu.Unmatched]

func init() { stream.RegisterPartitionKernel[liu.Match]() }

// Find returns the drivers.
func Find(s beam.Scope, all edges.Set, nodes degrees.Nodes) Unmatched {
	unmatched, _ := match(s, all, nodes, nil)
	return unmatched
}

// Classify is [Find], and also classes the edges: critical ones are in every
// maximum matching, ordinary ones in some and redundant ones in none.
func Classify(s beam.Scope, all edges.Set, nodes degrees.Nodes) (Unmatched, edgeclasses.Classed) {
	return match(s, all, nodes, &sink.Layout{Fate: sink.Emitted})
}

// WriteClasses is [Classify] that writes the table edges, as [edgeclasses.Write] does.
func WriteClasses(s beam.Scope, all edges.Set, nodes degrees.Nodes, out results.Output) Unmatched {
	var unmatched Unmatched
	tables.WriteEdges(s, out, func(layout sink.Layout) (classed stream.Of[edgeclass.Classed]) {
		unmatched, classed = match(s, all, nodes, &layout)
		return classed
	})
	return unmatched
}

func match(s beam.Scope, all edges.Set, nodes degrees.Nodes, classes *sink.Layout) (Unmatched, edgeclasses.Classed) {
	s = s.Scope("Maximum matching")
	classed, _ := stream.Split(nodes)
	solve := liu.Match{Unnamed: stream.JobOf(all).Unnamed(), Classes: classes}
	return stream.Split(stream.OnOneWorker(s, solve, stream.Merge(s, all, classed)))
}

// Select unpacks the drivers for the caller's own transforms.
//
// It returns a PCollection<KV<T, string>> of nodes and the reason "unmatched",
// where T is the type of the graph's ids: int64, uint64 or string.
func Select(s beam.Scope, unmatched Unmatched) beam.PCollection {
	s = s.Scope("Select drivers")
	return tables.UnpackDrivers(s, stream.Second[block.And[degree.Divergent, component.Found]](s, unmatched))
}

// Write writes the table drivers: node, reason, in_degree and out_degree.
func Write(s beam.Scope, unmatched Unmatched, out results.Output) {
	tables.WriteDrivers(s, stream.Of[degree.Divergent]{}, components.Found{}, unmatched, out)
}

// WriteNodes writes the table nodes: every node with its degrees, class and balanced component, and whether it is unmatched.
func WriteNodes(s beam.Scope, nodes degrees.Nodes, members components.Membership, unmatched Unmatched, out results.Output) {
	tables.WriteNodes(s, nodes, members, unmatched, out)
}

// Package edgeclasses classes the edges of the switchboard model. An edge is
// critical, ordinary or distinguished if removing it raises, keeps or lowers the
// number of drivers.
//
// The classes follow from a mark on each node of surplus -1, 0 or 1. Marks go to
// every worker if they fit half its budget, and else are joined with the edges by partition.
package edgeclasses

import (
	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/edgeclass"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/wiring/marking"
	"github.com/switchboard-dynamics/switchboard/internal/wiring/search"
	"github.com/switchboard-dynamics/switchboard/transforms/components"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
	"github.com/switchboard-dynamics/switchboard/transforms/internal/tables"
	"github.com/switchboard-dynamics/switchboard/transforms/results"
)

// Marks decide the class of every edge.
type Marks stream.Of[edgeclass.Marks]

// Classed is the edges with their classes.
type Classed stream.Of[edgeclass.Classed]

// Mark searches for the balanced components, and then for the clusters of other balanced nodes. params are those of both searches.
func Mark(s beam.Scope, all edges.Set, nodes degrees.Nodes, params components.Params) (Marks, error) {
	s = s.Scope("Edge classes")
	balanced, err := components.Start(s, all, nodes, params)
	if err != nil {
		return Marks{}, err
	}
	surveyed, clusters := marking.Survey(s, all, nodes, components.Members(s, balanced))
	for range params.Rounds {
		clusters = search.Contract(s, clusters)
	}
	return marking.Settle(s, surveyed, search.Members(s, search.Settle(s, clusters))), nil
}

// Classify reads the edges once more, and gives each its class.
func Classify(s beam.Scope, all edges.Set, marks Marks) Classed {
	return marking.WithMarks(s.Scope("Classify edges"), edgeclass.Write{Layout: sink.Layout{Fate: sink.Emitted}}, all, marks)
}

// Write is [Classify] that writes the table edges: source, target and class.
func Write(s beam.Scope, all edges.Set, marks Marks, out results.Output) {
	s = s.Scope("Write edges")
	tables.WriteEdges(s, out, func(layout sink.Layout) stream.Of[edgeclass.Classed] {
		return marking.WithMarks(s, edgeclass.Write{Layout: layout}, all, marks)
	})
}

// Edge is an edge with its class: "critical", "ordinary", "distinguished" or, in Liu's model, "redundant".
type Edge[T int64 | uint64 | string] struct {
	Source, Target T
	Class          string
}

// Unpack gives the edges to the caller's own transforms.
//
// It returns a PCollection<Edge[T]>, where T is the type of the graph's ids: int64, uint64 or string.
func Unpack(s beam.Scope, classed Classed) beam.PCollection {
	return stream.Unpack(s.Scope("Unpack edges"), classed,
		&unpackFn[int64, uint64]{}, &unpackFn[uint64, uint64]{}, &unpackFn[string, string]{})
}

func init() {
	registerUnpack[int64, uint64]()
	registerUnpack[uint64, uint64]()
	registerUnpack[string, string]()
}

func registerUnpack[T ids.ID, K ids.Key]() {
	stream.RegisterBlockFn(&unpackFn[T, K]{})
	register.Emitter1[Edge[T]]()
}

type unpackFn[T ids.ID, K ids.Key] struct{}

func (*unpackFn[T, K]) ProcessElement(_ int, packed []byte, emit func(Edge[T])) {
	edgeclass.EachClassed(packed, func(source, target K, class edgeclass.Class) {
		emit(Edge[T]{ids.ToID[T](source), ids.ToID[T](target), edgeclass.Names[class]})
	})
}

// Package paths finds control paths. In the switchboard model they are walks that
// hold every edge once: as many open ones from each divergent node as its surplus,
// and a closed one for each balanced component. In Liu's they are stems and buds
// that hold every node once.
//
// The graph must fit the budget of one worker, at 8 bytes an edge (4 in Liu's
// model) and 96 a node, or the job fails and says so.
package paths

import (
	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/walk"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
	"github.com/switchboard-dynamics/switchboard/transforms/matching"
	"github.com/switchboard-dynamics/switchboard/transforms/results"
)

// Params choose the model.
type Params struct {
	// Liu asks for stems and buds.
	Liu bool
}

// Step is an edge of a path. A stem that is one node has none.
type Step[T int64 | uint64 | string] struct {
	// Walk numbers the paths, and Step the edges of each, from 0.
	Walk, Step int64
	// Closed is set for a closed walk or a bud.
	Closed         bool
	Source, Target T
}

// Find gives the paths to the caller's own transforms.
//
// It returns a PCollection<Step[T]>, where T is the type of the graph's ids: int64, uint64 or string.
func Find(s beam.Scope, all edges.Set, nodes degrees.Nodes, params Params) beam.PCollection {
	_, steps := follow(s, all, nodes, params, sink.Layout{Fate: sink.Emitted})
	return stream.Unpack(s.Scope("Unpack steps"), steps,
		&unpackFn[int64, uint64]{}, &unpackFn[uint64, uint64]{}, &unpackFn[string, string]{})
}

// Write writes the table paths: walk, step, source and target. It returns the
// drivers of Liu's model, which come of the same matching, or else none.
func Write(s beam.Scope, all edges.Set, nodes degrees.Nodes, params Params, out results.Output) matching.Unmatched {
	unmatched, _ := follow(s, all, nodes, params, stream.Layout(out, walk.Table))
	return unmatched
}

func follow(
	s beam.Scope, all edges.Set, nodes degrees.Nodes, params Params, layout sink.Layout,
) (matching.Unmatched, stream.Of[walk.Steps]) {
	s = s.Scope("Control paths")
	classed, _ := stream.Split(nodes)
	write := walk.Write{Model: walk.Model{Liu: params.Liu, Unnamed: stream.JobOf(all).Unnamed()}, Layout: layout}
	return stream.Split(stream.OnOneWorker(s, write, stream.WithNames(s, stream.Merge(s, all, classed))))
}

func init() {
	stream.RegisterPartitionKernel[walk.Write]()
	registerUnpack[int64, uint64]()
	registerUnpack[uint64, uint64]()
	registerUnpack[string, string]()
}

func registerUnpack[T ids.ID, K ids.Key]() {
	stream.RegisterBlockFn(&unpackFn[T, K]{})
	register.Emitter1[Step[T]]()
}

type unpackFn[T ids.ID, K ids.Key] struct{}

func (*unpackFn[T, K]) ProcessElement(_ int, packed []byte, emit func(Step[T])) {
	walk.EachStep(packed, func(number, step uint64, closed bool, source, target K) {
		emit(Step[T]{int64(number), int64(step), closed, ids.ToID[T](source), ids.ToID[T](target)})
	})
}

package edgeclass

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
)

// Table has every edge with its class.
var Table = sink.Declare("edges", sink.Shape{Schema: sink.EdgeSchema(Names), Line: sink.Line{Nodes: 2, WordsAfter: 1}})

// Rows takes the rows of Table from several threads.
type Rows[K ids.Key] interface {
	Add(thread int, source, target K, class Class)
	WriteIfFull(ctx context.Context, thread int) error
	Finish(ctx context.Context) error
}

// NewRows writes parts, or emits Classed blocks if that is the table's fate. A labelled table must go that way.
func NewRows[K ids.Key](step *kernel.Step, layout sink.Layout, threads int) Rows[K] {
	var rows Rows[K] = sink.NewEdgeWriter[K](step, layout, Table, Names, threads)
	switch layout.Fate {
	case sink.Emitted:
		rows = emitted[K](block.NewRouters[K](threads, classedKind, step.RouteHere(0)))
	case sink.Dropped:
		rows = dropped[K]{}
	}
	if layout.Profiled {
		return &watched[K]{Rows: rows, step: step, first: make([]firstEdges[K], threads)}
	}
	return rows
}

type dropped[K ids.Key] struct{}

func (dropped[K]) Add(int, K, K, Class)                   {}
func (dropped[K]) WriteIfFull(context.Context, int) error { return nil }
func (dropped[K]) Finish(context.Context) error           { return nil }

type emitted[K ids.Key] block.Routers[K]

func (e emitted[K]) Add(thread int, source, target K, class Class) {
	encodeClassed(e[thread].In(0), source, target, class)
}

func encodeClassed[K ids.Key](to *block.Encoder[K], source, target K, class Class) {
	edgefeed.Edge[K]{Source: source, Target: target}.Encode(to)
	to.Uint(uint64(class))
}

func decodeClassed[K ids.Key](from *block.Decoder[K]) (source, target K, class Class) {
	return from.ID(), from.ID(), Class(from.Uint())
}

func (emitted[K]) WriteIfFull(context.Context, int) error { return nil }

func (e emitted[K]) Finish(ctx context.Context) error { return block.Routers[K](e).Done(ctx) }

// EachClassed visits the edges of a Classed block.
func EachClassed[K ids.Key](packed []byte, visit func(source, target K, class Class)) {
	from := block.NewDecoder[K](packed)
	for range block.Len(packed) {
		visit(decodeClassed(from))
	}
}

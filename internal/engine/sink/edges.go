package sink

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// EdgeWriter writes edges as they come, with no shuffle. A part is as many as fit a thread's memory.
type EdgeWriter[K ids.Key] struct {
	step    *kernel.Step
	layout  Layout
	table   Table
	classes []string
	parts   []edgePart[K] // by thread
	written atomic.Int64
}

type edgePart[K ids.Key] struct {
	rows   []edgeRow[K]
	labels [][2]string
	text   ids.Arena
	_      [64]byte // keeps threads off each other's cache lines
}

type edgeRow[K ids.Key] struct {
	source, target K
	class          uint8
	added          uint32 // its place before sorting, and so among the labels
}

// NewEdgeWriter writes a column of classes too, if it is given their names.
func NewEdgeWriter[K ids.Key](step *kernel.Step, layout Layout, table Table, classes []string, threads int) *EdgeWriter[K] {
	return &EdgeWriter[K]{step: step, layout: layout, table: table, classes: classes, parts: make([]edgePart[K], threads)}
}

// Add keeps a copy of an edge.
func (w *EdgeWriter[K]) Add(thread int, source, target K, class uint8) {
	p := &w.parts[thread]
	p.rows = append(p.rows, edgeRow[K]{ids.Keep(&p.text, source), ids.Keep(&p.text, target), class, uint32(len(p.rows))})
}

// AddLabelled takes the place of Add if the layout is labelled and there are classes. The labels must stay until they are written.
func (w *EdgeWriter[K]) AddLabelled(thread int, source, target K, class uint8, labels [2]string) {
	w.Add(thread, source, target, class)
	w.parts[thread].labels = append(w.parts[thread].labels, labels)
}

// WriteIfFull must be called every few thousand edges.
func (w *EdgeWriter[K]) WriteIfFull(ctx context.Context, thread int) error {
	if p := &w.parts[thread]; IsFull(w.step, len(p.rows), p.text.Bytes()) {
		return w.write(ctx, p)
	}
	return nil
}

// IsFull says when to end a part of a table that has a row for each edge.
func IsFull(step *kernel.Step, rows int, text int64) bool {
	const rowMemory = 64 // in the buffers and again in the writer
	const fewest = 1 << 15
	return rows >= 4*tablefile.RowGroupSize || rows >= fewest && int64(rows)*rowMemory+2*text > step.ThreadMemory()/2
}

// Finish writes what is left.
func (w *EdgeWriter[K]) Finish(ctx context.Context) error {
	return parallel.Each(ctx, len(w.parts), len(w.parts), func(ctx context.Context, _, i int) error { return w.write(ctx, &w.parts[i]) })
}

func (w *EdgeWriter[K]) write(ctx context.Context, p *edgePart[K]) error {
	rows, labels := p.rows, p.labels
	p.rows, p.labels, p.text = rows[:0], labels[:0], (ids.Arena{})
	if len(rows) == 0 {
		return nil
	}
	if w.layout.Fate == Printed || w.layout.Fate == Filed {
		slices.SortFunc(rows, func(a, b edgeRow[K]) int {
			if a.source != b.source {
				return cmp.Compare(a.source, b.source)
			}
			return cmp.Compare(a.target, b.target)
		})
	}
	return w.layout.WritePart(ctx, w.step, w.table, int(w.written.Add(1)), len(rows), edgeColumns(w.layout, rows, labels, w.classes))
}

// EdgeSchema is the Schema of a table that an EdgeWriter writes.
func EdgeSchema(classes []string) func(Layout) []tablefile.Column {
	return func(l Layout) []tablefile.Column { return edgeColumns[uint64](l, nil, nil, classes) }
}

func edgeColumns[K ids.Key](l Layout, rows []edgeRow[K], labels [][2]string, classes []string) []tablefile.Column {
	columns := []tablefile.Column{
		tablefile.IDs("source", l.IDs, func(row int) K { return rows[row].source }),
		tablefile.IDs("target", l.IDs, func(row int) K { return rows[row].target }),
	}
	if classes == nil {
		return columns
	}
	columns = append(columns, tablefile.Words("class", func(row int) string { return classes[rows[row].class] }))
	return WithEndLabels(l, func(row int) [2]string { return labels[rows[row].added] }, columns...)
}

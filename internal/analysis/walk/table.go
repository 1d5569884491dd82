package walk

import (
	"bufio"
	"context"
	"io"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/liu"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// Table has a row for each step. Printed, it has a line for each path.
var Table = sink.Declare("paths", sink.Shape{
	Schema: func(l sink.Layout) []tablefile.Column { return columns[uint64](l, nil, nil, nil) },
	Order:  2,
})

// The counts.
const (
	OpenWalks   kernel.Counter = "open_walks"
	ClosedWalks kernel.Counter = "closed_walks"
)

// Steps are the rows of Table, when they are emitted.
type Steps struct{}

var stepsKind = block.Declare[Steps]()

// EachStep visits the rows of a Steps block.
func EachStep[K ids.Key](packed []byte, visit func(walk, step uint64, closed bool, source, target K)) {
	from := block.NewDecoder[K](packed)
	for range block.Len(packed) {
		visit(from.Uint(), from.Uint(), from.Flag(), from.ID(), from.ID())
	}
}

// Write follows the control paths, and counts them.
type Write struct {
	kernel.PerPartition[block.And[adjacency.Whole, sink.Names], block.And[liu.Unmatched, Steps]]
	Model  Model
	Layout sink.Layout
}

// Run takes the graph as one partition.
func (w Write) Run(ctx context.Context, step *kernel.Step, all kernel.Partition) error {
	return kernel.ByKey(step.Config, write[uint64], write[string])(ctx, step, all.Blocks, w)
}

func write[K ids.Key](ctx context.Context, step *kernel.Step, blocks [][]byte, w Write) error {
	g, err := Load[K](ctx, step, blocks, w.Model)
	if err != nil {
		return err
	}
	p, labelOf := new(Numbering), sink.LabelsIn[K](blocks)
	switch w.Layout.Fate {
	case sink.Dropped:
		err = g.Follow(ctx, p)
	case sink.Printed:
		err = step.WriteFile(ctx, kernel.File{Group: string(Table)}, func(out io.Writer) error {
			return g.print(ctx, out, step.IDs, labelOf, p)
		})
	case sink.Stored, sink.Filed:
		err = g.store(ctx, step, w.Layout, labelOf, p)
	case sink.Emitted:
		err = g.emit(ctx, block.NewRouter[K](stepsKind, step.RouteHere(0)), p)
	}
	step.Report(kernel.Report{Counts: kernel.Counts{OpenWalks: p.open, ClosedWalks: p.closed}})
	return err
}

func (g Paths[K]) store(ctx context.Context, step *kernel.Step, layout sink.Layout, labelOf func(K) string, p *Numbering) error {
	var rows []Step
	var parts int
	flush := func() error {
		full := rows
		rows, parts = rows[:0], parts+1
		return layout.WritePart(ctx, step, Table, parts, len(full), columns(layout, full, g.IDs, labelOf))
	}
	p.Visit = func(_ bool, at Step) error {
		if rows = append(rows, at); sink.IsFull(step, len(rows), 0) {
			return flush()
		}
		return nil
	}
	if err := g.Follow(ctx, p); err != nil {
		return err
	}
	return flush()
}

func (g Paths[K]) emit(ctx context.Context, out *block.Router[K], p *Numbering) error {
	defer out.Flush()
	p.Visit = func(closed bool, at Step) error {
		to := out.In(0)
		to.Uint(uint64(at.Walk))
		to.Uint(uint64(at.Step))
		to.Flag(closed)
		to.ID(g.IDs[at.Source])
		to.ID(g.IDs[at.Target])
		return nil
	}
	return g.Follow(ctx, p)
}

func (g Paths[K]) print(ctx context.Context, w io.Writer, t ids.Type, labelOf func(K) string, p *Numbering) error {
	out := bufio.NewWriter(w)
	field := func(line []byte, node uint32) error {
		if label := labelOf(g.IDs[node]); label != "" {
			line = sink.AppendID(append(line, '\t'), t, label)
		} else {
			line = sink.AppendID(append(line, '\t'), t, g.IDs[node])
		}
		_, err := out.Write(line)
		return err
	}
	*p = Numbering{
		begin: func(closed bool, first uint32) error {
			line := out.AvailableBuffer()
			if p.at.Walk > 0 {
				line = append(line, '\n')
			}
			return field(append(line, g.Kind(closed)...), first)
		},
		Visit: func(_ bool, at Step) error { return field(out.AvailableBuffer(), at.Target) },
	}
	if err := g.Follow(ctx, p); err != nil {
		return err
	}
	if p.open+p.closed > 0 {
		_ = out.WriteByte('\n') // Flush has the error
	}
	return out.Flush()
}

func columns[K ids.Key](l sink.Layout, rows []Step, keys []K, labelOf func(K) string) []tablefile.Column {
	source, target := func(row int) K { return keys[rows[row].Source] }, func(row int) K { return keys[rows[row].Target] }
	return sink.WithEndLabels(l, func(row int) [2]string { return [2]string{labelOf(source(row)), labelOf(target(row))} },
		tablefile.Counts("walk", func(row int) uint64 { return uint64(rows[row].Walk) }),
		tablefile.Counts("step", func(row int) uint64 { return uint64(rows[row].Step) }),
		tablefile.IDs("source", l.IDs, source), tablefile.IDs("target", l.IDs, target),
	)
}

// Package edgefeed gives kernels one view of a collection of edges, whose
// blocks are tasks that read the input, edges packed by an earlier step, or the
// names of work files of those.
package edgefeed

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/base/poison"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
)

type (
	// Graph is the edges of a graph, in any of those forms.
	Graph = block.And[Unread, Packed]
	// Unread edges are still in files.
	Unread = block.And[kernel.Tasks[input.Task], kernel.FileNames]
	// Packed is edges in blocks, and the nodes that exist whether or not they have any.
	Packed = block.And[Edges, Declared]
	// Edges have Edge records.
	Edges struct{}
	// Declared have an id each.
	Declared struct{}
)

// The kinds of those.
var (
	EdgesKind    = block.Declare[Edges]()
	declaredKind = block.Declare[Declared]()
)

// What the first reading of an input made of its rows.
const (
	RowsRead         kernel.Counter = "rows_read"
	RowsWithinBounds kernel.Counter = "rows_within_bounds"
	SkippedRows      kernel.Counter = "skipped_rows"
	FilteredRows     kernel.Counter = "filtered_rows"
	UndirectedRows   kernel.Counter = "undirected_rows"
	ZeroRows         kernel.Counter = "zero_rows"
)

// Edge is the record of an Edges block.
type Edge[K ids.Key] struct{ Source, Target K }

// Encode implements block.Record.
func (e Edge[K]) Encode(to *block.Encoder[K]) {
	to.ID(e.Source)
	to.ID(e.Target)
}

// Decode implements block.Record.
func (Edge[K]) Decode(from *block.Decoder[K]) Edge[K] { return Edge[K]{from.ID(), from.ID()} }

// Feed is a kernel.Accumulator that delivers edges on all of a step's threads.
type Feed[K ids.Key] struct {
	Step  *kernel.Step
	Visit func(thread int, batch edgebatch.Batch[K])
	// After, if set, follows each Visit, for work that can fail.
	After func(ctx context.Context, thread int) error
	// Done is called after the last batch.
	Done func(ctx context.Context) error
	// Only and Enough let the feed leave edges out; see input.Consumer.
	Only   edgebatch.Filter[K]
	Enough func() bool
	// Rereads marks a feed of rows that an earlier step has reported.
	Rereads bool

	buffers                                                  [][]K // by thread; taken back after each Visit
	pending                                                  [][]byte
	rows, skipped, filtered, undirected, zeros, withinBounds atomic.Int64
}

// Add implements kernel.Accumulator.
func (f *Feed[K]) Add(ctx context.Context, _ int, packed []byte) error {
	if block.KindOf(packed) == kernel.FileNameKind {
		if err := kernel.LoadNamed(ctx, packed, func(_ int, saved []byte) { f.pending = append(f.pending, saved) }); err != nil {
			return err
		}
		return f.unpackPending(ctx)
	}
	if block.KindOf(packed) != kernel.TaskKind {
		if f.pending = append(f.pending, packed); len(f.pending) < 2*f.Step.Threads {
			return nil
		}
		return f.unpackPending(ctx)
	}
	task, err := block.Value[input.Task](packed)
	if err != nil {
		return err
	}
	return f.Read(ctx, task)
}

// Deliver is Add for every Graph block and then Finish, for a kernel that has all its blocks at once.
func (f *Feed[K]) Deliver(ctx context.Context, blocks [][]byte) error {
	kinds := block.Kinds[Graph]()
	for _, packed := range blocks {
		if !slices.Contains(kinds, block.KindOf(packed)) {
			continue
		}
		if err := f.Add(ctx, 0, packed); err != nil {
			return err
		}
	}
	return f.Finish(ctx)
}

// Read delivers the edges of a task.
func (f *Feed[K]) Read(ctx context.Context, task input.Task) error {
	return input.Read(ctx, task, input.Consumer[K]{
		Threads: f.Step.Threads, Visit: f.Visit, After: f.After, Only: f.Only, Enough: f.Enough, Advance: f.advance,
	})
}

func (f *Feed[K]) advance(progress edgebatch.Progress) {
	f.rows.Add(progress.Rows)
	f.zeros.Add(progress.Zeros)
	f.withinBounds.Add(progress.WithinBounds)
	f.skipped.Add(progress.Skipped)
	f.filtered.Add(progress.Filtered)
	f.undirected.Add(progress.Undirected)
	f.Step.Watch.Advance(progress.Rows+progress.Filtered, int64(progress.Share))
}

func (f *Feed[K]) unpackPending(ctx context.Context) error {
	pending := f.pending
	f.pending = nil
	if f.buffers == nil {
		f.buffers = make([][]K, f.Step.Threads)
	}
	return parallel.Each(ctx, len(pending), f.Step.Threads, func(ctx context.Context, thread, i int) error {
		records := block.NewDecoder[K](pending[i])
		left := block.Len(pending[i])
		size := min(left, edgebatch.BatchSize)
		f.buffers[thread] = slices.Grow(f.buffers[thread], 2*size)
		sources, targets := f.buffers[thread][:size:size], f.buffers[thread][size:2*size]
		for ; left > 0; left -= len(sources) {
			sources = sources[:min(left, len(sources))]
			batch := edgebatch.Batch[K]{Sources: sources, Targets: targets[:len(sources)]}
			if block.KindOf(pending[i]) == declaredKind {
				for row := range sources {
					sources[row] = records.ID()
				}
				batch = edgebatch.Batch[K]{Nodes: sources}
			}
			records.Pairs(batch.Sources, batch.Targets)
			f.Visit(thread, batch)
			if f.After != nil {
				if err := f.After(ctx, thread); err != nil {
					return err
				}
			}
			poison.Release(f.buffers[thread])
		}
		return nil
	})
}

// Finish implements kernel.Accumulator.
func (f *Feed[K]) Finish(ctx context.Context) error {
	if err := f.unpackPending(ctx); err != nil {
		return err
	}
	if !f.Rereads {
		f.Step.Count(RowsRead, f.rows.Load())
		f.Step.Count(ZeroRows, f.zeros.Load())
		f.Step.Count(RowsWithinBounds, f.withinBounds.Load())
		f.Step.Count(SkippedRows, f.skipped.Load())
		f.Step.Count(FilteredRows, f.filtered.Load())
		f.Step.Count(UndirectedRows, f.undirected.Load())
	}
	return f.Done(ctx)
}

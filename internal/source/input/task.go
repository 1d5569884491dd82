package input

import (
	"cmp"
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/hexcase"
)

// Task is the splits that one worker reads.
type Task struct {
	Splits    []format.Split
	Rules     edgebatch.Rules
	DropLoops bool
	// Filters stand in for those of the splits that FilterOf has the positions of.
	Filters  []*filter.Bound
	FilterOf map[int]int
	// NamesOf is set if the splits are a lookup table for a graph, and so yield ids of that graph's type.
	NamesOf *Spelt
}

// add keeps one copy of each filter, since gob would send a long one again with every split.
func (t *Task) add(split format.Split) {
	if split.Filter != nil {
		if !slices.Contains(t.Filters, split.Filter) {
			t.Filters = append(t.Filters, split.Filter)
		}
		t.FilterOf[len(t.Splits)] = slices.Index(t.Filters, split.Filter)
		split.Filter = nil
	}
	t.Splits = append(t.Splits, split)
}

// split returns one with its filter.
func (t *Task) split(i int) format.Split {
	split := t.Splits[i]
	if number, isShared := t.FilterOf[i]; isShared {
		split.Filter = t.Filters[number]
	}
	return split
}

// Consumer receives batches from several threads at once.
type Consumer[K ids.Key] struct {
	Threads int
	Visit   func(thread int, batch edgebatch.Batch[K])
	// After, if set, follows each Visit, for work that can fail.
	After func(ctx context.Context, thread int) error
	// Only is a filter on sources; see edgebatch.Visitor.
	Only edgebatch.Filter[K]
	// Advance has Share in rows of the plan's estimate.
	Advance func(edgebatch.Progress)
	// Enough, if set, is asked before each split whether to stop reading.
	Enough func() bool
}

// Read delivers every edge of the task, with its options applied.
func Read[K ids.Key](ctx context.Context, task Task, consumer Consumer[K]) error {
	if task.NamesOf != nil {
		return readNames(ctx, task, consumer)
	}
	threads, only := make([]threadReader[K], consumer.Threads), consumer.Only
	if task.Rules.FoldHex && ids.IsText[K]() {
		only = nil // it knows only the folded ids
	}
	return parallel.Each(ctx, len(task.Splits), consumer.Threads, func(ctx context.Context, thread, i int) error {
		split, reader := task.split(i), &threads[thread]
		if consumer.Enough != nil && consumer.Enough() {
			consumer.Advance(edgebatch.Progress{Share: float64(split.Rows)})
			return nil
		}
		ctx, fail := context.WithCancelCause(ctx)
		defer fail(nil)
		err := format.Read(ctx, split, task.Rules, edgebatch.Visitor[K]{
			Only: only,
			Visit: func(batch edgebatch.Batch[K]) {
				consumer.Visit(thread, reader.withoutLoops(task, reader.folded(task, batch)))
				if consumer.After != nil {
					if err := consumer.After(ctx, thread); err != nil {
						fail(err)
					}
				}
			},
			Advance: func(progress edgebatch.Progress) {
				progress.Share *= float64(split.Rows)
				consumer.Advance(progress)
			},
		})
		return cmp.Or(context.Cause(ctx), err)
	})
}

// threadReader holds the buffers of one thread.
type threadReader[K ids.Key] struct {
	kept    edgebatch.Batch[K]
	folders [3]hexcase.Folder
}

func (r *threadReader[K]) folded(task Task, batch edgebatch.Batch[K]) edgebatch.Batch[K] {
	if task.Rules.FoldHex && ids.IsText[K]() {
		batch.SourceCodes, batch.TargetCodes = edgebatch.Codes[K]{}, edgebatch.Codes[K]{}
		for i, keys := range []*[]K{&batch.Sources, &batch.Targets, &batch.Nodes} {
			*keys = ids.AsSlice[K](r.folders[i].Fold(ids.AsSlice[string](*keys)))
		}
	}
	return batch
}

// withoutLoops drops a self-loop but keeps its node.
func (r *threadReader[K]) withoutLoops(task Task, batch edgebatch.Batch[K]) edgebatch.Batch[K] {
	if !task.DropLoops {
		return batch
	}
	kept := edgebatch.Batch[K]{Sources: r.kept.Sources[:0], Targets: r.kept.Targets[:0], Nodes: append(r.kept.Nodes[:0], batch.Nodes...)}
	for i, source := range batch.Sources {
		if target := batch.Targets[i]; source == target {
			kept.Nodes = append(kept.Nodes, source)
		} else {
			kept.Sources, kept.Targets = append(kept.Sources, source), append(kept.Targets, target)
		}
	}
	r.kept = kept
	return kept
}

package columnar

import (
	"context"
	"slices"
	"sync"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// Readers are pooled for their buffers.
var (
	integerReaders = sync.Pool{New: func() any { return new(pageReader[uint64]) }}
	textReaders    = sync.Pool{New: func() any { return new(pageReader[string]) }}
)

// pageReader hands the pages of two columns of ids straight to a visitor.
type pageReader[K ids.Key] struct {
	Split
	out     *format.Sink
	visitor edgebatch.Visitor[K]
	sieve   *sieve

	// In a list of nodes, the one column is both source and target.
	source, target *Cursor[K]
	ends           [2]Cursor[K]
	// extra is the labels of a list of nodes, or the weights of edges.
	extra    Cursor[string]
	hasExtra bool
	// valid has the rows that are kept of a batch. The reader takes it back for the next.
	valid edgebatch.Batch[K]
}

func readPages[K ids.Key](ctx context.Context, pool *sync.Pool, split Split, out *format.Sink, visitor edgebatch.Visitor[K]) error {
	r := pool.Get().(*pageReader[K])
	defer pool.Put(r)
	defer r.release()
	r.Split, r.out, r.visitor, r.sieve = split, out, visitor, newSieve(split, out)
	out.ReportsProgress()
	left := 1.0
	for group, err := range split.Groups {
		if err == nil {
			err = r.readGroup(ctx, group)
		}
		if err != nil {
			return err
		}
		left -= group.Share
	}
	visitor.Advance(edgebatch.Progress{Share: max(left, 0), Filtered: split.RuledOut})
	return nil
}

// release keeps only the buffers.
func (r *pageReader[K]) release() {
	r.Split, r.out, r.visitor, r.sieve = Split{}, nil, edgebatch.Visitor[K]{}, nil
	r.ends[0].open(feed{}, edgebatch.Rules{})
	r.ends[1].open(feed{}, edgebatch.Rules{})
	r.extra.open(feed{}, edgebatch.Rules{})
}

// open points the cursors at a group, and returns the bounds of its sources.
func (r *pageReader[K]) open(group Group) Bounds {
	rules, feeds := r.out.Rules, group.feeds(r.out, r.Columns, group.Columns)
	if r.out.Own {
		rules.Missing = edgebatch.Missing{UsualAreIDs: true}
	}
	r.sieve.reset(group)
	ends, first := 2, 0
	if r.NodeList {
		ends = 1
	} else if rules.Reverse {
		first = 1
	}
	for side := range ends {
		r.ends[side].open(feeds[side], rules)
		if r.sieve.mayDrop {
			r.ends[side].sieve = r.sieve
		}
	}
	r.source, r.target = &r.ends[first], &r.ends[ends-1-first]
	r.hasExtra = len(feeds) > ends
	if r.hasExtra {
		r.extra.open(feeds[ends], edgebatch.Rules{IDs: ids.Text, Missing: edgebatch.Missing{UsualAreIDs: true}})
		r.extra.holdsIDs = false
	}
	if r.source.Constant.Set {
		return Bounds{}
	}
	return group.Bounds[first]
}

func (r *pageReader[K]) readGroup(ctx context.Context, group Group) error {
	stated, only := r.open(group), r.visitor.Only
	least, greatest, isStated := stated.Keys(r.out.Rules.IDs)
	if r.out.Rules.BoundsHold && isStated && only != nil && !only.Overlaps(ids.As[K](least), ids.As[K](greatest)) {
		r.visitor.Advance(edgebatch.Progress{Rows: group.Rows, Share: group.Share})
		return nil
	}
	for row := group.FirstRow; row < group.end(); {
		if err := ctx.Err(); err != nil {
			return err
		}
		batch, progress, err := r.readBatch(ctx, row, min(row+edgebatch.BatchSize, group.end()))
		if err != nil {
			return err
		}
		rows := progress.Rows + progress.Filtered
		switch {
		case !r.IsCounted && r.NodeList:
			progress.Rows = 0
		case !r.IsCounted:
			progress.Rows -= progress.Skipped + progress.Zeros
		case r.out.Rules.BoundsHold || only != nil:
		case !isStated || ids.AllWithin(ids.AsSlice[uint64](batch.Sources), least, greatest):
			progress.WithinBounds = rows
		}
		if r.NodeList {
			batch = edgebatch.Batch[K]{Nodes: batch.Sources, Labels: batch.Labels}
		}
		if len(batch.Sources)+len(batch.Nodes) > 0 {
			r.visitor.Visit(batch)
		}
		progress.Share = group.Share * float64(rows) / float64(group.Rows)
		if progress.Filtered > 0 {
			progress.Filtered -= r.Deleted.Count(row, rows) // they are not in the table, so no count has them
		}
		r.visitor.Advance(progress)
		row += rows
	}
	return nil
}

// readBatch reads from a row on, as far as the pages of all columns reach, and no further than end.
func (r *pageReader[K]) readBatch(ctx context.Context, row, end int64) (batch edgebatch.Batch[K], progress edgebatch.Progress, err error) {
	// With Only, sources rule out more than a filter is likely to, so they go first.
	if r.sieve.mayDrop && r.visitor.Only == nil {
		truths, err := r.sieve.rows(ctx, row, end)
		if err != nil || !slices.ContainsFunc(truths, passes) {
			return batch, edgebatch.Progress{Filtered: end - row}, err
		}
	}
	sources, nullSources, err := r.source.From(ctx, row)
	if err != nil {
		return batch, progress, err
	}
	rows := min(len(sources), int(end-row))
	if r.visitor.Only != nil && !r.visitor.Only.HasAny(sources[:rows]) {
		return batch, edgebatch.Progress{Rows: int64(rows)}, nil
	}
	targets, nullTargets, err := r.target.From(ctx, row)
	if err != nil {
		return batch, progress, err
	}
	rows = min(rows, len(targets))
	if r.hasExtra {
		if batch.Labels, _, err = r.extra.From(ctx, row); err != nil { // a null reads as ""
			return batch, progress, err
		}
		rows = min(rows, len(batch.Labels))
	}
	batch.Sources, batch.Targets = sources[:rows], targets[:rows]
	var truths []filter.Truth
	if r.sieve.mayDrop {
		if truths, err = r.sieve.rows(ctx, row, row+int64(rows)); err != nil {
			return batch, progress, err
		}
	}
	switch {
	case nullSources != nil || nullTargets != nil || r.hasExtra:
		batch, progress, err = r.sift(batch, row, [2][]bool{nullSources, nullTargets}, truths)
	case truths != nil:
		r.valid.Sources, r.valid.Targets = resized(r.valid.Sources, rows), resized(r.valid.Targets, rows)
		kept := format.Keep(truths, r.valid.Sources, r.valid.Targets, sources, targets)
		batch = edgebatch.Batch[K]{Sources: r.valid.Sources[:kept], Targets: r.valid.Targets[:kept]}
		progress.Filtered = int64(rows - kept)
	default:
		batch.SourceCodes, batch.TargetCodes = r.source.codesOf(row, rows), r.target.codesOf(row, rows)
	}
	progress.Rows = int64(rows) - progress.Filtered
	return batch, progress, err
}

// sift takes out the rows that do not pass, lack an id or have no weight.
func (r *pageReader[K]) sift(
	batch edgebatch.Batch[K], firstRow int64, nulls [2][]bool, truths []filter.Truth,
) (kept edgebatch.Batch[K], progress edgebatch.Progress, err error) {
	kept = r.valid.Release()
	for i, source := range batch.Sources {
		lacksSource, lacksTarget := nulls[0] != nil && nulls[0][i], nulls[1] != nil && nulls[1][i]
		switch {
		case truths != nil && !passes(truths[i]):
			progress.Filtered++
		case (lacksSource || lacksTarget) && r.out.Rules.SkipInvalid:
			progress.Skipped++
		case lacksSource:
			return kept, progress, r.source.refuseNull(firstRow + int64(i))
		case lacksTarget:
			return kept, progress, r.target.refuseNull(firstRow + int64(i))
		case r.hasExtra && !r.NodeList && edgebatch.IsZero(batch.Labels[i]):
			kept.Nodes = append(kept.Nodes, source, batch.Targets[i])
			progress.Zeros++
		default:
			kept.Sources, kept.Targets = append(kept.Sources, source), append(kept.Targets, batch.Targets[i])
			if r.hasExtra && r.NodeList {
				kept.Labels = append(kept.Labels, batch.Labels[i])
			}
		}
	}
	r.valid = kept
	return kept, progress, nil
}

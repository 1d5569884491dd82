package parquetfile

import (
	"context"
	"slices"
	"sync"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

func init() {
	format.Register(&Split{})
	format.Register(&Rows{})
}

// Readers are pooled for their buffers, which hold a page and a dictionary of each column.
var (
	integerReaders = sync.Pool{New: func() any { return new(reader[uint64]) }}
	textReaders    = sync.Pool{New: func() any { return new(reader[string]) }}
)

// Read implements format.Reader.
func (s *Split) Read(ctx context.Context, out *format.Sink) error {
	switch {
	case out.Glancing():
		return (&Rows{s}).Read(ctx, out)
	case out.Texts() != nil:
		return readWith(ctx, &textReaders, s, out, out.Texts().Visitor)
	}
	return readWith(ctx, &integerReaders, s, out, out.Integers().Visitor)
}

func readWith[K ids.Key](ctx context.Context, pool *sync.Pool, split *Split, out *format.Sink, visitor edgebatch.Visitor[K]) (err error) {
	r := pool.Get().(*reader[K])
	defer pool.Put(r)
	defer r.release()
	r.split, r.out, r.visitor = split, out, visitor
	out.ReportsProgress()
	if err := r.sieve.open(ctx, split, out); err != nil {
		return err
	}
	if r.others, err = openOthers(ctx, split, out); err != nil {
		return err
	}
	if out.Filter != nil {
		visitor.Advance(edgebatch.Progress{Share: float64(1 - min(len(split.Groups), 1)), Filtered: r.sieve.ruledOut(split)})
	}
	perRow := 1 / float64(split.Rows())
	for _, group := range split.Groups {
		if err := r.readGroup(ctx, group, perRow); err != nil {
			return err
		}
	}
	return nil
}

// reader reads splits on one goroutine.
type reader[K ids.Key] struct {
	split   *Split
	out     *format.Sink
	visitor edgebatch.Visitor[K]

	source, target end[K]
	// extra is the labels of a list of nodes, or the weights of edges.
	extra    cursor[string]
	hasExtra bool
	// valid has the rows that are kept of a batch. The reader takes it back for the next.
	valid edgebatch.Batch[K]
	sieve sieve
	// isTested is set if the sieve may leave out rows of the current group.
	isTested bool
	// others is nil unless there are attributes to read. A batch is then one row.
	others *others
}

func (r *reader[K]) release() {
	r.source.close()
	r.target.close()
	r.extra.close()
	r.sieve.close()
	r.others.close()
	r.others = nil
	r.split, r.out, r.visitor = nil, nil, edgebatch.Visitor[K]{}
}

func (r *reader[K]) open(c *end[K], group RowGroup, column int) {
	out := r.out
	c.reset(out.Source.File, r.split.Columns[column], out.Rules.IDs, group, group.Chunks[column])
	c.missing, c.uuids = out.Rules.Missing, out.Rules.UUIDs
	if out.Own {
		c.missing = edgebatch.Missing{UsualAreIDs: true}
	}
	c.setKey(out.KeyEnds[column])
	if r.isTested {
		c.sieve = &r.sieve
	}
}

func (r *reader[K]) readGroup(ctx context.Context, group RowGroup, perRow float64) error {
	rules, first, ends, target := r.out.Rules, 0, 1, &r.source
	if r.isTested = r.sieve.mayDrop(group); r.isTested {
		r.sieve.reset(r.out.Source.File, r.split, group)
	}
	if !r.split.NodeList {
		ends, target = 2, &r.target
		if rules.Reverse {
			first = 1
		}
		r.open(target, group, 1-first)
	}
	r.open(&r.source, group, first)
	if r.hasExtra = len(r.split.Columns) > ends; r.hasExtra {
		r.extra.reset(r.out.Source.File, r.split.Columns[ends], ids.Text, group, group.Chunks[ends])
		r.extra.missing.UsualAreIDs = true
	}
	if err := r.others.reset(group); err != nil {
		return err
	}
	stated := statedBounds[K](group.Chunks[first], rules.IDs)
	if r.source.key.Name != "" {
		stated = bounds[K]{}
	}
	if rules.BoundsHold && stated.ruleOut(r.visitor.Only) {
		r.visitor.Advance(edgebatch.Progress{Rows: group.Rows, Share: float64(group.Rows) * perRow})
		return nil
	}
	for row, end := group.FirstRow, group.FirstRow+group.Rows; row < end; {
		if err := ctx.Err(); err != nil {
			return err
		}
		progress, err := r.readBatch(ctx, row, target, stated)
		if err != nil {
			return err
		}
		rows := progress.Rows + progress.Filtered
		progress.Share = float64(rows) * perRow
		if progress.Filtered > 0 {
			progress.Filtered -= r.sieve.deleted.count(row, rows) // they are not in the table, so no count has them
		}
		r.visitor.Advance(progress)
		row += rows
	}
	return nil
}

func (r *reader[K]) readBatch(ctx context.Context, row int64, target *end[K], stated bounds[K]) (progress edgebatch.Progress, err error) {
	most := edgebatch.BatchSize
	if r.others != nil {
		most = 1
	}
	// With Only, sources rule out more than a filter is likely to, so they go first.
	if r.isTested && r.visitor.Only == nil {
		truths, err := r.sieve.rows(ctx, row, min(row+int64(most), r.source.chunkEnd))
		if rows := int64(len(truths)); err != nil || !slices.ContainsFunc(truths, passes) {
			return edgebatch.Progress{Filtered: rows, WithinBounds: rows}, err
		}
	}
	sources, nullSources, err := r.source.from(ctx, row)
	if err != nil {
		return progress, err
	}
	sources = sources[:min(len(sources), most)]
	if r.visitor.Only != nil && !r.visitor.Only.HasAny(sources) {
		return edgebatch.Progress{Rows: int64(len(sources))}, nil
	}
	targets, nullTargets, err := target.from(ctx, row)
	if err != nil {
		return progress, err
	}
	rows := min(len(sources), len(targets))
	var extras []string
	if r.hasExtra {
		if extras, _, err = r.extra.from(ctx, row); err != nil { // a null reads as ""
			return progress, err
		}
		rows = min(rows, len(extras))
		extras = extras[:rows]
	}
	batch := edgebatch.Batch[K]{Sources: sources[:rows], Targets: targets[:rows], Labels: extras, SourceCodes: r.source.codes(row, rows), TargetCodes: target.codes(row, rows)}
	var truths []filter.Truth
	if r.isTested {
		if truths, err = r.sieve.rows(ctx, row, row+int64(rows)); err != nil {
			return progress, err
		}
	}
	if nullSources != nil || nullTargets != nil || r.hasExtra {
		if batch, err = r.sift(batch, row, [2][]bool{nullSources, nullTargets}, truths, &progress); err != nil {
			return progress, err
		}
	} else if r.isTested {
		r.valid.Sources, r.valid.Targets = resized(r.valid.Sources, rows), resized(r.valid.Targets, rows)
		kept := format.Keep(truths, r.valid.Sources, r.valid.Targets, sources, targets)
		batch, progress.Filtered = edgebatch.Batch[K]{Sources: r.valid.Sources[:kept], Targets: r.valid.Targets[:kept]}, int64(rows-kept)
	}
	progress.Rows = int64(rows) - progress.Filtered
	if !r.out.Rules.BoundsHold && stated.hold(batch.Sources) {
		progress.WithinBounds = int64(rows)
	}
	if r.others != nil && len(batch.Sources) > 0 {
		if err := r.others.describe(ctx, r.out, row, r.split.NodeList); err != nil {
			return progress, err
		}
	}
	if r.split.NodeList {
		batch = edgebatch.Batch[K]{Nodes: batch.Sources, Labels: batch.Labels}
	}
	r.visitor.Visit(batch)
	return progress, nil
}

// sift takes out the rows that do not pass, lack an id or have no weight.
func (r *reader[K]) sift(batch edgebatch.Batch[K], firstRow int64, nulls [2][]bool, truths []filter.Truth, progress *edgebatch.Progress) (edgebatch.Batch[K], error) {
	kept := r.valid.Release()
	for i, source := range batch.Sources {
		lacksSource, lacksTarget := nulls[0] != nil && nulls[0][i], nulls[1] != nil && nulls[1][i]
		switch {
		case truths != nil && !passes(truths[i]):
			progress.Filtered++
		case (lacksSource || lacksTarget) && !r.out.Rules.SkipInvalid:
			null := r.source.column
			if !lacksSource {
				null = r.target.column
			}
			return kept, r.out.Refuse(firstRow+int64(i)+1, "column %s is null; --skip-invalid leaves such rows out", fault.Quote(null.Name))
		case lacksSource || lacksTarget:
			progress.Skipped++
		case r.hasExtra && !r.split.NodeList && edgebatch.IsZero(batch.Labels[i]):
			kept.Nodes = append(kept.Nodes, source, batch.Targets[i])
			progress.Zeros++
		default:
			kept.Sources, kept.Targets = append(kept.Sources, source), append(kept.Targets, batch.Targets[i])
			if r.hasExtra && r.split.NodeList {
				kept.Labels = append(kept.Labels, batch.Labels[i])
			}
		}
	}
	r.valid = kept
	return kept, nil
}

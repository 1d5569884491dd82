package parquetfile

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/edgeio"
	"github.com/switchboard-dynamics/switchboard/internal/fault"
	"github.com/switchboard-dynamics/switchboard/internal/ids"
	"github.com/switchboard-dynamics/switchboard/internal/storage"
)

// Reader reads splits on one goroutine, reusing its buffers. It holds a page
// and a dictionary of each column.
type Reader[K ids.Key] struct {
	source, target cursor[K]
	valid          edgeio.Batch[K]
}

// Read delivers a split of two columns as edges, and of one column as nodes.
func (r *Reader[K]) Read(ctx context.Context, file storage.File, split *Split, rules edgeio.Rules, visitor edgeio.Visitor[K]) error {
	defer r.source.close()
	defer r.target.close()
	perRow := 1 / float64(split.Rows())
	for _, group := range split.Groups {
		if !mayHold(group.Chunks[0], rules.IDs, visitor.Only) {
			visitor.Advance(edgeio.Progress{Rows: group.Rows, Share: float64(group.Rows) * perRow})
			continue
		}
		target := &r.source
		r.source.reset(file, split.Columns[0], rules.IDs, group, group.Chunks[0])
		if len(split.Columns) > 1 {
			target = &r.target
			target.reset(file, split.Columns[1], rules.IDs, group, group.Chunks[1])
		}
		for row, end := group.FirstRow, group.FirstRow+group.Rows; row < end; {
			if err := ctx.Err(); err != nil {
				return err
			}
			rows, skipped, err := r.readBatch(ctx, row, target, rules, visitor)
			if err != nil {
				return err
			}
			visitor.Advance(edgeio.Progress{Rows: int64(rows), Skipped: int64(skipped), Share: float64(rows) * perRow})
			row += int64(rows)
		}
	}
	return nil
}

// mayHold reports whether the statistics of a chunk leave room for a wanted source.
func mayHold[K ids.Key](chunk Chunk, t ids.Type, only edgeio.Filter[K]) bool {
	if only == nil || !chunk.Bounded || ids.IsText[K]() {
		return true
	}
	least, leastFits := t.Key(chunk.Least)
	greatest, greatestFits := t.Key(chunk.Greatest)
	return !leastFits || !greatestFits || least > greatest || only.Overlaps(ids.As[K](least), ids.As[K](greatest))
}

func (r *Reader[K]) readBatch(ctx context.Context, row int64, target *cursor[K], rules edgeio.Rules, visitor edgeio.Visitor[K]) (rows, skipped int, err error) {
	sources, nullSources, err := r.source.from(ctx, row)
	if err != nil {
		return 0, 0, err
	}
	sources = sources[:min(len(sources), edgeio.BatchSize)]
	if visitor.Only != nil && !visitor.Only.HasAny(sources) {
		return len(sources), 0, nil
	}
	targets, nullTargets, err := target.from(ctx, row)
	if err != nil {
		return 0, 0, err
	}
	rows = min(len(sources), len(targets))
	batch := edgeio.Batch[K]{Sources: sources[:rows], Targets: targets[:rows]}
	if nullSources != nil || nullTargets != nil {
		r.valid.Sources, r.valid.Targets = r.valid.Sources[:0], r.valid.Targets[:0]
		for i := range rows {
			var null *cursor[K]
			switch {
			case nullSources != nil && nullSources[i]:
				null = &r.source
			case nullTargets != nil && nullTargets[i]:
				null = target
			default:
				r.valid.Sources, r.valid.Targets = append(r.valid.Sources, sources[i]), append(r.valid.Targets, targets[i])
			}
			if null != nil && !rules.SkipInvalid {
				return 0, 0, fault.New(null.file, "column %s is null; --skip-invalid leaves such rows out",
					fault.Quote(null.column.Name)).At("row", row+int64(i)+1)
			}
		}
		batch = r.valid
	}
	skipped = rows - len(batch.Sources)
	if target == &r.source {
		batch = edgeio.Batch[K]{Nodes: batch.Sources}
	}
	visitor.Visit(batch)
	return rows, skipped, nil
}

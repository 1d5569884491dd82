package parquetfile

import (
	"cmp"
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// Rows reads a split a row at a time. It is for rows that are more than a pair of ids, and for a glance at any.
type Rows struct{ *Split }

// Read implements format.Reader.
func (r *Rows) Read(ctx context.Context, out *format.Sink) (err error) {
	split := r.Split
	reader := rowReader{split: split, out: out, columns: make([]cells, len(split.Columns)), row: make(format.Row, len(split.Columns))}
	defer reader.close()
	if err := reader.sieve.open(ctx, split, out); err != nil {
		return err
	}
	if reader.others, err = openOthers(ctx, split, out); err != nil {
		return err
	}
	out.Share = func() float64 { return float64(reader.done) / float64(max(split.Rows(), 1)) }
	out.CountFiltered(int(reader.sieve.ruledOut(split)))
	for _, group := range split.Groups {
		if err := reader.readGroup(ctx, group); err != nil {
			return err
		}
	}
	return nil
}

type rowReader struct {
	split   *Split
	out     *format.Sink
	columns []cells
	row     format.Row
	sieve   sieve
	others  *others
	done    int64
}

func (r *rowReader) close() {
	for i := range r.columns {
		r.columns[i].close()
	}
	r.sieve.close()
	r.others.close()
}

func (r *rowReader) readGroup(ctx context.Context, group RowGroup) error {
	r.sieve.reset(r.out.Source.File, r.split, group)
	for i, column := range r.split.Columns {
		r.columns[i].start(r.out.Source.File, column, group, group.Chunks[i])
		r.columns[i].uuids = r.out.Rules.UUIDs
	}
	if err := r.others.reset(group); err != nil {
		return err
	}
	for first, end := group.FirstRow, group.FirstRow+group.Rows; first < end; first += edgebatch.BatchSize {
		truths, err := r.sieve.rows(ctx, first, min(first+edgebatch.BatchSize, end))
		for i := 0; i < len(truths) && err == nil; i++ {
			err = r.readRow(ctx, first+int64(i), passes(truths[i]))
		}
		r.done += int64(len(truths))
		if err != nil || ctx.Err() != nil {
			return cmp.Or(err, ctx.Err())
		}
	}
	return nil
}

func (r *rowReader) readRow(ctx context.Context, row int64, isWanted bool) (err error) {
	for i := range r.columns {
		if r.row[i], err = r.columns[i].next(ctx, row, isWanted, r.row[i][:0]); err != nil {
			return err
		}
	}
	switch {
	case !isWanted:
		r.out.CountFiltered(int(1 - r.sieve.deleted.count(row, 1)))
		return nil
	case r.split.NodeList && (r.row[0][0].Null || r.out.IsMissing(r.row[0][0].Text)):
		return nil // this is a glance, and the reading will say what is missing
	case r.split.NodeList:
		return r.out.Node(row+1, r.row[0][0].Text, "")
	case r.others != nil:
		if err := r.others.describe(ctx, r.out, row, false); err != nil {
			return err
		}
	}
	return r.out.Row(row+1, r.row)
}

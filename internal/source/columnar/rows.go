package columnar

import (
	"cmp"
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// rowReader gives the sink a row at a time. It is for rows that are more than a pair of ids, and for a glance at any.
type rowReader struct {
	Split
	out      *format.Sink
	sieve    *sieve
	spellers []speller
	others   []feed
	row      format.Row
	share    float64
}

func readRows(ctx context.Context, split Split, out *format.Sink) error {
	r := rowReader{Split: split, out: out, sieve: newSieve(split, out), row: make(format.Row, len(split.Columns))}
	out.Share = func() float64 { return r.share }
	out.CountFiltered(int(split.RuledOut))
	for group, err := range split.Groups {
		if err == nil {
			err = r.readGroup(ctx, group)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *rowReader) readGroup(ctx context.Context, group Group) error {
	r.sieve.reset(group)
	r.spellers, r.others = r.spellers[:0], group.feeds(r.out, r.Others, group.Others)
	for i, from := range group.feeds(r.out, r.Columns, group.Columns) {
		holdsIDs := i == 0 || !r.NodeList && r.out.Layout.Columns[i].Role <= columns.Target
		r.spellers = append(r.spellers, speller{feed: from, holdsIDs: holdsIDs, uuids: r.out.Rules.UUIDs})
	}
	for first := group.FirstRow; first < group.end(); first += edgebatch.BatchSize {
		truths, err := r.sieve.rows(ctx, first, min(first+edgebatch.BatchSize, group.end()))
		for i := 0; i < len(truths) && err == nil; i++ {
			if passes(truths[i]) {
				err = r.readRow(ctx, first+int64(i))
			} else {
				err = r.passOver(ctx, first+int64(i))
			}
		}
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		r.share += group.Share * float64(len(truths)) / float64(group.Rows)
	}
	return nil
}

// passOver does not look at the values of a row, which so cannot be wrong.
func (r *rowReader) passOver(ctx context.Context, row int64) (err error) {
	r.out.CountFiltered(int(1 - r.Deleted.Count(row, 1)))
	for i := 0; i < len(r.spellers) && err == nil; i++ {
		if column := &r.spellers[i]; column.IsList {
			err = column.source.Items(ctx, row, func(*Page, int) error { return nil })
		}
	}
	return err
}

func (r *rowReader) readRow(ctx context.Context, row int64) (err error) {
	for i := range r.spellers {
		if r.row[i], err = r.spellers[i].cells(ctx, row, r.row[i][:0]); err != nil {
			return err
		}
	}
	if err := r.describe(ctx, row); err != nil {
		return err
	}
	if !r.NodeList {
		return r.out.Row(row+1, r.row)
	}
	id, label := r.row[0][0], ""
	if id.Null || r.out.IsMissing(id.Text) {
		return nil // the reading of the nodes themselves says what is missing
	}
	if len(r.row) > 1 {
		label = r.row[1][0].Text
	}
	return r.out.Node(row+1, id.Text, label)
}

// describe gives the sink the attributes of a row.
func (r *rowReader) describe(ctx context.Context, row int64) error {
	if len(r.others) == 0 {
		return nil
	}
	values := r.out.TableRow(row+1, r.NodeList)
	for i := range r.others {
		column := &r.others[i]
		page, err := column.checkedPage(ctx, row)
		if err != nil {
			return err
		}
		values.AddScalar(column.Name, format.ValueAt(column.Type, &page.Vector, int(row-page.Start)))
	}
	return nil
}

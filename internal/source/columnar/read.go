package columnar

import (
	"context"
	"iter"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake/rowset"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// Split is some rows of a table, as a worker reads them.
type Split struct {
	// Columns are those of the sink's Layout. With NodeList they are nodes and perhaps labels.
	Columns  []Column
	NodeList bool
	// Tested are the columns of the filter, and Others those of attributes.
	Tested, Others []Column
	Groups         iter.Seq2[Group, error]
	Deleted        rowset.Set
	// RuledOut counts the rows that statistics have shown not to pass. They are in no group.
	RuledOut int64
	// IsCounted says that the plan has the number of rows, and expects progress to account for each.
	IsCounted bool
}

// Group is a row group or a record batch, with a source for each column of its split. It is valid until the next.
type Group struct {
	FirstRow, Rows          int64
	Columns, Tested, Others []Source
	// AllPass says that statistics have shown every row to pass the filter. Tested is then empty.
	AllPass bool
	// Bounds are those of the first two columns.
	Bounds [2]Bounds
	// Share is its part of the split.
	Share float64
}

func (g Group) end() int64 { return g.FirstRow + g.Rows }

func (g Group) feeds(out *format.Sink, described []Column, sources []Source) (feeds []feed) {
	for i, source := range sources {
		feeds = append(feeds, newFeed(Origin{out.Source.File.Path, out.Unit}, described[i], source, g.end()))
	}
	return feeds
}

// Read delivers the split: a page at a time if each row is one edge or node, and else a row at a time.
func (s Split) Read(ctx context.Context, out *format.Sink) error {
	s.Columns = withKeyEnds(s.Columns, out)
	switch {
	case out.Glancing() || !out.Layout.IsPlain() || len(s.Others) > 0:
		return readRows(ctx, s, out)
	case out.Texts() != nil:
		return readPages(ctx, &textReaders, s, out, out.Texts().Visitor)
	}
	return readPages(ctx, &integerReaders, s, out, out.Integers().Visitor)
}

// withKeyEnds puts a constant in the place of each column that stands in for a partition key.
func withKeyEnds(read []Column, out *format.Sink) []Column {
	read = slices.Clone(read)
	for i := range read {
		role := columns.Role(i)
		if len(out.Layout.Columns) > 0 {
			role = out.Layout.Columns[i].Role
		}
		if role > columns.Target || out.HoldsEnd(int(role)) {
			continue
		}
		key := out.KeyEnds[role]
		t, value := scalar.Type{Kind: scalar.Text}, Constant{Set: true, Null: key.ID == "", Text: key.ID}
		if n, isInteger := ids.Parse(key.ID); isInteger && out.Rules.IDs != ids.Text {
			t, value.Word = scalar.Type{Kind: scalar.Exact, Unsigned: !n.Negative}, n.Bits
		}
		read[i] = Column{Name: key.Name, Type: t, Constant: value}
	}
	return read
}

// Attributes returns the positions of the columns that hold no ids, and tells the sink of those that cannot be kept.
func Attributes(out *format.Sink, all, read []Column) (positions []int) {
	ends := out.EndNames(names(read))
	for position, column := range all {
		switch {
		case slices.Contains(ends, column.Name):
		case column.filterType().Kind == scalar.Other:
			out.LoseColumn(column.Name, column.Holds)
		default:
			positions = append(positions, position)
		}
	}
	return positions
}

package parquetfile

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// others reads the columns of a split that hold no ids, a row at a time.
type others struct {
	footer    *Footer
	positions []int
	columns   []tested
}

// openOthers reads the footer again, as splits locate only their own columns. It returns nil if there are none to read.
func openOthers(ctx context.Context, split *Split, out *format.Sink) (*others, error) {
	if !out.WantsAttributes() || len(split.Groups) == 0 {
		return nil, nil
	}
	footer, err := ReadFooter(ctx, out.Source.File)
	if member := out.Columns().Member; err == nil && member != nil {
		err = footer.project(member)
	}
	if err != nil {
		return nil, err
	}
	var read []string
	for _, column := range split.Columns {
		read = append(read, column.Name)
	}
	ends := out.EndNames(read)
	o := &others{footer: footer}
	for position, column := range footer.Columns {
		switch {
		case slices.Contains(ends, column.Name):
		case column.place.repeats > 0:
			name, _, _ := strings.Cut(column.Name, ".list.")
			name, _, _ = strings.Cut(name, ".key_value.")
			out.LoseColumn(name, "lists or maps")
		case column.Type.Kind == scalar.Other:
			out.LoseColumn(column.Name, column.Holds)
		default:
			o.positions = append(o.positions, position)
		}
	}
	if o.columns = make([]tested, len(o.positions)); len(o.columns) == 0 {
		return nil, nil
	}
	return o, nil
}

// reset points the columns at a group.
func (o *others) reset(group RowGroup) error {
	if o == nil {
		return nil
	}
	var first int64
	for _, meta := range o.footer.meta.RowGroups {
		if first != group.FirstRow || meta.NumRows == 0 {
			first += meta.NumRows
			continue
		}
		located, err := o.footer.locate(meta, o.positions, first)
		if err != nil {
			return err
		}
		for i, position := range o.positions {
			o.columns[i].reset(o.footer.file, o.footer.Columns[position], located, located.Chunks[i])
		}
		return nil
	}
	return o.footer.damaged(fmt.Errorf("no row group starts at row %d", group.FirstRow+1))
}

// describe gives the sink the values of a row.
func (o *others) describe(ctx context.Context, out *format.Sink, row int64, nodeList bool) error {
	values := out.TableRow(row+1, nodeList)
	for i := range o.columns {
		column := &o.columns[i]
		vector, _, err := column.from(ctx, row)
		if err != nil {
			return err
		}
		values.AddScalar(column.leaf.Name, format.ValueAt(column.leaf.Type, &vector, 0))
	}
	return nil
}

func (o *others) close() {
	for i := 0; o != nil && i < len(o.columns); i++ {
		o.columns[i].close()
	}
}

package parquetfile

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go/format"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columnar"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// readProjected is ReadFooter for a file that may be a member of a table.
func readProjected(ctx context.Context, file storage.File, member *lake.Member) (*Footer, error) {
	footer, err := ReadFooter(ctx, file)
	if err != nil || member == nil {
		return footer, err
	}
	return footer, footer.project(member)
}

// project makes the footer that of a file with the table's own columns. Those that are not stored become constants.
func (f *Footer) project(member *lake.Member) error {
	if member.Rows >= 0 && member.Rows != f.meta.NumRows {
		return fault.New(f.file.Path, "the file has %d rows, but the table's log says %d", f.meta.NumRows, member.Rows)
	}
	find, err := f.finder(member.Schema.Matching)
	if err != nil {
		return err
	}
	fields := member.Schema.Fields
	columns, positions := make([]Column, len(fields)), make([]int, len(fields))
	for i, field := range fields {
		key := slices.IndexFunc(member.Keys, func(key filter.Key) bool { return key.Name == field.Name })
		positions[i] = -1
		switch stored := find(field); {
		case field.Kind == scalar.Other:
			columns[i] = unusable(field.Holds)
		case key >= 0:
			columns[i] = constant(field.Type, member.Keys[key].Value)
		case stored >= 0:
			columns[i], positions[i] = f.Columns[stored].declaredAs(field.Type), stored
		default:
			columns[i] = absent(field)
		}
		columns[i].Name = field.Name
	}
	for i := range f.meta.RowGroups {
		group := &f.meta.RowGroups[i]
		if len(group.Columns) != len(f.Columns) && group.NumRows != 0 {
			return f.damaged(fmt.Errorf("row group %d has %d columns, and the schema %d", i+1, len(group.Columns), len(f.Columns)))
		}
		chunks := make([]chunkMeta, len(fields))
		for column, position := range positions {
			if position >= 0 && position < len(group.Columns) {
				chunks[column] = group.Columns[position]
			}
		}
		group.Columns = chunks
	}
	if isOrdered := len(f.meta.ColumnOrders) == len(f.Columns); isOrdered {
		f.meta.ColumnOrders = make([]struct{}, len(fields))
	} else {
		f.meta.ColumnOrders = nil
	}
	f.Columns, f.deletes = columns, member.Deletes
	return nil
}

// finder returns a function that gives the position of a field's column, or -1.
func (f *Footer) finder(matching lake.Matching) (func(lake.Field) int, error) {
	byID, byName := map[int32]int{}, map[string][]int{}
	hasIDs := false
	for i, column := range f.Columns {
		byID[column.id], hasIDs = i+1, hasIDs || column.id > 0
		name := strings.ToLower(column.path[len(column.path)-1])
		byName[name] = append(byName[name], i)
	}
	switch {
	case matching != lake.ByName && hasIDs:
		return func(field lake.Field) int { return byID[field.ID] - 1 }, nil
	case matching == lake.ByID && f.meta.NumRows > 0:
		return nil, fault.New(f.file.Path, "the table finds its columns by field id, but this file has none, "+
			"and the table has no mapping of names")
	}
	return func(field lake.Field) int {
		// Spark ignores the case of names, but prefers the same.
		for _, equal := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
			isAmong := func(name string, names []string) bool {
				return slices.ContainsFunc(names, func(other string) bool { return equal(name, other) })
			}
			for _, name := range field.Stored[len(field.Stored)-1] {
				for _, i := range byName[strings.ToLower(name)] {
					if slices.EqualFunc(f.Columns[i].path, field.Stored, isAmong) {
						return i
					}
				}
			}
		}
		return -1
	}, nil
}

func unusable(holds string) Column { return Column{Column: columnar.Opaque(holds)} }

func constant(declared lake.Type, value scalar.Value) (c Column) {
	c.Type, c.Bits, c.Constant = declared.Type, declared.Bits, columnar.Constant{Set: true, Null: value.Kind == scalar.Null}
	if !c.Constant.Null {
		c.Constant.Word, c.Constant.Text = declared.Store(value)
	}
	if declared.Kind == scalar.Boolean || declared.Kind.IsTime() {
		c.Holds = declared.String() + " values"
	}
	return c
}

// absent is a column that was added to the table after the file was written.
func absent(field lake.Field) Column {
	if !field.HasDefault {
		return constant(field.Type, scalar.Value{})
	}
	if value, ok := field.Parse(field.Default); ok && len(field.Stored) == 1 {
		return constant(field.Type, value)
	}
	// Within a struct, it would hold only in the rows where that is not null.
	return unusable("an initial default that is not supported")
}

// declaredAs gives a stored column the type that the table has now, which may be wider.
func (c Column) declaredAs(declared lake.Type) Column {
	switch stored := c.Type.Kind; {
	case stored == scalar.Null || declared.Kind == scalar.Null:
		return constant(declared, scalar.Value{})
	case c.IsList:
		return unusable("lists where the table declares " + declared.String())
	case stored == scalar.Text && declared.Kind == scalar.Text,
		stored == scalar.Text && declared.Kind == scalar.UUID && c.Physical == format.FixedLenByteArray && c.Length == 16,
		stored == scalar.Float && declared.Kind == scalar.Double:
		c.Type = declared.Type
	case c.IsInteger() && declared.Kind == scalar.Exact:
		c.Bits = max(c.Bits, cmp.Or(declared.Bits, 64))
	case c.IsInteger() && c.Physical == format.Int32 && !c.Type.Unsigned && declared.Kind == scalar.Double:
		c.Type, c.Bits = declared.Type, declared.Bits
	case stored == scalar.Date && declared.Kind.IsTime() && declared.Kind != stored:
		c.Type, c.Days = scalar.Type{Kind: declared.Kind}, true
	case stored.IsTime() && declared.Kind.IsTime() && (stored == scalar.Date) == (declared.Kind == scalar.Date):
		c.Type.Kind = declared.Kind
	case stored != declared.Kind:
		return unusable(fmt.Sprintf("%s values where the table declares %s", c.Type, declared.Type))
	}
	return c
}

package parquetfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go/format"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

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
		switch positions[i] = -1; {
		case field.Kind == scalar.Other:
			columns[i] = unusable(field.Holds)
		case key >= 0:
			columns[i] = constant(field.Type, member.Keys[key].Value)
		default:
			if positions[i] = find(field); positions[i] >= 0 {
				columns[i] = f.Columns[positions[i]].declaredAs(field.Type)
			} else {
				columns[i] = absent(field)
			}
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
		byID[column.place.id], hasIDs = i+1, hasIDs || column.place.id > 0
		name := strings.ToLower(column.place.path[len(column.place.path)-1])
		byName[name] = append(byName[name], i)
	}
	switch {
	case matching != lake.ByName && hasIDs:
		return func(field lake.Field) int { return byID[field.ID] - 1 }, nil
	case matching == lake.ByID && f.meta.NumRows > 0:
		return nil, fault.New(f.file.Path, "the table finds its columns by field id, but this file has none, and the table has no mapping of names")
	}
	return func(field lake.Field) int {
		// Spark ignores the case of names, but prefers the same.
		for _, equal := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
			isAmong := func(name string, names []string) bool {
				return slices.ContainsFunc(names, func(other string) bool { return equal(name, other) })
			}
			for _, name := range field.Stored[len(field.Stored)-1] {
				for _, i := range byName[strings.ToLower(name)] {
					if slices.EqualFunc(f.Columns[i].place.path, field.Stored, isAmong) {
						return i
					}
				}
			}
		}
		return -1
	}, nil
}

func unusable(holds string) Column {
	return Column{Holds: holds, Type: scalar.Type{Kind: scalar.Other}}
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
	case stored == scalar.Text && declared.Kind == scalar.Text:
		c.Meaning = String
		if declared.Binary {
			c.Meaning = Bytes
		}
	case stored == scalar.Text && declared.Kind == scalar.UUID && c.Physical == format.FixedLenByteArray && c.Length == 16:
		c.Meaning, c.Type = UUID, declared.Type
	case stored == scalar.Exact && declared.Kind == scalar.Exact:
		c.widened = !declared.Narrow
	case declared.Kind == scalar.Double && (stored == scalar.Float || c.Meaning == Signed && c.Physical == format.Int32):
		c.Type, c.widened = declared.Type, true
	case stored == scalar.Date && declared.Kind.IsTime() && declared.Kind != stored:
		c.Type, c.Days = scalar.Type{Kind: declared.Kind}, true
	case stored.IsTime() && declared.Kind.IsTime() && (stored == scalar.Date) == (declared.Kind == scalar.Date):
		c.Type.Kind = declared.Kind
	case stored != declared.Kind:
		return unusable(fmt.Sprintf("%s values where the table declares %s", c.Type, declared.Type))
	}
	return c
}

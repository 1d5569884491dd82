// Package tablefile writes tables as Parquet or CSV.
package tablefile

import (
	"fmt"
	"io"

	"github.com/google/uuid"
	"github.com/parquet-go/parquet-go"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// Format is a file format, named by its extension.
type Format string

// The formats.
const (
	Parquet Format = "parquet"
	CSV     Format = "csv"
)

// Type is the type of a column. Ids keep the one they had in the input.
type Type string

// The column types.
const (
	Int32  Type = "int32"
	Uint32 Type = "uint32"
	Int64  Type = Type(ids.Int64)
	Uint64 Type = Type(ids.Uint64)
	Text   Type = Type(ids.Text)
	Bytes  Type = "bytes"
	UUID   Type = "uuid"
	Bool   Type = "bool"
)

// IDs returns the id type of the keys in a column of this type.
func (t Type) IDs() ids.Type {
	switch t {
	case Int32, Uint32, Int64:
		return ids.Int64
	case Uint64:
		return ids.Uint64
	}
	return ids.Text
}

// Column yields the cells of one column.
type Column struct {
	Name string
	Type Type
	// IsNull is nil for a column without nulls.
	IsNull func(row int) bool
	// Cell is called only for rows that are not null.
	Cell func(row int) parquet.Value
	// integer or text, if set, is a quicker way to the same cells: returning a parquet.Value stalls.
	integer func(row int) int64
	text    func(row int) string
	// repetitive columns have few distinct values.
	repetitive bool
}

// IDs returns a column of node ids.
func IDs[K ids.Key](name string, t Type, key func(row int) K) Column {
	column, keys := Column{Name: name, Type: t}, t.IDs()
	switch t {
	case Int32, Uint32:
		column.Cell = func(row int) parquet.Value { return parquet.Int32Value(int32(ids.As[uint64](key(row)))) }
	case Int64, Uint64:
		return integers(name, t, func(row int) int64 { return int64(keys.Integer(ids.As[uint64](key(row))).Bits) })
	case UUID:
		column.Cell = func(row int) parquet.Value {
			id := uuid.MustParse(ids.As[string](key(row))) // the reader spelt it
			return parquet.FixedLenByteArrayValue(id[:])
		}
	default:
		column.Cell = func(row int) parquet.Value { return textValue(ids.As[string](key(row))) }
	}
	return column
}

// Counts returns a column of numbers.
func Counts(name string, count func(row int) uint64) Column {
	return integers(name, Int64, func(row int) int64 { return int64(count(row)) })
}

func integers(name string, t Type, integer func(row int) int64) Column {
	return Column{Name: name, Type: t, integer: integer, Cell: func(row int) parquet.Value { return parquet.Int64Value(integer(row)) }}
}

// Degrees is Counts for numbers that are mostly the same few.
func Degrees(name string, count func(row int) uint64) Column {
	column := Counts(name, count)
	column.repetitive = true
	return column
}

// Words returns a column of text with few distinct values.
func Words(name string, word func(row int) string) Column {
	return Column{Name: name, Type: Text, repetitive: true, text: word, Cell: func(row int) parquet.Value { return textValue(word(row)) }}
}

// Flags returns a column of booleans.
func Flags(name string, flag func(row int) bool) Column {
	return Column{Name: name, Type: Bool, Cell: func(row int) parquet.Value { return parquet.BooleanValue(flag(row)) }}
}

// Write writes a whole table.
func Write(w io.Writer, format Format, rows int, columns []Column) error {
	switch format {
	case Parquet:
		return writeParquet(w, rows, columns)
	case CSV:
		return writeCSV(w, rows, columns)
	}
	return fmt.Errorf("unknown output format %q", format)
}

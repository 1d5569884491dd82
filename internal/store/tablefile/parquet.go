package tablefile

import (
	"io"
	"slices"
	"unsafe"

	"github.com/parquet-go/parquet-go"
)

// RowGroupSize is the most rows in a row group that we write.
const RowGroupSize = 1 << 20

func textValue(text string) parquet.Value {
	return parquet.ByteArrayValue(unsafe.Slice(unsafe.StringData(text), len(text)))
}

// orderedGroup keeps columns in the given order; parquet.Group sorts them by name.
type orderedGroup struct {
	parquet.Group
	columns []Column
}

func (g orderedGroup) Fields() []parquet.Field {
	sorted := g.Group.Fields()
	fields := make([]parquet.Field, len(sorted))
	for i, column := range g.columns {
		fields[i] = sorted[slices.IndexFunc(sorted, func(f parquet.Field) bool { return f.Name() == column.Name })]
	}
	return fields
}

var leaves = map[Type]parquet.Node{
	Int32: parquet.Int(32), Uint32: parquet.Uint(32), Int64: parquet.Int(64), Uint64: parquet.Uint(64),
	Text: parquet.String(), Bytes: parquet.Leaf(parquet.ByteArrayType), UUID: parquet.UUID(), Bool: parquet.Leaf(parquet.BooleanType),
	Double: parquet.Leaf(parquet.DoubleType),
}

type parquetWriter struct {
	*parquet.Writer
	columns []Column
}

// newParquetWriter keeps to what every reader knows: version 1 pages, plain and
// dictionary encodings, and Snappy.
func newParquetWriter(w io.Writer, columns []Column) Writer {
	group := orderedGroup{Group: parquet.Group{}, columns: columns}
	for _, column := range columns {
		node := parquet.Encoded(leaves[column.Type], &parquet.Plain)
		if column.repetitive {
			node = parquet.Encoded(leaves[column.Type], &parquet.RLEDictionary)
		}
		if column.IsNull != nil {
			node = parquet.Optional(node)
		}
		group.Group[column.Name] = node
	}
	schema := parquet.NewSchema("switchboard", group)
	return parquetWriter{parquet.NewWriter(w, schema, parquet.Compression(&parquet.Snappy), parquet.DataPageVersion(1)), columns}
}

// Write ends a row group.
func (p parquetWriter) Write(rows int) error {
	for start := 0; start < rows; start += RowGroupSize {
		for i, column := range p.columns {
			if err := writeChunk(p.ColumnWriters()[i], column, start, min(start+RowGroupSize, rows)); err != nil {
				return err
			}
		}
		if err := p.Flush(); err != nil {
			return err
		}
	}
	return nil
}

func (parquetWriter) Discard() {}

func writeChunk(writer *parquet.ColumnWriter, column Column, start, end int) error {
	buffer := make([]parquet.Value, 1024)
	for ; start < end; start += len(buffer) {
		cells := buffer[:min(len(buffer), end-start)]
		for i := range cells {
			switch {
			case column.IsNull == nil && column.integer != nil:
				cells[i] = parquet.Int64Value(column.integer(start + i))
			case column.IsNull == nil && column.text != nil:
				cells[i] = textValue(column.text(start + i))
			case column.IsNull == nil:
				cells[i] = column.Cell(start + i)
			case column.IsNull(start + i):
				cells[i] = parquet.NullValue()
			default:
				cells[i] = column.Cell(start+i).Level(0, 1, 0)
			}
		}
		if _, err := writer.WriteRowValues(cells); err != nil {
			return err
		}
	}
	return nil
}

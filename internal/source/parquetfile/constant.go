package parquetfile

import (
	"encoding/binary"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// Constant is the value in all rows of a column that the file does not store.
type Constant struct {
	// Set is false for a column that is stored.
	Set, Null bool
	Word      uint64
	Text      string
}

func constant(declared lake.Type, value scalar.Value) Column {
	c := Column{Physical: format.Int64, Type: declared.Type, Constant: Constant{Set: true, Null: value.Kind == scalar.Null}}
	if !c.Constant.Null {
		c.Constant.Word, c.Constant.Text = declared.Store(value)
	}
	switch kind := declared.Kind; {
	case declared.Packed:
		c.Physical, c.Meaning, c.Scale = format.ByteArray, Decimal, int(declared.Scale)
	case declared.Narrow || kind == scalar.Null:
		c.Physical, c.Meaning = format.Int32, Signed
	case kind == scalar.Exact:
		c.Meaning = Signed
	case kind == scalar.Float || kind == scalar.Double:
		c.Physical, c.Meaning = format.Double, Float
	case declared.Binary:
		c.Physical, c.Meaning = format.ByteArray, Bytes
	case kind == scalar.Text:
		c.Physical, c.Meaning = format.ByteArray, String
	case kind == scalar.UUID:
		c.Physical, c.Meaning, c.Length = format.FixedLenByteArray, UUID, 16
	default:
		c.Holds = declared.String() + " values"
	}
	return c
}

func (c Column) constantRange() filter.Range {
	if c.Constant.Null {
		return filter.Range{OnlyNulls: true}
	}
	if c.Type.Kind == scalar.Float || c.Type.Kind == scalar.Double {
		return filter.Range{NoNulls: true}
	}
	value := c.Type.Stored(c.Constant.Text)
	if c.Type.InWords() {
		value = c.Type.Word(c.Constant.Word)
	}
	return filter.Range{NoNulls: true, Least: value, Greatest: value}
}

// seekConstant makes up a page that refers to a dictionary of one value, so that no reader need know of constants.
func (w *walker) seekConstant(row int64, take func(page) error) error {
	if row < w.pageEnd {
		return nil
	}
	rows, value := int(min(w.chunkEnd-row, edgebatch.BatchSize)), w.leaf.Constant
	w.pageStart, w.pageEnd = row, row+int64(rows)
	p := page{rows: rows, present: rows, encoding: format.RLEDictionary}
	const noBits = 0
	p.data = binary.AppendUvarint([]byte{noBits}, uint64(rows)<<1)
	w.dictionaries++
	if value.Null {
		p.present, p.nulls = 0, slices.Repeat([]bool{true}, rows)
	} else if w.leaf.wordSize() > 0 {
		w.dictionary = values{words: []uint64{value.Word}}
	} else {
		w.dictionary = values{texts: []string{value.Text}}
	}
	if err := take(p); err != nil {
		return w.explain(err, row+1)
	}
	return nil
}

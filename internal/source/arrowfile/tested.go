package arrowfile

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// filterType says how a filter sees a column.
func filterType(stored arrow.DataType, c column) scalar.Type {
	switch stored := stored.(type) {
	case *arrow.TimestampType:
		if stored.TimeZone != "" {
			return scalar.Type{Kind: scalar.Zoned, Scale: 3 * int32(stored.Unit&3)}
		}
		return scalar.Type{Kind: scalar.Timestamp, Scale: 3 * int32(stored.Unit&3)}
	case arrow.DecimalType:
		if scale := stored.GetScale(); scale >= 0 && scale <= mostDigits {
			return scalar.Type{Kind: scalar.Exact, Scale: scale, Packed: stored.BitWidth() > 64}
		}
	}
	switch id := stored.ID(); {
	case id == arrow.NULL:
		return scalar.Type{}
	case id == arrow.BOOL:
		return scalar.Type{Kind: scalar.Boolean}
	case id == arrow.DATE32 || id == arrow.DATE64:
		return scalar.Type{Kind: scalar.Date}
	case id == arrow.FLOAT64:
		return scalar.Type{Kind: scalar.Double}
	case arrow.IsFloating(id):
		return scalar.Type{Kind: scalar.Float}
	case arrow.IsInteger(id) && c.Holds == "":
		return scalar.Type{Kind: scalar.Exact, Unsigned: id == arrow.UINT64}
	case c.IDs == tablefile.UUID:
		return scalar.Type{Kind: scalar.UUID}
	case c.IDs == tablefile.Text || c.IDs == tablefile.Bytes:
		return scalar.Type{Kind: scalar.Text, Raw: c.IDs == tablefile.Bytes}
	}
	return scalar.Type{Kind: scalar.Other}
}

func filterTable(all []column) filter.Table {
	table := filter.Table{Type: func(i int) scalar.Type { return all[i].Type }, Holds: func(i int) string { return all[i].Holds }}
	for _, c := range all {
		table.Names = append(table.Names, c.Name)
	}
	return table
}

// tested is a column of the current record batch that a filter tests.
type tested struct {
	cells
	// values is the dictionary, if encoded is set.
	values   arrow.Array
	encoded  *array.Dictionary
	nullable []arrow.Array
	// One of these reads values, as the column's Type says.
	word   func(entry int) uint64
	stored func(entry int) string
}

func (t *tested) load(batch arrow.RecordBatch) (err error) {
	if t.Type.Kind == scalar.Null {
		return nil
	}
	if t.values, t.nullable, err = t.leaf(batch); err != nil {
		return err
	}
	if t.encoded, _ = t.values.(*array.Dictionary); t.encoded != nil {
		t.values, t.nullable = t.encoded.Dictionary(), append(t.nullable, t.encoded)
	}
	if t.Type.InWords() {
		t.word = wordsOf(t.values)
	} else {
		t.stored = t.textsOf(t.values)
	}
	if t.word == nil && t.stored == nil {
		return errors.New("a column is not of the type that the schema gives")
	}
	return nil
}

// fill sets a vector to the rows from start to end.
func (t *tested) fill(v *filter.Vector, start, end int) {
	if t.Type.Kind == scalar.Null {
		return
	}
	v.Words, v.Texts, v.Nulls, t.text = v.Words[:0], v.Texts[:0], v.Nulls[:0], t.text[:0]
	for row := start; row < end; row++ {
		entry, isNull := row, slices.ContainsFunc(t.nullable, func(level arrow.Array) bool { return level.IsNull(row) })
		if t.encoded != nil && !isNull {
			entry = t.encoded.GetValueIndex(row)
		}
		isNull = isNull || t.values.IsNull(entry)
		switch v.Nulls = append(v.Nulls, isNull); {
		case isNull:
			v.Words, v.Texts = append(v.Words, 0), append(v.Texts, "")
		case t.word != nil:
			v.Words = append(v.Words, t.word(entry))
		default:
			v.Texts = append(v.Texts, t.stored(entry))
		}
	}
}

func widened[T ~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64](value func(int) T) func(int) uint64 {
	return func(entry int) uint64 { return uint64(value(entry)) }
}

func wordsOf(values arrow.Array) func(entry int) uint64 {
	switch values := values.(type) {
	case *array.Int8:
		return widened(values.Value)
	case *array.Int16:
		return widened(values.Value)
	case *array.Int32:
		return widened(values.Value)
	case *array.Int64:
		return widened(values.Value)
	case *array.Uint8:
		return widened(values.Value)
	case *array.Uint16:
		return widened(values.Value)
	case *array.Uint32:
		return widened(values.Value)
	case *array.Uint64:
		return values.Value
	case *array.Decimal32:
		return widened(values.Value)
	case *array.Decimal64:
		return widened(values.Value)
	case *array.Timestamp:
		return widened(values.Value)
	case *array.Date32:
		return widened(values.Value)
	case *array.Date64:
		return func(entry int) uint64 { return uint64(int64(math.Floor(float64(values.Value(entry)) / 86400e3))) }
	case *array.Float16:
		return func(entry int) uint64 { return math.Float64bits(float64(values.Value(entry).Float32())) }
	case *array.Float32:
		return func(entry int) uint64 { return math.Float64bits(float64(values.Value(entry))) }
	case *array.Float64:
		return func(entry int) uint64 { return math.Float64bits(values.Value(entry)) }
	case *array.Boolean:
		return func(entry int) uint64 { return uint64(scalar.Bool(values.Value(entry)).Int) }
	}
	return nil
}

func (t *tested) textsOf(values arrow.Array) func(entry int) string {
	// If the buffer moves as it grows, earlier strings keep the old one alive.
	pack := func(lowFirst ...uint64) string {
		start := len(t.text)
		for _, word := range slices.Backward(lowFirst) {
			t.text = binary.BigEndian.AppendUint64(t.text, word)
		}
		return ids.View(t.text[start:])
	}
	switch values := values.(type) {
	case *array.Decimal128:
		return func(entry int) string {
			return pack(values.Value(entry).LowBits(), uint64(values.Value(entry).HighBits()))
		}
	case *array.Decimal256:
		return func(entry int) string {
			words := values.Value(entry).Array()
			return pack(words[:]...)
		}
	case interface{ Value(int) string }:
		return values.Value
	case interface{ Value(int) []byte }:
		return func(entry int) string { return ids.View(values.Value(entry)) }
	}
	return nil
}

// test returns the truths of the rows from start to end, or nil if there is no filter.
func (r *partReader) test(start, end int) []filter.Truth {
	if r.evaluator == nil {
		return nil
	}
	for i, column := range r.tested {
		column.fill(&r.evaluator.Batch[i], start, end)
	}
	truths, passed := r.truths[:end-start], 0
	_ = r.evaluator.Evaluate(truths) // only text without a type can be unreadable
	for _, truth := range truths {
		passed += truth.Passes()
	}
	r.out.CountFiltered(len(truths) - passed)
	return truths
}

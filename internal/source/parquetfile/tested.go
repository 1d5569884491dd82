package parquetfile

import (
	"context"
	"encoding/binary"
	"errors"
	"math"

	"github.com/parquet-go/parquet-go/format"

	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// tested reads a column for a filter. It leaves dictionary pages as indexes, so that each entry is tested once.
type tested struct {
	walker
	// vector has a place for each row of the current page.
	vector filter.Vector
	// entries are those of the walker's dictionary number known.
	entries values
	known   int

	// These are written over for each page, and entryTimes for each dictionary.
	spread            values
	indexes           []int32
	times, entryTimes []uint64
}

// from returns the rows from row to the end of its page, and their number.
func (t *tested) from(ctx context.Context, row int64) (filter.Vector, int, error) {
	if err := t.seek(ctx, row, t.take); err != nil {
		return filter.Vector{}, 0, err
	}
	v, skip := t.vector, row-t.pageStart
	switch {
	case v.Indexes != nil:
		v.Indexes = v.Indexes[skip:]
	case t.leaf.Type.InWords():
		v.Words = v.Words[skip:]
	default:
		v.Texts = v.Texts[skip:]
	}
	if v.Nulls != nil {
		v.Nulls = v.Nulls[skip:]
	}
	return v, int(t.pageEnd - row), nil
}

func (t *tested) take(p page) error {
	t.vector = filter.Vector{Nulls: p.nulls}
	if isIndexed(p.encoding) && p.present > 0 {
		indexes, err := t.decoder.indexes(p.data, p.present)
		if err != nil {
			return err
		}
		var highest uint32
		for _, index := range indexes {
			highest = max(highest, uint32(index))
		}
		if int(highest) >= max(len(t.dictionary.words), len(t.dictionary.texts)) {
			return errNoSuchEntry
		}
		if t.known != t.dictionaries {
			t.known, t.entries = t.dictionaries, t.leaf.normalised(t.dictionary, &t.entryTimes)
		}
		t.vector.Words, t.vector.Texts, t.vector.Dictionary = t.entries.words, t.entries.texts, t.dictionaries
		t.vector.Indexes = spread(&t.indexes, indexes, p.nulls)
		return nil
	}
	stored, err := t.decoder.decode(t.leaf, p.encoding, p.data, p.present, values{})
	if err != nil {
		return err
	}
	stored = t.leaf.normalised(stored, &t.times)
	if t.leaf.Type.InWords() {
		t.vector.Words = spread(&t.spread.words, stored.words, p.nulls)
	} else {
		t.vector.Texts = spread(&t.spread.texts, stored.texts, p.nulls)
	}
	if max(len(t.vector.Words), len(t.vector.Texts)) != p.rows {
		return errTooFewValues
	}
	return nil
}

// spread gives nulls a place among the values.
func spread[T int32 | uint64 | string](buffer *[]T, present []T, nulls []bool) []T {
	if nulls == nil {
		return present
	}
	all := resized(*buffer, len(nulls))
	*buffer = all
	if len(present) == 0 {
		clear(all)
		return all
	}
	next, last := 0, len(present)-1
	for row, isNull := range nulls {
		step := 1
		if isNull {
			step = 0
		}
		all[row] = present[min(next, last)]
		next += step
	}
	return all
}

// normalised turns stored values into those of the column's Type, in place unless they are INT96.
func (c Column) normalised(stored values, times *[]uint64) values {
	switch {
	case c.Physical == format.Int96:
		const julian1970, microsADay = 2440588, 86400e6
		*times = resized(*times, len(stored.texts))
		for i, text := range stored.texts {
			nanos, day := int64(binary.LittleEndian.Uint64([]byte(text[:8]))), int64(int32(binary.LittleEndian.Uint32([]byte(text[8:]))))
			(*times)[i] = uint64((day-julian1970)*microsADay + nanos/1000)
		}
		return values{words: *times}
	case c.Physical == format.Float:
		for i, word := range stored.words {
			stored.words[i] = math.Float64bits(float64(math.Float32frombits(uint32(word))))
		}
	case c.Physical == format.Int32 && c.Type.Kind == scalar.Double:
		for i, word := range stored.words {
			stored.words[i] = math.Float64bits(float64(int64(word)))
		}
	case c.Days:
		for i := range stored.words {
			stored.words[i] *= scalar.SecondsADay
		}
	case c.Physical == format.Int32 && c.Type.Unsigned:
		for i := range stored.words {
			stored.words[i] &= math.MaxUint32
		}
	}
	return stored
}

func (d *valueDecoder) booleans(encoding format.Encoding, data []byte, n int) (values, error) {
	switch {
	case encoding == format.RLE && len(data) >= 4:
		d.narrow = resized(d.narrow, n)
		err := decodeRuns(d.narrow, data[4:], 1)
		return d.widen(d.narrow), err
	case encoding != format.Plain && encoding != format.RLE:
		return values{}, errors.New("its booleans are in an encoding that is not supported")
	case encoding == format.RLE || len(data) < (n+7)/8:
		return values{}, errTooFewValues
	}
	words := resized(d.own.words, n)
	for i := range words {
		words[i] = uint64(data[i>>3] >> (i & 7) & 1)
	}
	d.own.words = words
	return values{words: words}, nil
}

// filterType says how a filter sees a leaf.
func filterType(element format.SchemaElement, column Column) scalar.Type {
	logical := logicalType(element)
	if _, isNull := logical.(*format.NullType); isNull {
		return scalar.Type{}
	}
	switch column.Meaning {
	case Signed, Unsigned, Decimal:
		return scalar.Type{Kind: scalar.Exact, Scale: int32(column.Scale), Unsigned: column.Meaning == Unsigned, Packed: column.wordSize() == 0}
	case Float:
		if column.Physical == format.Float {
			return scalar.Type{Kind: scalar.Float}
		}
		return scalar.Type{Kind: scalar.Double}
	case String, Bytes:
		return scalar.Type{Kind: scalar.Text, Raw: column.Meaning == Bytes}
	case UUID:
		return scalar.Type{Kind: scalar.UUID}
	}
	_, isDate := logical.(*format.DateType)
	switch stamp, isStamp := logical.(*format.TimestampType); {
	case column.Physical == format.Boolean:
		return scalar.Type{Kind: scalar.Boolean}
	case column.Physical == format.Int96:
		return scalar.Type{Kind: scalar.Timestamp, Scale: scalar.MicroScale}
	case isDate && column.Physical == format.Int32:
		return scalar.Type{Kind: scalar.Date}
	case isStamp && column.Physical == format.Int64 && stamp.Unit.Value != nil:
		t := scalar.Type{Kind: scalar.Timestamp, Scale: int32(math.Round(-math.Log10(stamp.Unit.Value.Duration().Seconds())))}
		if stamp.IsAdjustedToUTC {
			t.Kind = scalar.Zoned
		}
		return t
	}
	return scalar.Type{Kind: scalar.Other}
}

package arrowfile

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// decode returns the entries of an array from start up to end, in the form that interpret has declared. It reuses the slices of v.
func decode(v filter.Vector, values arrow.Array, start, end int) filter.Vector {
	words := func(word func(entry int) uint64) { v.Words = tabulate(v.Words, values, start, end, word) }
	texts := func(text func(entry int) string) { v.Texts = tabulate(v.Texts, values, start, end, text) }
	switch values := values.(type) {
	case *array.Int8:
		v.Words = widen(v.Words, values.Values()[start:end])
	case *array.Int16:
		v.Words = widen(v.Words, values.Values()[start:end])
	case *array.Int32:
		v.Words = widen(v.Words, values.Values()[start:end])
	case *array.Int64:
		v.Words = widen(v.Words, values.Values()[start:end])
	case *array.Uint8:
		v.Words = widen(v.Words, values.Values()[start:end])
	case *array.Uint16:
		v.Words = widen(v.Words, values.Values()[start:end])
	case *array.Uint32:
		v.Words = widen(v.Words, values.Values()[start:end])
	case *array.Uint64:
		v.Words = widen(v.Words, values.Values()[start:end])
	case *array.Decimal32:
		v.Words = widen(v.Words, values.Values()[start:end])
	case *array.Decimal64:
		v.Words = widen(v.Words, values.Values()[start:end])
	case *array.Timestamp:
		v.Words = widen(v.Words, values.Values()[start:end])
	case *array.Date32:
		v.Words = widen(v.Words, values.Values()[start:end])
	case *array.Date64:
		words(func(entry int) uint64 { return uint64(int64(math.Floor(float64(values.Value(entry)) / 86400e3))) })
	case *array.Boolean:
		words(func(entry int) uint64 { return uint64(scalar.Bool(values.Value(entry)).Int) })
	case *array.Float16:
		words(func(entry int) uint64 { return math.Float64bits(float64(values.Value(entry).Float32())) })
	case *array.Float32:
		words(func(entry int) uint64 { return math.Float64bits(float64(values.Value(entry))) })
	case *array.Float64:
		words(func(entry int) uint64 { return math.Float64bits(values.Value(entry)) })
	case *array.Decimal128:
		texts(func(entry int) string {
			return pack(values.Value(entry).LowBits(), uint64(values.Value(entry).HighBits()))
		})
	case *array.Decimal256:
		texts(func(entry int) string { return pack(new(values.Value(entry).Array())[:]...) })
	case interface{ Value(int) string }:
		texts(values.Value)
	case interface{ Value(int) []byte }:
		texts(func(entry int) string { return ids.View(values.Value(entry)) })
	default: // only nulls
		words(func(int) uint64 { return 0 })
	}
	return v
}

func widen[T arrow.IntType | arrow.UintType](words []uint64, values []T) []uint64 {
	words = slices.Grow(words[:0], len(values))[:len(values)]
	for i, value := range values {
		words[i] = uint64(value)
	}
	return words
}

// tabulate does not look at nulls, which may point anywhere.
func tabulate[T uint64 | string | int32](all []T, values arrow.Array, start, end int, value func(entry int) T) []T {
	all = slices.Grow(all[:0], end-start)[:end-start]
	clear(all)
	hasNulls := values.NullN() > 0
	for i := range all {
		if !hasNulls || values.IsValid(start+i) {
			all[i] = value(start + i)
		}
	}
	return all
}

// pack stores a wide decimal.
func pack(lowFirst ...uint64) string {
	packed := make([]byte, 0, 8*len(lowFirst))
	for _, word := range slices.Backward(lowFirst) {
		packed = binary.BigEndian.AppendUint64(packed, word)
	}
	return ids.View(packed)
}

package arrowfile

import (
	"encoding/binary"
	"errors"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// state is what a cell is worth as an id.
type state byte

const (
	sound state = iota
	null
	fractional
	inexact // a float too large to tell neighbouring integers apart
	noUUID
)

// speller gives the text of a cell, which is valid until its next call.
type speller func(row int) (string, state)

// view reads the entries of an array that is not encoded.
type view struct {
	// spell is set for every type that idType accepts.
	spell speller
	// widen is set for integers. It fills words from a row on, and a uint64 keeps its bits.
	widen func(words []int64, row int)
	// One of these gives a filter's value, as the column's Type says.
	word   func(entry int) uint64
	stored func(entry int) string
}

func (c *cells) viewOf(values arrow.Array) view {
	switch values := values.(type) {
	case *array.Int8:
		return integers(c, values.Int8Values())
	case *array.Int16:
		return integers(c, values.Int16Values())
	case *array.Int32:
		return integers(c, values.Int32Values())
	case *array.Int64:
		return integers(c, values.Int64Values())
	case *array.Uint8:
		return integers(c, values.Uint8Values())
	case *array.Uint16:
		return integers(c, values.Uint16Values())
	case *array.Uint32:
		return integers(c, values.Uint32Values())
	case *array.Uint64:
		return integers(c, values.Uint64Values())
	case *array.Float16:
		return view{
			spell: func(row int) (string, state) { return c.float(float64(values.Value(row).Float32()), 1<<11, 32) },
			word:  func(entry int) uint64 { return math.Float64bits(float64(values.Value(entry).Float32())) },
		}
	case *array.Float32:
		return floats(c, values.Float32Values(), 1<<24, 32)
	case *array.Float64:
		return floats(c, values.Float64Values(), 1<<53, 64)
	case *array.Decimal32:
		return view{spell: decimals(values, func(row int) *big.Int { return big.NewInt(int64(values.Value(row))) }), word: widened(values.Values())}
	case *array.Decimal64:
		return view{spell: decimals(values, func(row int) *big.Int { return big.NewInt(int64(values.Value(row))) }), word: widened(values.Values())}
	case *array.Decimal128:
		return view{spell: decimals(values, func(row int) *big.Int { return values.Value(row).BigInt() }), stored: func(entry int) string {
			return c.pack(values.Value(entry).LowBits(), uint64(values.Value(entry).HighBits()))
		}}
	case *array.Decimal256:
		return view{spell: decimals(values, func(row int) *big.Int { return values.Value(row).BigInt() }), stored: func(entry int) string {
			words := values.Value(entry).Array()
			return c.pack(words[:]...)
		}}
	case *array.Timestamp:
		return view{word: widened(values.Values())}
	case *array.Date32:
		return view{word: widened(values.Values())}
	case *array.Date64:
		return view{word: func(entry int) uint64 { return uint64(int64(math.Floor(float64(values.Value(entry)) / 86400e3))) }}
	case *array.Boolean:
		return view{
			spell: func(row int) (string, state) { return strconv.FormatBool(values.Value(row)), sound },
			word:  func(entry int) uint64 { return uint64(scalar.Bool(values.Value(entry)).Int) },
		}
	case interface{ Value(int) string }:
		return view{spell: func(row int) (string, state) { return values.Value(row), sound }, stored: values.Value}
	case interface{ Value(int) []byte }:
		spell := func(row int) (string, state) { return ids.View(values.Value(row)), sound }
		if c.IDs == tablefile.UUID || c.uuids != edgebatch.NoUUIDs {
			spell = func(row int) (string, state) { return c.uuid(ids.View(values.Value(row))) }
		}
		return view{spell: spell, stored: func(entry int) string { return ids.View(values.Value(entry)) }}
	}
	panic(errors.New("a column is not of the type that the schema gives"))
}

func integers[T arrow.IntType | arrow.UintType](c *cells, values []T) view {
	widen := func(words []int64, row int) {
		for i, value := range values[row:][:len(words)] {
			words[i] = int64(value)
		}
	}
	return view{widen: widen, word: widened(values), spell: func(row int) (string, state) {
		c.text = ids.Integer{Bits: uint64(values[row]), Negative: values[row] < 0}.Append(c.text[:0])
		return ids.View(c.text), sound
	}}
}

func widened[T arrow.IntType | arrow.UintType](values []T) func(int) uint64 {
	return func(entry int) uint64 { return uint64(values[entry]) }
}

func floats[T float32 | float64](c *cells, values []T, exactBelow float64, bits int) view {
	return view{
		spell: func(row int) (string, state) { return c.float(float64(values[row]), exactBelow, bits) },
		word:  func(entry int) uint64 { return math.Float64bits(float64(values[entry])) },
	}
}

// pack stores a wide decimal. If the buffer moves as it grows, earlier strings keep the old one alive.
func (c *cells) pack(lowFirst ...uint64) string {
	start := len(c.text)
	for _, word := range slices.Backward(lowFirst) {
		c.text = binary.BigEndian.AppendUint64(c.text, word)
	}
	return ids.View(c.text[start:])
}

func (c *cells) uuid(stored string) (string, state) {
	if id, bad := c.uuids.Spell("", stored); bad == nil {
		return id, sound
	}
	return stored, noUUID
}

func (c *cells) float(value, exactBelow float64, bits int) (string, state) {
	found := fractional
	switch {
	case math.IsNaN(value):
		return "", null
	case math.Abs(value) >= exactBelow:
		found = inexact
	case value == math.Trunc(value):
		c.text = strconv.AppendInt(c.text[:0], int64(value), 10)
		return ids.View(c.text), sound
	}
	c.text = strconv.AppendFloat(c.text[:0], value, 'g', -1, bits)
	return ids.View(c.text), found
}

// mostDigits is the width of the widest decimal.
const mostDigits = 76

func decimals(values arrow.Array, unscaled func(row int) *big.Int) speller {
	scale := int(values.DataType().(arrow.DecimalType).GetScale())
	if scale < -mostDigits || scale > mostDigits {
		panic(errMetadata)
	}
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(scale, -scale))), nil)
	return func(row int) (string, state) {
		value := unscaled(row)
		if scale <= 0 {
			return new(big.Int).Mul(value, unit).String(), sound
		}
		if whole, fraction := new(big.Int).QuoRem(value, unit, new(big.Int)); fraction.Sign() == 0 {
			return whole.String(), sound
		}
		return new(big.Rat).SetFrac(value, unit).FloatString(scale), fractional
	}
}

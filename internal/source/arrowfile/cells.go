package arrowfile

import (
	"errors"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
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

// cells is a column of the current record batch.
type cells struct {
	column
	spell speller
	// widen is set for integers without nulls. It fills words from a row on, and a uint64 keeps its bits.
	widen func(words []int64, row int)
	// lists is set for a column of them. spell then takes the position of an item.
	lists array.ListLike
	// uuids says how binary values are read.
	uuids edgebatch.UUIDs
	// text is behind the last number that was spelt.
	text []byte
	// checked is the last dictionary that was found sound. Most batches share one.
	checked arrow.ArrayData
}

// load checks a batch's column, so that spell and widen stay within its buffers.
func (c *cells) load(batch arrow.RecordBatch) error {
	values, nullable, err := c.leaf(batch)
	if err != nil {
		return err
	}
	if c.IsList {
		c.lists = values.(array.ListLike)
		c.spell, c.widen = c.decoded(c.lists.ListValues()), nil
		return c.validate(c.lists.ListValues())
	}
	if c.spell = c.decoded(values); len(nullable) > 0 {
		c.spell, c.widen = withNulls(c.spell, nullable...), nil
	}
	return nil
}

// leaf returns the column, checked, and the structs around it that have nulls.
func (c *cells) leaf(batch arrow.RecordBatch) (values arrow.Array, nullable []arrow.Array, err error) {
	values = batch.Column(c.Path[0])
	for depth := 1; ; depth++ {
		if extension, isExtension := values.(array.ExtensionArray); isExtension {
			values = extension.Storage()
		}
		if int64(values.Len()) != batch.NumRows() {
			return nil, nil, errors.New("a column is not as long as its record batch")
		}
		if depth == len(c.Path) {
			return values, nullable, c.validate(values)
		}
		if err := array.Validate(values); err != nil {
			return nil, nil, err
		}
		if values.NullN() > 0 {
			nullable = append(nullable, values)
		}
		values = values.(*array.Struct).Field(c.Path[depth])
	}
}

func (c *cells) validate(values arrow.Array) error {
	encoded, isEncoded := values.(*array.Dictionary)
	if !isEncoded {
		return array.ValidateFull(values)
	}
	dictionary := encoded.Dictionary()
	if err := array.ValidateFull(encoded.Indices()); err != nil {
		return err
	}
	if data := encoded.Data().Dictionary(); data != c.checked {
		if err := array.ValidateFull(dictionary); err != nil {
			return err
		}
		c.checked = data
	}
	for row := range encoded.Len() {
		if uint(encoded.GetValueIndex(row)) >= uint(dictionary.Len()) && encoded.IsValid(row) {
			return errors.New("an index lies outside its dictionary")
		}
	}
	return nil
}

func (c *cells) decoded(values arrow.Array) speller {
	encoded, isEncoded := values.(*array.Dictionary)
	if !isEncoded {
		return c.plain(values)
	}
	entry := c.plain(encoded.Dictionary())
	c.widen = nil
	return withNulls(func(row int) (string, state) { return entry(encoded.GetValueIndex(row)) }, encoded)
}

func withNulls(spell speller, levels ...arrow.Array) speller {
	if !slices.ContainsFunc(levels, func(level arrow.Array) bool { return level.NullN() > 0 }) {
		return spell
	}
	return func(row int) (string, state) {
		for _, level := range levels {
			if level.IsNull(row) {
				return "", null
			}
		}
		return spell(row)
	}
}

func (c *cells) plain(values arrow.Array) speller {
	c.widen = nil
	spell := c.stored(values)
	if values.NullN() > 0 {
		c.widen = nil
	}
	return withNulls(spell, values)
}

// stored knows every type that idType accepts.
func (c *cells) stored(values arrow.Array) speller {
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
		return func(row int) (string, state) { return c.float(float64(values.Value(row).Float32()), 1<<11, 32) }
	case *array.Float32:
		return func(row int) (string, state) { return c.float(float64(values.Value(row)), 1<<24, 32) }
	case *array.Float64:
		return func(row int) (string, state) { return c.float(values.Value(row), 1<<53, 64) }
	case *array.Decimal32:
		return decimals(values, func(row int) *big.Int { return big.NewInt(int64(values.Value(row))) })
	case *array.Decimal64:
		return decimals(values, func(row int) *big.Int { return big.NewInt(int64(values.Value(row))) })
	case *array.Decimal128:
		return decimals(values, func(row int) *big.Int { return values.Value(row).BigInt() })
	case *array.Decimal256:
		return decimals(values, func(row int) *big.Int { return values.Value(row).BigInt() })
	case *array.Boolean:
		return func(row int) (string, state) { return strconv.FormatBool(values.Value(row)), sound }
	case interface{ Value(int) string }:
		return func(row int) (string, state) { return values.Value(row), sound }
	case interface{ Value(int) []byte }:
		if c.IDs == tablefile.UUID || c.uuids != edgebatch.NoUUIDs {
			return func(row int) (string, state) { return c.uuid(ids.View(values.Value(row))) }
		}
		return func(row int) (string, state) { return ids.View(values.Value(row)), sound }
	}
	panic(errors.New("a column is not of the type that the schema gives"))
}

func integers[T arrow.IntType | arrow.UintType](c *cells, values []T) speller {
	c.widen = func(words []int64, row int) {
		for i, value := range values[row:][:len(words)] {
			words[i] = int64(value)
		}
	}
	return func(row int) (string, state) {
		c.text = ids.Integer{Bits: uint64(values[row]), Negative: values[row] < 0}.Append(c.text[:0])
		return ids.View(c.text), sound
	}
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

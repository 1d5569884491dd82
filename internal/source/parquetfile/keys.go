package parquetfile

import (
	"math"
	"math/big"
	"strconv"

	"github.com/parquet-go/parquet-go/format"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/poison"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// converter turns the stored values of one column into keys.
type converter[K ids.Key] struct {
	file    string
	column  Column
	ids     ids.Type
	missing edgebatch.Missing
	// uuids says how a Bytes column is read.
	uuids edgebatch.UUIDs
	// The converter owns keys, and the text behind those that it spells out, until the next page.
	keys []K
	text []byte
}

// integer reads a word of a Signed or Unsigned column.
func (c Column) integer(word uint64) ids.Integer {
	switch {
	case c.Meaning != Unsigned:
		return ids.Signed(int64(word))
	case c.Physical == format.Int32:
		return ids.Integer{Bits: uint64(uint32(word))}
	}
	return ids.Integer{Bits: word}
}

// inPlace converts without a copy where stored values are all but keys already.
// On failure it leaves them as they were.
func (c *converter[K]) inPlace(stored values) ([]K, bool) {
	switch meaning := c.column.Meaning; {
	case len(c.missing.Words) > 0, c.mayBeUUID():
		return nil, false
	case ids.IsText[K]() && (meaning == String || meaning == Bytes):
		for i := 0; i < len(stored.texts) && !stored.usualLengths; i++ {
			if text := stored.texts[i]; isUnusual(len(text)) && (len(text) > ids.MaxLength || c.doubts(text)) {
				return nil, false
			}
		}
		return ids.AsSlice[K](stored.texts), true
	case ids.IsText[K](), stored.texts != nil, meaning == Float, c.column.Scale != 0:
		return nil, false
	}
	if c.column.Meaning == Unsigned && c.column.Physical == format.Int32 {
		for i := range stored.words {
			stored.words[i] &= math.MaxUint32
		}
	}
	if (c.column.Meaning == Unsigned) != (c.ids == ids.Uint64) {
		var all uint64
		for _, word := range stored.words {
			all |= word
		}
		if all&ids.SignBit != 0 {
			return nil, false
		}
	}
	if c.ids == ids.Int64 {
		ids.FlipSigns(stored.words)
	}
	return ids.AsSlice[K](stored.words), true
}

// convert returns a key for each of rows rows, of which those not null have
// stored values. It returns nulls again, with any NaN added. If matters is set, it looks only at those rows.
func (c *converter[K]) convert(stored values, rows int, nulls []bool, firstRow int64, matters func(row int) bool) ([]K, []bool, error) {
	poison.Release(c.text)
	c.keys, c.text = resized(c.keys, rows), c.text[:0]
	clear(c.keys)
	next := 0
	for row := range c.keys {
		if nulls != nil && nulls[row] {
			continue
		}
		var err *fault.Error
		switch {
		case matters != nil && !matters(row):
		case c.isMissing(stored, next):
			if nulls == nil {
				nulls = make([]bool, rows)
			}
			nulls[row] = true
		case stored.texts != nil && c.doubts(stored.texts[next]):
			err = edgebatch.NullWord(c.file, stored.texts[next])
		case stored.texts != nil:
			c.keys[row], err = c.fromBytes(stored.texts[next])
		default:
			c.keys[row], err = c.fromWord(stored.words[next])
		}
		if err != nil {
			return nil, nil, err.At("row", firstRow+int64(row)+1)
		}
		next++
	}
	return c.keys, nulls, nil
}

func (c *converter[K]) doubts(text string) bool {
	return c.missing.Doubts(text) && c.column.Meaning != Decimal
}

func (c *converter[K]) isMissing(stored values, i int) bool {
	switch meaning := c.column.Meaning; {
	case meaning == Float && math.IsNaN(c.float(stored.words[i])):
		return true
	case len(c.missing.Words) == 0:
		return false
	case (meaning == String || meaning == Bytes) && !c.mayBeUUID():
		return c.missing.Has(stored.texts[i])
	}
	spelt := converter[string]{column: c.column, ids: ids.Text, uuids: edgebatch.SomeUUIDs}
	if stored.texts != nil {
		text, _ := spelt.fromBytes(stored.texts[i])
		return c.missing.Has(text)
	}
	text, _ := spelt.fromWord(stored.words[i])
	return c.missing.Has(text)
}

func (c *converter[K]) float(word uint64) float64 {
	if c.column.Physical == format.Float {
		return float64(math.Float32frombits(uint32(word)))
	}
	return math.Float64frombits(word)
}

func (c *converter[K]) fromWord(word uint64) (none K, err *fault.Error) {
	switch c.column.Meaning {
	case Truth:
		return ids.As[K](strconv.FormatBool(word != 0)), nil
	case Float:
		// Past this size neighbouring integers share a float, so ids may have merged.
		exactBelow := float64(1 << 53)
		if c.column.Physical == format.Float {
			exactBelow = 1 << 24
		}
		value := c.float(word)
		if c.column.AnyNumber && (value != math.Trunc(value) || math.Abs(value) >= exactBelow) {
			return ids.As[K](strconv.FormatFloat(value, 'g', -1, 8*c.column.wordSize())), nil
		}
		if value != math.Trunc(value) {
			return none, c.refuse("%v, which is not a whole number", value)
		}
		if math.Abs(value) >= exactBelow {
			return none, c.refuse("%v, too large for a float to hold exactly: pandas or a spreadsheet has lost its last digits; store the ids as integers", value)
		}
		return c.fromInteger(ids.Signed(int64(value)))
	case Decimal:
		if c.column.Scale != 0 {
			return c.fromDecimal(big.NewInt(int64(word)))
		}
	}
	return c.fromInteger(c.column.integer(word))
}

func (c *converter[K]) mayBeUUID() bool {
	return c.column.Meaning == UUID || c.column.Meaning == Bytes && c.uuids != edgebatch.NoUUIDs
}

func (c *converter[K]) fromBytes(stored string) (none K, err *fault.Error) {
	switch {
	case c.mayBeUUID():
		if stored, err = c.uuids.Spell(c.file, stored); err != nil {
			return none, err
		}
	case c.column.Meaning == Decimal:
		const widest = 32
		if len(stored) > widest {
			return none, c.refuse("a decimal of %d bytes", len(stored))
		}
		if small, fits := scalar.UnpackSmall(stored); fits {
			return c.fromWord(uint64(small))
		}
		return c.fromDecimal(scalar.Unpack(stored))
	}
	return edgebatch.ParseKey[K](c.file, stored, c.ids)
}

func (c *converter[K]) fromDecimal(unscaled *big.Int) (none K, err *fault.Error) {
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(c.column.Scale)), nil)
	whole, fraction := new(big.Int).QuoRem(unscaled, unit, new(big.Int))
	if fraction.Sign() != 0 {
		spelt := new(big.Rat).SetFrac(unscaled, unit).FloatString(c.column.Scale)
		if c.column.AnyNumber {
			return ids.As[K](spelt), nil
		}
		return none, c.refuse("%s, which is not a whole number", spelt)
	}
	return edgebatch.ParseKey[K](c.file, whole.String(), c.ids)
}

func (c *converter[K]) fromInteger(n ids.Integer) (none K, err *fault.Error) {
	if ids.IsText[K]() {
		// If the buffer moves as it grows, earlier keys keep the old one alive.
		start := len(c.text)
		c.text = n.Append(c.text)
		return ids.As[K](ids.View(c.text[start:])), nil
	}
	key, fits := c.ids.Key(n)
	if !fits {
		return none, edgebatch.OutOfRange(c.file, n, c.ids)
	}
	return ids.As[K](key), nil
}

func (c *converter[K]) refuse(format string, args ...any) *fault.Error {
	return fault.New(c.file, "column %s holds "+format, append([]any{fault.Quote(c.column.Name)}, args...)...)
}

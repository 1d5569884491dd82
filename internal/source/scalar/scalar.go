// Package scalar has the types and values that a filter compares, in DuckDB's order.
//
// Integers and decimals compare exactly. Beside a float they become floats. NaN
// equals itself and is above every other number. Text goes by its bytes, and all times are in UTC.
package scalar

import (
	"cmp"
	"math"
	"math/big"
	"strings"
)

// Kind is a type without its size.
type Kind byte

// Within a family, a comparison takes the later of two kinds.
const (
	Null Kind = iota
	Boolean
	Exact // integers and decimals
	Float
	Double
	Date
	Timestamp
	Zoned // a timestamp with a time zone
	Text
	UUID
	// Other is what cannot be compared, such as a list.
	Other
)

// IsNumber also holds for booleans, which are 0 and 1.
func (k Kind) IsNumber() bool { return k >= Boolean && k <= Double }

// IsTime holds for dates and timestamps.
func (k Kind) IsTime() bool { return k >= Date && k <= Zoned }

// Compares reports whether values of two kinds have an order.
func (k Kind) Compares(other Kind) bool {
	return k == other || k == Null || other == Null || k.IsNumber() && other.IsNumber() || k.IsTime() && other.IsTime()
}

// Value is one value. The zero Value is NULL.
type Value struct {
	Kind Kind
	// Scale is the number of decimals in an Exact, and Nanos the fraction of a time's second.
	Scale, Nanos int32
	// Int is a Boolean, the digits of an Exact, or the seconds of a time since 1970.
	Int int64
	// Wide stands in for digits that Int cannot hold.
	Wide  *big.Int
	Float float64
	// Text has the 16 bytes of a UUID.
	Text string
}

// Bool returns a Boolean.
func Bool(truth bool) Value {
	if truth {
		return Value{Kind: Boolean, Int: 1}
	}
	return Value{Kind: Boolean}
}

func exact(digits *big.Int, scale int32) Value {
	if digits.IsInt64() {
		return Value{Kind: Exact, Int: digits.Int64(), Scale: scale}
	}
	return Value{Kind: Exact, Wide: digits, Scale: scale}
}

func (v *Value) digits() *big.Int {
	if v.Wide != nil {
		return v.Wide
	}
	return big.NewInt(v.Int)
}

var powersOfTen = [...]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18}

func widePowerOfTen(n int32) *big.Int {
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil)
}

// Widen makes a float of an exact number, if the comparison is among floats.
func (v *Value) Widen(among Kind) {
	if v.Kind != Boolean && v.Kind != Exact {
		return
	}
	switch among {
	case Float:
		*v = Value{Kind: Float, Float: float64(v.float32())}
	case Double:
		*v = Value{Kind: Double, Float: v.float64()}
	}
}

func (v *Value) fraction() *big.Rat { return new(big.Rat).SetFrac(v.digits(), widePowerOfTen(v.Scale)) }

func (v *Value) float32() float32 {
	if v.Wide == nil && (v.Scale == 0 || v.Scale <= 10 && v.Int > -1<<24 && v.Int < 1<<24) {
		return float32(v.Int) / float32(powersOfTen[v.Scale])
	}
	nearest, _ := v.fraction().Float32()
	return nearest
}

func (v *Value) float64() float64 {
	switch {
	case v.Kind == Float || v.Kind == Double:
		return v.Float
	case v.Wide == nil && (v.Scale == 0 || int(v.Scale) < len(powersOfTen) && v.Int > -1<<53 && v.Int < 1<<53):
		return float64(v.Int) / float64(powersOfTen[v.Scale])
	}
	nearest, _ := v.fraction().Float64()
	return nearest
}

// Compare orders two values that are not NULL, and whose kinds have an order.
func Compare(a, b *Value) int {
	switch kind := max(a.Kind, b.Kind); {
	case kind <= Exact:
		return compareExact(a, b)
	case kind <= Double:
		// cmp puts NaN below all numbers, and DuckDB above.
		return cmp.Compare(-b.float64(), -a.float64())
	case kind <= Zoned:
		return cmp.Or(cmp.Compare(a.Int, b.Int), cmp.Compare(a.Nanos, b.Nanos))
	}
	return strings.Compare(a.Text, b.Text)
}

func compareExact(a, b *Value) int {
	if a.Scale > b.Scale {
		return -compareExact(b, a)
	}
	shift := b.Scale - a.Scale
	if a.Wide == nil && b.Wide == nil {
		if shift == 0 {
			return cmp.Compare(a.Int, b.Int)
		}
		if int(shift) < len(powersOfTen) {
			unit := powersOfTen[shift]
			return cmp.Or(cmp.Compare(a.Int, b.Int/unit), cmp.Compare(0, b.Int%unit))
		}
	}
	return new(big.Int).Mul(a.digits(), widePowerOfTen(shift)).Cmp(b.digits())
}

// Type says what a column holds, and how: as 64-bit words, or as strings.
type Type struct {
	Kind Kind
	// Scale is the number of decimals in an Exact, or in the seconds of a timestamp.
	Scale    int32
	Unsigned bool
	// Packed marks an Exact that is a string of big-endian two's complement.
	Packed bool
	// Spelt marks a column of text without a declared type. Its Kind is only what its first values look like.
	Spelt bool
	// Raw marks a Text that is stored as plain bytes, as are UUIDs that have lost their annotation.
	Raw bool
}

// InWords reports whether the values are words. Floats are then the bits of a float64, and dates are days.
func (t Type) InWords() bool { return !t.Spelt && !t.Packed && t.Kind <= Zoned }

// Word returns the value of a word.
func (t Type) Word(word uint64) Value {
	n := int64(word)
	switch t.Kind {
	case Float, Double:
		return Value{Kind: t.Kind, Float: math.Float64frombits(word)}
	case Date:
		return Value{Kind: Date, Int: min(max(n, math.MinInt32), math.MaxInt32) * SecondsADay}
	case Timestamp, Zoned:
		unit := powersOfTen[t.Scale]
		seconds, rest := n/unit, n%unit
		if rest < 0 {
			seconds, rest = seconds-1, rest+unit
		}
		return Value{Kind: t.Kind, Int: seconds, Nanos: int32(rest * powersOfTen[NanoScale-t.Scale])}
	}
	if t.Unsigned && n < 0 {
		return Value{Kind: Exact, Wide: new(big.Int).SetUint64(word), Scale: t.Scale}
	}
	return Value{Kind: t.Kind, Int: n, Scale: t.Scale}
}

// Stored returns the value of a string in a column that is not Spelt.
func (t Type) Stored(stored string) Value {
	if !t.Packed {
		return Value{Kind: t.Kind, Text: stored}
	}
	if small, fits := UnpackSmall(stored); fits {
		return Value{Kind: Exact, Int: small, Scale: t.Scale}
	}
	return exact(Unpack(stored), t.Scale)
}

func (t Type) String() string {
	if t.Kind == Exact && t.Scale > 0 {
		return "decimal"
	}
	return [...]string{
		"null", "boolean", "integer", "float", "double", "date", "timestamp", "timestamp with time zone", "text", "uuid", "other",
	}[t.Kind]
}

// FromFraction returns an Exact with so many decimals, if that is enough.
func FromFraction(fraction *big.Rat, scale int32) (Value, bool) {
	scaled := new(big.Rat).Mul(fraction, new(big.Rat).SetInt(widePowerOfTen(scale)))
	return exact(scaled.Num(), scale), scaled.IsInt()
}

// Store is the inverse of Word and Stored, for a value of the type's own kind and scale.
func (t Type) Store(v Value) (word uint64, stored string) {
	switch {
	case t.Packed:
		digits := v.digits()
		size := digits.BitLen()/8 + 1
		if digits.Sign() < 0 {
			digits = new(big.Int).Add(digits, new(big.Int).Lsh(big.NewInt(1), uint(8*size)))
		}
		return 0, string(digits.FillBytes(make([]byte, size)))
	case t.Kind == Float || t.Kind == Double:
		return math.Float64bits(v.Float), ""
	case t.Kind == Date:
		return uint64(v.Int / SecondsADay), ""
	case t.Kind.IsTime():
		return uint64(v.Int*powersOfTen[t.Scale] + int64(v.Nanos)/powersOfTen[NanoScale-t.Scale]), ""
	}
	return uint64(v.Int), v.Text
}

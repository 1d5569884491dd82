package scalar

import (
	"encoding/binary"
	"math/big"
	"strconv"
	"strings"
)

// MostDigits is the width of DuckDB's widest decimal.
const MostDigits = 38

// ParseExact reads an integer or a decimal, of up to 38 digits and without an exponent.
func ParseExact(text string) (Value, bool) {
	unsigned := strings.TrimLeft(text, "+-")
	whole, fraction, _ := strings.Cut(unsigned, ".")
	digits := whole + fraction
	if len(text)-len(unsigned) > 1 || digits == "" || len(digits) > MostDigits || strings.Trim(digits, "0123456789") != "" {
		return Value{}, false
	}
	n, _ := new(big.Int).SetString(digits, 10)
	if text[0] == '-' {
		n.Neg(n)
	}
	return exact(n, int32(len(fraction))), true
}

// ParseDouble also reads NaN and Infinity.
func ParseDouble(text string) (Value, bool) {
	if len(text) == len("-nan") && strings.EqualFold(text, "-nan") { // as C prints it
		text = text[1:]
	}
	number, err := strconv.ParseFloat(text, 64)
	return Value{Kind: Double, Float: number}, err == nil
}

// ParseNumber reads a cell of text: an integer exactly, and any other number as a double.
func ParseNumber(text string) (Value, bool) {
	if strings.IndexByte(text, '.') < 0 {
		if n, err := strconv.Atoi(text); err == nil {
			return Value{Kind: Exact, Int: int64(n)}, true
		}
		if wide, isInteger := ParseExact(text); isInteger {
			return wide, true
		}
	}
	return ParseDouble(text)
}

// ParseBoolean reads the words that DuckDB does.
func ParseBoolean(text string) (Value, bool) {
	for i, word := range [...]string{"true", "false", "1", "0", "t", "f", "yes", "no", "y", "n"} {
		if len(text) == len(word) && strings.EqualFold(text, word) {
			return Bool(i%2 == 0), true
		}
	}
	return Value{}, false
}

// Negated returns minus a number.
func (v Value) Negated() Value {
	if v.Kind == Exact {
		return exact(new(big.Int).Neg(v.digits()), v.Scale)
	}
	v.Float = -v.Float
	return v
}

// UnpackSmall reads big-endian two's complement, if it fits an int64.
func UnpackSmall(stored string) (value int64, fits bool) {
	if above := len(stored) - 8; above >= 0 {
		value = int64(binary.BigEndian.Uint64([]byte(stored[above:])))
		var differs byte
		for i := range above {
			differs |= stored[i] ^ byte(value>>63)
		}
		return value, differs == 0
	}
	for i := range len(stored) {
		value = value<<8 | int64(stored[i])
	}
	unused := uint(64 - 8*len(stored))
	return value << unused >> unused, true
}

// Unpack reads big-endian two's complement of any length.
func Unpack(stored string) *big.Int {
	digits := new(big.Int).SetBytes([]byte(stored))
	if stored != "" && stored[0] >= 0x80 {
		digits.Sub(digits, new(big.Int).Lsh(big.NewInt(1), uint(8*len(stored))))
	}
	return digits
}

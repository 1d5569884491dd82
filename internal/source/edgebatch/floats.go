package edgebatch

import (
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// Style is a way to spell floats, within which a number has one spelling. Its zero value is none.
type Style struct {
	// Decimals counts the point and the digits after it, and Exponent the characters from the e on.
	Decimals, Exponent int
	Letter             byte
}

// IsFloat reports whether s is a style.
func (s Style) IsFloat() bool { return s != Style{} }

// Float is a whole number spelt as a float, such as 2.0 or 1e+05.
type Float struct {
	ids.Integer
	Style Style
	// Inexact means that digits were surely lost, and Rounded that they probably were.
	Inexact, Rounded bool
}

const (
	// exactBelow is where neighbouring integers start to share a float64.
	exactBelow = 1 << 53
	// Excel and printf's %g keep six digits. Excel rounds from twelve on.
	shownDigits, excelDigits = 6, 12
)

// ParseFloat reads a float, if it is whole. A decimal comma needs an exponent, since 1,000 may be a thousand.
func ParseFloat(text string) (float Float, isWhole bool) {
	rest, negative := strings.CutPrefix(text, "-")
	whole, rest := leadingDigits(rest)
	if whole == "" || whole[0] == '0' && len(whole) > 1 || rest == "" {
		return float, false
	}
	fraction, comma := "", rest[0] == ','
	if rest[0] == '.' || comma {
		fraction, rest = leadingDigits(rest[1:])
		float.Style.Decimals = 1 + len(fraction)
	}
	exponent := 0
	if rest != "" || comma {
		var err error
		if len(rest) < 2 || len(rest) > len("e+308") || rest[0]|0x20 != 'e' || len(whole) > 1 {
			return float, false
		}
		if exponent, err = strconv.Atoi(rest[1:]); err != nil {
			return float, false
		}
		float.Style.Letter, float.Style.Exponent = rest[0], len(rest)
	}
	fraction = strings.TrimRight(fraction, "0")
	padding := exponent - len(fraction)
	if padding < 0 {
		return float, false
	}
	var magnitude uint64
	for _, digits := range [...]string{whole, fraction} {
		for i := range len(digits) {
			magnitude = min(magnitude*10+uint64(digits[i]-'0'), exactBelow)
		}
	}
	for range padding {
		magnitude = min(magnitude*10, exactBelow)
	}
	float.Integer = ids.Signed(int64(magnitude))
	if negative {
		float.Integer = ids.Signed(-int64(magnitude))
	}
	if shortened := float.Style.Decimals <= shownDigits && exponent >= shownDigits && rest[1] == '+'; shortened {
		float.Inexact = float.Style.Letter == 'E' && exponent+1 >= excelDigits
		float.Rounded = 1+len(fraction) == shownDigits
	}
	float.Inexact = float.Inexact || magnitude == exactBelow
	return float, true
}

func leadingDigits(text string) (digits, rest string) {
	end := 0
	for end < len(text) && text[end]-'0' <= 9 {
		end++
	}
	return text[:end], text[end:]
}

// IsNumber accepts a decimal point or comma.
func IsNumber(field string) bool {
	_, isNumber := Number(field)
	return isNumber
}

// Number is the value of a field for which IsNumber holds.
func Number(field string) (value float64, isNumber bool) {
	if field == "" || field[0] > '9' || !strings.ContainsAny(field, "0123456789") {
		return 0, false
	}
	value, err := strconv.ParseFloat(strings.Replace(field, ",", ".", 1), 64)
	return value, err == nil
}

// IsZero reports a weight that stands for no edge.
func IsZero(weight string) bool {
	value, isNumber := Number(weight)
	return isNumber && value == 0 || strings.EqualFold(weight, "false") || strings.EqualFold(weight, "no")
}

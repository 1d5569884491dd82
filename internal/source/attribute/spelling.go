package attribute

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// The floats that have no digits, as Java, Python and C all read them.
const (
	NaN              = "NaN"
	Infinity         = "Infinity"
	NegativeInfinity = "-Infinity"
)

// conform gives a value of a declared kind its usual spelling.
func conform(kind Kind, text string) (Kind, string) {
	if kind == Text {
		return kind, text
	}
	value := strings.TrimSpace(text)
	switch {
	case kind == Missing || text == "" || value == "" && kind < Text:
		return Missing, ""
	case kind > Text:
		return kind, text
	case kind == Boolean:
		if truth, err := strconv.ParseBool(value); err == nil {
			return kind, strconv.FormatBool(truth)
		}
	case kind == Integer:
		if n, err := strconv.ParseInt(value, 10, 64); err == nil {
			return kind, strconv.FormatInt(n, 10)
		}
		return Spelt, value // it may be too large, or a writer's NA
	case strings.EqualFold(strings.TrimLeft(value, "+-"), NaN):
		return kind, NaN
	case edgebatch.IsNullWord(value):
		return Spelt, value
	default:
		if number, isFloat := parseFloat(value); math.IsInf(number, 0) {
			return kind, strconv.FormatFloat(number, 'g', -1, 64)
		} else if isFloat {
			return kind, value
		}
	}
	return Text, text
}

// parseFloat accepts only decimal notation and the infinities. A number that is too large becomes one of those.
func parseFloat(text string) (value float64, isFloat bool) {
	digits := strings.TrimLeft(text, "+-")
	if digits == "" || digits[0] > '9' && digits[0]|0x20 != 'i' || strings.ContainsAny(text, "xX_") {
		return 0, false
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, !errors.Is(err, strconv.ErrSyntax)
}

// looks is a set of what the values of a column look like.
type looks uint8

const (
	likeBoolean     looks = 1 << iota
	likeInteger           // one that a double holds
	likeLongInteger       // one that it may not
	likeFloat
	likeCommaFloat
	likeThousands // such as 1.200, where a comma may be the decimal mark
	likeNull
	likeText
)

var thousands = regexp.MustCompile(`^-?[1-9]\d{0,2}\.\d{3}$`)

func looksOf(kind Kind, text string) looks {
	switch kind {
	case Boolean:
		return likeBoolean
	case Float:
		return likeFloat
	case Text:
		return likeText
	}
	if n, isInteger := ids.Parse(text); isInteger {
		const exactUpTo = 1 << 53
		switch signed := int64(n.Bits); {
		case !n.Negative && n.Bits > math.MaxInt64:
			return likeText
		case signed > exactUpTo || signed < -exactUpTo:
			return likeLongInteger
		}
		return likeInteger
	}
	switch {
	case strings.EqualFold(text, "true") || strings.EqualFold(text, "false"):
		return likeBoolean
	case edgebatch.IsNullWord(text) || edgebatch.IsNullMark(text):
		return likeNull
	case kind == SpeltWithCommas && thousands.MatchString(text):
		return likeThousands
	case isPlainFloat(text):
		return likeFloat
	case kind == SpeltWithCommas && isPlainFloat(strings.Replace(text, ",", ".", 1)):
		return likeCommaFloat
	}
	return likeText
}

// isPlainFloat leaves out codes such as 007 and +41, and numbers that are out of the range of an int64 or a double.
func isPlainFloat(text string) bool {
	value, isFloat := parseFloat(text)
	digits := strings.TrimPrefix(text, "-")
	switch {
	case !isFloat:
		return false
	case math.IsInf(value, 0):
		return strings.ContainsAny(text, "iI")
	case len(digits) > 1 && digits[0] == '0' && digits[1]-'0' <= 9 || text[0] == '+':
		return false
	case value == 0:
		mantissa, _, _ := strings.Cut(strings.ToLower(digits), "e")
		return strings.Trim(mantissa, "0.") == ""
	}
	return strings.ContainsAny(text, ".eE")
}

// kind returns the narrowest that holds every value exactly. Words such as NA are missing unless the column is Text.
func (l looks) kind() Kind {
	switch values := l &^ likeNull; {
	case l == 0:
		return Missing
	case values == 0:
		return Text
	case values == likeBoolean:
		return Boolean
	case values&^(likeInteger|likeLongInteger) == 0:
		return Integer
	case values&likeFloat != 0 && values&^(likeInteger|likeFloat|likeThousands) == 0 || values&^(likeInteger|likeCommaFloat) == 0:
		return Float
	}
	return Text
}

// spellAs returns a value as its column has it, or false if it is missing there.
func spellAs(column, kind Kind, text string) (string, bool) {
	switch {
	case column == Text:
		return text, true
	case kind > Text && text[0]-'0' > 9 && looksOf(kind, text) == likeNull:
		return "", false
	case column == Boolean:
		return strings.ToLower(text), true
	case column == Float:
		return withPoint(text), true
	}
	return text, true
}

// withPoint keeps the digits of a number, in a form that JSON, GML and XML all take for a float.
func withPoint(text string) string {
	digits, isNegative := strings.CutPrefix(strings.TrimPrefix(text, "+"), "-")
	sign, exponent := "", ""
	if isNegative {
		sign = "-"
	}
	if text == NaN {
		return NaN
	} else if digits[0]|0x20 == 'i' {
		return sign + Infinity
	}
	if at := strings.IndexAny(digits, "eE"); at >= 0 {
		digits, exponent = digits[:at], digits[at:]
	}
	whole, fraction := digits, ""
	if at := strings.IndexAny(digits, ".,"); at >= 0 {
		whole, fraction = digits[:at], digits[at+1:]
	}
	return sign + max(strings.TrimLeft(whole, "0"), "0") + "." + max(fraction, "0") + exponent
}

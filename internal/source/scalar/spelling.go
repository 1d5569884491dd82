package scalar

import (
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/google/uuid"
)

// String spells a value as a cell of text would have it.
func (v Value) String() string {
	switch v.Kind {
	case Null:
		return "NULL"
	case Boolean:
		return strings.ToUpper(strconv.FormatBool(v.Int != 0))
	case Exact:
		if v.Scale == 0 {
			return v.digits().String()
		}
		return v.fraction().FloatString(int(v.Scale))
	case Float, Double:
		return strconv.FormatFloat(v.Float, 'e', -1, 64)
	case Date:
		return v.Time().Format("2006-01-02")
	case Timestamp:
		return v.Time().Format("2006-01-02 15:04:05.999999999")
	case Zoned:
		return v.Time().Format("2006-01-02 15:04:05.999999999-07")
	}
	return v.Text
}

// SQL spells a value as a literal of the same kind.
func (v Value) SQL() string {
	switch v.Kind {
	case Date:
		return "DATE '" + v.String() + "'"
	case Timestamp:
		return "TIMESTAMP '" + v.String() + "'"
	case Zoned:
		return "TIMESTAMPTZ '" + v.String() + "'"
	case Text:
		return "'" + strings.ReplaceAll(v.Text, "'", "''") + "'"
	}
	return v.String()
}

// Parse reads a value of a declared type. It fails for an Exact that would have to be rounded.
func (t Type) Parse(text string) (v Value, ok bool) {
	switch t.Kind {
	case Boolean:
		return ParseBoolean(text)
	case Exact:
		v, ok = ParseExact(text)
		return v, ok && (v.Scale <= t.Scale || new(big.Int).Rem(v.digits(), widePowerOfTen(v.Scale-t.Scale)).Sign() == 0)
	case Float, Double:
		v, ok = ParseDouble(text)
		if t.Kind == Float {
			v = Value{Kind: Float, Float: float64(float32(v.Float))}
		}
		return v, ok
	case Date, Timestamp, Zoned:
		moment, isMoment := ParseMoment(text)
		return moment.As(t.Kind, t.Scale), isMoment
	case UUID:
		parsed, err := uuid.Parse(text)
		return Value{Kind: UUID, Text: string(parsed[:])}, err == nil
	}
	return Value{Kind: Text, Text: text}, t.Kind == Text
}

// Read reads a cell of a Spelt column for a comparison among some kind.
func Read(cell string, among Kind) (v Value, ok bool) {
	switch {
	case among == Boolean:
		return ParseBoolean(cell)
	case among.IsNumber():
		if v, ok = ParseNumber(cell); !ok && looksBoolean(cell) {
			return ParseBoolean(cell)
		}
		return v, ok
	case among.IsTime():
		moment, ok := ParseMoment(cell)
		return moment.As(Zoned, MicroScale), ok
	}
	return Value{Kind: Text, Text: cell}, among == Text
}

func looksBoolean(cell string) bool {
	return strings.EqualFold(cell, "true") || strings.EqualFold(cell, "false")
}

// localDate matches dates whose order of day and month is unknown. They look like dates, so that reading them fails.
var localDate = regexp.MustCompile(`^\d\d?([-/]\d\d?[-/]\d\d(\d\d)?|\.\d\d?\.\d{4})( |$)`)

// Looks returns the kind that a cell looks like. A number with a leading zero is a code, and so text.
func Looks(cell string) Kind {
	if number, isNumber := ParseNumber(cell); isNumber {
		if digits := strings.TrimPrefix(cell, "-"); cell[0] == '+' || len(digits) > 1 && digits[0] == '0' && digits[1] != '.' {
			return Text
		}
		return number.Kind
	}
	moment, isMoment := ParseMoment(cell)
	switch {
	case isMoment:
		return moment.Kind
	case looksBoolean(cell):
		return Boolean
	case localDate.MatchString(cell):
		return Date
	}
	return Text
}

// Common returns what cells of two looks look like together.
func Common(a, b Kind) Kind {
	if !a.Compares(b) || min(a, b) == Boolean && a != b {
		return Text
	}
	return max(a, b)
}

package filter

import (
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// operand is one side of a comparison.
type operand struct {
	*node
	scalar.Type
	// column is an index in a batch, or -1 for a value that is the same in all rows.
	column int
	value  scalar.Value
}

func (o operand) describe() string {
	if o.Op != column {
		return fault.Printable(o.node.String())
	}
	return fault.Quote(o.name()) + " (" + o.Type.String() + ")"
}

// unify finds the one type that all operands of a comparison are cast to, and casts the constants.
func unify(operands []operand, isOrdering bool) (scalar.Kind, *mistake) {
	among, bad := declaredType(operands)
	if bad != nil {
		return 0, bad
	}
	if among.Kind == scalar.Null {
		among = scalar.Type{Kind: guessedKind(operands, isOrdering)}
	}
	isSpelt := slices.ContainsFunc(operands, func(o operand) bool { return o.Spelt })
	for i, o := range operands {
		if o.column >= 0 || o.value.Kind == scalar.Null {
			continue
		}
		fits := true
		if o.Spelt || o.isQuoted() && isSpelt && among.Kind == scalar.Exact {
			operands[i].value, fits = scalar.Read(o.value.Text, among.Kind)
		} else if o.isQuoted() {
			operands[i].value, fits = cast(o.value.Text, among)
		}
		if !fits {
			isOther := func(other operand) bool { return other.node != o.node && other.Kind != scalar.Null }
			other := operands[max(0, slices.IndexFunc(operands, isOther))]
			return 0, mistakeAt(o.At, "cannot compare %s with %s, which is not %s",
				other.describe(), fault.Printable(o.value.SQL()), expectedOf(among, isSpelt))
		}
		operands[i].value.Widen(among.Kind)
	}
	return among.Kind, nil
}

// storedUUIDs returns the 16 bytes of each UUID that a column of plain bytes is compared with. The column may hold either form.
func storedUUIDs(operands []operand) (stored []operand) {
	if !operands[0].Raw {
		return nil
	}
	for _, o := range operands[1:] {
		if value, isUUID := cast(o.value.Text, scalar.Type{Kind: scalar.UUID}); isUUID && o.isQuoted() {
			o.value.Text = value.Text
			stored = append(stored, o)
		}
	}
	return stored
}

// declaredType has the kind Null if no operand has a type of its own.
func declaredType(operands []operand) (among scalar.Type, _ *mistake) {
	var first operand
	for _, o := range operands {
		if o.Spelt || o.isQuoted() || o.Kind == scalar.Null {
			continue
		}
		if among.Kind == scalar.Null {
			first = o
		}
		if !among.Kind.Compares(o.Kind) {
			return among, mistakeAt(o.At, "cannot compare %s with %s; text and dates go in single quotes, as in '2024-03-09'",
				first.describe(), o.describe())
		}
		among.Kind, among.Scale = max(among.Kind, o.Kind), max(among.Scale, o.Scale)
	}
	// A column of text that looks like a wider type of the family has that type, as in DuckDB.
	for _, o := range operands {
		if o.Spelt && among.Kind != scalar.Null && among.Kind.Compares(o.Kind) {
			among.Kind = max(among.Kind, o.Kind)
		}
	}
	return among, nil
}

// guessedKind types a comparison of nothing but quoted literals and columns of text, by the look of both.
func guessedKind(operands []operand, isOrdering bool) scalar.Kind {
	var columns, unlikeText, literals scalar.Kind
	for _, o := range operands {
		switch {
		case o.isQuoted():
			literals = scalar.Common(literals, scalar.Looks(o.value.Text))
		case o.Spelt:
			columns = scalar.Common(columns, o.Kind)
			if o.Kind != scalar.Text {
				unlikeText = max(unlikeText, o.Kind)
			}
		}
	}
	switch {
	case !slices.ContainsFunc(operands, func(o operand) bool { return o.Spelt && o.column >= 0 }):
		return scalar.Text
	case !isOrdering && columns == scalar.Exact && literals != scalar.Double && !literals.IsTime():
		return scalar.Text // plain integers are equal only if their text is, and a word may yet follow them
	case columns != scalar.Null && columns != scalar.Text:
		return columns
	case isOrdering && unlikeText != scalar.Null:
		return unlikeText
	case literals.IsTime() && (isOrdering || columns == scalar.Null):
		return scalar.Zoned
	}
	return scalar.Text
}

// cast reads a quoted literal. Where DuckDB would round a number to fit, it fails.
func cast(text string, to scalar.Type) (v scalar.Value, fits bool) {
	if to.Kind != scalar.Text {
		text = strings.TrimSpace(text)
	}
	if to.Kind.IsTime() {
		to.Scale = max(to.Scale, scalar.MicroScale)
	}
	return to.Parse(text)
}

func expectedOf(t scalar.Type, isSpelt bool) string {
	switch {
	case t.Kind != scalar.Exact || isSpelt:
		return expected(t.Kind)
	case t.Scale == 0:
		return "an integer"
	}
	return "a number of so few decimals"
}

func expected(kind scalar.Kind) string {
	switch {
	case kind == scalar.Boolean:
		return "true or false"
	case kind.IsNumber():
		return "a number"
	case kind.IsTime():
		return "a date or time such as 2024-03-09 or 2024-03-09 14:30:00+01"
	}
	return "a UUID"
}

package filter

import (
	"cmp"
	"regexp"
	"strings"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// Days are often stored as numbers or text. Compared letter by letter with a date, those would keep the wrong days.

const (
	compactDate = "20060102"
	useMakeDate = "a year, a month and a day are compared as make_date(year, month, day)"
)

// isOfTimes reports a comparison with a time, or with nothing but quoted ones.
func (n *node) isOfTimes() bool {
	if n.Op < in {
		return false
	}
	isTime := func(arg *node) bool { return arg.Op == makeDate || arg.Value.Kind.IsTime() }
	isOtherText := func(arg *node) bool {
		_, isMoment := scalar.ParseMoment(strings.TrimSpace(arg.Value.Text))
		// Dates such as 09/03/2024 can be equal as text, but are not in its order.
		return arg.isQuoted() && !isMoment && (!n.isOrdering() || !scalar.Looks(arg.Value.Text).IsTime())
	}
	return n.has(isTime) || n.has((*node).isQuoted) && !n.has(isOtherText)
}

// isMonth reports a literal such as '2024-03'.
func (n *node) isMonth() bool {
	_, err := time.Parse("2006-1", strings.Replace(n.Value.Text, "/", "-", 1))
	return err == nil
}

// timeOf reads the value of a key as a time.
func timeOf(v scalar.Value) (_ scalar.Value, isTime bool) {
	if v.Kind == scalar.Null || v.Kind.IsTime() {
		return v, true
	}
	if date, err := time.Parse(compactDate, v.String()); err == nil {
		return scalar.FromTime(date, scalar.Date), true
	}
	return scalar.Read(v.Text, scalar.Zoned)
}

// withDates puts times in the place of the keys that stand for them, and says why if it cannot.
func withDates(leaf *node, keys []Key) (dated *node, doubt *mistake) {
	if leaf.Op == makeDate {
		return foldDate(withValues(leaf, keys))
	}
	isOfTimes := leaf.isOfTimes()
	dated = leaf.mapped(func(arg *node) *node {
		var bad *mistake
		switch key, _ := FindKey(keys, arg.name()); {
		case arg.Op == makeDate:
			arg, bad = withDates(arg, keys)
		case isOfTimes && (key.Type.Kind == scalar.Exact || key.Type.Kind == scalar.Text):
			arg, bad = keyAsTime(key, arg.At)
		case key.Value.Kind == scalar.Text:
			bad = doubtSpelling(leaf, key)
		}
		doubt = cmp.Or(doubt, bad)
		return arg
	})
	return dated, doubt
}

func keyAsTime(key Key, at int) (*node, *mistake) {
	value, isTime := timeOf(key.Value)
	if isTime {
		return &node{Value: value, At: at}, nil
	}
	text := key.Value.String()
	advice := "compare it with a value that is spelt like it, or add AND " + quoteName(key.Name) + " <> " + fault.Printable(key.Value.SQL())
	if isDigits(text) && len(text) <= len("2006") {
		advice = useMakeDate
	}
	return nil, mistakeAt(at, "partition key %s is compared with a date, but holds %s, which is none such as 2024-03-09 or 20240309; %s",
		fault.Quote(key.Name), fault.Quote(text), advice)
}

// doubtSpelling is for a key of text such as 05 or 2024-3, which is in the order of its numbers only beside digits in the same places.
func doubtSpelling(leaf *node, key Key) *mistake {
	ours := placesOfDigits(key.Value.Text)
	if ours == "" || leaf.has(func(arg *node) bool { return arg.Value.Kind.IsNumber() }) {
		return nil
	}
	for _, arg := range leaf.Args {
		theirs := placesOfDigits(arg.Value.Text)
		if theirs != "" && theirs != ours && (leaf.isOrdering() || arg.isMonth()) {
			return mistakeAt(arg.At, "partition key %s holds the text %s, which would be compared with %s letter by letter; "+
				"spell both alike, or leave out the quotes of a number; %s",
				fault.Quote(key.Name), fault.Quote(key.Value.Text), arg, useMakeDate)
		}
	}
	return nil
}

var (
	numbersAndMarks = regexp.MustCompile(`^\d[-\d/_:T ]*$`)
	digit           = regexp.MustCompile(`\d`)
)

// placesOfDigits returns 0000-00 for 2024-03, and "" for what is not made of numbers and the marks of a time.
func placesOfDigits(text string) string {
	return digit.ReplaceAllString(numbersAndMarks.FindString(text), "0")
}

func isDigits(text string) bool { return strings.Trim(text, "0123456789") == "" }

// refuseNumbersAsDates goes by the type of a column, or by the first values of one of text.
func refuseNumbersAsDates(root *node, columns []Column, table Table) *mistake {
	for _, leaf := range root.all((*node).isLeaf) {
		if !leaf.isOfTimes() && !leaf.has((*node).isMonth) {
			continue
		}
		for _, arg := range leaf.Args {
			if arg.Op == column && holdsNumbers(table, columns[indexOf(columns, arg)]) {
				return mistakeAt(arg.At, "column %s holds numbers, which cannot be compared with a date; "+
					"write the date as the column does, such as '20240309'; %s", fault.Quote(arg.name()), useMakeDate)
			}
		}
	}
	return nil
}

func holdsNumbers(table Table, c Column) bool {
	if c.Type.Kind != scalar.Text || table.Values == nil {
		return c.Type.Kind == scalar.Exact
	}
	joined := strings.Join(table.Values(c.Position), "")
	return joined != "" && isDigits(joined)
}

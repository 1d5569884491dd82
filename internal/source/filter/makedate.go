package filter

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

func (b *builder) makeDate(args []*sum, at int) *node {
	call := &node{Op: makeDate, At: at}
	for _, arg := range args {
		call.Args = append(call.Args, b.sum(arg))
	}
	if len(args) != 3 || call.has(func(arg *node) bool { return arg.Op > column }) {
		return b.refuse(at, "make_date takes a year, a month and a day, each a name or an integer")
	}
	folded, bad := foldDate(call)
	b.bad = cmp.Or(b.bad, bad)
	return folded
}

// foldDate replaces a call of make_date with its value, if that needs no column.
func foldDate(call *node) (*node, *mistake) {
	var parts [3]scalar.Value
	for i, arg := range call.Args {
		if arg.Op != literal {
			return call, nil
		}
		parts[i] = asNumber(arg.Value)
	}
	date, err := dateOf(parts)
	if err != nil {
		return call, mistakeAt(call.At, "%v", err)
	}
	return &node{Value: date, At: call.At}, nil
}

// asNumber reads text such as 05, and leaves all else as it is.
func asNumber(v scalar.Value) scalar.Value {
	if number, isNumber := scalar.ParseNumber(v.Text); isNumber {
		return number
	}
	return v
}

// dateOf is NULL if any part is.
func dateOf(parts [3]scalar.Value) (scalar.Value, error) {
	date, exists := scalar.MakeDate(parts[0].Int, parts[1].Int, parts[2].Int)
	for _, part := range parts {
		if part.Kind == scalar.Null {
			return scalar.Value{}, nil
		}
		exists = exists && part.Kind == scalar.Exact && part.Scale == 0
	}
	if !exists {
		spelt := fault.Printable(parts[0].SQL() + ", " + parts[1].SQL() + ", " + parts[2].SQL())
		return scalar.Value{}, fmt.Errorf("make_date(%s) is no date of the years 1 to 9999", spelt)
	}
	return date, nil
}

// dateParts is a call of make_date that has columns.
type dateParts [3]struct {
	source
	// value stands in all rows if the column is -1.
	value scalar.Value
}

func (c *compiler) date(call *node) operand {
	var parts dateParts
	for i, arg := range call.Args {
		o := c.operand(arg)
		if o.isQuoted() {
			o.value = asNumber(o.value)
			o.Kind = o.value.Kind
		}
		if !o.Spelt && o.Kind != scalar.Null && (o.Kind != scalar.Exact || o.Scale != 0) {
			c.refuse(mistakeAt(o.At, "make_date takes integers, and not %s", o.describe()))
		}
		parts[i].source, parts[i].value = source{o.Type, o.column, scalar.Exact}, o.value
	}
	if !slices.Contains(c.dates, parts) {
		c.dates = append(c.dates, parts)
	}
	return operand{node: call, Type: scalar.Type{Kind: scalar.Date}, column: len(c.columns) + slices.Index(c.dates, parts)}
}

// fill makes the dates of the evaluator's batch.
func (d *dateParts) fill(e *Evaluator, dates *Vector, rows int) {
	dates.Words, dates.Nulls = resized(dates.Words, rows), resized(dates.Nulls, rows)
	for row := range rows {
		var values [3]scalar.Value
		for i := range d {
			if part := &d[i]; part.column < 0 {
				values[i] = part.value
			} else if v := &e.vectors[part.column]; v.Nulls == nil || !v.Nulls[row] {
				values[i] = part.read(e, v.entry(row))
			}
		}
		date, err := dateOf(values)
		if err != nil && e.unreadable == nil {
			e.unreadable = fmt.Errorf("--where cannot test a row: %w", err)
		}
		dates.Words[row], dates.Nulls[row] = uint64(date.Int/scalar.SecondsADay), date.Kind == scalar.Null
	}
}

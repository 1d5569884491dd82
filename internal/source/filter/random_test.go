package filter_test

import (
	"math/rand/v2"
	"slices"
	"strings"
)

// family is columns and literals that can be compared. The columns are those of testdata/oracle.py.
type family struct{ columns, literals []string }

var families = []family{
	{
		[]string{"tiny", "I", "big", "u32", "u64", "f", "d", "dec4", "dec15", "dec30", "zone", "nest.n"},
		[]string{
			"0", "1", "2", "-1", "+3", "9", "10", "0.1", "1e-1", "-1.5", "2.250", "2.", ".5", "-0e0", "1e0", "1_000", "'1'", "'3'",
			"16777216", "16777217", "2147483648",
			"9007199254740992", "9007199254740993", "9007199254740992e0", "9223372036854775807", "9223372036854775808",
			"18446744073709551615", "1e300",
		},
	},
	{[]string{"f", "d"}, []string{"'nan'", "'inf'", "'-Infinity'", "'0.1'", "0.1", "0"}},
	{[]string{"s", `"odd name"`, "tag"}, []string{
		"''", "'a'", "'A'", "'a b'", "'aa'", "'b'", "'it''s'", "'é'", "'a rather long text'", "'z'",
	}},
	{[]string{"b"}, []string{"TRUE", "false", "'true'", "'f'"}},
	{[]string{"id"}, []string{"'00000000-0000-0000-0000-00000000000A'", "'80000000-0000-0000-0000-000000000000'"}},
	// In a list with microseconds and a zone, DuckDB may or may not round nanoseconds.
	{[]string{"ns", "nstz"}, []string{
		"'2024-02-29 12:00'", "'2024-02-29 12:00:00.000000001'", "TIMESTAMP '2024-02-29 12:00:00.000000001'", "current_date - 1",
	}},
	{
		[]string{"date", "ms", "us", "tz", `"day"`, "make_date(yr, mo, dd)", "make_date(2024, mo, '28')"},
		[]string{
			"'2024-02-29'", "'2024-3-1'", "'2024-02-29 12:00'", "'2024-02-29T12:00:00.5'", "'2024-02-29 12:00:00.000000001'",
			"'2024-02-29 14:00:00+02'", "'2024-02-29T10:00:00Z'",
			"DATE '2024-02-28'", "date '1969-01-01'", "TIMESTAMP '2024-02-29 12:00:00.000001'", "TIMESTAMP '2024-02-29 12:00:00-02:00'",
			"TIMESTAMPTZ '2024-02-29 12:00:00-02:00'",
			"make_date(2024, 2, 28) + 1",
			"current_date", "current_date - 1", "today() - 31 + 1", "current_date - INTERVAL 1 MONTH",
			"current_date - INTERVAL '1 day 12 hours'", "DATE '2024-03-31' - INTERVAL (1) MONTH",
			"current_timestamp - INTERVAL 14 HOUR", "now() - INTERVAL '2 days'", "now() - interval '12' hours + interval 500 milliseconds",
		},
	},
}

// textColumns are those that the forms of text have.
var textColumns = []string{"tiny", "I", "big", "d", "s", `"odd name"`, "b", "date", "us", "tz", "make_date(yr, mo, dd)"}

type generator struct {
	*rand.Rand
	isText bool
}

func (g generator) pick(options ...string) string { return options[g.IntN(len(options))] }

func (g generator) condition(depth int) string {
	if depth == 0 {
		return g.leaf()
	}
	inner := func() string { return g.condition(g.IntN(depth)) }
	switch g.IntN(8) {
	case 0:
		return "NOT " + inner()
	case 1:
		return g.pick("", "not ") + "(" + inner() + ")"
	case 2:
		return "(" + inner() + ") IS " + g.pick("", "NOT ") + g.pick("NULL", "TRUE", "FALSE")
	case 3:
		return g.pick("", "NOT ") + "(" + inner() + " OR " + inner() + ") AND " + inner()
	}
	return inner() + g.pick(" AND ", " or ") + inner()
}

func (g generator) leaf() string {
	f := families[[]int{0, 0, 0, 0, 1, 2, 2, 3, 4, 5, 6, 6, 6}[g.IntN(13)]]
	columns := slices.DeleteFunc(slices.Clone(f.columns), func(name string) bool { return g.isText && !slices.Contains(textColumns, name) })
	if len(columns) == 0 {
		return g.pick("b", "TRUE", "NULL", "1 < 2.5")
	}
	column := g.pick(columns...)
	other := func() string {
		switch g.IntN(16) {
		case 0:
			return "NULL"
		case 1, 2:
			return g.pick(columns...)
		}
		return g.pick(f.literals...)
	}
	switch g.IntN(10) {
	case 0:
		return column + " IS " + g.pick("", "NOT ") + "NULL"
	case 1, 2:
		return column + g.pick("", " NOT") + " BETWEEN " + other() + " AND " + other()
	case 3, 4:
		list := make([]string, []int{1, 2, 3, 20}[g.IntN(4)])
		for i := range list {
			list[i] = other()
		}
		return column + g.pick("", " NOT") + " IN (" + strings.Join(list, ", ") + ")"
	case 5:
		return other() + g.pick(" < ", " >= ", " = ") + column + g.pick("", "", " IS NULL")
	}
	return column + " " + g.pick("=", "==", "<>", "!=", "<", "<=", ">", ">=") + " " + other()
}

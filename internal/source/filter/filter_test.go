package filter_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func parse(t *testing.T, text string) *filter.Filter {
	t.Helper()
	where, err := filter.Parse(text, now)
	testgraph.Must(t, err)
	return where
}

var canonical = map[string]string{
	"a==1 and(b!=-2 or not c)":                  "a = 1 AND (b <> -2 OR NOT c)",
	"((a and b) and (c)) or (d or e) -- remark": "a AND b AND c OR d OR e",
	"not not not a is not null":                 "NOT a IS NOT NULL",
	"a = 1 is null":                             "(a = 1) IS NULL",
	`from not in ('it''s', null) /* */`:         `"from" NOT IN ('it''s', NULL)`,
	`"a ""b""".c not between .50 and 1e3`:       `"a ""b""".c NOT BETWEEN 0.50 AND 1e+03`,
	`date >= date '2024-3-9' or "3" > 1_000`:    `date >= DATE '2024-03-09' OR "3" > 1000`,
	"größe is true":                             `"größe" IS TRUE`,
	"d >= current_date - 30":                    "d >= DATE '2024-01-31'",
	"d >= current_date - interval 1 week":       "d >= TIMESTAMP '2024-02-23 00:00:00'",
	"t > now() - interval '1 day 90 minutes'":   "t > TIMESTAMPTZ '2024-02-29 00:30:00+00'",
	"t > date '2024-03-31' - interval 1 month":  "t > TIMESTAMP '2024-02-29 00:00:00'",
	"t = timestamptz '2024-01-01 00:30:00+01'":  "t = TIMESTAMPTZ '2023-12-31 23:30:00+00'",
	`"current_date" < CURRENT_DATE`:             `"current_date" < DATE '2024-03-01'`,
	"d > make_date(2024, '03', 1) - 1":          "d > DATE '2024-02-29'",
	"Make_Date(y,m,1) > make_date(1,null,1)":    "make_date(y, m, 1) > NULL",
	"true":                                      "",
}

func TestCanonicalText(t *testing.T) {
	for text, want := range canonical {
		if got := parse(t, text).String(); got != want {
			t.Errorf("%s\ngot  %s\nwant %s", text, got, want)
		}
	}
}

var refused = map[string]string{
	" ":                                "character 1: the filter is blank",
	"a >":                              "character 4: the filter ends too early",
	"é > 1 1":                          "character 7: unexpected \"1\"",
	"a = 'b":                           "character 5: this quote is not closed\n  a = 'b\n      ^",
	"(a or (b)":                        "character 10: the filter ends too early",
	"a not like 'b%'":                  "character 7: LIKE is not supported",
	"lower(a) = 'b'":                   "character 1: function lower() is not supported",
	"a + 1 > 2":                        "character 3: arithmetic is not supported",
	"a * 2 > 2":                        "character 3: arithmetic is not supported",
	"-a > 2":                           "character 1: arithmetic is not supported",
	"a::int > 2":                       "character 2: casts (::) are not supported",
	"cast(a as int) > 2":               "character 1: function cast() is not supported",
	"t > now() - interval '1 day ago'": "is not a whole number of",
	"a in (select b)":                  "character 7: SELECT is not supported",
	"case when a then b end":           "character 1: CASE is not supported",
	"a is distinct from b":             "character 6: IS DISTINCT FROM is not supported",
	"a && b":                           "character 3: && is not supported",
	"1 < a < 3":                        `character 7: unexpected "<"`,
	"(a < 1) = b":                      "character 9: comparing the results of conditions",
	"where a":                          "leave out the word WHERE",
	"a = 0x1f":                         `character 6: unexpected "x1f"`,
	"day > 2024-03-09":                 "a date goes in single quotes",
	"kind 'a'":                         "a comparison such as = is missing after kind",
	"day > date '2023-02-29'":          `"2023-02-29" is not a date`,
	"t > now() - 30":                   "a timestamp needs a unit",
	"t > now() - interval '1.5 days'":  "is not a whole number of",
	"t > today() - 999999999999999999": "within 10000 years",
	"t > today() - 999999":             "outside the years 1 to 9999",
	"a or 1 = date '2024-01-01'":       "cannot compare 1 with DATE '2024-01-01'",
	"d > make_date(2023, 2, 29)":       "character 5: make_date(2023, 2, 29) is no date",
	"d > make_date(2023, 2)":           "make_date takes a year, a month and a day",
	"d > make_date(y, m, (a = b))":     "make_date takes a year, a month and a day",
	"make_date(y, m, d) - 1 > e":       "arithmetic is not supported",
	"t > now(3)":                       "now() takes no arguments",
	"a or 'b'":                         "character 6: 'b' is not a condition",
	strings.Repeat("(", 101) + "a":     "character 101: parentheses nest more than 100 deep",
}

func TestRefusals(t *testing.T) {
	for text, want := range refused {
		_, err := filter.Parse(text, now)
		if _, isUsage := errors.AsType[fault.Usage](err); !isUsage || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot  %v\nwant %s", text, err, want)
		}
	}
	if _, err := filter.Parse(strings.Repeat("a", 1<<20+1), now); err == nil || !strings.Contains(err.Error(), "the limit is") {
		t.Errorf("got %v for a huge filter", err)
	}
}

// The columns of four rows, of which the last is all NULL.
var (
	names = []string{"i", "u", "f", "d", "price", "wide", "s", "b", "day", "ms", "cell", "list", "Twin", "TWIN"}
	types = []scalar.Type{
		{Kind: scalar.Exact}, {Kind: scalar.Exact, Unsigned: true}, {Kind: scalar.Float}, {Kind: scalar.Double},
		{Kind: scalar.Exact, Scale: 2}, {Kind: scalar.Exact, Scale: 1, Packed: true},
		{Kind: scalar.Text}, {Kind: scalar.Boolean}, {Kind: scalar.Date}, {Kind: scalar.Timestamp, Scale: 3},
		{Kind: scalar.Exact, Spelt: true}, {Kind: scalar.Other}, {}, {},
	}
	vectors = []filter.Vector{
		words(-1, 2, 1<<53+1), words(-1, 2, 0), floats(float64(float32(0.1)), math.Inf(1), math.Copysign(0, -1)),
		floats(0.1, math.NaN(), 1<<53), words(10, 200, -150),
		{Texts: []string{"\xff", "\x14", "\x01\x00\x00\x00\x00\x00\x00\x00\x00", ""}},
		{Texts: []string{"b", "a"}, Indexes: []int32{1, 0, 1, 0}, Dictionary: 1},
		words(1, 0, 1), words(-1, 19782, 19783), words(-1, 19782*86400e3+1, 19783*86400e3), {Texts: []string{"9", "10", "2.5", ""}}, {},
		{}, {},
	}
	table = filter.Table{
		File: "e", Names: names, Type: func(i int) scalar.Type { return types[i] }, Holds: func(int) string { return "lists" },
	}
)

func words(a, b, c int64) filter.Vector {
	return filter.Vector{Words: []uint64{uint64(a), uint64(b), uint64(c), 0}}
}

func floats(a, b, c float64) filter.Vector {
	return filter.Vector{Words: []uint64{math.Float64bits(a), math.Float64bits(b), math.Float64bits(c), 0}}
}

// passing returns the numbers of the rows that pass, or an error's text.
func passing(where *filter.Filter) (rows string) {
	bound, err := where.Bind(table)
	if err != nil {
		return err.Error()
	} else if bound == nil {
		return "0123"
	}
	e, truths := bound.NewEvaluator(), make([]filter.Truth, 4)
	for i, column := range bound.Columns {
		e.Batch[i] = vectors[column.Position]
		e.Batch[i].Nulls = []bool{false, false, false, true}
	}
	if err := e.Evaluate(truths); err != nil {
		return err.Error()
	}
	for row, truth := range truths {
		rows += strings.Repeat(fmt.Sprint(row), truth.Passes())
	}
	return rows
}

var meanings = map[string]string{
	"i = 2 OR i < 0 AND NOT b":      "1",
	"NULL IN (0, 'inf') IS NULL":    "0123",
	"NOT i = 2":                     "02",
	"i NOT IN (2, NULL)":            "",
	"i IN (2, NULL) IS NULL":        "023",
	"i NOT BETWEEN 0 AND NULL":      "0",
	"b IS NOT TRUE":                 "13",
	"i > 1.5 AND i < 2.5":           "1",
	"i = 9007199254740992":          "",
	"i = 9007199254740992e0":        "2",
	"i = d":                         "2",
	"u > i":                         "0",
	"u = 18446744073709551615":      "0",
	"f = 0.1":                       "0",
	"f = 1e-1 OR f = d":             "",
	"f = 0":                         "2",
	"d > 'inf' AND d = d AND d > f": "1",
	"price IN (0.1, '2', -1.501)":   "01",
	"price = i":                     "1",
	"wide = -0.1 OR wide > 1e18":    "02",
	"S >= 'b'":                      "1",
	"day >= '2024-02-29 12:00'":     "12",
	"day >= current_date":           "2",
	"ms > day":                      "01",
	"ms < '1970-01-01 00:00:00+05'": "0",
	"cell > 9":                      "1",
	"cell > '9'":                    "1",
	"cell = '9' OR Twin = 1":        "0",
}

func TestMeanings(t *testing.T) {
	for text, want := range meanings {
		if got := passing(parse(t, text)); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestLongAndDeepFilters(t *testing.T) {
	var numbers []string
	for i := range 3000 {
		numbers = append(numbers, fmt.Sprint(2*i))
	}
	for _, text := range []string{
		"i IN (" + strings.Join(numbers, ",") + ")", "i = " + strings.Join(numbers, " OR i = "),
		strings.Repeat("NOT ", 3000) + "i = 2", strings.Repeat("NOT (b OR ", 100) + "i = 2" + strings.Repeat(")", 100),
	} {
		if got := passing(parse(t, text)); got != "1" {
			t.Errorf("%.40s: got %.200q", text, got)
		}
	}
}

func TestMismatches(t *testing.T) {
	for text, want := range map[string]string{
		"b AND kidn = 'a'": `e: --where, character 7: no column "kidn" (columns: "i" integer, "u" integer, ` +
			`"f" float, "d" double, "price" decimal,`,
		`s = "a"`:                        `no column "a"; if it is text, write 'a'`,
		"twin IS NULL":                   `"twin" matches 2 columns`,
		"list IS NULL":                   `column "list" holds lists`,
		"s > 5":                          `character 5: cannot compare "s" (text) with 5`,
		"day = i":                        `cannot compare "day" (date) with "i" (integer)`,
		"day = 'today'":                  `with 'today', which is not a date`,
		"i = '2.5'":                      `with '2.5', which is not an integer`,
		"NOT i":                          `"i" (integer) is not a condition`,
		"cell > 'a'":                     `with 'a', which is not a number`,
		"cell > today()":                 `column "cell" holds numbers, which cannot be compared with a date`,
		"i = '2024-03-09'":               `make_date(year, month, day)`,
		"make_date(2024, s, 1) > day":    `make_date takes integers, and not "s" (text)`,
		"make_date(2024, 1, cell) > day": `make_date(2024, 1, 2.5e+00) is no date`,
		"make_date(2024, i, 1) > day":    `make_date(2024, -1, 1) is no date`,
	} {
		if got := passing(parse(t, text)); !strings.Contains(got, want) {
			t.Errorf("%s\ngot  %s\nwant %s", text, got, want)
		}
	}
}

func TestWhatKeysLeave(t *testing.T) {
	keys := []filter.Key{
		{Name: "Zone", Type: scalar.Type{Kind: scalar.Exact}, Value: scalar.Value{Kind: scalar.Exact, Int: 10}},
		{Name: "month", Type: scalar.Type{Kind: scalar.Text, Spelt: true}, Value: scalar.Value{Kind: scalar.Text, Text: "03"}},
		{Name: "none", Type: scalar.Type{Kind: scalar.Date}},
	}
	for text, want := range map[string]string{
		"zone > 9":                         "",
		"zone > 9 AND s = 'a'":             "s = 'a'",
		"zone < 9 AND s = 'a'":             "FALSE",
		"i BETWEEN 1 AND zone":             "i BETWEEN 1 AND 10",
		"month = 3 AND month = '03'":       "",
		"none > today() OR b":              "b",
		"NOT (none > today() AND b)":       "NOT b",
		"NOT (none > today() OR b)":        "FALSE",
		"(none > today() OR b) IS NULL":    "(NULL OR b) IS NULL",
		"(none IS NULL AND b) IS NOT NULL": "(b = TRUE) IS NOT NULL",
	} {
		if left, err := parse(t, text).Given("e", keys); err != nil || left.String() != want {
			t.Errorf("%s: got %q and %v, want %q", text, left, err, want)
		}
	}
	left, err := parse(t, "zone = 10 OR kidn = 1").Given("e", keys)
	testgraph.Must(t, err)
	if !left.PassesAll() || !strings.Contains(passing(left), `no column "kidn"`) {
		t.Errorf("a misspelt column goes unnoticed where the keys decide: %s", passing(left))
	}
}

func TestWhatStatisticsLeave(t *testing.T) {
	between := func(least, greatest int64, noNulls bool) []filter.Range {
		return []filter.Range{{NoNulls: noNulls, Least: types[0].Word(uint64(least)), Greatest: types[0].Word(uint64(greatest))}, {}}
	}
	for _, c := range []struct {
		where, want string
		groups      [][]filter.Range
	}{
		{"i >= 5", "", [][]filter.Range{between(5, 9, true)}},
		{"i >= 5", "i >= 5", [][]filter.Range{between(5, 9, false)}},
		{"i >= 5", "i >= 5", [][]filter.Range{between(5, 9, true), between(1, 4, true)}},
		{"i > 9", "FALSE", [][]filter.Range{between(5, 9, false)}},
		{"NOT i > 9", "NOT i > 9", [][]filter.Range{between(5, 9, false)}},
		{"i >= 5 AND b", "b", [][]filter.Range{between(5, 9, true)}},
		{"i IN (5, 9)", "i IN (5, 9)", [][]filter.Range{between(5, 9, true)}},
		{"i IN (4, 10)", "FALSE", [][]filter.Range{between(5, 9, true)}},
		{"i IS NULL", "", [][]filter.Range{{{OnlyNulls: true}}}},
	} {
		bound, err := parse(t, c.where).Bind(table)
		testgraph.Must(t, err)
		if bound.Within(c.groups...).String() != c.want {
			t.Errorf("%s: got %q, want %q", c.where, bound.Within(c.groups...), c.want)
		}
	}
}

// FuzzParse wants a canonical text that is a fixed point, and that keeps the same rows.
func FuzzParse(f *testing.F) {
	for _, cases := range []map[string]string{canonical, refused, meanings} {
		for text := range cases {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		where, err := filter.Parse(text, now)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "--where") {
				t.Errorf("the error has no place: %v", err)
			}
			return
		}
		again, err := filter.Parse(where.String(), now.AddDate(1, 0, 0))
		if err != nil || again.String() != where.String() {
			t.Fatalf("%q becomes %q, and then %q and error %v", text, where, again, err)
		}
		left, err := where.Given("e", nil)
		testgraph.Must(t, err)
		if rows := passing(where); len(rows) <= 4 && (passing(again) != rows || passing(left) != rows) {
			t.Errorf("%q keeps %q, but %q keeps %q and %q keeps %q", text, rows, again, passing(again), left, passing(left))
		}
	})
}

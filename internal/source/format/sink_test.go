package format_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// script is a reader that does what a test says.
type script func(out *format.Sink) error

func (s script) Read(_ context.Context, out *format.Sink) error { return s(out) }

// edges gives each of such words as "a>b" and "a~b", which is undirected, a line of its own.
func edges(spelt string) script {
	return func(out *format.Sink) error {
		for i, edge := range strings.Fields(spelt) {
			at := strings.IndexAny(edge, ">~")
			if err := out.Edge(int64(i+1), edge[:at], edge[at+1:], edge[at] == '~'); err != nil {
				return err
			}
		}
		return nil
	}
}

var integers, texts = edgebatch.Rules{IDs: ids.Int64}, edgebatch.Rules{IDs: ids.Text}

// read returns the edges and then the nodes of a split, or an error's text.
func read(t *testing.T, split format.Split, rules edgebatch.Rules) (string, edgebatch.Progress) {
	split.Source.File.Path = "e"
	if rules.IDs == ids.Text {
		return readAs[string](t, split, rules)
	}
	return readAs[uint64](t, split, rules)
}

func readAs[K ids.Key](t *testing.T, split format.Split, rules edgebatch.Rules) (_ string, total edgebatch.Progress) {
	var items []string
	spell := func(key K) string { return string(ids.Append(nil, rules.IDs, key)) }
	err := format.Read(t.Context(), split, rules, edgebatch.Visitor[K]{
		Visit: func(batch edgebatch.Batch[K]) {
			for i, source := range batch.Sources {
				items = append(items, spell(source)+">"+spell(batch.Targets[i]))
			}
			for i, node := range batch.Nodes {
				items = append(items, strings.TrimSuffix(spell(node)+"="+batch.Labels[i], "="))
			}
		},
		Advance: func(step edgebatch.Progress) {
			total.Rows += step.Rows
			total.Skipped += step.Skipped
			total.Undirected += step.Undirected
			total.Zeros += step.Zeros
			total.Filtered += step.Filtered
			total.Share += step.Share
		},
	})
	if err != nil {
		return "error: " + err.Error(), total
	}
	return strings.Join(items, " "), total
}

// check wants an error by its start, and all else exactly.
func check(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want && (!strings.HasPrefix(want, "error: ") || !strings.HasPrefix(got, want)) {
		t.Errorf("%s\ngot  %s\nwant %s", what, got, want)
	}
}

func TestTextBecomesIDs(t *testing.T) {
	floats := edgebatch.Rules{IDs: ids.Text, Floats: edgebatch.Style{Decimals: 2}}
	for _, c := range []struct {
		given, want string
		rules       edgebatch.Rules
		split       format.Split
	}{
		{given: "1>-2 2.0>1e+05 3~4 5~5", rules: integers, want: "1>-2 2>100000 3>4 4>3 5>5"},
		{given: "1>2", rules: edgebatch.Rules{IDs: ids.Int64, Reverse: true}, want: "2>1"},
		{given: "1>2 007>7", rules: integers, want: `error: e: line 2: id "007" is not a plain int64`},
		{given: "2.0>1", rules: integers, split: format.Split{Literal: true, Unit: "row"}, want: `error: e: row 1: id "2.0" is not`},
		{given: "1>9223372036854775808", rules: integers, want: "error: e: line 1: id 9223372036854775808 does not fit int64"},
		{given: "1>1.23457e+06", rules: integers, want: `error: e: line 1: id "1.23457e+06" may have been rounded`},
		{given: "1>1.23457e+06", rules: edgebatch.Rules{IDs: ids.Int64, IDsGiven: true}, want: "1>1234570"},
		{given: "1>NA", rules: integers, want: "error: e: line 1: the edge lacks a source or a target"},

		{given: "007>7 é>2.0", rules: texts, want: "007>7 é>2.0"},
		{given: "a>NA", rules: texts, want: `error: e: line 1: id "NA" may be a node`},
		{given: "a>NA", rules: edgebatch.Rules{IDs: ids.Text, Missing: edgebatch.ParseMissing("none")}, want: "a>NA"},
		{given: `NA>\N`, rules: texts, split: format.Split{Own: true}, want: `NA>\N`},
		{given: "a>\xff", rules: texts, want: `error: e: line 1: id "\xff" is not UTF-8`},
		{given: "a>\xff", rules: texts, split: format.Split{Typed: true}, want: "a>\xff"},

		{given: "1.0>2.0", rules: floats, want: "1.0>2.0"},
		{given: "1.0>2", rules: floats, want: `error: e: line 1: id "2" is not spelt like the floats`},
		{given: "1.0>x", rules: floats, want: `error: e: line 1: id "x" is not a whole number`},
	} {
		c.split.Reader = edges(c.given)
		got, _ := read(t, c.split, c.rules)
		check(t, c.given, got, c.want)
	}
}

func TestProgressCountsEachKindOfRow(t *testing.T) {
	rules := edgebatch.Rules{IDs: ids.Int64, SkipInvalid: true, Missing: edgebatch.ParseMissing("-1")}
	got, progress := read(t, format.Split{Reader: script(func(out *format.Sink) error {
		testgraph.Must(t, out.ZeroEdge(1, "7", "NA"))
		testgraph.Must(t, out.Node(2, "8", "eight"))
		testgraph.Must(t, out.Node(3, "", "nobody"))
		return edges("1>2 3> -1>4 5~6")(out)
	})}, rules)
	check(t, "items", got, "1>2 5>6 6>5 7 8=eight")
	if want := (edgebatch.Progress{Rows: 2, Skipped: 3, Undirected: 1, Zeros: 1, Share: 1}); progress != want {
		t.Errorf("got %+v, want %+v", progress, want)
	}
}

func TestNumbers(t *testing.T) {
	numbers := func(targets ...uint64) format.Split {
		return format.Split{Reader: script(func(out *format.Sink) error {
			out.Numbered(8, 2)
			return format.Numbers(out, 10, 5, []uint64{1, 2}, targets)
		})}
	}
	for _, rules := range []edgebatch.Rules{integers, texts, {IDs: ids.Uint64}} {
		got, _ := read(t, numbers(3, 4), rules)
		check(t, string(rules.IDs), got, "1>3 2>4 8 9")
	}
	got, _ := read(t, numbers(3, math.MaxUint64), integers)
	check(t, "too large", got, "error: e: line 15: id 18446744073709551615 does not fit int64")
	got, _ = read(t, format.Split{Reader: script(func(out *format.Sink) error { return out.CheckDeclared(1, 1e9) })}, integers)
	check(t, "declared", got, "error: e: line 1: the file declares 1000000000 nodes")
}

// row reads one such as "a|b,c|[]", which has a cell, a list of two and an empty list.
func row(spelt string, roles ...columns.Role) format.Split {
	split := format.Split{Reader: script(func(out *format.Sink) error {
		var cells format.Row
		for column := range strings.SplitSeq(spelt, "|") {
			var items []format.Cell
			for item := range strings.SplitSeq(column, ",") {
				items = append(items, format.Cell{Text: item, Null: item == ""})
			}
			cells = append(cells, slices.DeleteFunc(items, func(item format.Cell) bool { return item.Text == "[]" }))
		}
		return out.Row(1, cells)
	})}
	for i, role := range append([]columns.Role{columns.Source}, roles...) {
		split.Layout.Columns = append(split.Layout.Columns, columns.Column{Name: fmt.Sprint("c", i), Role: role})
	}
	return split
}

func TestWhatARowMeans(t *testing.T) {
	const source, target = columns.Source, columns.Target
	bipartite, keyed := row("1|1", target), row("x|b", target)
	bipartite.Layout.Bipartite = true
	keyed.KeyEnds[source] = format.KeyEnd{Name: "u", ID: "ann"}
	for want, split := range map[string]format.Split{
		"a>b a>c":                              row("a|b,c", target),
		"a":                                    row("a|[]", target),
		"b":                                    row("[]|b", target),
		"a b":                                  row("a|b|0.0", target, columns.Weight),
		"a>b a>b a>b":                          row("a|b|3", target, columns.Count),
		"b>a":                                  row("a|b|<-", target, columns.Direction),
		"a>b b>a":                              row("a|b|both", target, columns.Direction),
		`user:2>a\:b:1`:                        row("user|2.0|a:b|1", source, target, target),
		"source:1>target:1":                    bipartite,
		"ann>b":                                keyed,
		`error: e: line 1: column "c1" is nul`: row("a|b,", target),
		`error: e: line 1: column "c1" holds a list`:   row("a,b|c,d", target),
		`error: e: line 1: column "c2" holds "1.5", a`: row("a|b|1.5", target, columns.Count),
		`error: e: line 1: column "c2" holds "up", wh`: row("a|b|up", target, columns.Direction),
	} {
		got, _ := read(t, split, texts)
		check(t, "row", got, want)
	}
	got, _ := read(t, row("a|b|3", target, columns.Count), edgebatch.Rules{IDs: ids.Text, Dedupe: true})
	check(t, "copies that would be merged", got, "a>b")
}

func TestEachRowOfAttributesHasItsOwnBatch(t *testing.T) {
	split := format.Split{Reader: script(func(out *format.Sink) error {
		for i, weight := range []string{"5", "6"} {
			out.EdgeRow(int64(i+1)).Add("w", attribute.Spelt, weight)
			testgraph.Must(t, out.Edge(int64(i+1), "a", "b", i == 1))
		}
		out.LoseColumn("tags", "lists")
		return nil
	})}
	var got []string
	said := &format.Attributes{Lost: func(what string) { got = append(got, what) }}
	testgraph.Must(t, format.ReadAttributes(t.Context(), split, texts, said, edgebatch.Visitor[string]{
		Advance: func(edgebatch.Progress) {},
		Visit: func(batch edgebatch.Batch[string]) {
			got = append(got, fmt.Sprint(said.At, batch.Sources, said.Edge.Fields[0].Text))
		},
	}))
	check(t, "attributes", strings.Join(got, "; "), `1 [a]5; column "tags", which holds lists; 2 [a b]6`)
}

func TestAGlanceHasTheFirstIDsAsTheyAreSpelt(t *testing.T) {
	glimpse, err := format.Glance(t.Context(), format.Split{Reader: edges("2.0>1 3~4 5>6")}, textstream.Head{}, integers, 4)
	testgraph.Must(t, err)
	check(t, "ids", fmt.Sprint(glimpse.IDs), "[{2.0 1} {1 1} {3 2} {4 2}]")
	got, _ := read(t, format.Split{Reader: &glimpse}, integers)
	check(t, "read again", got, "2>1 3>4 4>3")
}

func TestAGlanceOverlooksOnlyErrorsWhereTheHeadWasCut(t *testing.T) {
	for _, c := range []struct {
		line             int64
		isWhole, isError bool
	}{{line: 2, isError: true}, {line: 499}, {line: 499, isWhole: true, isError: true}} {
		head := textstream.Head{Text: []byte(strings.Repeat("1 2\n", 500)), Whole: c.isWhole}
		head.Source.File.Path = "e"
		_, err := format.Glance(t.Context(), format.Split{Reader: script(func(out *format.Sink) error {
			testgraph.Must(t, out.Node(1, "1", ""))
			return out.Refuse(c.line, "bad")
		})}, head, integers, 10)
		if (err != nil) != c.isError {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

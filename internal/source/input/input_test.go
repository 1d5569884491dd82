package input_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// TestLateRowsOverturnTheHead puts something below the rows that detection sees.
func TestLateRowsOverturnTheHead(t *testing.T) {
	for _, c := range []struct{ row, last, item, notice string }{
		{row: "%d.0,%d.0\n", last: "7,8.0\n", item: "7>8", notice: "all ids as int64"},
		{row: "%d.0,%d.0\n", last: "x,8.0\n", item: "x>8.0", notice: "all ids as text"},
		{row: "%d,%d\n", last: "1e+05,8.0\n", item: "100000>8"},
		{row: "n%d\tn%d\n", last: "\"A\"_(film)\tb\n", item: `"A"_(film)>b`, notice: "ordinary characters"},
		{row: "n%d\tn%d\n", last: "\"a\tb\nc\"\td\n", item: `c">d`, notice: "ordinary characters"},
		{row: "n%d,n%d\n", last: `"a \"b\", c",d` + "\n", item: `a "b", c>d`, notice: "backslash"},
	} {
		var text []byte
		for i := range 30_000 {
			text = fmt.Appendf(text, c.row, i, i+1)
		}
		got, err := sourcetest.Read(input.Options{}, testgraph.WriteFile(t, "e.txt", append(text, c.last...)))
		if err != nil || !slices.Contains(got.Items, c.item) || len(got.Items) != 30_000+strings.Count(c.last, "\n") ||
			!strings.Contains(got.Notices, c.notice) {
			t.Errorf("%q: got %d edges, notices %q, warnings %q and error %v", c.last, len(got.Items), got.Notices, got.Warnings, err)
		}
	}
}

// TestRevisionsRunOut guards against a job that starts again for ever.
func TestRevisionsRunOut(t *testing.T) {
	for _, c := range []struct {
		options input.Options
		remedy  fault.Remedy
		want    []tablefile.Type // of the ids after each revision
	}{
		{remedy: fault.OtherInteger, want: []tablefile.Type{tablefile.Uint64, tablefile.Text}},
		{remedy: fault.TextIDs, want: []tablefile.Type{tablefile.Text}},
		{remedy: fault.TextIDs, options: input.Options{IDs: "int64"}},
		{remedy: fault.Unquoted, want: []tablefile.Type{tablefile.Int64}},
		{remedy: ""},
	} {
		path := testgraph.WriteFile(t, "e.csv", "1,2\n2,3\n")
		read, err := sourcetest.Read(c.options, path)
		testgraph.Must(t, err)
		var got []tablefile.Type
		for range 5 {
			if _, revised := read.Plan.Revise(fault.New(path, "bad").With(c.remedy)); revised {
				got = append(got, read.Plan.IDs)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%q: got %v, want %v", c.remedy, got, c.want)
		}
	}
}

func TestTasksShareOutNeighbouringSplits(t *testing.T) {
	var plan input.Plan
	for _, rows := range []int64{60, 10, 20, 30, 25, 35} {
		plan.Splits = append(plan.Splits, format.Split{Rows: rows})
	}
	for n, want := range map[int]string{1: "[[60 10 20 30 25 35]]", 3: "[[60] [10 20 30] [25 35]]", 99: "[[60] [10] [20] [30] [25] [35]]"} {
		var got [][]int64
		for _, task := range plan.Tasks(n) {
			var rows []int64
			for _, split := range task.Splits {
				rows = append(rows, split.Rows)
			}
			got = append(got, rows)
		}
		if fmt.Sprint(got) != want {
			t.Errorf("%d tasks: got %v, want %s", n, got, want)
		}
	}
}

func TestParquetColumnsAndMissingWords(t *testing.T) {
	type row struct {
		Token  string  `parquet:"token_address"`
		To     string  `parquet:"to_address"`
		From   string  `parquet:"from_address"`
		Weight float64 `parquet:"weight"`
	}
	file := string(testgraph.Parquet(t, []row{{"t", "b", "a", 0.5}, {"t", "NA", "b", 0}, {"t", "", "c", 1}}))
	parquet := func(options input.Options, want string) sourcetest.Sample {
		return sourcetest.Sample{Name: "e.parquet", Content: file, Want: want, Options: options}
	}
	sourcetest.Check(t, []sourcetest.Sample{
		parquet(input.Options{}, `error: row 2: id "NA"`),
		parquet(input.Options{Missing: edgebatch.ParseMissing("NA,empty"), SkipInvalid: true}, "a>b"),
		parquet(input.Options{
			Missing: edgebatch.ParseMissing("none"), Reverse: true, Options: format.Options{Columns: columns.Wanted{Weight: "weight"}},
		}, ">c NA b b>a"),
	})
}

package pipelines

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

type kindOfEdge[T cmp.Ordered] struct {
	Source T       `parquet:"source"`
	Target T       `parquet:"target"`
	Kind   *string `parquet:"kind,dict"`
	Row    int64   `parquet:"n"`
}

// writeAmongOthers hides a graph among edges between the same nodes, and returns a filter that finds it, and how many rows that leaves out.
func writeAmongOthers[T cmp.Ordered](t *testing.T, seed int, graph testgraph.Graph[T], asText bool) (in Input, others int64) {
	random := testgraph.Seeded(seed)
	var rows []kindOfEdge[T]
	addOthers := func(count int, kind *string) {
		for range count {
			source, target := graph[random.IntN(len(graph))].Target, graph[random.IntN(len(graph))].Source
			rows = append(rows, kindOfEdge[T]{source, target, kind, int64(len(rows))})
		}
	}
	addOthers(len(graph)/2, new("follows"))
	for _, edge := range graph {
		rows = append(rows, kindOfEdge[T]{edge.Source, edge.Target, new("follows"), int64(len(rows))})
		addOthers(random.IntN(4)/3, []*string{nil, new("likes")}[random.IntN(2)])
	}
	content := testgraph.Parquet(t, rows, parquet.MaxRowsPerRowGroup(int64(len(rows)/5+1)), parquet.PageBufferSize(2<<10))
	if asText {
		content = []byte("source,target,kind,n\n")
		for _, row := range rows {
			content = fmt.Appendf(content, "%v,%v,%s,%d\n", row.Source, row.Target, *cmp.Or(row.Kind, new("")), row.Row)
		}
	}
	in = Input{Paths: []string{testgraph.WriteFile(t, "edges", content)}, Where: fmt.Sprint("kind <> 'likes' AND n >= ", len(graph)/2)}
	return in, int64(len(rows) - len(graph))
}

func checkFiltered[T cmp.Ordered](t *testing.T, seed int, execution Execution, graph testgraph.Graph[T], asText bool) {
	in, others := writeAmongOthers(t, seed, graph, asText)
	in.Reverse, in.Dedupe = seed%2 == 1, seed%5 == 4
	if summary := checkPrinted(t, DriversParams{Input: in, Execution: execution}, applyOptions(graph, in)); summary.FilteredRows != others {
		t.Errorf("got %d filtered rows, want %d", summary.FilteredRows, others)
	}
}

func TestFilterHoldsInEveryReading(t *testing.T) {
	t.Parallel()
	for seed := range 14 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			size, execution := []int{30, 2000}[seed/3%2], Execution{Threads: 1 + seed%3}
			switch seed {
			case 12: // too large for one worker
				size, execution.Memory = 25_000, mebibyte
			case 13:
				execution.Runner = "prism"
			}
			graph := testgraph.Awkward(testgraph.Seeded(seed), size)
			if seed%3 == 2 {
				checkFiltered(t, seed, execution, testgraph.Rename(graph, testgraph.Named), false)
			} else {
				checkFiltered(t, seed, execution, graph, seed%3 == 1)
			}
		})
	}
}

func TestOtherCommandsFilterToo(t *testing.T) {
	t.Parallel()
	graph := testgraph.Awkward(testgraph.Seeded(1), 60)
	filtered, others := writeAmongOthers(t, 1, graph, false)
	for name, run := range map[string]func(Input, Output) error{
		"edges": func(in Input, out Output) error {
			return errorOf(Edges(t.Context(), EdgesParams{Input: in, Output: out}))
		},
		"paths": func(in Input, out Output) error {
			return errorOf(Paths(t.Context(), PathsParams{Input: in, Output: out}))
		},
		"export": func(in Input, out Output) error {
			return errorOf(Export(t.Context(), ExportParams{Input: in, Output: out, WithoutAttributes: true}))
		},
		"liu": func(in Input, out Output) error {
			return errorOf(Drivers(t.Context(), DriversParams{Input: in, Output: out, Model: Liu}))
		},
	} {
		var lines [2][]string
		for i, in := range []Input{filtered, {Paths: []string{testgraph.WriteShards(t, graph, 1)}}} {
			var out strings.Builder
			must(t, run(in, Output{Print: &out}))
			lines[i] = slices.Sorted(strings.Lines(out.String()))
		}
		if len(lines[0]) == 0 || !slices.Equal(lines[0], lines[1]) {
			t.Errorf("%s prints %d lines with the filter, which are not the %d of the graph alone", name, len(lines[0]), len(lines[1]))
		}
	}
	converted, err := Convert(t.Context(), ConvertParams{Input: filtered, Output: Output{Dir: t.TempDir()}})
	must(t, err)
	if converted.Edges != int64(len(graph)) || converted.FilteredRows != others {
		t.Errorf("convert has %d edges and %d filtered rows, want %d and %d", converted.Edges, converted.FilteredRows, len(graph), others)
	}
}

func errorOf[S any](_ *S, err error) error { return err }

func TestWindowGoesByTheResolvedFilter(t *testing.T) {
	t.Parallel()
	edges, result := t.TempDir(), t.TempDir()
	for day, content := range map[int]string{1: "\x00 never opened", 2: "source,target\n1,2\n", 3: "source,target\n3,4\n"} {
		folder := filepath.Join(edges, fmt.Sprintf("day=2024-03-%02d", day))
		must(t, os.Mkdir(folder, 0o777))
		testgraph.WriteFile(t, filepath.Join(folder, "part.csv"), content)
	}
	params := DriversParams{
		Input:  Input{Paths: []string{edges}, Where: "day >= current_date-1"},
		Output: Output{Dir: result, Overwrite: true},
	}
	runAt := func(day, hour int) (*Summary, error) {
		params.Execution.now = func() time.Time { return time.Date(2024, 3, day, hour, 0, 0, 0, time.UTC) }
		return Drivers(t.Context(), params)
	}
	for _, c := range []struct {
		day, hour int
		want      string
	}{
		{3, 1, "day >= DATE '2024-03-02' 2 2 false"},
		{3, 23, "day >= DATE '2024-03-02' 2 2 true"},
		{4, 0, "day >= DATE '2024-03-03' 1 1 false"},
	} {
		summary, err := runAt(c.day, c.hour)
		must(t, err)
		if got := fmt.Sprint(summary.Options.Where, " ", len(summary.Inputs), summary.Edges, summary.UpToDate); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
	_, err := runAt(5, 0)
	wantError(t, err, "no row matches --where day >= DATE '2024-03-04'", "is left as it is")
}

func TestNoMatchingRowIsTold(t *testing.T) {
	t.Parallel()
	graph := testgraph.Graph[int64]{{Source: 1, Target: 2}, {Source: 3, Target: 4}, {Source: 1, Target: 4}, {Source: 3, Target: 2}}
	stored := testgraph.WriteShards(t, graph, 1)
	nodes := testgraph.WriteFile(t, "nodes.parquet", testgraph.Parquet(t, []struct{ Node int64 }{{1}}))
	for _, in := range []Input{
		{Paths: []string{stored}, Where: "source > 3"}, {Paths: []string{stored}, Where: "source = 2", Nodes: nodes},
		{Paths: []string{testgraph.WriteFile(t, "e.csv", "source,target\n1,2\n3,4\n1,4\n3,2\n")}, Where: "source = 2"},
	} {
		_, summary := printed(t, DriversParams{Input: in})
		if len(summary.Warnings) != 1 || !strings.Contains(summary.Warnings[0], "(rows left out: 4)") || summary.FilteredRows != 4 {
			t.Errorf("%s: got warnings %q and %d filtered rows", in.Where, summary.Warnings, summary.FilteredRows)
		}
		result := t.TempDir()
		committed(t, from(stored), result)
		overwriting := DriversParams{Input: in, Output: Output{Dir: result, Overwrite: true}}
		wantError(t, errorOf(Drivers(t.Context(), overwriting)), "no row matches", "is left as it is")
		in.Strict = true
		wantError(t, errorOf(Drivers(t.Context(), DriversParams{Input: in})), "no row matches", "--strict")
	}
}

func TestAColumnThatCameLaterIsJudgedAsInAFreshRun(t *testing.T) {
	t.Parallel()
	n := newNightly(t)
	n.Input.Where = "dt < '2031-05-03' AND (kind = 'pay' OR kind IS NULL)"
	n.put("dt=20310501/e.csv", "source,target\n1,2\n2,3\n3,4\n")
	n.put("dt=20310503/e.csv", "source,target,kind\n7,8,pay\n")
	n.want(1, 0, "no earlier result")
	n.put("dt=20310502/e.csv", "source,target,kind\n4,1,call\n")
	n.want(1, 1, "")

	n.Input.Where = "dt < '2031-05-03' OR kidn = 'pay' AND FALSE"
	_, err := Drivers(t.Context(), n.DriversParams)
	wantError(t, err, `no column "kidn"`)

	n.Input.Where = "dt < '2031-05-03' AND (kind = 'pay' OR kind IS NULL)"
	n.put("dt=20310502/e.csv", "")
	n.put("dt=20310503/e.csv", "")
	_, err = Drivers(t.Context(), n.DriversParams)
	wantError(t, err, `no column "kind" (columns: "source" integer`)
}

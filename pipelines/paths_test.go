package pipelines

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func printedPaths(t *testing.T, params PathsParams) (paths [][]string, summary *Summary) {
	t.Helper()
	var out strings.Builder
	params.Output.Print = &out
	summary, err := Paths(t.Context(), params)
	must(t, err)
	for line := range strings.Lines(out.String()) {
		paths = append(paths, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
	}
	return paths, summary
}

func copiesOf(graph testgraph.Graph[string]) map[testgraph.Edge[string]]int {
	copies := map[testgraph.Edge[string]]int{}
	for _, e := range graph {
		copies[e]++
	}
	return copies
}

func stepsOf(paths ...[]string) (steps testgraph.Graph[string]) {
	for _, path := range paths {
		for i := 2; i < len(path); i++ {
			steps = append(steps, testgraph.Edge[string]{Source: path[i-1], Target: path[i]})
		}
	}
	return steps
}

// checkCover holds walks to Lemma 2.
func checkCover(t *testing.T, graph testgraph.Graph[string], walks [][]string, summary *Summary) {
	t.Helper()
	if !maps.Equal(copiesOf(stepsOf(walks...)), copiesOf(graph)) {
		t.Error("the walks do not hold every edge exactly once")
	}
	answer, got, want, kinds := testgraph.Solve(graph), map[[2]string]int64{}, map[[2]string]int64{}, map[string]int64{}
	for _, walk := range walks {
		if len(walk) < 3 || (walk[1] == walk[len(walk)-1]) != (walk[0] == "closed") {
			t.Fatalf("got walk %.20q", walk)
		}
		got[[2]string(walk)]++
		kinds[walk[0]]++
	}
	for _, driver := range answer.Drivers {
		if surplus := answer.Out[driver] - answer.In[driver]; surplus > 0 {
			want[[2]string{"open", driver}] = surplus
		} else {
			want[[2]string{"closed", driver}] = 1
		}
	}
	if !maps.Equal(got, want) || summary.OpenWalks != kinds["open"] || summary.ClosedWalks != kinds["closed"] {
		t.Errorf("walks start in the wrong places, or %v are summed up as %d and %d", kinds, summary.OpenWalks, summary.ClosedWalks)
	}
}

// checkStemsAndBuds returns the drivers.
func checkStemsAndBuds(t *testing.T, graph testgraph.Graph[string], paths [][]string) (drivers []string) {
	t.Helper()
	var nodes []string
	for _, path := range paths {
		last := len(path) - 1
		if path[0] == "stem" {
			nodes, drivers = append(nodes, path[1:]...), append(drivers, path[1])
			continue
		}
		nodes = append(nodes, path[1:last]...)
		if path[0] != "bud" || path[1] != path[last] {
			t.Fatalf("got path %.20q", path)
		}
	}
	copies := copiesOf(graph)
	slices.Sort(nodes)
	isNoEdge := func(e testgraph.Edge[string]) bool { return copies[e] == 0 }
	if !slices.Equal(nodes, graph.Nodes()) || slices.ContainsFunc(stepsOf(paths...), isNoEdge) {
		t.Error("the paths do not hold every node once, along edges")
	}
	if want := max(1, len(nodes)-testgraph.MatchingSize(graph)); len(drivers) != want {
		t.Errorf("got %d stems, want %d", len(drivers), want)
	}
	return drivers
}

func TestPathsCoverTheGraph(t *testing.T) {
	t.Parallel()
	for seed := range 40 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := testgraph.Seeded(seed)
			numbered := testgraph.Awkward(random, 1+random.IntN([]int{6, 80, 3000}[seed%3]))
			if seed%8 == 0 {
				numbered = testgraph.Permutation(random, 1+seed)
			}
			raw := testgraph.Rename(append(numbered, testgraph.Cycle([]int{100_002})...), testgraph.Named)
			params := PathsParams{
				Model: []string{Switchboard, Liu}[seed/4%2],
				Input: Input{Paths: []string{testgraph.WriteShards(t, raw, 1)}, Dedupe: seed%5 == 0},
			}
			graph := applyOptions(raw, params.Input)
			paths, summary := printedPaths(t, params)
			if params.Model == Switchboard {
				checkCover(t, graph, paths, summary)
			} else {
				drivers, _ := printed(t, DriversParams{Input: params.Input, Model: Liu})
				if drivers != testgraph.Lines(checkStemsAndBuds(t, graph, paths)) {
					t.Error("the stems do not start at the drivers")
				}
			}

			// The table has the same paths, however the input is cut and read.
			params.Input.Paths = []string{testgraph.WriteShards(t, raw.Shuffled(random), 4)}
			params.Execution.Threads = 3
			params.Output.Dir = t.TempDir()
			if seed == 5 || seed == 10 {
				params.Execution.Runner = "prism"
			}
			_, err := Paths(t.Context(), params)
			must(t, err)
			checkPathsTable(t, params.Output.Dir, paths)
		})
	}
}

func checkPathsTable(t *testing.T, dir string, paths [][]string) {
	t.Helper()
	type row struct {
		Walk   int64  `parquet:"walk"`
		Step   int64  `parquet:"step"`
		Source string `parquet:"source"`
		Target string `parquet:"target"`
	}
	var want []row
	for walk, path := range paths {
		for step, e := range stepsOf(path) {
			want = append(want, row{int64(walk), int64(step), e.Source, e.Target})
		}
	}
	if got := testgraph.ReadTable[row](t, filepath.Join(dir, "paths")); !slices.Equal(got, want) {
		t.Errorf("the table has %d rows, and not the %d printed", len(got), len(want))
	}
}

func TestPathsThroughAHub(t *testing.T) {
	t.Parallel()
	graph := testgraph.Graph[int64]{{Source: -1, Target: 0}}
	for node := 1; node < 100_000; node++ {
		graph = append(graph, testgraph.Cycle([]int{0, node})...)
	}
	walks, summary := printedPaths(t, PathsParams{Input: Input{Paths: []string{testgraph.WriteShards(t, graph, 2)}}})
	checkCover(t, testgraph.Rename(graph, func(node int64) string { return fmt.Sprint(node) }), walks, summary)
}

func TestLiuTables(t *testing.T) {
	t.Parallel()
	graph := testgraph.Awkward(testgraph.Seeded(3), 2000)
	params, dir := from(testgraph.WriteShards(t, graph, 3)), t.TempDir()
	params.Model = Liu
	want, _ := printed(t, params)
	params.WriteNodes = true
	summary := committed(t, params, dir)
	var drivers, flagged []int64
	for _, row := range testgraph.ReadTable[driverRow[int64]](t, filepath.Join(dir, "drivers")) {
		drivers = append(drivers, row.Node)
		if row.Reason != "unmatched" {
			t.Fatalf("got row %v", row)
		}
	}
	for _, row := range testgraph.ReadTable[nodeRow[int64]](t, filepath.Join(dir, "nodes")) {
		if row.Driver {
			flagged = append(flagged, row.Node)
		}
	}
	slices.SortFunc(drivers, cmp.Compare)
	if testgraph.Lines(drivers) != want || !slices.Equal(drivers, slices.Sorted(slices.Values(flagged))) || summary.Model != Liu {
		t.Errorf("the tables have %d and %d drivers, of model %s", len(drivers), len(flagged), summary.Model)
	}
	params.Model = Switchboard
	params.Output.Dir = dir
	_, err := Drivers(t.Context(), params)
	wantError(t, err, "--overwrite")
}

func TestRefusesAGraphThatCannotFitOneWorker(t *testing.T) {
	t.Parallel()
	graph := testgraph.Permutation(testgraph.Seeded(1), 300_000)
	for path, jobs := range map[string]int{testgraph.WriteShards(t, graph, 2): 0, testgraph.WriteFile(t, "edges.csv", graph.Text()): 1} {
		params := from(path)
		params.Model, params.Execution.Memory = Liu, mebibyte
		log := logged(&params)
		_, err := Drivers(t.Context(), params)
		wantError(t, err, "one worker", "4 bytes an edge", "--memory")
		if strings.Count(log.String(), "job=") != jobs {
			t.Errorf("want %d jobs before the refusal, not\n%s", jobs, log)
		}
		_, err = Paths(t.Context(), PathsParams{Input: params.Input, Execution: params.Execution, Output: Output{Dir: t.TempDir()}})
		wantError(t, err, "8 bytes an edge")
	}
}

package pipelines

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

type edgeRow[T cmp.Ordered] struct {
	Source T      `parquet:"source"`
	Target T      `parquet:"target"`
	Class  string `parquet:"class"`
}

func sortEdgeRows[T cmp.Ordered](rows []edgeRow[T]) []edgeRow[T] {
	slices.SortFunc(rows, func(a, b edgeRow[T]) int {
		return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Target, b.Target))
	})
	return rows
}

// classed applies the oracle to each island, as the others cannot affect its classes.
func classed[T cmp.Ordered](
	islands []testgraph.Graph[int64], name func(int64) T, params EdgesParams,
) (whole testgraph.Graph[T], rows []edgeRow[T]) {
	oracle := testgraph.Classes[T]
	if params.Model == Liu {
		oracle = testgraph.LiuClasses[T]
	}
	for _, island := range islands {
		graph := testgraph.Rename(island, name)
		whole, graph = append(whole, graph...), applyOptions(graph, params.Input)
		for i, class := range oracle(graph) {
			rows = append(rows, edgeRow[T]{graph[i].Source, graph[i].Target, class})
		}
	}
	return whole, sortEdgeRows(rows)
}

// checkEdges tries one kind of output: a directory, lines, or the counts alone.
func checkEdges[T cmp.Ordered](
	t *testing.T, params EdgesParams, islands []testgraph.Graph[int64], name func(int64) T, output int,
) *Summary {
	t.Helper()
	graph, want := classed(islands, name, params)
	params.Input.Paths = []string{testgraph.WriteShards(t, graph.Shuffled(testgraph.Seeded(output)), 3)}
	var got, lines strings.Builder
	params.Output = []Output{{Dir: t.TempDir()}, {Print: &got}, {}}[output%3]
	summary, err := Edges(t.Context(), params)
	must(t, err)
	counts := map[string]int64{}
	for _, row := range want {
		counts[row.Class]++
		fmt.Fprintf(&lines, "%v\t%v\t%s\n", row.Source, row.Target, row.Class)
	}
	if summary.Critical != counts["critical"] || summary.Ordinary != counts["ordinary"] ||
		summary.Distinguished != counts["distinguished"] || summary.Redundant != counts["redundant"] {
		t.Errorf("got %d critical, %d ordinary, %d distinguished, %d redundant; want %v",
			summary.Critical, summary.Ordinary, summary.Distinguished, summary.Redundant, counts)
	}
	if params.Output.Print != nil && got.String() != lines.String() {
		t.Errorf("got\n%.300s\nwant\n%.300s", &got, &lines)
	}
	table := filepath.Join(params.Output.Dir, "edges")
	if params.Output.Dir != "" && !slices.Equal(sortEdgeRows(testgraph.ReadTable[edgeRow[T]](t, table)), want) {
		t.Error("the table differs from the oracle's")
	}
	return summary
}

func same(node int64) int64 { return node }

func TestEdgesMatchRemoveAndRecount(t *testing.T) {
	t.Parallel()
	for seed := range 36 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := testgraph.Seeded(seed)
			model := []string{Switchboard, Switchboard, Liu}[seed/3%3]
			params := EdgesParams{Model: model, Execution: Execution{Threads: 1 + random.IntN(4)}}
			params.Execution.tuning.SharesJobs = seed%2 == 1
			params.Input.Dedupe, params.Input.Reverse = seed%4 == 1, seed%5 == 1
			islands := testgraph.Islands(random, 150)
			if seed >= 27 {
				islands = []testgraph.Graph[int64]{testgraph.Awkward(random, 70), nil}
			}
			if seed%17 == 7 {
				params.Execution.Runner = "prism"
			}
			switch seed / 9 {
			case 0:
				checkEdges(t, params, islands, testgraph.Named, seed)
			case 1:
				checkEdges(t, params, islands, testgraph.Sparse, seed)
			default:
				checkEdges(t, params, islands, same, seed)
			}
		})
	}
}

func TestEdgesByJoinAndRounds(t *testing.T) {
	t.Parallel()
	islands := testgraph.Islands(testgraph.Seeded(1), 9000)
	params := EdgesParams{Execution: Execution{Memory: mebibyte, Threads: 2}}
	// A broadcast would shuffle less than the edges take.
	summary := checkEdges(t, params, islands, same, 0)
	if last := summary.Timings.Jobs[len(summary.Timings.Jobs)-1]; last.Name != "edges" || last.ShuffledBytes < 8*summary.Edges {
		t.Errorf("got jobs %v; want a join in the last", summary.Timings.Jobs)
	}
	params.Input.Dedupe, params.Execution.Runner = true, "prism"
	params.Execution.tuning.SharesJobs = true
	checkEdges(t, params, islands[:3000], testgraph.Named, 1)
}

func TestEdgeThatStrandsALongCycle(t *testing.T) {
	t.Parallel()
	const n = 100_000
	graph := append(testgraph.Cycle(testgraph.Seeded(1).Perm(n)),
		testgraph.Edge[int64]{Source: 5, Target: n}, testgraph.Edge[int64]{Source: n, Target: n + 1})
	in := Input{Paths: []string{testgraph.WriteShards(t, graph, 3)}}
	summary, err := Edges(t.Context(), EdgesParams{Input: in, Execution: Execution{Memory: mebibyte}})
	must(t, err)
	// Only the cycle's two edges at node 5, and the last of the tail, are not critical.
	if summary.Critical != n-1 || summary.Ordinary != 3 {
		t.Errorf("got %d critical and %d ordinary edges", summary.Critical, summary.Ordinary)
	}
}

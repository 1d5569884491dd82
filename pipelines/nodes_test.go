package pipelines

import (
	"cmp"
	"fmt"
	"maps"
	"math/bits"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/schema"
)

func TestRolesOfRealNetworks(t *testing.T) {
	t.Parallel()
	counts := map[string]int64{}
	for _, row := range testgraph.SharedTable(t, "networks", "table1.tsv") {
		if row["isolated"] != "0" {
			counts["table1/"+row["file"]], _ = strconv.ParseInt(row["nodes"], 10, 64)
		}
	}
	rows := testgraph.SharedTable(t, "networks", "roles.tsv")
	if len(rows) != 36 {
		t.Fatalf("got %d networks, want 36", len(rows))
	}
	for _, row := range rows {
		t.Run(row["file"], func(t *testing.T) {
			in := Input{Paths: []string{testgraph.Shared(t, "networks", row["file"])}, NodeCount: counts[row["file"]]}
			params := NodesParams{Input: in, Model: Liu}
			liu, err := Nodes(t.Context(), params)
			must(t, err)
			row["drivers"] = row["liu_drivers"]
			checkRow(t, liu, row, 12)

			params.Model = Switchboard
			switchboard, err := Nodes(t.Context(), params)
			must(t, err)
			maps.DeleteFunc(row, func(key, _ string) bool { return key == "drivers" || strings.HasSuffix(key, "_nodes") })
			checkRow(t, switchboard, row, 5)
		})
	}
}

type roleRow[T cmp.Ordered] struct {
	Node    T      `parquet:"node"`
	Role    string `parquet:"role"`
	Removal string `parquet:"removal,optional"`
	In      int64  `parquet:"in_degree"`
	Out     int64  `parquet:"out_degree"`
}

// checkRoles applies the oracle to each island, and tries one kind of output: a directory, lines or a file.
func checkRoles[T cmp.Ordered](
	t *testing.T, params NodesParams, islands []testgraph.Graph[int64], name func(int64) T, output int,
) *Summary {
	t.Helper()
	var whole testgraph.Graph[T]
	var want []roleRow[T]
	counts := map[string]int64{}
	for _, island := range islands {
		graph := testgraph.Rename(island, name)
		whole, graph = append(whole, graph...), applyOptions(graph, params.Input)
		answer, roles, removals := testgraph.Solve(graph), testgraph.Roles(graph), map[T]string{}
		if params.Model == Liu {
			roles, removals = testgraph.LiuRoles(graph)
		}
		for _, node := range graph.Nodes() {
			want = append(want, roleRow[T]{node, roles[node], removals[node], answer.In[node], answer.Out[node]})
			counts[roles[node]]++
			counts[removals[node]]++
		}
	}
	byNode := func(a, b roleRow[T]) int { return cmp.Compare(a.Node, b.Node) }
	slices.SortFunc(want, byNode)

	var got, lines strings.Builder
	dir := t.TempDir()
	params.Input.Paths = []string{testgraph.WriteShards(t, whole.Shuffled(testgraph.Seeded(output)), 3)}
	params.Output = []Output{{Dir: dir}, {Print: &got}, {File: filepath.Join(dir, "nodes", "all.parquet")}}[output%3]
	summary, err := Nodes(t.Context(), params)
	must(t, err)
	removals := schema.Removals{
		IndispensableNodes: counts["indispensable"], NeutralNodes: counts["neutral"], DispensableNodes: counts["dispensable"],
	}
	if summary.CriticalNodes != counts["critical"] || summary.IntermittentNodes != counts["intermittent"] ||
		params.Model == Liu && *summary.Removals != removals {
		t.Errorf("got %d critical, %d intermittent and %+v; want %v",
			summary.CriticalNodes, summary.IntermittentNodes, summary.Removals, counts)
	}
	if params.Output.Print != nil {
		for _, row := range want {
			fmt.Fprintf(&lines, "%v\t%s\n", row.Node, strings.TrimSpace(row.Role+"\t"+row.Removal))
		}
		if got.String() != lines.String() {
			t.Errorf("got\n%.300s\nwant\n%.300s", &got, &lines)
		}
		return summary
	}
	rows := testgraph.ReadTable[roleRow[T]](t, filepath.Join(dir, "nodes"))
	if params.Output.Dir != "" { // a file is sorted already
		slices.SortFunc(rows, byNode)
	}
	if !slices.Equal(rows, want) {
		t.Error("the table differs from the oracle's")
	}
	return summary
}

func TestRolesMatchRemoveAndRecount(t *testing.T) {
	t.Parallel()
	for seed := range 24 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := testgraph.Seeded(seed)
			params := NodesParams{Model: []string{Switchboard, Liu}[seed%2], Execution: Execution{Threads: 1 + random.IntN(4)}}
			params.Execution.tuning.SharesJobs = seed%4 < 2
			params.Input.Dedupe, params.Input.Reverse = seed%5 == 1, seed%7 == 1
			if seed == 4 || seed == 17 {
				params.Execution.Runner = "prism"
			}
			islands := testgraph.Islands(random, 100)
			switch seed / 6 {
			case 0:
				checkRoles(t, params, islands, testgraph.Named, seed)
			case 1:
				checkRoles(t, params, islands, testgraph.Sparse, seed)
			case 2:
				checkRoles(t, params, []testgraph.Graph[int64]{testgraph.Awkward(random, 50)}, testgraph.Extreme, seed)
			default:
				checkRoles(t, params, []testgraph.Graph[int64]{testgraph.Layered(random, 30)}, same, seed)
			}
		})
	}
}

func TestRolesInPartitions(t *testing.T) {
	t.Parallel()
	islands := testgraph.Islands(testgraph.Seeded(1), 9000)
	ring := testgraph.Rename(testgraph.Cycle(testgraph.Seeded(1).Perm(30_000)), func(node int64) int64 { return node + 1<<40 })
	small := checkRoles(t, NodesParams{Execution: Execution{Memory: mebibyte, Threads: 2}}, append(islands, ring), same, 2)
	large := checkRoles(t, NodesParams{}, append(islands, ring), same, 0)
	if small.Rounds < 2 || *small.RankOne != *large.RankOne || *small.Signals != *large.Signals {
		t.Errorf("got %+v in %d rounds, and %+v in one", small.RankOne, small.Rounds, large.RankOne)
	}
}

// kalman has the edge dynamics of a graph, with random weights modulo a prime.
type kalman [][]int64

const smallPrime = 1<<31 - 1

func newKalman(graph testgraph.Graph[int64], rankOne bool, random *rand.Rand) (a kalman) {
	gains := func() []int64 {
		return convert(graph, func(testgraph.Edge[int64]) int64 { return random.Int64N(smallPrime) })
	}
	in, out := gains(), gains()
	for to := range graph {
		a = append(a, make([]int64, len(graph)))
		if !rankOne {
			in = gains()
		}
		for from := range graph {
			if graph[from].Target == graph[to].Source {
				a[to][from] = in[from] * out[to] % smallPrime
			}
		}
	}
	return a
}

// controls takes the driven edges as bits.
func (a kalman) controls(driven uint) bool {
	var vectors [][]int64
	for edge := range a {
		vector := make([]int64, len(a))
		vector[edge] = 1
		for range int(driven>>edge&1) * len(a) {
			vectors = append(vectors, vector)
			vector = convert(a, func(row []int64) (sum int64) {
				for from, weight := range row {
					sum = (sum + weight*vector[from]) % smallPrime
				}
				return sum
			})
		}
	}
	rank := 0
	for i, vector := range vectors {
		if pivot := slices.IndexFunc(vector, func(x int64) bool { return x != 0 }); pivot >= 0 {
			rank++
			for _, later := range vectors[i+1:] {
				for j, factor := 0, later[pivot]; j < len(later); j++ {
					later[j] = (later[j]*vector[pivot] - vector[j]*factor) % smallPrime
				}
			}
		}
	}
	return rank == len(a)
}

// fewest tries every set of edges.
func (a kalman) fewest(graph testgraph.Graph[int64]) (drivers, signals int64) {
	drivers, signals = int64(len(a)), int64(len(a))
	for driven := range uint(1) << len(a) {
		if a.controls(driven) {
			sources := map[int64]bool{}
			for _, edge := range graph.Without(func(i int, _ testgraph.Edge[int64]) bool { return driven>>i&1 == 0 }) {
				sources[edge.Source] = true
			}
			drivers, signals = min(drivers, int64(len(sources))), min(signals, int64(bits.OnesCount(driven)))
		}
	}
	return drivers, signals
}

func TestSignalsAndRankOneMatchTheRankTest(t *testing.T) {
	t.Parallel()
	for seed := range 120 {
		random := testgraph.Seeded(seed)
		graph := testgraph.Random(random, 1+random.IntN(6), 1+random.IntN(7))
		if seed%4 == 0 {
			graph = append(graph[:min(len(graph), 5)], testgraph.Cycle([]int{8, 9}[:1+seed/4%2])...)
		}
		got, err := Nodes(t.Context(), NodesParams{Input: Input{Paths: []string{testgraph.WriteShards(t, graph, 1)}}})
		must(t, err)
		if drivers, signals := newKalman(graph, false, random).fewest(graph); got.Drivers != drivers || *got.Signals != signals {
			t.Errorf("%v: got %d drivers and %d signals, want %d and %d", graph, got.Drivers, *got.Signals, drivers, signals)
		}
		drivers, signals := newKalman(graph, true, random).fewest(graph)
		if *got.RankOne != (schema.RankOne{RankOneDrivers: drivers, RankOneSignals: signals}) {
			t.Errorf("%v: got %+v, want %d and %d", graph, *got.RankOne, drivers, signals)
		}
	}
}

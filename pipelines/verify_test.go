package pipelines

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/driverset"
	"github.com/switchboard-dynamics/switchboard/internal/model/dynamics"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func verified(t *testing.T, params VerifyParams) *VerifySummary {
	t.Helper()
	summary, err := Verify(t.Context(), params)
	must(t, err)
	return summary
}

func withDriverList[T cmp.Ordered](params VerifyParams, drivers []T) VerifyParams {
	params.Drivers, params.Input.Stdin = "-", strings.NewReader(testgraph.Lines(drivers))
	return params
}

func TestVerifyPassesOurSetAndNamesAnyDriverTakenAway(t *testing.T) {
	t.Parallel()
	for seed := range 6 {
		graph := testgraph.Rename(testgraph.Awkward(testgraph.Seeded(seed), 25), testgraph.Named)
		params := VerifyParams{Input: Input{Paths: []string{testgraph.WriteShards(t, graph, 2)}}, Seed: int64(seed)}
		edges := int64(len(graph))
		drivers := testgraph.Solve(graph).Drivers
		if got := verified(t, params); !got.Controllable || *got.Rank != edges || got.Drivers != int64(len(drivers)) {
			t.Fatalf("seed %d: got %+v", seed, got)
		}
		for i, driver := range drivers {
			got := verified(t, withDriverList(params, slices.Delete(slices.Clone(drivers), i, i+1)))
			if got.Controllable || *got.Rank >= edges || !slices.Equal(got.Missing, []string{driver}) {
				t.Fatalf("seed %d without %s: got %+v", seed, driver, got)
			}
		}
	}
}

// checkRandomSet gives each node to the set with one chance in three.
func checkRandomSet[T cmp.Ordered](t *testing.T, graph testgraph.Graph[T], execution Execution) *VerifySummary {
	t.Helper()
	random, answer := testgraph.Seeded(1), testgraph.Solve(graph)
	var given []T
	seen, served := map[T]bool{}, map[T]bool{}
	for _, edge := range graph {
		if node := edge.Source; !seen[node] && random.IntN(3) == 0 {
			given, served[node] = append(given, node), true
			if least, inComponent := answer.Component[node]; inComponent {
				served[least] = true
			}
		}
		seen[edge.Source] = true
	}
	var want []string
	for _, driver := range answer.Drivers {
		if !served[driver] {
			want = append(want, fmt.Sprint(driver))
		}
	}
	params := VerifyParams{Input: Input{Paths: []string{testgraph.WriteShards(t, graph, 3)}}, Execution: execution}
	got := verified(t, withDriverList(params, append(given, given[0])))
	if got.Controllable || got.Drivers != int64(len(given)) || got.MissingCount != int64(len(want)) ||
		!slices.Equal(got.Missing, want[:min(len(want), driverset.MostNamed)]) {
		t.Errorf("got %d drivers and %d missing, want %d and %d; or other nodes", got.Drivers, got.MissingCount, len(given), len(want))
	}
	return got
}

func TestVerifyByTheTheoremInPartitions(t *testing.T) {
	t.Parallel()
	graph := testgraph.Awkward(testgraph.Seeded(2), 20_000)
	for node := 20_000; node < 50_000; node += 3 {
		graph = append(graph, testgraph.Cycle([]int{node, node + 1, node + 2})...)
	}
	small := Execution{Memory: mebibyte, Threads: 2}
	for _, got := range []*VerifySummary{
		checkRandomSet(t, testgraph.Rename(graph, testgraph.Extreme), small),
		checkRandomSet(t, testgraph.Rename(graph, testgraph.Named), Execution{}),
	} {
		if got.Method != "theorem" || got.Rank != nil || got.MissingCount <= driverset.MostNamed || got.MissingDivergent == 0 {
			t.Errorf("got method %s, %d missing, %d divergent", got.Method, got.MissingCount, got.MissingDivergent)
		}
	}
	in := Input{Paths: []string{testgraph.WriteShards(t, graph, 3)}}
	if got := verified(t, VerifyParams{Input: in, Execution: small}); !got.Controllable {
		t.Errorf("our own set lacks %v", got.Missing)
	}
}

func TestVerifyOnPrism(t *testing.T) {
	t.Parallel()
	checkRandomSet(t, testgraph.Rename(testgraph.Awkward(testgraph.Seeded(4), 200), testgraph.Sparse), Execution{Runner: "prism"})
}

func TestVerifyChangesMethodAtTheLimit(t *testing.T) {
	t.Parallel()
	for edges, method := range map[int]string{dynamics.MostRankEdges: "kalman_rank", dynamics.MostRankEdges + 1: "theorem"} {
		params := VerifyParams{Input: Input{Paths: []string{testgraph.WriteShards(t, testgraph.Cycle(testgraph.Seeded(1).Perm(edges)), 1)}}}
		if got := verified(t, withDriverList(params, []int{77})); !got.Controllable || got.Method != method {
			t.Errorf("%d edges: got %+v", edges, got)
		}
	}
}

// A late text id makes the launcher plan again, after it has read the stream of drivers.
func TestVerifySurvivesARevisedPlan(t *testing.T) {
	t.Parallel()
	path := testgraph.WriteFile(t, filepath.Join(t.TempDir(), "edges.txt"), strings.Repeat("1000000 2000000\n", 40_000)+"x 1000000\n")
	params := withDriverList(VerifyParams{Input: Input{Paths: []string{path}}}, []string{"x"})
	if got := verified(t, params); !slices.Equal(got.Missing, []string{"1000000"}) {
		t.Errorf("got %+v", got)
	}
}

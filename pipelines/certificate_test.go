package pipelines

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// checkLiuSet gives each node to the set with some chance. The oracle matches the graph without the edges into the set.
func checkLiuSet[T cmp.Ordered](t *testing.T, graph testgraph.Graph[T], chance float64, random *rand.Rand, execution Execution) *VerifySummary {
	t.Helper()
	nodes := graph.Nodes()
	given := slices.DeleteFunc(slices.Clone(nodes), func(T) bool { return random.Float64() >= chance })
	slices.Sort(given)
	matched := int64(testgraph.MatchingSize(graph))
	lacking := int64(len(nodes) - len(given) - testgraph.MatchingSize(graph.Without(func(_ int, e testgraph.Edge[T]) bool {
		_, isGiven := slices.BinarySearch(given, e.Target)
		return isGiven
	})))
	if len(given) == 0 {
		lacking = max(lacking, 1)
	}
	params := VerifyParams{Input: Input{Paths: []string{testgraph.WriteShards(t, graph, 2)}}, Model: Liu, Execution: execution}
	got := verified(t, withDriverList(params, given))
	if got.Controllable != (lacking == 0) || got.MissingCount != lacking || got.Matching != matched || got.MinimumDrivers != max(1, int64(len(nodes))-matched) {
		t.Fatalf("%.200v driven at %.100v: got %+v and %+v; want %d missing and %d matched", graph, given, got, got.Certificate, lacking, matched)
	}
	completed := append(convert(given, func(node T) string { return fmt.Sprint(node) }), got.Missing...)
	if again := verified(t, withDriverList(params, completed)); !again.Controllable {
		t.Fatalf("with %v the set still lacks %v", got.Missing, again.Missing)
	}
	return got
}

// Verify itself fails if the rank and the certificate disagree.
func TestVerifyInLiuMatchesReference(t *testing.T) {
	verdicts := map[bool]int{}
	for seed := range 60 {
		random, execution := testgraph.Seeded(seed), Execution{Threads: 1 + seed%3}
		if chainLegs(t, seed%2 == 1); seed == 5 {
			execution.Runner = "prism"
		}
		graph := []testgraph.Graph[int64]{testgraph.Random(random, 9, 14), testgraph.Awkward(random, 25), testgraph.Permutation(random, 8)}[seed%3]
		var got *VerifySummary
		if chance := float64(seed%5) / 5; seed%4 == 0 {
			got = checkLiuSet(t, testgraph.Rename(graph, testgraph.Named), chance, random, execution)
		} else {
			got = checkLiuSet(t, testgraph.Rename(graph, testgraph.Extreme), chance, random, execution)
		}
		if verdicts[got.Controllable]++; got.Method != "kalman_rank" {
			t.Fatalf("got method %s", got.Method)
		}
	}
	if min(verdicts[false], verdicts[true]) < 10 {
		t.Errorf("got verdicts %v; the test wants both", verdicts)
	}
}

func TestVerifyInLiuBeyondTheRankTest(t *testing.T) {
	random := testgraph.Seeded(1)
	graph := testgraph.Random(random, 4000, 9000)
	if got := checkLiuSet(t, graph, 0.3, random, Execution{}); got.Controllable || got.Method != "certificate" || got.Rank != nil {
		t.Errorf("got %+v", got)
	}
	input := Input{Paths: []string{testgraph.WriteShards(t, graph, 2)}, NodeCount: 4100, Dedupe: true}
	if got := verified(t, VerifyParams{Input: input, Model: Liu}); !got.Controllable || got.Drivers != got.MinimumDrivers {
		t.Errorf("our own set has %d drivers of %d, and lacks %v", got.Drivers, got.MinimumDrivers, got.Missing)
	}
}

func TestUnnamedNodesLendCyclesTheirSignal(t *testing.T) {
	params := VerifyParams{Input: Input{Paths: []string{testgraph.WriteShards(t, testgraph.Cycle([]int{1, 2, 3}), 1)}, NodeCount: 5}, Model: Liu}
	if got := verified(t, params); !got.Controllable || *got.Rank != 5 || got.Drivers != 2 || got.MinimumDrivers != 2 || got.UnreachedNodes != 3 {
		t.Errorf("got %+v and %+v", got, got.Certificate)
	}
}

package noderole_test

import (
	"cmp"
	"slices"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/liu"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/noderole"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// numbered numbers the nodes as graph.Nodes does.
func numbered(graph testgraph.Graph[int64]) *adjacency.Graph {
	nodes := graph.Nodes()
	var sources, targets []int
	bySource := func(a, b testgraph.Edge[int64]) int { return cmp.Compare(a.Source, b.Source) }
	for _, e := range slices.SortedFunc(slices.Values(graph), bySource) {
		sources, targets = append(sources, slices.Index(nodes, e.Source)), append(targets, slices.Index(nodes, e.Target))
	}
	return adjacency.FromEdges(len(nodes), sources, targets)
}

func sample(seed int) testgraph.Graph[int64] {
	random := testgraph.Seeded(seed)
	switch n := 1 + random.IntN(12); {
	case seed%100 == 0: // with more strong components than there are landmarks
		return testgraph.Layered(random, 120)
	case seed%4 == 0:
		return testgraph.Layered(random, n)
	case seed%4 == 1:
		return testgraph.Awkward(random, n)
	default:
		return testgraph.Random(random, n, random.IntN(3*n))
	}
}

func TestLiuAgreesWithRemovingAndRecounting(t *testing.T) {
	seen := map[[2]string]bool{}
	for seed := range 1500 {
		graph := sample(seed)
		matching, err := liu.Maximum(t.Context(), numbered(graph))
		testgraph.Must(t, err)
		roles, removals, err := noderole.InLiu(t.Context(), matching.Classes(), 2)
		testgraph.Must(t, err)
		wantRoles, wantRemovals := testgraph.LiuRoles(graph)
		for u, node := range graph.Nodes() {
			got := [2]string{roles[u].String(), removals[u].String()}
			seen[got] = true
			if got != [2]string{wantRoles[node], wantRemovals[node]} {
				t.Fatalf("seed %d, node %d of %v: got %v, want %s and %s", seed, node, graph, got, wantRoles[node], wantRemovals[node])
			}
		}
	}
	if len(seen) != 6 { // no driver is indispensable, and no redundant node dispensable
		t.Errorf("the graphs showed only %v", seen)
	}
}

func TestSwitchboardAgreesWithTheDefinition(t *testing.T) {
	for seed := range 400 {
		graph := sample(seed)
		roles, err := noderole.InSwitchboard(t.Context(), numbered(graph))
		testgraph.Must(t, err)
		want := testgraph.Roles(graph)
		for u, node := range graph.Nodes() {
			if roles[u].String() != want[node] {
				t.Fatalf("seed %d, node %d of %v: got %v, want %s", seed, node, graph, roles[u], want[node])
			}
		}
	}
}

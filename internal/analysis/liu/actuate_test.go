package liu_test

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/liu"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// tiny is a graph as the bits of each node's targets. Sets of its nodes are bits too.
type tiny [7]uint

const everyNode = 1<<len(tiny{}) - 1

// randomTiny has many short cycles, which are where nodes and signals differ.
func randomTiny(random *rand.Rand) (g tiny, graph *adjacency.Graph) {
	for range random.IntN(10) {
		u, v := random.IntN(len(g)), random.IntN(len(g))
		g[u] |= 1 << v
		g[v] |= random.UintN(2) << u
	}
	var sources, targets []int
	for u := range g {
		for v := range g {
			if g[u]>>v&1 == 1 {
				sources, targets = append(sources, u), append(targets, v)
			}
		}
	}
	return g, adjacency.FromEdges(len(g), sources, targets)
}

// isControlledBy tests for Lin's two obstacles: other nodes that no edge enters, or that too few nodes point to.
func (g tiny) isControlledBy(set uint) bool {
	others := everyNode &^ set
	for some := others; some > 0; some = (some - 1) & others {
		var before uint
		for u, targets := range g {
			if targets&some != 0 {
				before |= 1 << u
			}
		}
		if before&^some == 0 || bits.OnesCount(before) < bits.OnesCount(some) {
			return false
		}
	}
	return true
}

func (g tiny) fewestToAdd(set uint) int {
	fewest := len(g)
	for added := range uint(everyNode) {
		if bits.OnesCount(added) < fewest && g.isControlledBy(set|added) {
			fewest = bits.OnesCount(added)
		}
	}
	return fewest
}

func TestCompletionsAgreeWithExhaustiveSearch(t *testing.T) {
	for seed := range 20_000 {
		random := testgraph.Seeded(seed)
		g, graph := randomTiny(random)
		set, inSet := random.UintN(everyNode)&random.UintN(everyNode), make([]bool, len(g))
		for u := range inSet {
			inSet[u] = set>>u&1 == 1
		}
		matching, err := liu.Maximum(t.Context(), graph)
		testgraph.Must(t, err)
		roots, drivers := liu.Roots(graph), len(matching.Unmatched())
		if got, err := matching.Actuated(t.Context(), roots); err != nil || got != g.fewestToAdd(0) {
			t.Fatalf("%07b: got %d actuated nodes, %v; want %d", g, got, err, g.fewestToAdd(0))
		}
		completion, err := matching.Complete(t.Context(), roots, inSet)
		testgraph.Must(t, err)
		var added uint
		for u, isAdded := range completion.Added {
			if isAdded {
				added |= 1 << u
			}
		}
		if !g.isControlledBy(set|added) || bits.OnesCount(added) != g.fewestToAdd(set) {
			t.Fatalf("%07b: added %07b to %07b; want %d nodes", g, added, set, g.fewestToAdd(set))
		}
		left := matching.Unmatched()
		if len(left) != drivers || slices.ContainsFunc(left, func(v uint32) bool { return (set|added)>>v&1 == 0 }) {
			t.Fatalf("%07b: the matching leaves %v, with inputs at %07b", g, left, set|added)
		}
	}
}

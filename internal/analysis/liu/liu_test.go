package liu_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/edgeclass"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/liu"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/kerneltest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// sparse graphs have long augmenting paths, which greedy matching leaves to the search.
func sparse(seed, nodes, edges int) testgraph.Graph[int64] {
	return testgraph.Random(testgraph.Seeded(seed), nodes, edges)
}

func match[K ids.Key](job *kerneltest.Job, m liu.Match, graph testgraph.Graph[K]) (drivers []K, out kerneltest.Blocks) {
	edges := kerneltest.Edges(graph)
	nodes := kerneltest.PerPartition(job, degree.Classify{}, kerneltest.PerBundle(job, degree.Count{}, edges))
	out = kerneltest.PerPartition(job, m, kerneltest.Blocks{kerneltest.All(edges, nodes)})
	for node := range block.Records[K, degree.Node[K]](kerneltest.All(out), liu.UnmatchedKind) {
		drivers = append(drivers, node.ID)
	}
	return drivers, out
}

func TestDriversAreWhatAMaximumMatchingLeaves(t *testing.T) {
	for seed := range 12 {
		graph := sparse(seed, 400, 400+100*seed)
		checkDrivers(t, testgraph.Rename(graph, testgraph.Sparse))
		checkDrivers(t, testgraph.Rename(graph, testgraph.Named))
	}
}

func checkDrivers[K ids.Key](t *testing.T, graph testgraph.Graph[K]) {
	job, size := kerneltest.New[K](t), testgraph.MatchingSize(graph)
	drivers, _ := match(job, liu.Match{}, graph)
	if want := len(graph.Nodes()) - size; len(drivers) != want || job.Counts[liu.Count] != int64(want) {
		t.Fatalf("%d edges: got %d drivers, counted as %d; want %d", len(graph), len(drivers), job.Counts[liu.Count], want)
	}
	if testgraph.MatchingSize(graph.Without(func(_ int, e testgraph.Edge[K]) bool { return slices.Contains(drivers, e.Target) })) != size {
		t.Fatalf("%d edges: no maximum matching leaves %v", len(graph), drivers)
	}
}

func TestPerfectMatchingNeedsADriverUnlessANodeIsIsolated(t *testing.T) {
	cycle := testgraph.Rename(testgraph.Cycle([]int{7, 3, 5}), func(node int64) uint64 { return uint64(node) })
	for unnamed, want := range [][]uint64{{3}, nil} {
		if got, _ := match(kerneltest.New[uint64](t), liu.Match{Unnamed: int64(unnamed)}, cycle); !slices.Equal(got, want) {
			t.Errorf("with %d isolated nodes: got %v, want %v", unnamed, got, want)
		}
	}
}

func TestClassesAgreeWithMatchingAgain(t *testing.T) {
	for seed := range 30 {
		graph := sparse(seed, 2+seed/2, 2+seed)
		if seed%3 == 0 {
			graph = testgraph.Awkward(testgraph.Seeded(seed), 16)
		}
		checkClasses(t, testgraph.Rename(graph, testgraph.Sparse))
		checkClasses(t, testgraph.Rename(graph, testgraph.Named))
	}
}

func checkClasses[K ids.Key](t *testing.T, graph testgraph.Graph[K]) {
	job, got, want := kerneltest.New[K](t), map[string]int{}, map[string]int{}
	var tally edgeclass.Tally
	for i, class := range testgraph.LiuClasses(graph) {
		want[fmt.Sprintln(graph[i].Source, graph[i].Target, class)]++
		tally[slices.Index(edgeclass.Names, class)]++
	}
	_, out := match(job, liu.Match{Classes: &sink.Layout{Fate: sink.Emitted}}, graph)
	for _, packed := range kerneltest.All(kerneltest.Pick[edgeclass.Classed](out)) {
		edgeclass.EachClassed(packed, func(source, target K, class edgeclass.Class) {
			got[fmt.Sprintln(source, target, edgeclass.Names[class])]++
		})
	}
	if !maps.Equal(got, want) || edgeclass.TallyIn(job.Counts) != tally {
		t.Fatalf("got %v, counted as %v; want %v", got, edgeclass.TallyIn(job.Counts), want)
	}
}

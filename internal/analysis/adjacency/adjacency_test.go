package adjacency_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/kerneltest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// load builds a graph from some edges, and the degrees of others.
func load[K ids.Key](t *testing.T, read, counted kerneltest.Blocks, need adjacency.Need) (*adjacency.Named[K], error) {
	job := kerneltest.New[K](t)
	nodes := kerneltest.PerPartition(job, degree.Classify{}, kerneltest.PerBundle(job, degree.Count{}, counted))
	return adjacency.Load[K](t.Context(), kernel.NewStep(job.Config, nil), kerneltest.All(read, nodes), need)
}

func TestLoadAndDrivers(t *testing.T) {
	for seed := range 12 {
		random := testgraph.Seeded(seed)
		graph := testgraph.Awkward(random, 1+50*seed)
		for range 200 * (seed % 2) { // a hub's targets are sorted by radix
			graph = append(graph, testgraph.Edge[int64]{Target: random.Int64N(600)})
		}
		checkLoad(t, testgraph.Rename(graph, testgraph.Sparse), testgraph.Sparse(1000))
		checkLoad(t, testgraph.Rename(graph, testgraph.Named), "isolated")
	}
}

func checkLoad[K ids.Key](t *testing.T, graph testgraph.Graph[K], isolated K) {
	edges, want := kerneltest.Edges(graph, isolated), testgraph.Solve(graph)
	g, err := load[K](t, edges, edges, adjacency.Need{})
	testgraph.Must(t, err)
	if nodes := slices.Sorted(slices.Values(append(graph.Nodes(), isolated))); !slices.Equal(g.IDs, nodes) {
		t.Fatalf("got nodes %v, want %v", g.IDs, nodes)
	}
	var got testgraph.Graph[K]
	for u, id := range g.IDs {
		for _, v := range g.From(uint32(u)) {
			got = append(got, testgraph.Edge[K]{Source: id, Target: g.IDs[v]})
		}
		if surplus := g.Surplus(uint32(u)); surplus != want.Out[id]-want.In[id] {
			t.Fatalf("node %v has surplus %d in %v", id, surplus, graph)
		}
	}
	slices.SortFunc(graph, func(a, b testgraph.Edge[K]) int {
		return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Target, b.Target))
	})
	if !slices.Equal(got, graph) || g.HasParallelEdges() != (len(slices.Compact(slices.Clone(graph))) < len(graph)) {
		t.Fatalf("got edges %v, parallel: %v; want %v", got, g.HasParallelEdges(), graph)
	}
	drivers, err := adjacency.Drivers(t.Context(), g)
	if err != nil || !slices.EqualFunc(drivers, want.Drivers, func(u uint32, id K) bool { return g.IDs[u] == id }) {
		t.Fatalf("got drivers %v of %v and error %v, want %v", drivers, g.IDs, err, want.Drivers)
	}
}

func TestLoadRefusesEdgesThatWereNotCounted(t *testing.T) {
	cycle := func(nodes ...int) kerneltest.Blocks {
		return kerneltest.Edges(testgraph.Rename(testgraph.Cycle(nodes), testgraph.Sparse))
	}
	for name, read := range map[string]kerneltest.Blocks{"fewer": cycle(1, 2), "more": cycle(1, 2, 3, 1), "other nodes": cycle(1, 2, 4)} {
		_, err := load[uint64](t, read, cycle(1, 2, 3), adjacency.Need{})
		if err == nil || !strings.Contains(err.Error(), "differ from those that were counted") {
			t.Errorf("%s: got error %v", name, err)
		}
	}
}

func TestNeed(t *testing.T) {
	need := adjacency.Need{What: "the work", PerEdge: 4, PerNode: 10}
	for _, c := range []struct {
		nodes, edges, more, budget int64
		want                       string
	}{
		{10, 100, 0, 500, "<nil>"},
		{10, 100, 1, 500, "at least 501 B"},
		{adjacency.MostNodes + 1, 0, 0, 1 << 60, "takes at most"},
		{1, adjacency.MostEdges + 1, 0, 1 << 60, "takes at most"},
	} {
		if err := need.Check(c.nodes, c.edges, c.more, c.budget); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%+v: got error %v", c, err)
		}
	}
	loop := kerneltest.Edges(testgraph.Graph[uint64]{{}})
	if _, err := load[uint64](t, loop, loop, adjacency.Need{PerEdge: 1 << 30}); !strings.Contains(fmt.Sprint(err), "raise --memory") {
		t.Errorf("loading past the budget gives error %v", err)
	}
}

package profile_test

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/profile"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/kerneltest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func read[K ids.Key](t *testing.T, graph testgraph.Graph[K], unnamed int64) profile.Profile {
	job, edges := kerneltest.New[K](t), kerneltest.Edges(graph)
	nodes := kerneltest.PerPartition(job, degree.Classify{}, kerneltest.PerBundle(job, degree.Count{}, edges))
	links := kerneltest.PerBundle(job, component.ContractEdges{}, edges)
	found := kerneltest.PerPartition(job, component.Finish{Trace: new(false)}, kerneltest.Blocks{kerneltest.All(nodes, links)})
	return profile.Read(job.Config, kerneltest.All(nodes, kerneltest.PerBundle(job, component.CountSizes{}, found)), unnamed)
}

func TestEmptyGraphHasListsNotNulls(t *testing.T) {
	want := profile.Profile{
		DegreeBins: []int64{0, 1}, SizeBins: []int64{0}, ComponentSizes: []int64{}, JointDegrees: [][]int64{{3}}, Top: []profile.Node{},
	}
	want.GreatestIn, want.GreatestOut = new(int64), new(int64)
	if got := read[uint64](t, nil, 3); !reflect.DeepEqual(got, want) {
		t.Errorf("got %#v, want %#v", got, want)
	}
}

func TestProfileAgreesWithTheReference(t *testing.T) {
	for seed := range 8 {
		graph := testgraph.Awkward(testgraph.Seeded(seed), 50+150*seed)
		for leaf := range int64(10 * seed) { // a hub, for the bins that are wider than 1
			graph = append(graph, testgraph.Edge[int64]{Source: 5000 + leaf, Target: 4999})
		}
		check(t, testgraph.Rename(graph, testgraph.Sparse))
		check(t, testgraph.Rename(graph, testgraph.Named))
	}
}

func check[K ids.Key](t *testing.T, graph testgraph.Graph[K]) {
	const unnamed = 5
	got, answer := read(t, graph, unnamed), testgraph.Solve(graph)
	binOf := func(starts []int64, n int64) int {
		return slices.IndexFunc(starts, func(start int64) bool { return start > n }) - 1
	}

	// Taking away every node and component must leave nothing.
	top, sizes := []profile.Node{}, map[K]int64{}
	got.JointDegrees[0][0] -= unnamed
	for _, node := range graph.Nodes() {
		in, out := answer.In[node], answer.Out[node]
		got.JointDegrees[binOf(got.DegreeBins, in)][binOf(got.DegreeBins, out)]--
		if out > in {
			top = append(top, profile.Node{Node: fmt.Sprint(node), InDegree: in, OutDegree: out})
		}
	}
	for _, least := range answer.Component {
		sizes[least]++
	}
	for _, size := range sizes {
		got.ComponentSizes[binOf(got.SizeBins, size)]--
	}
	if slices.ContainsFunc(append(slices.Concat(got.JointDegrees...), got.ComponentSizes...), func(n int64) bool { return n != 0 }) {
		t.Errorf("the degrees are out by %v, and the sizes by %v", got.JointDegrees, got.ComponentSizes)
	}

	slices.SortStableFunc(top, func(a, b profile.Node) int { return cmp.Compare(b.OutDegree-b.InDegree, a.OutDegree-a.InDegree) })
	if top = top[:min(len(top), degree.MostTop)]; !slices.Equal(got.Top, top) {
		t.Errorf("got top nodes %v, want %v", got.Top, top)
	}
}

package pipelines

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/schema"
)

func binOf(starts []int64, n int64) int {
	next, _ := slices.BinarySearch(starts, n+1)
	return next - 1
}

func TestProfileMatchesReference(t *testing.T) {
	t.Parallel()
	for seed, size := range []int{40, 40_000} {
		graph := testgraph.Awkward(testgraph.Seeded(seed), size)
		for node := range int64(size / 10) {
			graph = append(graph, testgraph.Edge[int64]{Source: -1, Target: -2 - node%3})
		}
		params, want := from(testgraph.WriteShards(t, graph, 3)), testgraph.Solve(graph)
		params.Execution.Memory, params.Input.NodeCount = mebibyte, int64(len(graph.Nodes())+3)
		p := committed(t, params, t.TempDir()).Profile

		sizes, top := map[int64]int64{}, []schema.TopNode(nil)
		p.JointDegrees[0][0] -= 3
		for _, node := range graph.Nodes() {
			p.JointDegrees[binOf(p.DegreeBins, want.In[node])][binOf(p.DegreeBins, want.Out[node])]--
			if want.Out[node] > want.In[node] {
				top = append(top, schema.TopNode{Node: fmt.Sprint(node), InDegree: want.In[node], OutDegree: want.Out[node]})
			}
			if driver, inComponent := want.Component[node]; inComponent {
				sizes[driver]++
			}
		}
		for _, size := range sizes {
			p.ComponentSizes[binOf(p.SizeBins, size)]--
		}
		if left := append(slices.Concat(p.JointDegrees...), p.ComponentSizes...); slices.Min(left) != 0 || slices.Max(left) != 0 {
			t.Errorf("the histograms are off by %v and %v", p.JointDegrees, p.ComponentSizes)
		}
		slices.SortStableFunc(top, func(a, b schema.TopNode) int { return cmp.Compare(b.OutDegree-b.InDegree, a.OutDegree-a.InDegree) })
		if !slices.Equal(p.TopDivergent, top[:min(len(top), 20)]) {
			t.Errorf("got top nodes %v", p.TopDivergent)
		}
		if (p.Drawing != nil) != (size < 200) {
			t.Fatalf("%d nodes gave drawing %v", size, p.Drawing)
		}
		if d := p.Drawing; d != nil {
			var drivers []string
			for _, driver := range d.Drivers {
				drivers = append(drivers, d.Nodes[driver])
			}
			if testgraph.Lines(drivers) != testgraph.Lines(want.Drivers) || len(d.Sources) != len(graph) {
				t.Errorf("the drawing has drivers %v and %d edges", drivers, len(d.Sources))
			}
		}
	}
}

package nullmodel

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func cell(in, out, nodes uint64) degree.Cell {
	return degree.Cell{Pair: degree.Pair{In: in, Out: out}, Nodes: nodes}
}

func TestEveryGraphIsEquallyLikely(t *testing.T) {
	for _, c := range []struct {
		model     Model
		histogram Histogram
		graphs    int
	}{
		{ER, Histogram{cell(0, 0, 2), cell(2, 2, 1)}, 15},   // 2 of 6 pairs
		{ER, Histogram{cell(0, 0, 19), cell(1, 1, 1)}, 380}, // sparse enough to skip over pairs
		{ER, Histogram{cell(2, 2, 3)}, 1},
		{Joint, Histogram{cell(0, 1, 1), cell(1, 0, 1), cell(1, 1, 2)}, 6},
		{Degree, Histogram{cell(0, 1, 1), cell(1, 0, 1), cell(1, 1, 1)}, 6},
	} {
		const each = 300
		s, random, seen := newSampler(c.histogram), testgraph.Seeded(1), map[string]float64{}
		for range each * c.graphs {
			g := s.sample(c.model, random)
			for u := range g.Nodes() {
				slices.Sort(g.From(u))
				if c.model == ER && slices.Contains(g.From(u), u) {
					t.Fatal("a loop in a simple graph")
				}
			}
			seen[fmt.Sprint(g.Starts, g.Targets)]++
		}
		for graph, count := range seen {
			if len(seen) != c.graphs || math.Abs(count-each) > 4.5*math.Sqrt(each) {
				t.Fatalf("%s: got %d graphs for %d, and %s %v times", Names[c.model], len(seen), c.graphs, graph, count)
			}
		}
	}
}

func TestMoreEdgesThanPairs(t *testing.T) {
	g := newSampler(Histogram{cell(9, 9, 2)}).sample(ER, testgraph.Seeded(1))
	if g.Out(0)+g.Out(1) != 18 || g.In[0]+g.In[1] != 18 {
		t.Errorf("got %+v", g)
	}
}

func TestExpectations(t *testing.T) {
	// In-degrees 0, 0, 1, 3 and out-degrees 0, 2, 2, 0: each 2 is above three in-degrees.
	h := Histogram{cell(0, 2, 1), cell(1, 2, 1), cell(3, 0, 1)}.WithIsolated(1)
	if r, _ := h.Correlation(); h.ShuffledApart() != 6.0/16 || math.Abs(r+2/math.Sqrt(24)) > 1e-12 {
		t.Errorf("got %v and correlation %v", h.ShuffledApart(), r)
	}
}

package nullmodel

import (
	"math"
	"math/rand/v2"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
)

// Model is a null model.
type Model int

// The null models.
const (
	// ER is G(n, m): any m of the possible edges, with no loops or parallel edges.
	ER Model = iota
	// Degree matches stubs at random, after shuffling out-degrees apart from in-degrees.
	Degree
	// Joint matches stubs at random, and each node keeps both its degrees.
	Joint
)

// Names spells the models.
var Names = []string{"er", "degree", "joint"}

// sampler makes randomised graphs, each in the memory of the last.
type sampler struct {
	histogram Histogram
	edges     int
	graph     adjacency.Graph
	random    *rand.Rand
}

func newSampler(h Histogram) *sampler {
	nodes, edges := h.Size()
	s := &sampler{histogram: h, edges: int(edges), graph: adjacency.Graph{Starts: make([]uint32, nodes+1), In: make([]uint32, nodes)}}
	s.graph.Targets = make([]uint32, 0, s.edges+int(3*s.margin()))
	return s
}

// margin is how many edges too many choosePairs aims at: four standard deviations.
func (s *sampler) margin() float64 { return 4 * math.Sqrt(float64(s.edges)) }

func (s *sampler) sample(model Model, random *rand.Rand) *adjacency.Graph {
	g, n := &s.graph, int(s.graph.Nodes())
	// Until the end, Starts[u+1] is the out-degree of u.
	clear(g.Starts)
	s.random = random
	switch {
	case model != ER:
		s.matchStubs(model == Degree)
	case s.edges <= n*(n-1):
		s.choosePairs()
	default:
		s.throwEdges()
	}
	for u := range n {
		g.Starts[u+1] += g.Starts[u]
	}
	if model == ER {
		clear(g.In)
		for _, v := range g.Targets {
			g.In[v]++
		}
	}
	return g
}

func (s *sampler) matchStubs(apart bool) {
	g, outs := &s.graph, s.graph.Starts[1:]
	g.Targets = g.Targets[:0]
	var node uint32
	for _, cell := range s.histogram {
		for range cell.Nodes {
			g.In[node], outs[node] = uint32(cell.In), uint32(cell.Out)
			for range cell.In {
				g.Targets = append(g.Targets, node)
			}
			node++
		}
	}
	if apart {
		s.shuffle(outs)
	}
	s.shuffle(g.Targets)
}

// shuffle is Fisher and Yates's. It draws a run of places first, so that their cache misses overlap.
func (s *sampler) shuffle(values []uint32) {
	var places [256]uint32
	for start := 0; start < len(values); start += len(places) {
		run := places[:min(len(places), len(values)-start)]
		for i := range run {
			run[i] = s.random.Uint32N(uint32(start + i + 1))
		}
		for i, place := range run {
			values[start+i], values[place] = values[place], values[start+i]
		}
	}
}

// choosePairs takes each possible edge with a chance that gives a few too many,
// and drops some at random. All sets of m edges are then equally likely.
func (s *sampler) choosePairs() {
	g, others := &s.graph, uint64(s.graph.Nodes())-1
	pairs := uint64(g.Nodes()) * others
	scale := -1 / math.Log1p(-min(1, (float64(s.edges)+s.margin())/float64(pairs)))
	g.Targets = g.Targets[:0]
	for len(g.Targets) < s.edges {
		g.Targets = g.Targets[:0]
		// gap is the number of pairs to pass over before the next edge.
		gap := s.random.ExpFloat64() * scale
		for u := range g.Nodes() {
			before, column := len(g.Targets), uint64(0)
			for ; gap < float64(others-column); gap = s.random.ExpFloat64() * scale {
				column += uint64(gap) + 1
				g.Targets = append(g.Targets, uint32((uint64(u)+column)%(others+1)))
			}
			gap -= float64(others - column)
			g.Starts[u+1] = uint32(len(g.Targets) - before)
		}
	}
	s.dropSurplus()
}

func (s *sampler) dropSurplus() {
	g := &s.graph
	for left := len(g.Targets) - s.edges; left > 0; {
		if i := s.random.IntN(len(g.Targets)); g.Targets[i] != adjacency.None {
			g.Targets[i] = adjacency.None
			left--
		}
	}
	kept, rest := g.Targets[:0], g.Targets
	for u := range g.Nodes() {
		before, out := len(kept), g.Starts[u+1]
		for _, v := range rest[:out] {
			if v != adjacency.None {
				kept = append(kept, v)
			}
		}
		g.Starts[u+1], rest = uint32(len(kept)-before), rest[out:]
	}
	g.Targets = kept
}

// throwEdges is for a multigraph with more edges than a simple graph can have. It draws both ends of each freely.
func (s *sampler) throwEdges() {
	g := &s.graph
	g.Targets = g.Targets[:0]
	for range s.edges {
		g.Starts[1+s.random.Uint32N(g.Nodes())]++
		g.Targets = append(g.Targets, s.random.Uint32N(g.Nodes()))
	}
}

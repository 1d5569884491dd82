package generator

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func edgesOf(sources, targets []uint64) (graph testgraph.Graph[uint64]) {
	for i := range sources {
		graph = append(graph, testgraph.Edge[uint64]{Source: sources[i], Target: targets[i]})
	}
	return graph
}

func generate(t *testing.T, params Params) (*Graph, testgraph.Graph[uint64]) {
	t.Helper()
	spec, err := NewSpec(params)
	testgraph.Must(t, err)
	g := NewGraph(spec)
	return g, edgesOf(g.Shuffled(nil, nil, 0, g.Edges))
}

// The expected values are the paper's closed forms.
func TestDriverFractionsMatchThePaper(t *testing.T) {
	const n, besselI0Of4, zeta3, zeta6 = 100_000, 11.301921952136330, 1.2020569031595942, 1.0173430619844491
	var single, double float64 // polylogarithms for γ = 1.5, κ = 10
	for k := 1.0; k < 1000; k++ {
		single, double = single+math.Exp(-k/10)/math.Pow(k, 1.5), double+math.Exp(-k/5)/(k*k*k)
	}
	for params, want := range map[Params]float64{
		{Model: ER, MeanDegree: 2}:               0.5 - math.Exp(-4)*besselI0Of4/2,
		{Model: Exponential, MeanDegree: 3}:      3.0 / 7,
		{Model: PowerLaw, Gamma: 3}:              0.5 - zeta6/(2*zeta3*zeta3),
		{Model: PowerLaw, Gamma: 1.5, Kappa: 10}: 0.5 - double/(2*single*single),
		{Model: Regular, Degree: 4}:              1.0 / n,
	} {
		params.Nodes = n
		_, graph := generate(t, params)
		if got := float64(len(testgraph.Solve(graph).Drivers)) / n; math.Abs(got-want) > 0.005 {
			t.Errorf("%+v: driver fraction %.4f, want %.4f", params, got, want)
		}
		if mean := float64(len(graph)) / n; params.MeanDegree > 0 && math.Abs(mean-params.MeanDegree) > 0.01 {
			t.Errorf("%+v: mean degree %.3f", params, mean)
		}
	}
}

func TestTwoRegularHasHarmonicNumberOfCycles(t *testing.T) {
	const trials = 400
	for _, n := range []int64{20, 1000} {
		var mean, harmonic float64
		for seed := range int64(trials) {
			_, graph := generate(t, Params{Model: Regular, Degree: 2, Nodes: n, Seed: seed})
			mean += float64(testgraph.Solve(graph).Components) / trials
		}
		for k := range n {
			harmonic += 1 / float64(k+1)
		}
		if math.Abs(mean-harmonic) > 0.4 { // over three standard errors
			t.Errorf("%d nodes: %.2f cycles on average, want %.2f", n, mean, harmonic)
		}
	}
}

func TestSocial(t *testing.T) {
	for _, edges := range []int64{200_001, 705_000} {
		_, graph := generate(t, Params{Model: Social, Nodes: 20_000, Edges: edges, Planted: 37, Seed: 1})
		answer := testgraph.Solve(graph)
		nodes, balanced := answer.Divergent+answer.Convergent+answer.Balanced, float64(answer.Balanced-37*ringSize)/20_000
		if int64(len(graph)) != edges || nodes != 20_000 || answer.Components != 37 || balanced < 0.05 || balanced > 0.1 {
			t.Errorf("got %d edges, %d nodes, %d components and %.3f balanced", len(graph), nodes, answer.Components, balanced)
		}
	}
}

func TestSocialHubsDiffer(t *testing.T) {
	for _, n := range []uint64{1000, 100_000, 4_170_000} {
		classes := socialDegrees(n, n*35)
		hubs := classes[len(classes)-20:]
		if slices.ContainsFunc(hubs, func(c Class) bool { return c.Nodes > 1 }) ||
			n > 1000 && hubs[19].Degree < n/15 || stubsIn(classes) != n*35 {
			t.Errorf("%d nodes: the largest degrees are %v", n, hubs)
		}
	}
}

func TestEveryViewShowsTheSameGraph(t *testing.T) {
	for _, params := range []Params{
		{Model: ER, Nodes: 300, MeanDegree: 150}, {Model: ER, Nodes: 1, MeanDegree: 1}, {Model: ER, Nodes: 4, MeanDegree: 4},
		{Model: Exponential, Nodes: 500, MeanDegree: 0.3}, {Model: PowerLaw, Nodes: 1, Gamma: 2}, {Model: Social, Nodes: 50, Edges: 50},
		{Model: Social, Nodes: 999, Planted: 3},
	} {
		g, shuffled := generate(t, params)
		slices.SortFunc(shuffled, func(a, b testgraph.Edge[uint64]) int {
			return slices.Compare([]uint64{a.Source, a.Target}, []uint64{b.Source, b.Target})
		})
		if !slices.Equal(shuffled, edgesOf(g.From(nil, nil, 0, g.Nodes))) {
			t.Errorf("%+v: the orders differ", params)
		}
		in, out, err := g.Degrees(t.Context())
		testgraph.Must(t, err)
		answer := testgraph.Solve(shuffled)
		for node := range g.Nodes {
			if int64(in[node]) != answer.In[node] || int64(out[node]) != answer.Out[node] {
				t.Fatalf("%+v: node %d has degrees %d and %d, but %d and %d edges",
					params, node, in[node], out[node], answer.In[node], answer.Out[node])
			}
		}
		hasLoop := slices.ContainsFunc(shuffled, func(e testgraph.Edge[uint64]) bool { return e.Source == e.Target })
		if params.Model == ER && (hasLoop || len(slices.Compact(shuffled)) != int(g.Edges)) {
			t.Errorf("%+v is not simple", params)
		}
	}
}

func TestRefusedParams(t *testing.T) {
	for params, want := range map[Params]string{
		{Model: "ba", Nodes: 5}: "unknown model", {Model: ER, MeanDegree: 1}: "--nodes", {Model: ER, Nodes: 5}: "needs --mean-degree",
		{Model: ER, Nodes: 5, Gamma: 2}: "not --gamma", {Model: ER, Nodes: 5, MeanDegree: 6}: "above the number of nodes",
		{Model: Regular, Nodes: 5, Degree: 3}: "even", {Model: PowerLaw, Nodes: 5, Gamma: 1}: "above 1",
		{Model: Social, Nodes: 5, Planted: 1}: "planted", {Model: Exponential, Nodes: 5, MeanDegree: 1e30}: "limit",
	} {
		if _, err := NewSpec(params); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", params, err, want)
		}
	}
}

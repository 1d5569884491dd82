package dynamics

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func steer(t testing.TB, system System, start, goal []float64, duration float64) (*Control, Trajectory) {
	t.Helper()
	control, err := system.MinimumEnergy(t.Context(), start, goal, duration)
	testgraph.Must(t, err)
	run, err := system.Integrate(t.Context(), start, duration, control.At)
	testgraph.Must(t, err)
	return control, run
}

func randomSystem(seed, nodes, edges int) (system System, start, goal []float64) {
	random := testgraph.Seeded(seed)
	graph := randomGraph(random, nodes, edges)
	system = NewSystem(networkOf(graph, nodes, testgraph.Solve(graph).Drivers), random)
	return system, RandomState(edges, random), RandomState(edges, random)
}

// For ẋ = −x + u the answer is in closed form.
func TestOneEdge(t *testing.T) {
	const start, goal, duration = 3, -2, 1.5
	system := NewSystem(Network{[]Edge{{0, 1}}, []bool{true, false}}, testgraph.Seeded(1))
	_, run := steer(t, system, []float64{start}, []float64{goal}, duration)
	gap, gramian := goal-start*math.Exp(-duration), (1-math.Exp(-2*duration))/2
	if want := gap * gap / gramian; math.Abs(run.Energy-want) > 1e-9 {
		t.Errorf("got energy %g, want %g", run.Energy, want)
	}
	for i, time := range run.Times {
		if want := math.Exp(time-duration) * gap / gramian; math.Abs(run.Inputs[i][0]-want) > 1e-12 {
			t.Fatalf("at %g: got input %g, want %g", time, run.Inputs[i][0], want)
		}
	}
}

func TestSteeringArrivesWithThePredictedEnergy(t *testing.T) {
	for seed := range 40 {
		system, start, goal := randomSystem(seed, 2+seed/2, 1+seed)
		control, run := steer(t, system, start, goal, []float64{5, 20}[seed%2])
		if miss := floats.Distance(run.Final(), goal, 2); miss > 1e-6 || !slices.Equal(run.States[0], start) {
			t.Errorf("seed %d: missed by %g at condition %g", seed, miss, control.Condition)
		}
		if !scalar.EqualWithinRel(run.Energy, control.Energy, 1e-6) {
			t.Errorf("seed %d: spent %g, predicted %g", seed, run.Energy, control.Energy)
		}
	}
}

// The best inputs that are constant on short intervals come from least squares
// over integrated pulses, with no Gramian. They cost a little more, and never less.
func TestNoInputsAreCheaper(t *testing.T) {
	const duration, pieces = 2.0, 100
	system, _, goal := randomSystem(3, 4, 6)
	rest := make([]float64, system.Edges)
	control, _ := steer(t, system, rest, goal, duration)
	effects := mat.NewDense(system.Edges, pieces*len(system.Driven), nil)
	for input := range system.Driven {
		step, err := system.Integrate(t.Context(), rest, duration, func(inputs []float64, _ float64) { inputs[input] = 1 })
		testgraph.Must(t, err)
		for piece := range pieces {
			const stride = intervals / pieces
			effects.SetCol(input*pieces+piece, floats.SubTo(slices.Clone(rest), step.States[(piece+1)*stride], step.States[piece*stride]))
		}
	}
	var levels mat.VecDense
	testgraph.Must(t, levels.SolveVec(effects, mat.NewVecDense(len(goal), goal)))
	if ratio := mat.Dot(&levels, &levels) * duration / pieces / control.Energy; ratio < 1 || ratio > 1.01 {
		t.Errorf("stepwise inputs cost %g times ours", ratio)
	}
}

func TestIntegrationExposesWrongInputs(t *testing.T) {
	system, start, goal := randomSystem(1, 6, 10)
	control, _ := steer(t, system, start, goal, 5)
	run, err := system.Integrate(t.Context(), start, 5, func(inputs []float64, time float64) {
		control.At(inputs, time)
		inputs[0] = 0
	})
	if miss := floats.Distance(run.Final(), goal, 2); err != nil || miss < 0.01 {
		t.Errorf("without one input: missed by %g, error %v", miss, err)
	}
}

func TestWeightsFollowTheLineDigraphAndDoNotAmplify(t *testing.T) {
	random := testgraph.Seeded(1)
	network := networkOf(randomGraph(random, 8, 60), 8, nil)
	w := mat.NewDense(60, 60, nil)
	for _, weight := range NewSystem(network, random).Weights {
		w.Set(weight.To, weight.From, weight.Value)
	}
	for from, in := range network.Edges {
		for to, out := range network.Edges {
			if (w.At(to, from) != 0) != (in.Target == out.Source) {
				t.Fatalf("weight %g from %v to %v", w.At(to, from), in, out)
			}
		}
	}
	var svd mat.SVD
	if !svd.Factorize(w, mat.SVDNone) || math.Abs(svd.Values(nil)[0]-1) > 1e-9 {
		t.Errorf("got singular values %v", svd.Values(nil))
	}
}

func TestALongWalkIsRefusedUntilItHasExtraDrivers(t *testing.T) {
	network := tangle(50, 1)
	start, goal := make([]float64, 50), RandomState(50, testgraph.Seeded(1))
	system := NewSystem(network, testgraph.Seeded(1))
	if _, err := system.MinimumEnergy(t.Context(), start, goal, 20); !errors.Is(err, ErrIllConditioned) {
		t.Fatalf("got %v", err)
	}
	extra, enough := system.ExtraDrivers(t.Context(), network, Targeted(goal), 20)
	if !enough || len(extra) > 8 {
		t.Fatalf("got %v, enough %t", extra, enough)
	}
	for _, node := range extra {
		network.IsDriver[node] = true
	}
	steer(t, NewSystem(network, testgraph.Seeded(1)), start, goal, 20)
}

func BenchmarkSteerAtTheLimit(b *testing.B) {
	system, start, goal := randomSystem(1, MostSteerEdges/4, MostSteerEdges)
	for b.Loop() {
		steer(b, system, start, goal, 20)
	}
}

// Pinning the free edges where they ended costs the same, and pinning one elsewhere costs more.
func TestFreeEdgesEndWhereItIsCheapest(t *testing.T) {
	for seed := range 20 {
		system, start, goal := randomSystem(seed, 3+seed/2, 4+seed)
		for edge := 0; edge < len(goal); edge += 2 + seed%2 {
			goal[edge] = math.NaN()
		}
		_, free := steer(t, system, start, goal, 5)
		for _, edge := range Targeted(goal) {
			if math.Abs(free.Final()[edge]-goal[edge]) > 1e-7 {
				t.Fatalf("seed %d: edge %d ends at %g, not %g", seed, edge, free.Final()[edge], goal[edge])
			}
		}
		pinned := slices.Clone(free.Final())
		_, same := steer(t, system, start, pinned, 5)
		pinned[0] += 0.1
		_, other := steer(t, system, start, pinned, 5)
		if !scalar.EqualWithinRel(same.Energy, free.Energy, 1e-5) || other.Energy <= free.Energy {
			t.Errorf("seed %d: %g when free, %g pinned there, %g pinned elsewhere", seed, free.Energy, same.Energy, other.Energy)
		}
	}
}

package pipelines

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func significance(t *testing.T, params SignificanceParams) *Summary {
	t.Helper()
	summary, err := Significance(t.Context(), params)
	must(t, err)
	return summary
}

func TestTrialsDependOnlyOnTheSeed(t *testing.T) {
	t.Parallel()
	graph := testgraph.Awkward(testgraph.Seeded(1), 300)
	for _, model := range []string{Switchboard, Liu} {
		in := Input{Paths: []string{testgraph.WriteShards(t, graph, 1)}, NodeCount: 400}
		params := SignificanceParams{Input: in, Model: model, Seed: 7}
		want := significance(t, params)
		params.Input.Paths = []string{testgraph.WriteShards(t, graph, 5)}
		params.Execution = Execution{Runner: "prism", Threads: 3, Memory: mebibyte}
		got := significance(t, params)
		if want.Trials != 100 || len(got.NullModels) != 3 || !reflect.DeepEqual(got.NullModels, want.NullModels) {
			t.Errorf("%s: got %+v, and %+v before", model, got.NullModels, want.NullModels)
		}
		params.Execution.Runner, params.Seed = "", 8
		if reflect.DeepEqual(significance(t, params).NullModels, want.NullModels) {
			t.Errorf("%s: another seed gave the same trials", model)
		}
	}
}

// Stub matching turns a cycle into a random permutation, whose mean number of cycles is a harmonic number.
func TestTrialsCountBalancedComponents(t *testing.T) {
	t.Parallel()
	const n, trials = 50, 4000
	cycle := testgraph.WriteShards(t, testgraph.Cycle(testgraph.Seeded(1).Perm(n)), 1)
	s := significance(t, SignificanceParams{Input: Input{Paths: []string{cycle}}, Trials: new(trials)})
	var mean, variance float64
	for k := 1.0; k <= n; k++ {
		mean, variance = mean+1/k, variance+1/k-1/(k*k)
	}
	for _, model := range s.NullModels[1:] {
		got := model.DriverFraction
		// A permutation is one cycle with chance 1/n.
		if math.Abs(got.Mean*n-mean) > 0.1 || math.Abs(got.StdDev*n-math.Sqrt(variance)) > 0.1 ||
			math.Abs(*got.Z-(1-mean)/math.Sqrt(variance)) > 0.1 ||
			math.Abs(got.P-2.0/n) > 0.015 || model.EdgeMeasure.Mean != got.Mean {
			t.Errorf("%s: got %+v; want a mean of %.3f cycles", model.Name, got, mean)
		}
	}
	if s.Degree != 0 || s.Joint != 0 || s.DegreeCorrelation != nil || s.EdgeMeasure != 1.0/n {
		t.Errorf("got %+v and %+v", s.Expected, s)
	}
}

func TestNoTrialsWhereTheyDoNotFit(t *testing.T) {
	t.Parallel()
	drivers := from(testgraph.WriteShards(t, testgraph.Permutation(testgraph.Seeded(1), 30_000), 2))
	log := logged(&drivers)
	params := SignificanceParams{Input: drivers.Input, Execution: drivers.Execution}
	params.Execution.Memory = mebibyte
	s := significance(t, params)
	if s.Trials != 0 || math.Abs(s.ER-0.34575) > 1e-5 || !strings.Contains(log.String(), "no trials are run") {
		t.Errorf("got %d trials, %+v and log\n%s", s.Trials, s.Expected, log)
	}
	params.Trials = new(5)
	_, err := Significance(t.Context(), params)
	wantError(t, err, "one worker", "--memory")
}

func TestTwittersMeanDegreeGivesThePrintedValue(t *testing.T) {
	t.Parallel()
	var graph testgraph.Graph[int64]
	for edge := range int64(14_700) {
		graph = append(graph, testgraph.Edge[int64]{Source: edge % 400, Target: edge % 7})
	}
	in := Input{Paths: []string{testgraph.WriteShards(t, graph, 1)}, NodeCount: 417}
	s := significance(t, SignificanceParams{Input: in, Trials: new(0)})
	if math.Abs(s.ER-0.476) > 0.0005 {
		t.Errorf("got %v", s.ER)
	}
}

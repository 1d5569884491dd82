package simulation

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/switchboard-dynamics/switchboard/internal/model/generator"
	"github.com/switchboard-dynamics/switchboard/internal/model/theory"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func network(t *testing.T, nodes int64, params theory.Params) Network {
	t.Helper()
	params.Nodes = &nodes
	n, err := NewNetwork(params)
	testgraph.Must(t, err)
	return n
}

func er(meanDegree float64) theory.Params {
	return theory.Params{Model: generator.ER, MeanDegree: &meanDegree}
}

func TestSimulationAgreesWithFormula(t *testing.T) {
	for i, params := range []theory.Params{
		er(0), er(0.5), er(2), er(20),
		{Model: generator.Exponential, MeanDegree: new(0.3)},
		{Model: generator.Exponential, MeanDegree: new(1000.0)},
		{Model: generator.PowerLaw, Gamma: new(0.0), Kappa: new(5.0)},
		{Model: generator.PowerLaw, Gamma: new(1.0), Kappa: new(100.0)},
		{Model: generator.PowerLaw, Gamma: new(2.5), Kappa: new(2.0)},
		{Model: generator.PowerLaw, Gamma: new(1.5)},
		{Model: generator.PowerLaw, Gamma: new(3.0)},
		{Model: generator.Regular, Degree: new(int64(0))},
		{Model: generator.Regular, Degree: new(int64(2))},
		{Model: generator.Regular, Degree: new(int64(6))},
	} {
		c, err := Compare(t.Context(), network(t, 100_000, params), Trials{Count: 1, Seed: int64(i), Threads: 1})
		if err != nil || math.IsNaN(c.Difference) || math.Abs(c.Difference) > 0.005 {
			t.Errorf("case %d, %s: simulated %v, formula %v, error %v", i, params.Model, c.Mean, c.Formula, err)
		}
	}
}

// At 100,000 nodes a regular network's fraction is within 0.005 of 0, so it takes a small one to tell.
func TestTwoRegularAgreesWithFormula(t *testing.T) {
	const count = 2000
	regular := network(t, 30, theory.Params{Model: generator.Regular, Degree: new(int64(2))})
	c, err := Compare(t.Context(), regular, Trials{Count: count, Threads: 2})
	if err != nil || math.Abs(c.Difference) > 3*c.Deviation/math.Sqrt(count) {
		t.Errorf("got %+v and %v", c, err)
	}
}

func TestDriverFractionMatchesReference(t *testing.T) {
	var mixed int // graphs with both kinds of driver
	check := func(w wiring) error {
		var graph testgraph.Graph[uint64]
		for node := range uint64(len(w.in)) {
			for nth := range w.out[node] {
				graph = append(graph, testgraph.Edge[uint64]{Source: node, Target: w.target(node, nth)})
			}
		}
		answer := testgraph.Solve(graph)
		if answer.Components > 0 && answer.Divergent > 0 {
			mixed++
		}
		got, err := w.driverFraction(t.Context())
		if want := float64(len(answer.Drivers)) / float64(len(w.in)); got != want {
			t.Errorf("got %v, want %v for %v", got, want, graph)
		}
		return err
	}
	for _, params := range []theory.Params{
		er(1), {Model: generator.Exponential, MeanDegree: new(0.7)}, {Model: generator.PowerLaw, Gamma: new(3.0)},
	} {
		testgraph.Must(t, Trials{Count: 500, Threads: 1}.each(t.Context(), network(t, 12, params), func(trial int, drawn wiring) error {
			s, err := newSwapper(drawn, int64(trial))
			if errors.Is(err, errConstantDegrees) {
				return check(drawn)
			}
			return errors.Join(check(drawn), check(s.wire(drawn.out)), check(s.wire(drawn.in)))
		}))
	}
	if mixed < 100 {
		t.Errorf("only %d graphs had both divergent nodes and balanced components", mixed)
	}
}

// With few nodes the searches end only when no swap is left, which is when the degrees are sorted.
func TestSwapsReachTheExtremeCorrelations(t *testing.T) {
	n, trials := network(t, 30, er(3)), Trials{Count: 1, Seed: 5, Threads: 1}
	var in, out []float64
	testgraph.Must(t, trials.each(t.Context(), n, func(_ int, drawn wiring) error {
		for node := range drawn.in {
			in, out = append(in, float64(drawn.in[node])), append(out, float64(drawn.out[node]))
		}
		return nil
	}))
	slices.Sort(in)
	slices.Sort(out)
	most := stat.Correlation(in, out, nil)
	slices.Reverse(out)
	least := stat.Correlation(in, out, nil)

	points, err := Correlate(t.Context(), n, trials)
	testgraph.Must(t, err)
	first, last := points[0].Correlation, points[len(points)-1].Correlation
	if math.Abs(first-least) > 1e-12 || math.Abs(last-most) > 1e-12 {
		t.Errorf("correlations run from %v to %v, want %v to %v", first, last, least, most)
	}
}

func TestCorrelationLowersTheDriverFraction(t *testing.T) {
	n := network(t, 5000, er(2))
	points, err := Correlate(t.Context(), n, Trials{Count: 3, Threads: 2})
	testgraph.Must(t, err)
	for i, point := range points[1:] {
		if gap := point.Correlation - points[i].Correlation; gap <= 0 || gap > 1.1*correlationStep {
			t.Errorf("correlation goes from %v to %v", points[i].Correlation, point.Correlation)
		}
		if math.Abs(point.Correlation) < correlationStep && math.Abs(point.Mean-n.formula) > 0.01 {
			t.Errorf("without correlation: got %v, want about %v", point.Mean, n.formula)
		}
	}
	if first, last := points[0], points[len(points)-1]; first.Mean < n.formula || last.Mean > 0.05 {
		t.Errorf("the ends are %+v and %+v", first, last)
	}
	if again, err := Correlate(t.Context(), n, Trials{Count: 3, Threads: 1}); err != nil || !reflect.DeepEqual(again, points) {
		t.Errorf("one thread gives another result, or the error %v", err)
	}
}

func TestCancelledRunsFail(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Compare(ctx, network(t, 100, er(2)), Trials{Count: 1, Threads: 1}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

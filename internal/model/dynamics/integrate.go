package dynamics

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Trajectory is a run of the dynamics, sampled at even intervals from start to end.
type Trajectory struct {
	Times []float64
	// States and Inputs have a row for each time.
	States, Inputs [][]float64
	// Energy is ∫|u|² dt.
	Energy float64
}

// Final returns the last state.
func (t Trajectory) Final() []float64 { return t.States[len(t.States)-1] }

const (
	// intervals between the samples of a trajectory.
	intervals = 200
	// stepsPerRate keeps the method's error near 1e-12 of the largest state on the way.
	stepsPerRate = 300
)

// Integrate runs the dynamics by the classical Runge–Kutta method. It knows the
// inputs only as a function of time, and uses neither the Gramian nor a matrix
// exponential, so where it ends is a check on both.
func (s System) Integrate(
	ctx context.Context, start []float64, duration float64, inputsAt func(inputs []float64, time float64),
) (Trajectory, error) {
	stride := int(math.Ceil(duration * fastestRate * stepsPerRate / intervals))
	steps := stride * intervals
	h := duration / float64(steps)
	state, trial := slices.Clone(start), make([]float64, s.Edges)
	before, midway, after := make([]float64, len(s.Driven)), make([]float64, len(s.Driven)), make([]float64, len(s.Driven))
	var slopes [4][]float64
	for i := range slopes {
		slopes[i] = make([]float64, s.Edges)
	}
	var run Trajectory
	inputsAt(before, 0)
	for step := 0; ; step++ {
		if step%stride == 0 {
			run.Times = append(run.Times, duration*float64(step/stride)/intervals)
			run.States, run.Inputs = append(run.States, slices.Clone(state)), append(run.Inputs, slices.Clone(before))
		}
		if err := ctx.Err(); err != nil || step == steps {
			return run, err
		}
		inputsAt(midway, (float64(step)+0.5)*h)
		inputsAt(after, float64(step+1)*h)
		s.slope(slopes[0], state, before)
		s.slope(slopes[1], floats.AddScaledTo(trial, state, h/2, slopes[0]), midway)
		s.slope(slopes[2], floats.AddScaledTo(trial, state, h/2, slopes[1]), midway)
		s.slope(slopes[3], floats.AddScaledTo(trial, state, h, slopes[2]), after)
		for i := range state {
			state[i] += h / 6 * (slopes[0][i] + 2*slopes[1][i] + 2*slopes[2][i] + slopes[3][i])
		}
		run.Energy += h / 6 * (floats.Dot(before, before) + 4*floats.Dot(midway, midway) + floats.Dot(after, after))
		before, after = after, before
	}
}

// slope sets rate to A·state + H·inputs.
func (s System) slope(rate, state, inputs []float64) {
	s.drift(rate, state)
	for i, edge := range s.Driven {
		rate[edge] += inputs[i]
	}
}

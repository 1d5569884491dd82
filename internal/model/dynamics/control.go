package dynamics

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// MostSteerEdges is the size up to which MinimumEnergy takes seconds. Its cost is cubic.
const MostSteerEdges = 1000

// Times to steer in. By the default, a Gramian has about the best condition that it will ever have.
const (
	ShortestTime = 0.001
	DefaultTime  = 20
	LongestTime  = 1000
)

// Control is the inputs u(t) = Hᵀ e^{Aᵀ(T−t)} λ, for t from 0 to T.
type Control struct {
	// Condition is the ratio of the Gramian's extreme eigenvalues.
	Condition float64
	// Energy is ∫|u|² dt as the Gramian predicts it.
	Energy float64

	duration, spacing float64
	// series has the Taylor coefficients of u in T − t, at every multiple of spacing.
	series [][taylorTerms][]float64
}

// Targeted returns the edges that a goal does not leave free, which it does by NaN.
func Targeted(goal []float64) (edges []int) {
	for edge, state := range goal {
		if !math.IsNaN(state) {
			edges = append(edges, edge)
		}
	}
	return edges
}

// MinimumEnergy returns the inputs of least energy that take the system from start to goal: those for
// which λ solves Gλ = goal − e^{AT}·start on the Targeted edges, and is 0 on the others. One must be targeted.
func (s System) MinimumEnergy(ctx context.Context, start, goal []float64, duration float64) (*Control, error) {
	targeted := Targeted(goal)
	gramian, transition, err := s.gramianOf(ctx, targeted, duration)
	if err != nil {
		return nil, err
	}
	condition, err := checkCondition(gramian)
	if err != nil {
		return nil, err
	}
	var drifted, solved mat.VecDense
	drifted.MulVec(transition, mat.NewVecDense(s.Edges, start))
	gap := mat.NewVecDense(len(targeted), nil)
	for i, edge := range targeted {
		gap.SetVec(i, goal[edge]-drifted.AtVec(edge))
	}
	var factors mat.Cholesky
	if !factors.Factorize(gramian) {
		return nil, errors.New("the Gramian is not positive definite")
	}
	if err := factors.SolveVecTo(&solved, gap); err != nil {
		return nil, fmt.Errorf("solving for the inputs: %w", err)
	}
	costate := make([]float64, s.Edges)
	for i, edge := range targeted {
		costate[edge] = solved.AtVec(i)
	}
	control := &Control{Condition: condition, Energy: mat.Dot(&solved, gap), duration: duration}
	control.expand(s.transposed(), costate)
	return control, nil
}

// expand follows the costate back from the end, in few long steps so that little rounding builds up.
func (c *Control) expand(adjoint System, costate []float64) {
	c.series = make([][taylorTerms][]float64, int(math.Ceil(c.duration*fastestRate)))
	c.spacing = c.duration / float64(len(c.series))
	term, next := make([]float64, len(costate)), make([]float64, len(costate))
	for piece := range c.series {
		copy(term, costate)
		for k := range taylorTerms {
			for _, edge := range adjoint.Driven {
				c.series[piece][k] = append(c.series[piece][k], term[edge])
			}
			adjoint.drift(next, term)
			floats.ScaleTo(term, c.spacing/float64(k+1), next)
			floats.Add(costate, term)
		}
	}
}

// At sets inputs to their values at a time.
func (c *Control) At(inputs []float64, time float64) {
	position := (c.duration - time) / c.spacing
	piece := min(max(int(position), 0), len(c.series)-1)
	clear(inputs)
	for k := taylorTerms - 1; k >= 0; k-- {
		floats.Scale(position-float64(piece), inputs)
		floats.Add(inputs, c.series[piece][k])
	}
}

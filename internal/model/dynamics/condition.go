package dynamics

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// worstCondition leaves four of the sixteen digits of a float64.
const worstCondition = 1e12

// ErrIllConditioned reports a Gramian whose inverse would be noise.
var ErrIllConditioned = errors.New("the Gramian is too ill-conditioned")

// checkCondition returns the condition number, or an error if it is too large.
func checkCondition(gramian *mat.SymDense) (float64, error) {
	var eigen mat.EigenSym
	if !eigen.Factorize(gramian, false) {
		return 0, errors.New("the Gramian's eigenvalues do not converge")
	}
	values := eigen.Values(nil)
	const measurable = 1e15 // beyond which the smallest eigenvalue is rounding
	switch least, greatest := values[0], values[len(values)-1]; {
	case least*measurable <= greatest:
		return 0, fmt.Errorf("%w (condition number above %.0e, limit %.0e)", ErrIllConditioned, measurable, worstCondition)
	case least*worstCondition < greatest:
		return 0, fmt.Errorf("%w (condition number %.1e, limit %.0e)", ErrIllConditioned, greatest/least, worstCondition)
	default:
		return greatest / least, nil
	}
}

// ExtraDrivers suggests nodes that would mend an ill-conditioned Gramian of the targeted edges, and
// reports whether they are enough. Each is the source of the edge that has the
// largest part in the state dearest to reach. It tries fewer on a larger network.
func (s System) ExtraDrivers(ctx context.Context, network Network, targeted []int, duration float64) (nodes []int, enough bool) {
	const most, effort = 10, 3e8
	network.IsDriver = slices.Clone(network.IsDriver)
	for range min(most, effort/(s.Edges*s.Edges*s.Edges)) + 1 {
		s.Driven = network.Driven()
		gramian, _, err := s.gramianOf(ctx, targeted, duration)
		if err != nil {
			break
		}
		if _, err := checkCondition(gramian); err == nil {
			return nodes, true
		}
		node := network.Edges[targeted[hardestEdge(gramian)]].Source
		if network.IsDriver[node] {
			break
		}
		network.IsDriver[node], nodes = true, append(nodes, node)
	}
	return nodes, false
}

func hardestEdge(gramian *mat.SymDense) int {
	var eigen mat.EigenSym
	var vectors mat.Dense
	if !eigen.Factorize(gramian, true) {
		return 0
	}
	eigen.VectorsTo(&vectors)
	dearest := mat.Col(nil, 0, &vectors)
	floats.Mul(dearest, dearest)
	return floats.MaxIdx(dearest)
}

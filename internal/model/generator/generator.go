// Package generator generates model networks.
//
// Every edge is a pure function of the seed and its own number, so that any
// worker can make any part of a graph without a shuffle. Out-stubs are numbered
// node by node, and a seeded permutation matches each with an in-stub: the
// configuration model. In- and out-degrees are the same multiset, dealt to the
// nodes independently.
package generator

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// The models.
const (
	ER          = "er"
	Exponential = "exponential"
	PowerLaw    = "power-law"
	Regular     = "regular"
	Social      = "social"
)

// Names lists the models.
var Names = []string{ER, Exponential, PowerLaw, Regular, Social}

// Limits on a graph.
const (
	maxNodes = 1 << 40
	maxEdges = 1 << 44
)

// Params are the parameters of a model; those that it does not take are 0.
type Params struct {
	Model                    string
	Nodes, Edges             int64
	MeanDegree, Gamma, Kappa float64
	Degree, Planted          int64
	Seed                     int64
}

// Spec is a graph in a form that travels to workers.
type Spec struct {
	Seed         uint64
	Nodes, Edges uint64
	// Classes are the degrees of the nodes that are not planted.
	Classes []Class
	Planted uint64
	// Simple graphs pick each node's targets among the other nodes, without repeats.
	Simple bool
}

// A planted component is a ring. Every other one also has an edge from each node to the next but one.
const ringSize = 5

func (s Spec) plantedClasses() []Class {
	return []Class{{1, (s.Planted + 1) / 2 * ringSize}, {2, s.Planted / 2 * ringSize}}
}

// NewSpec checks the parameters and draws the degrees.
func NewSpec(p Params) (Spec, error) {
	if err := p.check(); err != nil {
		return Spec{}, err
	}
	s := Spec{Seed: uint64(p.Seed), Nodes: uint64(p.Nodes), Planted: uint64(p.Planted), Simple: p.Model == ER}
	mean, offset := p.MeanDegree, float64(ids.Mix(s.Seed+1)>>11)/(1<<53)
	if p.Edges > 0 {
		mean = float64(p.Edges) / float64(p.Nodes)
	}
	if max(mean, float64(p.Degree)/2)*float64(p.Nodes) > maxEdges {
		return s, fmt.Errorf("the graph would have more than the limit of %d edges", int64(maxEdges))
	}
	switch p.Model {
	case ER:
		if mean > float64(p.Nodes) {
			return s, errors.New("the mean degree of er cannot be above the number of nodes")
		}
		s.Classes = binomialDegrees(s.Nodes, mean, offset)
	case Exponential:
		s.Classes = exponentialDegrees(s.Nodes, mean, offset)
	case PowerLaw:
		s.Classes = powerLawDegrees(s.Nodes, p.Gamma, p.Kappa, offset)
	case Regular:
		s.Classes = []Class{{uint64(p.Degree) / 2, s.Nodes}}
	case Social:
		const twitterMean = 1.47e9 / 41.7e6
		if mean == 0 {
			mean = twitterMean
		}
		nodes := p.Nodes - p.Planted*ringSize
		edges := int64(math.Round(mean*float64(p.Nodes))) - int64(stubsIn(s.plantedClasses()))
		if p.Planted > p.Nodes || nodes < 1 || edges < nodes {
			return s, fmt.Errorf("social needs at least an edge a node, and more than %d nodes for each planted component", ringSize)
		}
		s.Classes = socialDegrees(uint64(nodes), uint64(edges))
	}
	s.Edges = stubsIn(s.Classes) + stubsIn(s.plantedClasses())
	return s, nil
}

var takes = map[string][]string{
	ER: {"mean-degree", "edges"}, Exponential: {"mean-degree", "edges"}, PowerLaw: {"gamma", "kappa"},
	Regular: {"degree"}, Social: {"mean-degree", "edges", "planted"},
}

func (p Params) check() error {
	if takes[p.Model] == nil {
		return fmt.Errorf("unknown model %q; the models are %s", p.Model, strings.Join(Names, ", "))
	}
	for name, value := range map[string]float64{
		"mean-degree": p.MeanDegree, "edges": float64(p.Edges), "gamma": p.Gamma, "kappa": p.Kappa,
		"degree": float64(p.Degree), "planted": float64(p.Planted),
	} {
		if value != 0 && !slices.Contains(takes[p.Model], name) {
			return fmt.Errorf("%s takes --%s, not --%s", p.Model, strings.Join(takes[p.Model], " and --"), name)
		}
		if value < 0 || math.IsNaN(value) || math.IsInf(value, 0) {
			return fmt.Errorf("--%s cannot be %v", name, value)
		}
	}
	switch {
	case p.Nodes < 1 || p.Nodes > maxNodes:
		return fmt.Errorf("--nodes must be from 1 to %d", int64(maxNodes))
	case p.Edges > 0 && p.MeanDegree > 0:
		return errors.New("give --edges or --mean-degree, not both")
	case (p.Model == ER || p.Model == Exponential) && p.Edges == 0 && p.MeanDegree == 0:
		return fmt.Errorf("%s needs --mean-degree or --edges", p.Model)
	case p.Model == PowerLaw && p.Gamma <= 1 && p.Kappa == 0:
		return errors.New("power-law needs a --gamma above 1, or a cutoff --kappa")
	case p.Model == Regular && (p.Degree == 0 || p.Degree%2 != 0):
		return errors.New("regular needs an even --degree k: each node has k/2 edges in and k/2 out")
	}
	return nil
}

package theory

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/model/generator"
)

// Models lists the models that have a formula.
var Models = []string{generator.ER, generator.Exponential, generator.PowerLaw, generator.Regular}

// Params are a model and its parameters. Those not given are nil, since 0 is a value like any other.
type Params struct {
	Model      string   `json:"model"`
	MeanDegree *float64 `json:"mean_degree,omitempty"`
	Gamma      *float64 `json:"gamma,omitempty"`
	Kappa      *float64 `json:"kappa,omitempty"`
	Degree     *int64   `json:"degree,omitempty"`
	Nodes      *int64   `json:"nodes,omitempty"`
}

// DriverFraction evaluates a model's formula. Every error is about the parameters.
func DriverFraction(p Params) (float64, error) {
	if err := p.checkGiven(); err != nil {
		return 0, err
	}
	if err := p.checkValues(); err != nil {
		return 0, err
	}
	switch {
	case p.Model == generator.ER:
		return ER(*p.MeanDegree), nil
	case p.Model == generator.Exponential:
		return exponential(*p.MeanDegree), nil
	case p.Model == generator.Regular:
		return regular(*p.Nodes, *p.Degree), nil
	case p.Kappa == nil:
		return powerLaw(*p.Gamma, math.Inf(1)), nil
	}
	return powerLaw(*p.Gamma, *p.Kappa), nil
}

var takes = map[string][]string{
	generator.ER:          {"mean-degree"},
	generator.Exponential: {"mean-degree"},
	generator.PowerLaw:    {"gamma", "kappa"},
	generator.Regular:     {"degree", "nodes"},
}

func (p Params) checkGiven() error {
	taken := takes[p.Model]
	if taken == nil {
		return fmt.Errorf("no formula for the model %q; choose from %s", p.Model, strings.Join(Models, ", "))
	}
	var missing []string
	for _, parameter := range []struct {
		name  string
		given bool
	}{
		{"mean-degree", p.MeanDegree != nil}, {"gamma", p.Gamma != nil}, {"kappa", p.Kappa != nil},
		{"degree", p.Degree != nil}, {"nodes", p.Nodes != nil},
	} {
		switch applies := slices.Contains(taken, parameter.name); {
		case parameter.given && !applies:
			return fmt.Errorf("the formula for %s takes --%s, not --%s", p.Model, strings.Join(taken, " and --"), parameter.name)
		case applies && !parameter.given && parameter.name != "kappa":
			missing = append(missing, parameter.name)
		}
	}
	if missing != nil {
		return fmt.Errorf("%s needs --%s", p.Model, strings.Join(missing, " and --"))
	}
	return nil
}

func (p Params) checkValues() error {
	outside := func(value *float64, least float64) bool {
		return value != nil && (*value < least || math.IsNaN(*value) || math.IsInf(*value, 0))
	}
	switch {
	case outside(p.MeanDegree, 0):
		return fmt.Errorf("--mean-degree must be a finite number, 0 or more, not %v", *p.MeanDegree)
	case outside(p.Gamma, 0):
		return fmt.Errorf("--gamma must be a finite number, 0 or more, not %v", *p.Gamma)
	case outside(p.Kappa, math.SmallestNonzeroFloat64):
		return fmt.Errorf("--kappa must be a finite number above 0, not %v; leave it out for no cutoff", *p.Kappa)
	case p.Gamma != nil && *p.Gamma <= 1 && p.Kappa == nil:
		return errors.New("power-law needs a --gamma above 1, or a cutoff --kappa")
	case p.Degree != nil && (*p.Degree < 0 || *p.Degree%2 != 0):
		return fmt.Errorf("--degree must be even and 0 or more, not %d: half of a node's edges go in and half out", *p.Degree)
	case p.Nodes != nil && *p.Nodes < 1:
		return fmt.Errorf("--nodes must be 1 or more, not %d", *p.Nodes)
	}
	return nil
}

package main

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/switchboard-dynamics/switchboard/internal/model/theory"
)

// theoryFlags are the flags that theory shares with its subcommands.
type theoryFlags struct {
	meanDegree, gamma, kappa series[float64]
	degree, nodes            series[int64]
	json                     bool
}

func addTheoryFlags(command *cobra.Command, term *terminal, jsonUsage string) *theoryFlags {
	command.Args = needs(1, "one MODEL: "+strings.Join(theory.Models, ", "))
	command.ValidArgs = theory.Models
	f := &theoryFlags{}
	flags := command.Flags()
	flags.SortFlags = false
	flags.Var(&f.meanDegree, "mean-degree", "`K` edges a node (er, exponential)")
	flags.Var(&f.gamma, "gamma", "the exponent `γ` (power-law)")
	flags.Var(&f.kappa, "kappa", "the cutoff `κ` (power-law; default none)")
	flags.Var(&f.degree, "degree", "the even total degree `K` (regular)")
	flags.Var(&f.nodes, "nodes", "`N` nodes (regular)")
	flags.BoolVar(&f.json, "json", false, jsonUsage)
	addLogFlags(flagGroup{FlagSet: flags}, term)
	return f
}

// maxGrid bounds the combinations of parameters.
const maxGrid = 10_000

var errLargeGrid = fmt.Errorf("the limit is %d combinations of parameters", maxGrid)

// grid returns every combination of the parameters' values.
func (f *theoryFlags) grid(model string) ([]theory.Params, error) {
	size := 1
	for _, values := range []int{len(f.meanDegree), len(f.gamma), len(f.kappa), len(f.degree), len(f.nodes)} {
		size *= max(values, 1)
		if size > maxGrid {
			return nil, errLargeGrid
		}
	}
	grid := []theory.Params{{Model: model}}
	grid = f.nodes.cross(grid, func(p *theory.Params, value *int64) { p.Nodes = value })
	grid = f.degree.cross(grid, func(p *theory.Params, value *int64) { p.Degree = value })
	grid = f.kappa.cross(grid, func(p *theory.Params, value *float64) { p.Kappa = value })
	grid = f.gamma.cross(grid, func(p *theory.Params, value *float64) { p.Gamma = value })
	return f.meanDegree.cross(grid, func(p *theory.Params, value *float64) { p.MeanDegree = value }), nil
}

// series is a flag of numbers and ranges FIRST:LAST:STEP, with commas between them.
type series[T int64 | float64] []T

func (s series[T]) cross(grid []theory.Params, set func(*theory.Params, *T)) (crossed []theory.Params) {
	if len(s) == 0 {
		return grid
	}
	for _, params := range grid {
		for _, value := range s {
			set(&params, &value)
			crossed = append(crossed, params)
		}
	}
	return crossed
}

func (s *series[T]) String() string { return strings.Trim(fmt.Sprint([]T(*s)), "[]") }
func (s *series[T]) Type() string   { return "NUMBERS" }

func (s *series[T]) Set(text string) error {
	*s = nil
	for item := range strings.SplitSeq(text, ",") {
		first, last, step, err := parseRange(item)
		if err != nil {
			return err
		}
		for at := first; at.Cmp(last) <= 0; at.Add(at, step) {
			if len(*s) == maxGrid {
				return errLargeGrid
			}
			if err := s.add(at); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *series[T]) add(number *big.Rat) error {
	if whole := T(1)/2 == 0; !whole {
		value, _ := number.Float64()
		*s = append(*s, T(value))
		return nil
	}
	if !number.IsInt() || !number.Num().IsInt64() {
		return errors.New("give a whole number below 2^63")
	}
	*s = append(*s, T(number.Num().Int64()))
	return nil
}

// parseRange reads a range, or a number as a range of one. Fractions are exact,
// so that steps of 0.1 reach 0.3 and not 0.30000000000000004.
func parseRange(text string) (first, last, step *big.Rat, err error) {
	var numbers []*big.Rat
	for field := range strings.SplitSeq(text, ":") {
		field = strings.TrimSpace(field)
		_, err := strconv.ParseFloat(field, 64) // refuses what is too large
		number, ok := new(big.Rat).SetString(field)
		if err != nil || !ok {
			return nil, nil, nil, errors.New("give a finite number")
		}
		numbers = append(numbers, number)
	}
	switch {
	case len(numbers) == 1:
		return numbers[0], new(big.Rat).Set(numbers[0]), big.NewRat(1, 1), nil
	case len(numbers) != 3 || numbers[0].Cmp(numbers[1]) > 0 || numbers[2].Sign() <= 0:
		return nil, nil, nil, errors.New("a range is FIRST:LAST:STEP and goes upwards, such as 1:10:0.5")
	}
	return numbers[0], numbers[1], numbers[2], nil
}

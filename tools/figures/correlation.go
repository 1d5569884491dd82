package main

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/switchboard-dynamics/switchboard/internal/model/generator"
	"github.com/switchboard-dynamics/switchboard/internal/model/simulation"
	"github.com/switchboard-dynamics/switchboard/internal/model/theory"
)

// correlationPanels draws Figure 3: the greedy swap experiment.
func correlationPanels(ctx context.Context, s settings) ([]*plot.Plot, error) {
	const axis, kappa = "correlation of in- and out-degrees", 20.0
	left := newPanel("(a) Erdős–Rényi networks", axis)
	right := newPanel(fmt.Sprint("(b) Power-law networks, κ = ", kappa), axis)
	left.Legend.Left, right.Legend.Top = true, true
	for i, k := range []float64{1, 2, 8} {
		if err := addSwaps(ctx, s, left, i, fmt.Sprint("mean degree ", k), theory.Params{Model: generator.ER, MeanDegree: &k}); err != nil {
			return nil, err
		}
	}
	for i, gamma := range []float64{2, 2.5, 3} {
		params := theory.Params{Model: generator.PowerLaw, Gamma: &gamma, Kappa: new(kappa)}
		if err := addSwaps(ctx, s, right, i, fmt.Sprint("γ = ", gamma), params); err != nil {
			return nil, err
		}
	}
	left.X.Min, left.X.Max, right.X.Min, right.X.Max = -1, 1, -0.25, 1
	return []*plot.Plot{left, right}, nil
}

func addSwaps(ctx context.Context, s settings, panel *plot.Plot, style int, name string, params theory.Params) error {
	const markEvery = 5 // as in the paper
	network, err := s.network(params)
	if err != nil {
		return err
	}
	points, err := simulation.Correlate(ctx, network, s.trials)
	if err != nil {
		return err
	}
	var line, marked plotter.XYs
	for i, point := range points {
		line = append(line, plotter.XY{X: point.Correlation, Y: point.Mean})
		if i%markEvery == 0 {
			marked = append(marked, line[i])
		}
	}
	first, last := line[0], line[len(line)-1]
	log.Printf("%s: from %.3f at a correlation of %.3f to %.3f at %.3f", name, first.Y, first.X, last.Y, last.X)
	return addCurve(panel, style, name, line, marked)
}

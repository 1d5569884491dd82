package main

import (
	"context"
	"errors"
	"fmt"
	"image/color"
	"log"
	"math"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/switchboard-dynamics/switchboard/pipelines"
)

var errNoNetworks = errors.New("no real networks")

// edgeClassPanels draws Figure 4: the shares of the edge classes in real networks.
func edgeClassPanels(ctx context.Context, s settings) ([]*plot.Plot, error) {
	paths, err := filepath.Glob(filepath.Join(s.networks, "[0-9]*-*"))
	if err != nil {
		return nil, err
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("%w in %s", errNoNetworks, s.networks)
	}
	var names []string
	var critical, ordinary, distinguished plotter.Values
	for _, path := range paths {
		summary, err := pipelines.Edges(ctx, pipelines.EdgesParams{Input: pipelines.Input{Paths: []string{path}}})
		if err != nil {
			return nil, err
		}
		name, _, _ := strings.Cut(filepath.Base(path), ".")
		names = append(names, strings.Replace(strings.TrimLeft(name, "0"), "-", " ", 1))
		edges := float64(max(summary.Edges, 1))
		critical = append(critical, float64(summary.Critical)/edges)
		ordinary = append(ordinary, float64(summary.Ordinary)/edges)
		distinguished = append(distinguished, float64(summary.Distinguished)/edges)
		log.Printf("%s: %d critical, %d ordinary, %d distinguished", name, summary.Critical, summary.Ordinary, summary.Distinguished)
	}

	panel := plot.New()
	panel.Y.Label.Text, panel.Legend.Top, panel.Legend.Padding = "fraction of edges", true, 3
	panel.NominalX(names...)
	panel.X.Tick.Label.Rotation, panel.X.Tick.Label.XAlign, panel.X.Tick.Label.YAlign = math.Pi/2, draw.XRight, draw.YCenter
	var below *plotter.BarChart
	for _, class := range []struct {
		name   string
		shares plotter.Values
		colour color.Color
	}{{"distinguished", distinguished, blue}, {"ordinary", ordinary, color.Gray{Y: 0xcc}}, {"critical", critical, vermilion}} {
		bars, err := plotter.NewBarChart(class.shares, 13)
		if err != nil {
			return nil, err
		}
		bars.Color, bars.LineStyle.Width = class.colour, 0
		if below != nil {
			bars.StackOn(below)
		}
		below = bars
		panel.Add(bars)
		defer panel.Legend.Add(class.name, bars) // from the top down, like the bars
	}
	panel.X.Max *= 1.23 // room for the legend
	return []*plot.Plot{panel}, nil
}

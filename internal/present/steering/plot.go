package steering

import (
	"cmp"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/switchboard-dynamics/switchboard/internal/model/dynamics"
)

// palette is Okabe and Ito's, which the colour-blind can tell apart.
var palette = []color.Color{
	color.RGBA{0, 114, 178, 255}, color.RGBA{213, 94, 0, 255}, color.RGBA{0, 158, 115, 255}, color.RGBA{204, 121, 167, 255},
	color.RGBA{230, 159, 0, 255}, color.RGBA{86, 180, 233, 255}, color.Black,
}

var grey = color.Gray{Y: 190}

// mostCurves in a panel keeps it legible and the file small.
const mostCurves = 60

// plotHeader marks the file as ours, in place of the library's own comment.
const plotHeader = `<?xml version="1.0"?><!-- switchboard steer -->`

// WritePlot draws the states, the inputs, and the final states beside the goal, as SVG.
func (c Course) WritePlot(w io.Writer) error {
	// An edge has one colour in both panels.
	colours := map[int]color.Color{}
	var legend []int
	for i, edge := range byPeak(c.States)[:min(len(c.Edges), len(palette))] {
		colours[edge], legend = palette[i], append(legend, edge)
	}
	panels := [][]*plot.Plot{
		{c.curves("States of the edges", "state", c.everyEdge(), c.States, colours)},
		{c.curves("Inputs on the drivers' out-edges", "input", c.System.Driven, c.Inputs, colours)},
		{c.arrival()},
	}
	const width, height, margin, legendWidth = 860, 720, 12, 220
	canvas := vgsvg.New(width, height)
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	tiles := draw.Tiles{
		Rows: len(panels), Cols: 1,
		PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: legendWidth, PadY: 2 * margin,
	}
	for row, tile := range plot.Align(panels, tiles, page) {
		panels[row][0].Draw(tile[0])
		key := c.edgeLegend(legend, colours)
		if row == len(panels)-1 {
			key = newLegend()
			key.Add("goal", &plotter.Scatter{GlyphStyle: goalGlyph})
			key.Add("final", &plotter.Scatter{GlyphStyle: finalGlyph})
		}
		if row != 1 {
			beside := tile[0]
			beside.Min.X, beside.Max.X = width-legendWidth+margin, width
			beside.Max.Y -= 2 * margin
			key.Draw(beside)
		}
	}
	var svg strings.Builder
	if _, err := canvas.WriteTo(&svg); err != nil {
		return err
	}
	_, drawing, _ := strings.Cut(svg.String(), "<svg")
	_, err := fmt.Fprintf(w, "%s\n<svg%s", plotHeader, drawing)
	return err
}

// byPeak orders the columns of samples, those that swing furthest first.
func byPeak(samples [][]float64) []int {
	peaks, order := make([]float64, len(samples[0])), make([]int, len(samples[0]))
	for column := range order {
		order[column] = column
		for _, sample := range samples {
			peaks[column] = max(peaks[column], math.Abs(sample[column]))
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(peaks[b], peaks[a]) })
	return order
}

func newPanel(title, across, up string) *plot.Plot {
	panel := plot.New()
	panel.Title.Text, panel.X.Label.Text, panel.Y.Label.Text = title, across, up
	panel.X.Tick.Marker, panel.Y.Tick.Marker = roundTicks{}, roundTicks{}
	return panel
}

// roundTicks marks multiples of 1, 2 or 5 times a power of ten, at any scale.
type roundTicks struct{ leastStep float64 }

func (r roundTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	const most = 7
	step := math.Pow(10, math.Floor(math.Log10((high-low)/most)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > most {
			step *= factor
		}
	}
	step = max(step, r.leastStep)
	for i := range most + 1 {
		if value := (math.Ceil(low/step) + float64(i)) * step; value <= high {
			ticks = append(ticks, plot.Tick{Value: value, Label: fmt.Sprintf("%.6g", value)})
		}
	}
	return ticks
}

func (c Course) curves(title, name string, edges []int, samples [][]float64, colours map[int]color.Color) *plot.Plot {
	columns := byPeak(samples)
	if len(columns) > mostCurves {
		title, columns = fmt.Sprintf("%s: the largest %d of %d", title, mostCurves, len(columns)), columns[:mostCurves]
	}
	panel := newPanel(title, "time", name)
	var coloured []plot.Plotter
	for _, column := range columns {
		curve := &plotter.Line{LineStyle: draw.LineStyle{Color: grey, Width: 0.7}}
		for i, time := range c.Times {
			curve.XYs = append(curve.XYs, plotter.XY{X: time, Y: samples[i][column]})
		}
		if colour, named := colours[edges[column]]; named {
			curve.Color = colour
			curve.Width = 1.3
			coloured = append(coloured, curve)
		} else {
			panel.Add(curve)
		}
	}
	panel.Add(coloured...)
	return panel
}

var (
	goalGlyph  = draw.GlyphStyle{Color: palette[0], Radius: 4, Shape: draw.RingGlyph{}}
	finalGlyph = draw.GlyphStyle{Color: palette[1], Radius: 1.8, Shape: draw.CircleGlyph{}}
)

// arrival has a scale of its own, since states on the way can dwarf the goal.
func (c Course) arrival() *plot.Plot {
	goal, final := &plotter.Scatter{GlyphStyle: goalGlyph}, &plotter.Scatter{GlyphStyle: finalGlyph}
	for edge, state := range c.Final() {
		final.XYs = append(final.XYs, plotter.XY{X: float64(edge + 1), Y: state})
	}
	var largest float64
	for _, edge := range dynamics.Targeted(c.Goal) {
		goal.XYs, largest = append(goal.XYs, plotter.XY{X: float64(edge + 1), Y: c.Goal[edge]}), max(largest, math.Abs(c.Goal[edge]))
	}
	panel := newPanel("Where each edge ended", "edge", "state")
	panel.X.Tick.Marker = roundTicks{leastStep: 1}
	panel.Add(goal, final)
	// Without room around a constant goal, rounding errors would fill the panel.
	room := cmp.Or(largest/10, 1)
	panel.Y.Min, panel.Y.Max = panel.Y.Min-room, panel.Y.Max+room
	return panel
}

func newLegend() plot.Legend {
	legend := plot.NewLegend()
	legend.Top, legend.Left, legend.Padding = true, true, 3
	legend.TextStyle.Font.Size = 10
	return legend
}

func (c Course) edgeLegend(edges []int, colours map[int]color.Color) plot.Legend {
	legend := newLegend()
	stroke := func(colour color.Color) *plotter.Line {
		return &plotter.Line{LineStyle: draw.LineStyle{Color: colour, Width: vg.Points(2)}}
	}
	for _, edge := range slices.Sorted(slices.Values(edges)) {
		legend.Add(strings.Map(legalInXML, fmt.Sprintf("%d: %s", edge+1, c.Describe(edge))), stroke(colours[edge]))
	}
	if len(edges) < len(c.Edges) {
		legend.Add("other edges", stroke(grey))
	}
	return legend
}

// legalInXML replaces the two characters that XML forbids and EscapeLine lets by.
func legalInXML(r rune) rune {
	if r == 0xfffe || r == 0xffff {
		return unicode.ReplacementChar
	}
	return r
}

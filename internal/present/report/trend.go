package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/switchboard-dynamics/switchboard/internal/present/figure"
)

var modelKeys = map[string]key{
	switchboardModel: {driverInk, dotShape, modelNames[switchboardModel]},
	liuModel:         {liuInk, diamondShape, modelNames[liuModel]},
}

// measure is a number that is followed from run to run.
type measure struct {
	title    string
	perModel bool
	of       func(*Result) float64
	format   func(float64) string
	setAxis  func(axis *plot.Axis, low, high float64)
}

func countMeasure(title string, perModel bool, of func(*Result) int64) measure {
	return measure{title, perModel, func(r *Result) float64 { return float64(of(r)) }, humanize.Commaf, setCounts}
}

func trendCard(runs []run) *card {
	const mostRowsUnfolded = 8
	c := &card{ID: trendFigure, Title: "From run to run", Wide: true, Lead: describeTrend(runs)}
	c.Note = "Runs are evenly spaced, in order of date, and the axes need not start at 0. The rest of this page is about the latest run."
	for _, what := range []measure{
		{"Drivers, as a share of nodes", true, (*Result).driverFraction, percent, setPercents},
		countMeasure("Drivers", true, func(r *Result) int64 { return r.Drivers }),
		countMeasure("Nodes", false, func(r *Result) int64 { return r.Nodes }),
		countMeasure("Edges", false, func(r *Result) int64 { return r.Edges }),
	} {
		c.Panels = append(c.Panels, panel{Title: what.title, draw: func(m *medium) *figure.Figure { return trendChart(m, runs, what) }})
	}
	present := slices.DeleteFunc(slices.Clone(models), func(model string) bool {
		return !slices.ContainsFunc(runs, func(r run) bool { return r.fullest(model) != nil })
	})
	if len(present) > 1 {
		c.Legend = []key{modelKeys[switchboardModel], modelKeys[liuModel]}
	}
	c.Table = trendTable(runs, len(present) > 1)
	if len(c.Table.Rows) > mostRowsUnfolded {
		c.Table, c.Details = nil, c.Table
		c.Details.Caption = fmt.Sprintf("Show all %d runs", len(runs))
	}
	return c
}

func describeTrend(runs []run) string {
	now := runs[len(runs)-1].lead()
	for _, earlier := range slices.Backward(runs[:len(runs)-1]) {
		before := earlier.fullest(now.Model)
		if before == nil {
			continue
		}
		return fmt.Sprintf("The latest of %d runs has %s the one before: %s of the nodes, after %s.",
			len(runs), moreDrivers(now.Drivers-before.Drivers), percent(now.driverFraction()), percent(before.driverFraction()))
	}
	return fmt.Sprintf("The latest of %d runs is the first in the %s.", len(runs), modelNames[now.Model])
}

func trendTable(runs []run, nameModels bool) *table {
	t := &table{Columns: []string{"Run", "Drivers", "Change", "Share", "Nodes", "Edges"}}
	previous := map[string]*Result{}
	for i, run := range runs {
		for _, r := range run.byModel() {
			change, remark := absent, run.when()
			if before := previous[r.Model]; before != nil {
				change = signed(r.Drivers - before.Drivers)
			}
			previous[r.Model] = r
			if nameModels {
				remark += ", " + modelNames[r.Model]
			}
			t.Rows = append(t.Rows, row{
				Name: fmt.Sprintf("%d. %s", i+1, r.shownName()), Remark: remark,
				Cells: []string{
					humanize.Comma(r.Drivers), change, percent(r.driverFraction()), humanize.Comma(r.Nodes), humanize.Comma(r.Edges),
				},
			})
		}
	}
	return t
}

func trendChart(m *medium, runs []run, what measure) *figure.Figure {
	xTitle, yTitle := "", ""
	if m.inPrint { // which has no captions
		xTitle, yTitle = "date", strings.ToLower(what.title)
	}
	c := newChart(m, 190, xTitle, yTitle, what.title+", from run to run.")
	c.addGrid()
	lines := map[string]*series{}
	for i, run := range runs {
		for _, r := range run.byModel() {
			line := modelKeys[r.Model]
			if !what.perModel {
				line = key{Ink: convergentInk}
			}
			if lines[line.Text] == nil {
				lines[line.Text] = &series{key: line}
			}
			lines[line.Text].add(float64(i), what.of(r), r.shownName()+": "+what.format(what.of(r)))
		}
	}
	low, high := math.Inf(1), 0.0
	for _, name := range slices.Sorted(maps.Keys(lines)) {
		_, _, least, most := plotter.XYRange(lines[name].points)
		low, high = min(low, least), max(high, most)
		c.addSeries(*lines[name])
	}
	what.setAxis(&c.Y, low, high)
	margin := float64(len(runs)) / 30
	c.X.Min, c.X.Max = -margin, float64(len(runs)-1)+margin
	c.X.Tick.Marker = spacedTicks(len(runs), runNames(runs))
	return c.finish()
}

// runNames names runs by their dates, and also by number if two share one.
func runNames(runs []run) func(int) string {
	layout := "2 Jan"
	if runs[0].date().Year() != runs[len(runs)-1].date().Year() {
		layout = "2 Jan 2006"
	}
	day := func(i int) string { return runs[i].date().Format(layout) }
	for i := 1; i < len(runs); i++ {
		if day(i) == day(i-1) {
			return func(i int) string { return fmt.Sprintf("%s (%d)", day(i), i+1) }
		}
	}
	return day
}

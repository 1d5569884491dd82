// Package steering reads the states that steering starts and ends at, drives the
// edges from one to the other, and writes its course as tables and a plot.
package steering

import (
	"encoding/csv"
	"io"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/model/dynamics"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// Graph names the edges of a system.
type Graph struct {
	// Nodes are ids of a type. Labels, if there are any, match them; "" is none.
	Nodes, Labels []string
	IDs           tablefile.Type
	// ByLabel shows labels in place of ids, and takes a node in a file for a label first.
	ByLabel bool
	Edges   []dynamics.Edge
}

// Name returns what a node is shown as.
func (g Graph) Name(node int) string {
	if g.showsLabel(node) {
		return g.Labels[node]
	}
	return g.Nodes[node]
}

func (g Graph) showsLabel(node int) bool { return g.ByLabel && g.Labels != nil && g.Labels[node] != "" }

// Describe names an edge for people.
func (g Graph) Describe(edge int) string {
	return shorten(g.Name(g.Edges[edge].Source)) + " → " + shorten(g.Name(g.Edges[edge].Target))
}

func shorten(id string) string {
	const longest = 24
	if letters := []rune(tablefile.EscapeLine(id)); len(letters) > longest {
		return string(letters[:longest]) + "…"
	}
	return tablefile.EscapeLine(id)
}

// cells returns an edge's number, from 1, and its ends.
func (g Graph) cells(edge int) []string {
	cell := func(node int) string {
		if g.IDs.IDs() == ids.Text || g.showsLabel(node) {
			return tablefile.EscapeCell(g.Name(node))
		}
		return g.Nodes[node] // an integer, which needs no escape
	}
	return []string{strconv.Itoa(edge + 1), cell(g.Edges[edge].Source), cell(g.Edges[edge].Target)}
}

// Course is a system's way from its start to a goal.
type Course struct {
	Graph
	System dynamics.System
	// Goal has NaN for an edge that is left free.
	Goal []float64
	dynamics.Trajectory
}

// The headers also tell the files of a run that was cut off from other people's.
const (
	finalHeader   = "edge,source,target,start,goal,final"
	statesHeader  = "time,edge,source,target,state"
	inputsHeader  = "time,edge,source,target,input"
	weightsHeader = "from_edge,to_edge,weight"
)

// number is the shortest spelling that reads back exactly. A free goal is empty.
func number(value float64) string {
	if math.IsNaN(value) {
		return ""
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// Miss returns the Euclidean distance from the goal at which the targeted edges ended.
func (c Course) Miss() float64 {
	var gaps []float64
	for _, edge := range dynamics.Targeted(c.Goal) {
		gaps = append(gaps, c.Final()[edge]-c.Goal[edge])
	}
	return floats.Norm(gaps, 2)
}

// WriteFinalAs is WriteFinal for a file of any format. It has the ids, and the labels too if there are any.
func (c Course) WriteFinalAs(w io.Writer, format tablefile.Format) error {
	state := func(name string, states []float64) tablefile.Column {
		return tablefile.Doubles(name, func(edge int) *float64 {
			if math.IsNaN(states[edge]) {
				return nil
			}
			return &states[edge]
		})
	}
	columns := []tablefile.Column{
		tablefile.Counts("edge", func(edge int) uint64 { return uint64(edge + 1) }),
		c.idColumn("source", func(edge int) int { return c.Edges[edge].Source }),
		c.idColumn("target", func(edge int) int { return c.Edges[edge].Target }),
		state("start", c.States[0]), state("goal", c.Goal), state("final", c.Final()),
	}
	labels := func(edge int) [2]string {
		return [2]string{c.Labels[c.Edges[edge].Source], c.Labels[c.Edges[edge].Target]}
	}
	return tablefile.Write(w, format, len(c.Edges), sink.WithEndLabels(sink.Layout{Labelled: c.Labels != nil}, labels, columns...))
}

func (g Graph) idColumn(name string, node func(edge int) int) tablefile.Column {
	if g.IDs.IDs() == ids.Text {
		return tablefile.IDs(name, g.IDs, func(edge int) string { return g.Nodes[node(edge)] })
	}
	return tablefile.IDs(name, g.IDs, func(edge int) uint64 {
		key, _ := edgebatch.ParseKey[uint64]("", g.Nodes[node(edge)], g.IDs.IDs()) // we spelt it
		return key
	})
}

// WriteFinal writes where each edge started, was sent and ended.
func (c Course) WriteFinal(w io.Writer) error {
	rows := [][]string{strings.Split(finalHeader, ",")}
	for edge := range c.Edges {
		rows = append(rows, append(c.cells(edge), number(c.States[0][edge]), number(c.Goal[edge]), number(c.Final()[edge])))
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// WriteStates writes a row for each time and edge.
func (c Course) WriteStates(w io.Writer) error {
	return c.writeSeries(w, statesHeader, c.everyEdge(), c.States)
}

// WriteInputs writes a row for each time and driven edge.
func (c Course) WriteInputs(w io.Writer) error {
	return c.writeSeries(w, inputsHeader, c.System.Driven, c.Inputs)
}

func (c Course) everyEdge() []int {
	edges := make([]int, len(c.Edges))
	for i := range edges {
		edges[i] = i
	}
	return edges
}

func (c Course) writeSeries(w io.Writer, header string, edges []int, values [][]float64) error {
	rows := [][]string{strings.Split(header, ",")}
	for sample, time := range c.Times {
		for column, edge := range edges {
			rows = append(rows, append(append([]string{number(time)}, c.cells(edge)...), number(values[sample][column])))
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// WriteWeights writes the entries of W, with which anybody can repeat the integration.
func (c Course) WriteWeights(w io.Writer) error {
	rows := [][]string{strings.Split(weightsHeader, ",")}
	for _, weight := range c.System.Weights {
		rows = append(rows, []string{strconv.Itoa(weight.From + 1), strconv.Itoa(weight.To + 1), number(weight.Value)})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/plot/vg"

	"github.com/switchboard-dynamics/switchboard/internal/present/figure"
)

var (
	driverKey          = key{driverInk, dotShape, "driver"}
	componentDriverKey = key{driverInk, diamondShape, "driver of a balanced component"}
	otherNodeKey       = key{figure.Muted, ringShape, "other node"}
	// Where both models are drawn, a frame goes round a node's own mark.
	switchboardDriverKey = key{driverInk, dotShape, "switchboard driver"}
	liuDriverKey         = key{liuInk, frameShape, "Liu driver"}
)

const (
	// mostInAColumn is the most nodes of a drawing that does not span the page.
	mostInAColumn = 40
	// A phone shrinks a wide drawing to two fifths, and shows names of farNameSize, as in page.css.
	farNameSize = 26

	driverRadius, otherRadius, frameRadius = 6, 4.5, 9
)

// drawing is a graph in a figure.
type drawing struct {
	*figure.Figure
	graph *graph
	nodes []drawnNode
}

type drawnNode struct {
	node
	// drives has a key for each model in which the node is a driver.
	drives  []key
	in, out int
	at      vg.Point
	radius  vg.Length
	// bearings are the directions in which edges leave the node.
	bearings []float64
}

// drawn returns the results of a run whose drivers one drawing can mark, at most one a model.
func (r run) drawn() (results []*Result) {
	for _, result := range r.byModel() {
		if p := result.Profile; p != nil && p.Drawing != nil && len(p.Drawing.Nodes) > 0 &&
			(results == nil || slices.Equal(p.Drawing.Nodes, results[0].Profile.Drawing.Nodes)) {
			results = append(results, result)
		}
	}
	return results
}

func drawingCard(latest run) *card {
	results := latest.drawn()
	if results == nil {
		return nil
	}
	d := newDrawing(results)
	c := &card{
		ID: "network", Title: "The network", Lead: "Signals enter at the marked nodes and follow the arrows.",
		Wide: d.Width > figure.OneColumn,
	}
	if len(results) < len(latest.byModel()) {
		c.Title += ", " + modelNames[results[0].Model]
	}
	if results[len(results)-1].Model == liuModel {
		c.Lead += " The Liu drivers are one smallest set, and a cycle that they do not reach shares a driver's signal."
	}
	d.drawEdges()
	d.drawNodes()
	c.Panels = []panel{{draw: d.withNames}}
	const hint = " Point at a node for its name and degrees."
	if len(d.nodes) > mostNames {
		c.Note = "Drivers are named where there is room." + hint
	} else if c.Wide || len(d.withNames(onPage()).Labels) < len(d.nodes) {
		c.Note = "Names are shown where they fit, those of drivers first." + hint
	}
	for _, k := range []key{driverKey, switchboardDriverKey, componentDriverKey, liuDriverKey, otherNodeKey} {
		if slices.ContainsFunc(d.nodes, func(n drawnNode) bool { return n.mark() == k || slices.Contains(n.drives, k) }) {
			c.Legend = append(c.Legend, k)
		}
	}
	c.Details = d.driversTable(len(results) > 1)
	return c
}

func (d *drawing) driversTable(bothModels bool) *table {
	t := &table{Caption: "List the drivers", Columns: []string{"Node", "In", "Out"}}
	if bothModels {
		t.Columns = append(t.Columns, "Model")
	}
	for _, n := range d.nodes {
		if len(n.drives) == 0 {
			continue
		}
		cells := []string{fmt.Sprint(n.in), fmt.Sprint(n.out), "switchboard"}
		if len(n.drives) > 1 {
			cells[2] = "both"
		} else if n.drives[0] == liuDriverKey {
			cells[2] = "Liu"
		}
		t.Rows = append(t.Rows, n.row(cells[:len(t.Columns)-1]...))
	}
	if t.Rows == nil {
		return nil
	}
	return t
}

func describeNodes(g *graph, results []*Result) []drawnNode {
	nodes := make([]drawnNode, len(g.Nodes))
	for e, source := range g.Sources {
		nodes[source].out++
		nodes[g.Targets[e]].in++
	}
	for i := range nodes {
		n := &nodes[i]
		n.node = g.node(i)
		n.radius = otherRadius
		for _, r := range results {
			if !slices.Contains(r.Profile.Drawing.Drivers, i) {
				continue
			}
			k := driverKey
			n.radius = driverRadius
			switch {
			case r.Model == switchboardModel && n.in == n.out:
				k = componentDriverKey
			case len(results) > 1 && r.Model == switchboardModel:
				k = switchboardDriverKey
			case len(results) > 1:
				k, n.radius = liuDriverKey, frameRadius
			}
			n.drives = append(n.drives, k)
		}
	}
	return nodes
}

// mark returns the node's symbol, but for a frame.
func (n *drawnNode) mark() key {
	if len(n.drives) == 0 || n.drives[0] == liuDriverKey {
		return otherNodeKey
	}
	return n.drives[0]
}

// newDrawing gives every node its place in an empty figure.
func newDrawing(results []*Result) *drawing {
	const margin, longestEdge = 32, 110
	r := results[0]
	size := r2.Vec{X: figure.OneColumn, Y: 440}
	g := (*graph)(r.Profile.Drawing)
	if len(g.Nodes) > mostInAColumn {
		size = r2.Vec{X: figure.TwoColumns, Y: 680}
	}
	places, height := g.layOut(r2.Sub(size, r2.Vec{X: 2 * margin, Y: 2 * margin}), longestEdge, 5.5*driverRadius)
	var marked []string
	for _, r := range results {
		marked = append(marked, counted(r.Drivers, "driver")+" of the "+modelNames[r.Model])
	}
	d := &drawing{&figure.Figure{Width: vg.Length(size.X), Height: vg.Length(math.Ceil(height) + 2*margin)}, g, describeNodes(g, results)}
	d.Description = fmt.Sprintf("Drawing of %s and %s, with %s marked.", counted(r.Nodes, "node"), counted(r.Edges, "edge"), list(marked))
	for i, p := range places {
		d.nodes[i].at = vg.Point{X: vg.Length(size.X/2 + p.X), Y: d.Height - margin - vg.Length(p.Y)}
	}
	return d
}

func (d *drawing) drawNodes() {
	for _, n := range d.nodes {
		if slices.Contains(n.drives, liuDriverKey) {
			liuDriverKey.mark(d.Figure, n.at, frameRadius-0.5, "")
		}
	}
	for _, n := range d.nodes {
		tooltip := fmt.Sprintf("%s: %d in, %d out", n.inFull(), n.in, n.out)
		radius := vg.Length(driverRadius)
		for _, k := range n.drives {
			tooltip += ", " + k.Text
		}
		if n.mark() == otherNodeKey {
			radius = otherRadius
		}
		n.mark().mark(d.Figure, n.at, radius, tooltip)
	}
}

func (d *drawing) withNames(m *medium) *figure.Figure {
	named := *d.Figure
	named.FontSize = m.nameSize
	named.Labels = d.names(m, m.nameSize)
	if !m.inPrint && d.Width > figure.OneColumn {
		named.FarFontSize = farNameSize
		named.Far = d.names(m, farNameSize)
	}
	return &named
}

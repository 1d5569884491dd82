package export

import (
	"context"
	"slices"
	"strconv"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/edgeclass"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/noderole"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/walk"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
)

// The positions of our columns. Those that netctrl has too go by its names.
const (
	nameColumn = iota
	labelColumn
	driverColumn
	roleColumn
	removalColumn
)

const (
	classColumn = iota
	pathTypeColumn
	pathColumn
	orderColumn
	// serialColumn has no name: it counts the edges, as some formats do in their own syntax.
	serialColumn
)

var (
	nodeColumns = []attribute.Column{
		nameColumn: {Name: "name", Kind: attribute.Text}, labelColumn: {Name: "label", Kind: attribute.Text},
		driverColumn: {Name: "is_driver", Kind: attribute.Boolean},
		roleColumn:   {Name: "role", Kind: attribute.Text}, removalColumn: {Name: "removal", Kind: attribute.Text},
	}
	edgeColumns = []attribute.Column{
		classColumn: {Name: "edge_class", Kind: attribute.Text}, pathTypeColumn: {Name: "path_type", Kind: attribute.Text},
		pathColumn: {Name: "path_indices", Kind: attribute.Integer}, orderColumn: {Name: "path_order", Kind: attribute.Integer},
		serialColumn: {Kind: attribute.Integer},
	}
)

// analysed is a graph with all that we say of it.
type analysed[K ids.Key] struct {
	walk.Paths[K]
	idType  ids.Type
	labelOf func(node K) string
	classOf func(u, v uint32) edgeclass.Class
	roles   []noderole.Role
	// removals is nil in the switchboard model.
	removals []noderole.Removal
	// tally counts the classes in the last pass over the edges.
	tally edgeclass.Tally
}

func analyse[K ids.Key](ctx context.Context, step *kernel.Step, blocks [][]byte, model walk.Model) (g *analysed[K], err error) {
	g = &analysed[K]{idType: step.IDs, labelOf: sink.LabelsIn[K](blocks)}
	if g.Paths, err = walk.Load[K](ctx, step, blocks, model); err != nil {
		return nil, err
	}
	if model.Liu {
		classes := g.Matching.Classes()
		g.classOf = classes.Of
		g.roles, g.removals, err = noderole.InLiu(ctx, classes, step.Threads)
		return g, err
	}
	byID := edgeclass.ReadMarks[K](blocks).Classifier()
	g.classOf = func(u, v uint32) edgeclass.Class { return byID(g.IDs[u], g.IDs[v]) }
	if g.Drivers, err = adjacency.Drivers(ctx, g); err != nil {
		return nil, err
	}
	g.roles, err = noderole.InSwitchboard(ctx, &g.Graph)
	return g, err
}

func (g *analysed[K]) id(u uint32) string {
	return holdable(string(ids.Append(nil, g.idType, g.IDs[u])))
}

func (g *analysed[K]) appendNodeCells(cells []attribute.Cell, u uint32) []attribute.Cell {
	add := func(column int, text string) { cells = append(cells, attribute.Cell{Column: column, Text: text}) }
	add(nameColumn, g.id(u))
	if label := g.labelOf(g.IDs[u]); label != "" {
		add(labelColumn, holdable(label))
	}
	_, isDriver := slices.BinarySearch(g.Drivers, u)
	add(driverColumn, strconv.FormatBool(isDriver))
	add(roleColumn, g.roles[u].String())
	if g.removals != nil {
		add(removalColumn, g.removals[u].String())
	}
	return cells
}

// eachEdge visits the edges of the control paths, and then those that the Liu model leaves out of them.
func (g *analysed[K]) eachEdge(ctx context.Context, visit func(source, target uint32, cells []attribute.Cell) error) error {
	onPath, kinds := adjacency.Filled(g.Nodes(), adjacency.None), g.Kinds
	if g.Matching == nil {
		kinds = [2]string{kinds[0] + " walk", kinds[1] + " walk"}
	}
	var cells []attribute.Cell
	var serial uint32
	add := func(column int, text string) { cells = append(cells, attribute.Cell{Column: column, Text: text}) }
	each := func(at walk.Step, pathType string) error {
		class := g.classOf(at.Source, at.Target)
		g.tally[class]++
		cells = cells[:0]
		add(classColumn, edgeclass.Names[class])
		if pathType != "" {
			add(pathTypeColumn, pathType)
			add(pathColumn, number(at.Walk))
			add(orderColumn, number(at.Step))
		}
		add(serialColumn, number(serial))
		serial++
		return visit(at.Source, at.Target, cells)
	}
	g.tally = edgeclass.Tally{}
	err := g.Follow(ctx, &walk.Numbering{Visit: func(closed bool, at walk.Step) error {
		onPath[at.Source] = at.Target
		if closed {
			return each(at, kinds[1])
		}
		return each(at, kinds[0])
	}})
	for u := uint32(0); g.Matching != nil && u < g.Nodes() && err == nil; u++ {
		for _, v := range g.From(u) {
			if v == onPath[u] {
				onPath[u] = adjacency.None // but not its parallel copies
			} else if err = each(walk.Step{Source: u, Target: v}, ""); err != nil {
				break
			}
		}
	}
	return err
}

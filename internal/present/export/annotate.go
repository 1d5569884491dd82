package export

import (
	"context"
	"io"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/edgeclass"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/liu"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/walk"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
)

// Table is one file in a graph format.
var Table = sink.Declare("graph", sink.Shape{})

// Annotate writes a graph with its drivers, roles, edge classes and control paths, and with
// the attributes of its Sources, which must fit the budget beside it. It counts the classes.
type Annotate struct {
	kernel.PerPartition[block.And[block.And[block.And[adjacency.Whole, edgeclass.Marks], Sources], sink.Names], liu.Unmatched]
	Model  walk.Model
	Layout sink.Layout
}

// Run takes the graph as one partition. Only the switchboard model needs marks.
func (a Annotate) Run(ctx context.Context, step *kernel.Step, all kernel.Partition) error {
	return kernel.ByKey(step.Config, annotate[uint64], annotate[string])(ctx, step, all.Blocks, a)
}

// document is all that is written.
type document[K ids.Key] struct {
	graph        *analysed[K]
	given        *given
	nodes, edges *schema
}

func annotate[K ids.Key](ctx context.Context, step *kernel.Step, blocks [][]byte, a Annotate) error {
	g, err := analyse[K](ctx, step, blocks, a.Model)
	if err != nil {
		return err
	}
	defer func() { g.tally.Report(step) }()
	if a.Layout.Fate == sink.Dropped {
		return g.eachEdge(ctx, func(_, _ uint32, _ []attribute.Cell) error { return nil })
	}
	need, told := walk.Need, new(notices)
	if a.Model.Liu {
		need = liu.Need
	}
	said, err := readGiven(ctx, step, blocks, g.Named, need.Bytes(int64(g.Nodes()), int64(len(g.Targets))), told)
	if err != nil {
		return err
	}
	format, multigraph := dialects[Format(a.Layout.Format)], g.HasParallelEdges()
	edgeNames := []reserved{format.edgeNames}
	if multigraph {
		edgeNames = append(edgeNames, format.multigraphNames)
	}
	d := document[K]{
		graph: g, given: said,
		nodes: newSchema(format, "node", nodeColumns, said.nodes.Columns, format.nodeNames),
		edges: newSchema(format, "edge", edgeColumns, said.edges.Columns, edgeNames...),
	}
	if err := d.nameColumns(ctx, a.Layout.Labelled, told); err != nil {
		return err
	}
	err = step.WriteFile(ctx, kernel.File{Group: string(Table), Rows: int64(len(g.Targets))}, func(w io.Writer) error {
		head := header{id: g.id, nodes: d.nodes.columns, edges: d.edges.columns, multigraph: multigraph}
		return d.write(ctx, format.start(newOutput(w), head))
	})
	d.nodes.tellOfValues(told)
	d.edges.tellOfValues(told)
	told.report(step)
	return err
}

func (d document[K]) eachNode(visit func(node uint32, own, given []attribute.Cell)) {
	var own, given []attribute.Cell
	for node := range d.graph.Nodes() {
		own, given = d.graph.appendNodeCells(own[:0], node), d.given.appendNodeCells(given[:0], node, nil)
		visit(node, own, given)
	}
}

func (d document[K]) eachEdge(ctx context.Context, visit func(source, target uint32, own, given []attribute.Cell) error) error {
	var given []attribute.Cell
	d.given.rewind()
	return d.graph.eachEdge(ctx, func(source, target uint32, own []attribute.Cell) error {
		given = d.given.appendEdgeCells(given[:0], source, target)
		return visit(source, target, own, given)
	})
}

// nameColumns takes a pass over the graph if the input has one of our names.
func (d document[K]) nameColumns(ctx context.Context, labelled bool, told *notices) (err error) {
	if d.nodes.mayHaveTwins() {
		d.eachNode(func(_ uint32, own, given []attribute.Cell) { d.nodes.compare(own, given) })
	}
	if d.edges.mayHaveTwins() {
		err = d.eachEdge(ctx, func(_, _ uint32, own, given []attribute.Cell) error {
			d.edges.compare(own, given)
			return nil
		})
	}
	var unused []int
	if !labelled {
		unused = append(unused, labelColumn)
	}
	if d.graph.Matching == nil {
		unused = append(unused, removalColumn)
	}
	d.nodes.name(told, unused...)
	d.edges.name(told)
	return err
}

func (d document[K]) write(ctx context.Context, out writer) error {
	var cells []attribute.Cell
	d.eachNode(func(node uint32, own, given []attribute.Cell) {
		cells = d.nodes.appendCells(cells[:0], own, given)
		out.node(node, cells)
	})
	err := d.eachEdge(ctx, func(source, target uint32, own, given []attribute.Cell) error {
		cells = d.edges.appendCells(cells[:0], own, given)
		return out.edge(source, target, cells)
	})
	if err != nil {
		return err
	}
	return out.close()
}

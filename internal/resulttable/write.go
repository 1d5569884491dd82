// Package resulttable writes the tables of a result, and prints them in order.
package resulttable

import (
	"context"
	"io"

	"github.com/switchboard-dynamics/switchboard/internal/block"
	"github.com/switchboard-dynamics/switchboard/internal/cluster"
	"github.com/switchboard-dynamics/switchboard/internal/degree"
	"github.com/switchboard-dynamics/switchboard/internal/ids"
	"github.com/switchboard-dynamics/switchboard/internal/result"
	"github.com/switchboard-dynamics/switchboard/internal/table"
	"github.com/switchboard-dynamics/switchboard/internal/tabular"
	"github.com/switchboard-dynamics/switchboard/internal/work"
)

// The tables, by the name of their folder.
const (
	Drivers = "drivers"
	Nodes   = "nodes"
	Changes = "changes"
	Edges   = "edges"
	Paths   = "paths"
	// Graph is one file in a graph format.
	Graph = "graph"
)

// Layout says how tables are stored.
type Layout struct {
	Format tabular.Format
	IDs    tabular.Type
	// Labelled tables of nodes have a label column, filled from Names blocks.
	Labelled bool
	// Printed parts are only for Print, which needs edges in order and paths as text.
	Printed bool
	// Liu says that the drivers are those in Unmatched blocks.
	Liu bool
}

func (l Layout) writePart(ctx context.Context, step *work.Step, table string, number, rows int, columns []tabular.Column) error {
	return step.WriteFile(ctx, work.File{Group: table, Partition: number, Rows: int64(rows)}, func(out io.Writer) error {
		return tabular.Write(out, l.Format, rows, columns)
	})
}

// Write writes one part of a table from each partition, its rows in order of id.
// A partition without blocks gives a part that has only the schema.
type Write struct {
	Table string
	Layout
}

// Run handles one partition, whose rows must fit in a thread's memory.
func (w Write) Run(ctx context.Context, step *work.Step, partition work.Partition) error {
	rows, columns := work.ByKey(step.Config, columnsOf[uint64], columnsOf[string])(w, step, partition.Blocks)
	if rows == 0 && len(partition.Blocks) > 0 {
		return nil
	}
	return w.writePart(ctx, step, w.Table, partition.Number, rows, columns)
}

func columnsOf[K ids.Key](w Write, step *work.Step, blocks [][]byte) (int, []tabular.Column) {
	switch w.Table {
	case Nodes:
		return nodeColumns[K](w.Layout, blocks)
	case result.DeclaredNodes:
		return declaredColumns[K](w.Layout, blocks)
	case result.Shards: // of this and the next two, only ever the empty part
		return 0, edgeColumns[K](w.IDs, nil, nil)
	case Edges:
		return 0, edgeColumns[K](w.IDs, nil, []string{})
	case Paths:
		return 0, pathColumns[K](w.IDs, nil, nil)
	case Changes:
		return changeColumns[K](w.IDs, step, blocks)
	}
	return driverColumns[K](w.Layout, blocks)
}

// Node is a row of the drivers or nodes table.
type Node[K ids.Key] struct {
	ID      K
	In, Out uint64
}

// The reasons for which a node is a driver.
const (
	Divergent         = "divergent"
	BalancedComponent = "balanced_component"
	unmatched         = "unmatched"
)

// Reason says why a node is a driver of the switchboard model.
func (n Node[K]) Reason() string {
	if n.Out > n.In {
		return Divergent
	}
	return BalancedComponent
}

func (n Node[K]) class() string {
	switch {
	case n.Out > n.In:
		return Divergent
	case n.Out < n.In:
		return "convergent"
	}
	return "balanced"
}

func appendNodes[K ids.Key](nodes []Node[K], blocks [][]byte, kind block.Kind) []Node[K] {
	for node := range block.Records[K, degree.Node[K]](blocks, kind) {
		nodes = append(nodes, Node[K]{node.ID, node.In, node.Out})
	}
	return nodes
}

// DriversIn returns the drivers in Divergent, Components and Unmatched blocks.
func DriversIn[K ids.Key](blocks [][]byte) []Node[K] {
	drivers := make([]Node[K], 0, block.Count(blocks, block.Divergent)+block.Count(blocks, block.Components))
	for component := range block.Records[K, cluster.Cluster[K]](blocks, block.Components) {
		drivers = append(drivers, Node[K]{component.Least, component.Degree, component.Degree})
	}
	return appendNodes(appendNodes(drivers, blocks, block.Divergent), blocks, block.Unmatched)
}

func sortedByID[K ids.Key](nodes []Node[K]) []Node[K] {
	keys := make([]K, len(nodes))
	for i, node := range nodes {
		keys[i] = node.ID
	}
	sorted := make([]Node[K], len(nodes))
	for i, position := range ids.Order(keys) {
		sorted[i] = nodes[position]
	}
	return sorted
}

func degreeColumns[K ids.Key](t tabular.Type, nodes []Node[K]) (id, in, out tabular.Column) {
	return tabular.IDs("node", t, func(row int) K { return nodes[row].ID }),
		tabular.Counts("in_degree", func(row int) uint64 { return nodes[row].In }),
		tabular.Counts("out_degree", func(row int) uint64 { return nodes[row].Out })
}

func driverColumns[K ids.Key](layout Layout, blocks [][]byte) (int, []tabular.Column) {
	drivers := sortedByID(DriversIn[K](blocks))
	id, in, out := degreeColumns(layout.IDs, drivers)
	reason := func(row int) string { return drivers[row].Reason() }
	if layout.Liu {
		reason = func(int) string { return unmatched }
	}
	return withLabels(layout, blocks, drivers, id, tabular.Words("reason", reason), in, out)
}

func nodeColumns[K ids.Key](layout Layout, blocks [][]byte) (int, []tabular.Column) {
	var nodes []Node[K]
	for _, kind := range degree.Classes {
		nodes = appendNodes(nodes, blocks, kind)
	}
	nodes = sortedByID(nodes)
	labels := cluster.ReadLabels[K](blocks)
	component := tabular.IDs("component", layout.IDs, func(row int) K { return labels.Entries[labels.Find(nodes[row].ID)].Value })
	component.IsNull = func(row int) bool {
		return nodes[row].In != nodes[row].Out || labels.Find(nodes[row].ID) == table.Missing
	}
	var liuDrivers table.Map[K, struct{}]
	for _, driver := range appendNodes[K](nil, blocks, block.Unmatched) {
		liuDrivers.Add(driver.ID)
	}
	id, in, out := degreeColumns(layout.IDs, nodes)
	return withLabels(layout, blocks, nodes,
		id, in, out, tabular.Words("class", func(row int) string { return nodes[row].class() }), component,
		tabular.Flags("driver", func(row int) bool {
			node := nodes[row]
			if layout.Liu {
				return liuDrivers.Find(node.ID) != table.Missing
			}
			return node.Out > node.In || !component.IsNull(row) && labels.Entries[labels.Find(node.ID)].Value == node.ID
		}),
	)
}

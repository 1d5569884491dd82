// Package drivertable writes the tables of drivers and of nodes, for either model.
package drivertable

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/liu"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// Drivers are those of the switchboard model or those of Liu's.
type Drivers = block.And[block.And[degree.Divergent, component.Found], liu.Unmatched]

// Table has the drivers.
var Table = sink.Declare("drivers", sink.Shape{
	Schema: func(l sink.Layout) []tablefile.Column {
		_, columns := driverColumns[uint64](l, nil)
		return columns
	},
	Line: sink.Line{Nodes: 1},
})

// The reasons for which a node is a driver.
const (
	Divergent         = "divergent"
	BalancedComponent = "balanced_component"
	Unmatched         = "unmatched"
)

// Write writes one part from each partition, its rows in order of id.
type Write struct {
	kernel.PerPartition[block.And[Drivers, sink.Names], block.None]
	Layout sink.Layout
}

// Run handles one partition, whose rows must fit in a thread's memory.
func (w Write) Run(ctx context.Context, step *kernel.Step, partition kernel.Partition) error {
	rows, columns := kernel.ByKey(step.Config, driverColumns[uint64], driverColumns[string])(w.Layout, partition.Blocks)
	return w.Layout.WritePart(ctx, step, Table, partition.Number, rows, columns)
}

// Node is a row of either table.
type Node[K ids.Key] struct {
	ID      K
	In, Out uint64
}

func appendNodes[K ids.Key](nodes []Node[K], blocks [][]byte, kinds ...block.Kind) []Node[K] {
	for _, kind := range kinds {
		for records := range block.Each[K](blocks, kind) {
			id, in, out, _, _ := degree.DecodeNode(records)
			nodes = append(nodes, Node[K]{id, in, out})
		}
	}
	return nodes
}

// DriversIn returns the nodes in Drivers blocks, and a function that says why one is a driver.
func DriversIn[K ids.Key](blocks [][]byte) (drivers []Node[K], reason func(Node[K]) string) {
	if unmatched := appendNodes[K](nil, blocks, liu.UnmatchedKind); len(unmatched) > 0 {
		return unmatched, func(Node[K]) string { return Unmatched }
	}
	drivers = make([]Node[K], 0, block.Count(blocks, degree.DivergentKind)+block.Count(blocks, component.FoundKind))
	for found := range block.Records[K, component.Cluster[K]](blocks, component.FoundKind) {
		drivers = append(drivers, Node[K]{found.Least, found.Degree, found.Degree})
	}
	return appendNodes(drivers, blocks, degree.DivergentKind), func(n Node[K]) string {
		if n.Out > n.In {
			return Divergent
		}
		return BalancedComponent
	}
}

func sortedByID[K ids.Key](nodes []Node[K]) []Node[K] {
	return ids.SortedBy(nodes, func(node Node[K]) K { return node.ID })
}

func degreeColumns[K ids.Key](t tablefile.Type, nodes []Node[K]) (id, in, out tablefile.Column) {
	return tablefile.IDs("node", t, func(row int) K { return nodes[row].ID }),
		tablefile.Degrees("in_degree", func(row int) uint64 { return nodes[row].In }),
		tablefile.Degrees("out_degree", func(row int) uint64 { return nodes[row].Out })
}

func driverColumns[K ids.Key](layout sink.Layout, blocks [][]byte) (int, []tablefile.Column) {
	drivers, reason := DriversIn[K](blocks)
	drivers = sortedByID(drivers)
	id, in, out := degreeColumns(layout.IDs, drivers)
	return len(drivers), sink.WithLabels(layout, blocks, func(row int) K { return drivers[row].ID },
		id, tablefile.Words("reason", func(row int) string { return reason(drivers[row]) }), in, out)
}

// RouteComponents sends components to the partitions of their drivers, where their labels are.
type RouteComponents struct {
	kernel.PerBundle[component.Found, component.Found]
}

// Start returns the kernel for one bundle.
func (RouteComponents) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.ByKey(step.Config, routeComponents[uint64], routeComponents[string])(step)
}

func routeComponents[K ids.Key](step *kernel.Step) kernel.Accumulator {
	return kernel.EachBlock(func(_ context.Context, _ int, packed []byte) error {
		out := block.NewRouter[K](component.FoundKind, step.Route())
		for found := range block.Records[K, component.Cluster[K]]([][]byte{packed}, component.FoundKind) {
			found.Encode(out.To(found.Least))
		}
		out.Flush()
		return nil
	})
}

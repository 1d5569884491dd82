package edgeclass

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
)

// HalfLabelled are Classed edges with the labels of their sources, in the partitions of their targets.
type HalfLabelled struct{}

var halfLabelledKind = block.Declare[HalfLabelled]()

// ToLabel is edges, and the labels of their ends.
type ToLabel = block.And[Classed, sink.Names]

// RouteToLabel sends edges to their sources, and labels to their nodes, in so many partitions.
type RouteToLabel struct {
	kernel.PerBundle[ToLabel, ToLabel]
	Partitions int
}

// Start returns the kernel for one bundle.
func (r RouteToLabel) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.ByKey(step.Config, routeToLabel[uint64], routeToLabel[string])(step.RouteTo(r.Partitions))
}

func routeToLabel[K ids.Key](route block.Route) kernel.Accumulator {
	edges, names := block.NewRouter[K](classedKind, route), sink.NewNameRouter[K](route)
	return kernel.Fold(func(packed []byte) {
		for node, label := range sink.NamesIn[K]([][]byte{packed}) {
			names.Add(node, label)
		}
		if block.KindOf(packed) == classedKind {
			EachClassed(packed, func(source, target K, class Class) { encodeClassed(edges.To(source), source, target, class) })
		}
	}, block.Routers[K]{edges, names.Router}.Flush)
}

// LabelSources sends the edges on to their targets.
type LabelSources struct {
	kernel.PerPartition[ToLabel, HalfLabelled]
	Partitions int
}

// Run handles one partition of sources, whose edges must fit in a thread's memory.
func (l LabelSources) Run(_ context.Context, step *kernel.Step, partition kernel.Partition) error {
	kernel.ByKey(step.Config, labelSources[uint64], labelSources[string])(step.RouteTo(l.Partitions), partition.Blocks)
	return nil
}

func labelSources[K ids.Key](route block.Route, blocks [][]byte) {
	labelOf, out := sink.LabelsIn[K](blocks), block.NewRouter[K](halfLabelledKind, route)
	for from := range block.Each[K](blocks, classedKind) {
		source, target, class := decodeClassed(from)
		to := out.To(target)
		encodeClassed(to, source, target, class)
		to.Text(labelOf(source))
	}
	out.Flush()
}

// WriteLabelled writes Table with the labels of both ends.
type WriteLabelled struct {
	kernel.PerPartition[block.And[HalfLabelled, sink.Names], block.None]
	Layout sink.Layout
}

// Run handles one partition of targets, whose edges must fit in a thread's memory.
func (w WriteLabelled) Run(ctx context.Context, step *kernel.Step, partition kernel.Partition) error {
	return kernel.ByKey(step.Config, writeLabelled[uint64], writeLabelled[string])(ctx, step, partition.Blocks, w.Layout)
}

func writeLabelled[K ids.Key](ctx context.Context, step *kernel.Step, blocks [][]byte, layout sink.Layout) error {
	labelOf, table := sink.LabelsIn[K](blocks), sink.NewEdgeWriter[K](step, layout, Table, Names, 1)
	for from := range block.Each[K](blocks, halfLabelledKind) {
		source, target, class := decodeClassed(from)
		table.AddLabelled(0, source, target, class, [2]string{from.Text(), labelOf(target)})
		if err := table.WriteIfFull(ctx, 0); err != nil {
			return err
		}
	}
	return table.Finish(ctx)
}

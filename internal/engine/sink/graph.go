package sink

import (
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// The tables of a graph that other commands can read.
var (
	Shards        = Declare(resultdir.Shards, Shape{Schema: EdgeSchema(nil)})
	DeclaredNodes = Declare(resultdir.DeclaredNodes, Shape{})
)

// WriteShards writes a graph's edges, and emits its declared nodes as Names.
type WriteShards struct {
	kernel.PerBundle[edgefeed.Graph, Names]
	Layout Layout
}

// Start returns the kernel for one bundle.
func (w WriteShards) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.ByKey(step.Config, writeShards[uint64], writeShards[string])(step, w.Layout)
}

func writeShards[K ids.Key](step *kernel.Step, layout Layout) kernel.Accumulator {
	shards, names := NewEdgeWriter[K](step, layout, Shards, nil, step.Threads), block.NewRouters[K](step.Threads, namesKind, step.Route())
	return &edgefeed.Feed[K]{
		Step: step, After: shards.WriteIfFull,
		Visit: func(thread int, batch edgebatch.Batch[K]) {
			for i, source := range batch.Sources {
				shards.Add(thread, source, batch.Targets[i], 0)
			}
			for _, node := range batch.Nodes {
				named[K]{id: node}.Encode(names[thread].To(node))
			}
		},
		Done: func(ctx context.Context) error {
			names.Flush()
			return shards.Finish(ctx)
		},
	}
}

// WriteDeclared writes the declared nodes with their labels.
type WriteDeclared struct {
	kernel.PerPartition[block.And[Names, Names], block.None]
	Layout Layout
}

// Run handles one partition of nodes.
func (w WriteDeclared) Run(ctx context.Context, step *kernel.Step, partition kernel.Partition) error {
	return kernel.ByKey(step.Config, writeDeclared[uint64], writeDeclared[string])(ctx, step, partition, w.Layout)
}

func writeDeclared[K ids.Key](ctx context.Context, step *kernel.Step, partition kernel.Partition, layout Layout) error {
	var nodes []K
	for _, entry := range namesIn[K](partition.Blocks).Entries {
		nodes = append(nodes, entry.Key)
	}
	slices.Sort(nodes)
	node := func(row int) K { return nodes[row] }
	columns := WithLabels(layout, partition.Blocks, node, tablefile.IDs("node", layout.IDs, node))
	return layout.WritePart(ctx, step, DeclaredNodes, partition.Number, len(nodes), columns)
}

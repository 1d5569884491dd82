// Package changes compares two sets of drivers.
package changes

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// Sides are the drivers of the two sets.
type Sides block.And[oldSide, newSide]

type (
	oldSide struct{}
	newSide struct{}
)

var oldKind, newKind = block.Declare[oldSide](), block.Declare[newSide]()

// The counts. The first two are also the words in the table.
const (
	Gained kernel.Counter = "gained"
	Lost   kernel.Counter = "lost"
	Kept   kernel.Counter = "kept"
)

// Table has the drivers that are in one set only.
var Table = sink.Declare("changes", sink.Shape{
	Schema: func(l sink.Layout) []tablefile.Column { return columns[uint64](l, nil, nil, nil) }, Line: sink.Line{Nodes: 1, WordsBefore: 1},
})

// Side sends the drivers of one of two results to their partitions.
type Side struct {
	kernel.PerBundle[edgefeed.Graph, Sides]
	IsNew bool
	// Labelled says that the table will have labels.
	Labelled bool
}

// Start returns the kernel for one bundle.
func (s Side) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	kind := oldKind
	if s.IsNew {
		kind = newKind
	}
	return kernel.ByKey(step.Config, routeSide[uint64], routeSide[string])(step, kind, s.Labelled)
}

func routeSide[K ids.Key](step *kernel.Step, kind block.Kind, labelled bool) kernel.Accumulator {
	routers := block.NewRouters[K](step.Threads, kind, step.Route())
	return &edgefeed.Feed[K]{
		Step: step,
		Visit: func(thread int, batch edgebatch.Batch[K]) {
			for i, node := range batch.Nodes {
				to := routers[thread].To(node)
				to.ID(node)
				if labelled && i < len(batch.Labels) {
					to.Text(batch.Labels[i])
				} else if labelled {
					to.Text("")
				}
			}
		},
		Done: routers.Done,
	}
}

// Compare counts the changes and writes them.
type Compare struct {
	kernel.PerPartition[Sides, block.None]
	Layout sink.Layout
}

// Run handles one partition of drivers.
func (c Compare) Run(ctx context.Context, step *kernel.Step, partition kernel.Partition) error {
	return kernel.ByKey(step.Config, compare[uint64], compare[string])(ctx, step, partition, c.Layout)
}

func compare[K ids.Key](ctx context.Context, step *kernel.Step, partition kernel.Partition, layout sink.Layout) error {
	var sides hashtable.Map[K, struct {
		old, new bool
		label    string
	}]
	for _, packed := range partition.Blocks {
		records := block.NewDecoder[K](packed)
		for range block.Len(packed) {
			side, _ := sides.At(records.ID())
			if layout.Labelled {
				side.label = max(side.label, records.Text())
			}
			side.old = side.old || block.KindOf(packed) == oldKind
			side.new = side.new || block.KindOf(packed) == newKind
		}
	}
	var nodes []K
	var changes []kernel.Counter
	var labels []string
	counts := kernel.Counts{}
	for _, entry := range sides.Entries {
		change := Kept
		if !entry.Value.old {
			change = Gained
		} else if !entry.Value.new {
			change = Lost
		}
		counts[change]++
		if change != Kept {
			nodes, changes, labels = append(nodes, entry.Key), append(changes, change), append(labels, entry.Value.label)
		}
	}
	step.Report(kernel.Report{Counts: counts})
	return layout.WritePart(ctx, step, Table, partition.Number, len(nodes), columns(layout, nodes, changes, labels))
}

func columns[K ids.Key](layout sink.Layout, nodes []K, changes []kernel.Counter, labels []string) []tablefile.Column {
	order := ids.Order(nodes)
	all := []tablefile.Column{
		tablefile.IDs("node", layout.IDs, func(row int) K { return nodes[order[row]] }),
		tablefile.Words("change", func(row int) string { return string(changes[order[row]]) }),
	}
	if layout.Labelled {
		all = append(all, tablefile.Labels("label", func(row int) string { return labels[order[row]] }))
	}
	return all
}

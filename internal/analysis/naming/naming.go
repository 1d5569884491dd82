// Package naming tells the rows of a lookup table that name a node of the graph from its spare ones.
package naming

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
)

// NamedNodes have a label.
const NamedNodes kernel.Counter = "named_nodes"

// DropSpares emits the one label of each node that has any.
type DropSpares struct {
	kernel.PerPartition[block.And[degree.Nodes, sink.Names], sink.Names]
}

// Run handles one partition, whose labels must fit in a thread's memory.
func (DropSpares) Run(_ context.Context, step *kernel.Step, partition kernel.Partition) error {
	kernel.ByKey(step.Config, dropSpares[uint64], dropSpares[string])(step, partition.Blocks)
	return nil
}

func dropSpares[K ids.Key](step *kernel.Step, blocks [][]byte) {
	labelOf, out := sink.LabelsIn[K](blocks), sink.NewNameRouter[K](step.Route())
	var named int64
	for _, class := range degree.Classes {
		for node := range block.Records[K, degree.Node[K]](blocks, class) {
			if label := labelOf(node.ID); label != "" {
				out.Add(node.ID, label)
				named++
			}
		}
	}
	out.Flush()
	step.Count(NamedNodes, named)
}

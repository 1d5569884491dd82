package edgeblock

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/block"
	"github.com/switchboard-dynamics/switchboard/internal/edgeio"
	"github.com/switchboard-dynamics/switchboard/internal/ids"
	"github.com/switchboard-dynamics/switchboard/internal/table"
	"github.com/switchboard-dynamics/switchboard/internal/work"
)

// Deal sends all copies of an edge to the same partition. It hashes both ends,
// so a hub's edges are spread like any others.
type Deal struct {
	Partitions int
	// Only the edges of one pass are dealt, so that a shuffle too large for a
	// local runner can be made in several.
	Pass, Passes int
}

// Start returns the kernel for one bundle.
func (d Deal) Start(step *work.Step, _ [][]byte) work.Accumulator {
	return work.ByKey(step.Config, deal[uint64], deal[string])(step, d)
}

func deal[K ids.Key](step *work.Step, d Deal) work.Accumulator {
	edges := block.NewRouters[K](step.Threads, block.Edges, step.RouteTo(d.Partitions))
	nodes := block.NewRouters[K](step.Threads, block.Declared, step.RouteHere(0))
	inPass := func(hash uint64) bool { return ids.Partition(hash<<32, max(d.Passes, 1)) == d.Pass }
	return &Feed[K]{
		Step: step, Rereads: d.Pass > 0,
		Visit: func(thread int, batch edgeio.Batch[K]) {
			for i, source := range batch.Sources {
				if hash := ids.Mix(ids.Hash(source) + 3*ids.Hash(batch.Targets[i])); inPass(hash) {
					Edge[K]{source, batch.Targets[i]}.Encode(edges[thread].ToHash(hash))
				}
			}
			for _, node := range batch.Nodes {
				if d.Pass == 0 {
					nodes[thread].In(0).ID(node)
				}
			}
		},
		Done: func(context.Context) error {
			edges.Flush()
			nodes.Flush()
			return nil
		},
	}
}

// Distinct keeps one copy of each edge in a partition that Deal filled.
type Distinct struct{}

// Run handles one partition.
func (Distinct) Run(_ context.Context, step *work.Step, partition work.Partition) error {
	work.ByKey(step.Config, distinct[uint64], distinct[string])(step, partition)
	return nil
}

func distinct[K ids.Key](step *work.Step, partition work.Partition) {
	var nodes table.Map[K, struct{}]
	var seen table.Map[uint64, struct{}]
	seen.Reserve(block.Count(partition.Blocks, block.Edges))
	out := block.NewRouter[K](block.Edges, step.RouteHere(partition.Number))
	for edge := range block.Records[K, Edge[K]](partition.Blocks, block.Edges) {
		source, _ := nodes.Add(edge.Source)
		target, _ := nodes.Add(edge.Target)
		if _, added := seen.Add(uint64(source)<<32 | uint64(target)); added {
			edge.Encode(out.In(0))
		}
	}
	out.Flush()
}

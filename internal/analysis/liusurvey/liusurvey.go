// Package liusurvey finds all that a report shows of the Liu model from one maximum matching.
package liusurvey

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/liu"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/noderole"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/walk"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
)

// Match finds the drivers, the roles of the nodes, the classes of the edges and the numbers of stems and buds.
type Match struct {
	kernel.PerPartition[adjacency.Whole, block.And[liu.Unmatched, noderole.Assigned]]
	// Unnamed is the number of isolated nodes that have no id. They are left out of the counts.
	Unnamed int64
	// Classes is the layout of the table of edges.
	Classes sink.Layout
}

// Run takes the graph as one partition.
func (m Match) Run(ctx context.Context, step *kernel.Step, all kernel.Partition) error {
	return kernel.ByKey(step.Config, match[uint64], match[string])(ctx, step, all.Blocks, m)
}

func match[K ids.Key](ctx context.Context, step *kernel.Step, blocks [][]byte, m Match) error {
	g, err := liu.Solve[K](ctx, step, blocks, m.Unnamed)
	if err != nil {
		return err
	}
	classes := g.Matching.Classes()
	if err := g.ClassifyEdges(ctx, step, classes, m.Classes); err != nil {
		return err
	}
	if err := noderole.AssignInLiu(ctx, step, g, classes); err != nil {
		return err
	}
	var buds int64
	err = g.Matching.Paths(g.Drivers, func(isBud bool, _ []uint32) error {
		if isBud {
			buds++
		}
		return nil
	})
	step.Report(kernel.Report{Counts: kernel.Counts{walk.OpenWalks: int64(len(g.Drivers)), walk.ClosedWalks: buds}})
	return err
}

// Package prover finds the proofs that package certificate checks.
package prover

import (
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/certificate"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/driverset"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/liu"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// Unreached counts the nodes to which no walk leads from a driver.
const Unreached kernel.Counter = "unreached_nodes"

// Prove emits a proof of whether the given drivers control the graph in the Liu model. They must all be nodes of it.
type Prove struct {
	kernel.PerPartition[block.And[adjacency.Whole, driverset.Given], certificate.Claims]
}

// Run takes everything as one partition.
func (Prove) Run(ctx context.Context, step *kernel.Step, all kernel.Partition) error {
	return kernel.ByKey(step.Config, prove[uint64], prove[string])(ctx, step, all.Blocks)
}

func prove[K ids.Key](ctx context.Context, step *kernel.Step, blocks [][]byte) error {
	g, err := adjacency.Load[K](ctx, step, blocks, liu.Need)
	if err != nil {
		return err
	}
	isDriver := make([]bool, g.Nodes())
	for id := range driverset.GivenIn[K](blocks) {
		if u, found := slices.BinarySearch(g.IDs, id); found {
			isDriver[u] = true
		}
	}
	matching, err := liu.Sparing(ctx, &g.Graph, isDriver)
	if err != nil {
		return err
	}
	cover := matching.Cover(nil)
	outside := cover
	if slices.ContainsFunc(matching.Unmatched(), func(v uint32) bool { return !isDriver[v] }) {
		outside = matching.Cover(isDriver)
	}
	out := block.NewRouter[K](certificate.Kind, step.RouteHere(0))
	for u := range g.Nodes() {
		claim := certificate.Claim[K]{Node: g.IDs[u]}
		if before := matching.Before(u); before != adjacency.None {
			claim.Before, claim.Matched = g.IDs[before], true
		}
		claim.Cover.Source, claim.Cover.Target = cover.Has(u)
		claim.Outside.Source, claim.Outside.Target = outside.Has(u)
		claim.Encode(out.In(0))
	}
	out.Flush()
	step.Count(Unreached, int64(len(slices.DeleteFunc(g.Reached(isDriver), func(isReached bool) bool { return isReached }))))
	return nil
}

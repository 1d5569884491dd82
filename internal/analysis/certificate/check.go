package certificate

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/driverset"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// What a check has seen for itself. Size is that of the matching, and of the cover.
const (
	Nodes kernel.Counter = "certified_nodes"
	Edges kernel.Counter = "certified_edges"
	Size  kernel.Counter = "certified_size"
)

// Check fails unless the proof holds. It emits the nodes that the set lacks.
type Check struct {
	kernel.PerPartition[block.And[edgefeed.Graph, block.And[Claims, driverset.Given]], driverset.Unmet]
	// HasUnnamed says that there are further isolated nodes, which count as drivers.
	HasUnnamed bool
}

// Run takes everything as one partition. It holds the nodes, and no edges.
func (c Check) Run(ctx context.Context, step *kernel.Step, all kernel.Partition) error {
	return kernel.ByKey(step.Config, check[uint64], check[string])(ctx, step, all.Blocks, c.HasUnnamed)
}

func check[K ids.Key](ctx context.Context, step *kernel.Step, blocks [][]byte, hasUnnamed bool) error {
	p := proof[K]{ids: step.IDs}
	if err := p.read(blocks); err != nil {
		return err
	}
	if err := p.checkSizes(); err != nil {
		return err
	}
	if err := p.checkEdges(ctx, step, blocks); err != nil {
		return err
	}
	if len(p.missing) == 0 && !p.hasDriver && !hasUnnamed && len(p.nodes) > 0 { // even a perfect matching needs one signal
		p.missing = []K{slices.Min(slices.Collect(maps.Keys(p.nodes)))}
	}
	step.Report(kernel.Report{Counts: kernel.Counts{Nodes: int64(len(p.nodes)), Size: p.size}})
	driverset.EmitUnmatched(step, p.missing)
	return nil
}

type node[K ids.Key] struct {
	before                                K
	number                                uint32
	cover, outside                        Ends
	hasMatchedIn, hasMatchedOut, isDriver bool
}

type proof[K ids.Key] struct {
	ids       ids.Type
	nodes     map[K]node[K]
	hasDriver bool
	// checkSizes finds these.
	size    int64
	missing []K
}

func refute(format string, args ...any) error {
	return fmt.Errorf("the proof does not hold: %s; unless the input has changed, please report this", fmt.Sprintf(format, args...))
}

func (p *proof[K]) name(id K) string { return fault.Quote(string(ids.Append(nil, p.ids, id))) }

func (p *proof[K]) read(blocks [][]byte) error {
	p.nodes = make(map[K]node[K], block.Count(blocks, Kind))
	for claim := range block.Records[K, Claim[K]](blocks, Kind) {
		if _, again := p.nodes[claim.Node]; again {
			return refute("it has node %s twice", p.name(claim.Node))
		}
		p.nodes[claim.Node] = node[K]{before: claim.Before, number: uint32(len(p.nodes)), cover: claim.Cover, outside: claim.Outside, hasMatchedIn: claim.Matched}
	}
	for claim := range block.Records[K, Claim[K]](blocks, Kind) {
		if !claim.Matched {
			continue
		}
		source, known := p.nodes[claim.Before]
		if !known || source.hasMatchedOut {
			return refute("node %s is missing, or starts two matched edges", p.name(claim.Before))
		}
		source.hasMatchedOut = true
		p.nodes[claim.Before] = source
	}
	for id := range driverset.GivenIn[K](blocks) {
		driver, known := p.nodes[id]
		if !known {
			return refute("it lacks driver %s", p.name(id))
		}
		driver.isDriver, p.hasDriver = true, true
		p.nodes[id] = driver
	}
	return nil
}

func (p *proof[K]) checkSizes() error {
	var cover, matchedOutside, coverOutside int64
	for id, n := range p.nodes {
		p.size, matchedOutside = p.size+count(n.hasMatchedIn), matchedOutside+count(n.hasMatchedIn && !n.isDriver)
		cover, coverOutside = cover+count(n.cover.Source)+count(n.cover.Target), coverOutside+count(n.outside.Source)+count(n.outside.Target)
		if !n.hasMatchedIn && !n.isDriver {
			p.missing = append(p.missing, id)
		}
	}
	if cover != p.size {
		return refute("the matching has %d edges, and the cover %d ends", p.size, cover)
	}
	if len(p.missing) > 0 && coverOutside != matchedOutside {
		return refute("outside the set the matching has %d edges, and the cover %d ends", matchedOutside, coverOutside)
	}
	return nil
}

func count(holds bool) int64 {
	if holds {
		return 1
	}
	return 0
}

// checkEdges sees that every edge is covered, and that the matched ones exist.
func (p *proof[K]) checkEdges(ctx context.Context, step *kernel.Step, blocks [][]byte) error {
	seen, failures := make([]atomic.Bool, len(p.nodes)), make([]error, step.Threads)
	feed := &edgefeed.Feed[K]{
		Step: step, Rereads: true, Done: func(context.Context) error { return nil },
		After: func(_ context.Context, thread int) error { return failures[thread] },
		Visit: func(thread int, batch edgebatch.Batch[K]) {
			step.Count(Edges, int64(len(batch.Sources)))
			for i, from := range batch.Sources {
				to := batch.Targets[i]
				source, hasSource := p.nodes[from]
				target, hasTarget := p.nodes[to]
				switch {
				case !hasSource || !hasTarget || !source.cover.Source && !target.cover.Target:
					failures[thread] = refute("the cover misses the edge from %s to %s", p.name(from), p.name(to))
				case len(p.missing) > 0 && !target.isDriver && !source.outside.Source && !target.outside.Target:
					failures[thread] = refute("the cover outside the set misses the edge from %s to %s", p.name(from), p.name(to))
				case target.hasMatchedIn && target.before == from:
					seen[target.number].Store(true)
				}
			}
		},
	}
	if err := feed.Deliver(ctx, blocks); err != nil {
		return err
	}
	for id, n := range p.nodes {
		if n.hasMatchedIn && !seen[n.number].Load() {
			return refute("the graph has no edge from %s to %s", p.name(n.before), p.name(id))
		}
	}
	return nil
}

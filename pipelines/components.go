package pipelines

import (
	"context"
	"fmt"
	"math/bits"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/block"
	"github.com/switchboard-dynamics/switchboard/internal/cluster"
	"github.com/switchboard-dynamics/switchboard/internal/flow"
	"github.com/switchboard-dynamics/switchboard/internal/resulttable"
	"github.com/switchboard-dynamics/switchboard/internal/work"
	"github.com/switchboard-dynamics/switchboard/transforms/components"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
)

// Beam has no loops and a job on a cluster takes minutes to start, so a job
// unrolls several rounds and reports how much is left.
const (
	mostRoundsInJob = 6
	// mostRounds is far beyond what 2^64 nodes would need.
	mostRounds = 200
	leftGroup  = "left"
)

// componentSearch launches jobs until every balanced component is found.
type componentSearch struct {
	*run

	contractions int
	owners       int         // partitions that the search is in
	left         []work.File // by the last job
	// trail has a group of work files for each step that renamed or settled clusters.
	trail []string
}

func (c *componentSearch) rounds() int {
	if c.owners == 0 {
		return 0
	}
	return c.contractions + 1
}

func (c *componentSearch) complete(ctx context.Context) error {
	counts := c.total.Counts
	if counts[work.BalancedNodes] == 0 {
		return nil
	}
	c.owners = c.config.Partitions
	// What a broadcast leaves is nearly always tiny; it can be large only if many workers each link many clusters.
	size, join := counts[work.BalancedFootprint], counts[work.BalancedFootprint] > c.config.Memory
	if join {
		size *= 2
	} else if c.workers > 1 && size*int64(c.workers) > c.config.Memory {
		size = 2 * c.config.Memory
	}
	for number := 1; size > 0; number++ {
		if c.contractions > mostRounds {
			return fmt.Errorf("label propagation has not converged after %d rounds; please report this", c.contractions)
		}
		report, err := c.step(ctx, number, size, join)
		if err != nil {
			return err
		}
		c.left, size = report.Group(leftGroup), report.Counts[work.FootprintLeft]
	}
	return nil
}

// step runs one job, with the rounds that it should take to halve size until it fits.
func (c *componentSearch) step(ctx context.Context, number int, size int64, join bool) (work.Report, error) {
	rounds := 0
	if size > c.config.Memory {
		rounds = min(bits.Len64(uint64(size/c.config.Memory))+1, mostRoundsInJob)
	}
	first, before := c.contractions, c.owners
	spec := jobSpec{name: "components", stage: "finding balanced components"}
	if number > 1 {
		c.owners = min(c.owners, c.config.PartitionsFor(size))
		spec.name, spec.stage = fmt.Sprintf("components-%d", number), fmt.Sprintf("finding balanced components, from round %d", first+1)
	}
	spec.knows = flow.Knowledge{
		AllBalanced: c.total.Counts[work.DivergentNodes] == 0, Owners: c.owners, Trace: c.record.Options.WriteNodes,
	}
	// The trail is named here, not while building, because a resumed job is not built.
	steps := rounds + 1
	if number == 1 && !join {
		steps++
	}
	groups := make([]string, steps)
	for i := range groups {
		groups[i] = fmt.Sprintf("trail-%d", len(c.trail)+i)
	}
	c.trail, c.contractions = append(c.trail, groups...), first+rounds

	spec.build = func(s beam.Scope, job *jobBuilder) {
		var search components.Search
		if number == 1 {
			search = c.start(s, job, join)
		} else {
			search = components.Search(flow.NewLoop(job.Load(s, c.left).Coarsen(s, before/c.owners), first))
		}
		for range rounds {
			search = components.Contract(s, search)
		}
		found, small := flow.Loop(search).Outputs(), flow.Loop(search).State().FitsOrSave(s, leftGroup)
		last := flow.Blocks(components.Finish(s, components.Search(flow.NewLoop(small, first+rounds))))
		job.writeComponents(s, flow.Flatten(s, last, found...))
		for i, settled := range append(found, last) {
			if job.Trace {
				settled.Keep(s, block.Labels, block.Renames).Save(s, groups[i])
			}
		}
	}
	return c.job(ctx, spec)
}

func (c *componentSearch) start(s beam.Scope, job *jobBuilder, join bool) components.Search {
	// Parallel edges do not change what is connected, so they need no merging here.
	all, balanced := edges.Set(job.read(s, c.plan)), degrees.Nodes(job.Load(s, c.total.Group(balancedGroup)))
	if join {
		return components.Join(s, all, balanced)
	}
	return components.Broadcast(s, all, balanced)
}

func init() { flow.RegisterPartitionKernel[cluster.Unwind]() }

// writeNodes follows the trail backwards, from components to nodes, and writes the nodes table.
func (c *componentSearch) writeNodes(ctx context.Context) error {
	_, err := c.job(ctx, jobSpec{name: "nodes", stage: "writing nodes", build: func(s beam.Scope, job *jobBuilder) {
		labels := job.Load(s, nil)
		for i := len(c.trail) - 1; i >= 0; i-- {
			// A step without files passed its names on unchanged.
			if files := c.total.Group(c.trail[i]); len(files) > 0 {
				s := s.Scope(fmt.Sprintf("Unwind step %d", i+1))
				step := job.Load(s, files)
				renamed := flow.PerPartition(s, cluster.Unwind{}, flow.Flatten(s, step.Keep(s, block.Renames), labels))
				labels = flow.Flatten(s, step.Keep(s, block.Labels), renamed)
			}
		}
		nodes := job.Load(s, append(c.total.Group(balancedGroup), c.total.Group(othersGroup)...))
		job.write(s, resulttable.Nodes, flow.Flatten(s, nodes, labels))
	}})
	return err
}

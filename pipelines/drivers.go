package pipelines

import (
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/block"
	"github.com/switchboard-dynamics/switchboard/internal/flow"
	"github.com/switchboard-dynamics/switchboard/internal/result"
	"github.com/switchboard-dynamics/switchboard/internal/resulttable"
	"github.com/switchboard-dynamics/switchboard/internal/work"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
)

// DriversParams configure [Drivers].
type DriversParams struct {
	Input     Input
	Output    Output
	Execution Execution
	// WriteNodes adds a table of all nodes to the result directory.
	WriteNodes bool
}

// Drivers finds a minimum set of nodes from which every edge can be steered: the
// divergent nodes, and the smallest id of each balanced component. It prints
// them one a line, in order of id.
func Drivers(ctx context.Context, params DriversParams) (*Summary, error) {
	options, err := params.Input.options()
	if err != nil {
		return nil, err
	}
	tables := []string{resulttable.Drivers}
	if params.WriteNodes {
		if tables = append(tables, resulttable.Nodes); params.Output.Dir == "" {
			return nil, badParams("--write-nodes needs --output")
		}
	}
	r, err := newRun("drivers", params.Input.allPaths(), params.Output, params.Execution)
	if err != nil {
		return nil, err
	}
	r.record.Options.WriteNodes = params.WriteNodes
	summary := new(Summary)
	g, err := r.listGraph(ctx, params.Input, options)
	if err == nil {
		err = r.produce(ctx, summary, tables, func() error {
			return r.withPlan(ctx, g, func() error { return r.findDrivers(ctx, g, summary) })
		})
	}
	return conclude(ctx, r, summary, err)
}

func (r *run) findDrivers(ctx context.Context, g graph, summary *Summary) error {
	if err := r.countDegrees(ctx, g); err != nil {
		return err
	}
	if err := r.summariseDegrees(g, summary); err != nil {
		return err
	}
	search := componentSearch{run: r}
	if err := search.complete(ctx); err != nil {
		return err
	}
	summary.Rounds, summary.BalancedComponents = search.rounds(), r.total.Counts[work.BalancedComponents]
	summary.Drivers = summary.Divergent + summary.BalancedComponents
	summary.DriverFraction = float64(summary.Drivers) / float64(max(summary.Nodes, 1))
	if r.record.Options.WriteNodes {
		return search.writeNodes(ctx)
	}
	return nil
}

// Groups of work files.
const (
	partialGroup  = "partial"
	balancedGroup = "balanced"
	othersGroup   = "others" // nodes of the other classes
)

// countDegrees classifies the nodes, writes the divergent ones as drivers, and
// saves the balanced ones for the search for components.
func (r *run) countDegrees(ctx context.Context, g graph) error {
	return r.readEdges(ctx, g, "degrees", "counting degrees", func(s beam.Scope, job *jobBuilder, some flow.Blocks) {
		counts := flow.Blocks(degrees.Tally(s, edges.Set(some)))
		if job.Pass < job.Passes-1 {
			counts.Save(s, partialGroup)
			return
		}
		if job.Pass > 0 {
			counts = flow.Flatten(s, counts, job.Load(s, r.total.Group(partialGroup)))
		}
		nodes := flow.Blocks(degrees.Classify(s, degrees.Partial(counts)))
		job.readLabels(s)
		job.write(s, resulttable.Drivers, nodes.Keep(s, block.Divergent))
		nodes.Keep(s, block.Balanced).Save(s, balancedGroup)
		if r.record.Options.WriteNodes {
			nodes.Keep(s, block.Divergent, block.Convergent, block.Isolated).Save(s, othersGroup)
		}
	})
}

func (r *run) summariseDegrees(g graph, summary *Summary) error {
	counts := r.total.Counts
	if read := counts[work.EdgesRead]; counts[work.OutDegrees] != read || counts[work.InDegrees] != read {
		return fmt.Errorf("the runner lost or doubled data: %d edges were read, but out-degrees add up to %d and in-degrees to %d",
			read, counts[work.OutDegrees], counts[work.InDegrees])
	}
	named := counts[work.NodesClassified]
	if g.NodeCount > 0 && g.NodeCount < named {
		return fmt.Errorf("--node-count is %d, but the input has %d nodes", g.NodeCount, named)
	}
	unnamed := max(0, g.NodeCount-named)
	*summary = Summary{
		FormatVersion: result.FormatVersion, Model: "switchboard", Nodes: named + unnamed, Edges: counts[work.EdgesRead],
		Divergent: counts[work.DivergentNodes], Convergent: counts[work.ConvergentNodes],
		Balanced: counts[work.BalancedNodes] + counts[work.IsolatedNodes] + unnamed, Isolated: counts[work.IsolatedNodes] + unnamed,
		SkippedRows: counts[work.SkippedRows],
	}
	r.noticeUndirected(summary.Divergent == 0)
	if unnamed > 0 && r.record.Options.WriteNodes {
		r.notice("%d isolated nodes have no id, so the nodes table leaves them out; --nodes names them", unnamed)
	}
	return nil
}

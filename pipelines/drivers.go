package pipelines

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/drivertable"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/transforms/components"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/drivers"
	"github.com/switchboard-dynamics/switchboard/transforms/results"
)

// DriversParams configure [Drivers].
type DriversParams struct {
	Input     Input
	Output    Output
	Execution Execution
	// Model is [Switchboard], the default, or [Liu].
	Model string
	// WriteNodes adds a table of all nodes to the result directory.
	WriteNodes bool
	// Incremental makes the result keep state, and replaces the drivers in Output.Dir
	// by reading only the files that are new or changed. It never changes a result.
	Incremental bool
}

// Drivers finds a minimum set of nodes from which every edge can be steered: the
// divergent nodes, and the smallest id of each balanced component. In the Liu
// model, they are the nodes that a maximum matching leaves unmatched. It prints
// them one a line, in order of id.
func Drivers(ctx context.Context, params DriversParams) (*Summary, error) {
	ctx = params.Execution.Billing.in(ctx)
	c := command{
		name: "drivers", model: params.Model, input: params.Input, output: params.Output, execution: params.Execution,
		tables: []sink.Table{drivertable.Table},
	}
	if params.WriteNodes {
		if params.Output.Dir == "" {
			return nil, badParams("--write-nodes needs --output")
		}
		c.options.WriteNodes, c.needs, c.tables = true, needs{nodes: true, members: true}, append(c.tables, drivertable.NodesTable)
	}
	if !params.Incremental {
		return analyse(ctx, c, func(a *analysis, summary *Summary) error { return a.findDriversAfresh(ctx, summary, params.WriteNodes) })
	}
	if params.Output.Dir == "" {
		return nil, badParams("--incremental needs --output, where it keeps its state")
	}
	again := &rerun{writeNodes: params.WriteNodes}
	c.prepare = again.prepare
	return analyse(ctx, c, func(_ *analysis, summary *Summary) error { return again.findDrivers(ctx, summary) })
}

func (a *analysis) findDriversAfresh(ctx context.Context, summary *Summary, writeNodes bool) error {
	return a.withNodes(ctx, writeNodes, a.model.writeNodes, func() error { return a.model.findDrivers(ctx, summary) })
}

// withNodes follows findDrivers with the table of nodes, if that is wanted.
func (a *analysis) withNodes(ctx context.Context, wanted bool, write launcher.Build, findDrivers func() error) error {
	if !wanted {
		return findDrivers()
	}
	a.then = []launcher.Leg{{Name: "nodes", Stage: "writing nodes", Build: write}}
	err := findDrivers()
	if err == nil {
		_, err = a.Do(ctx, a.then...)
	}
	return err
}

func (m switchboardModel) findDrivers(ctx context.Context, summary *Summary) error {
	return m.applyTheorem(ctx, summary, outputOf, m.then...)
}

func (m switchboardModel) writeNodes(s beam.Scope, job *stream.Job) {
	drivers.WriteNodes(s, m.nodes(s, job), m.members(s, job), outputOf(job))
}

// applyTheorem is the main job, with which every analysis starts. It has two
// legs, so that the search can be sized by the number of balanced nodes.
func (a *analysis) applyTheorem(ctx context.Context, summary *Summary, output func(*stream.Job) results.Output, then ...launcher.Leg) error {
	if a.counted != nil {
		return a.recall(ctx, summary)
	}
	if err := a.checkPlanFits(); err != nil {
		return err
	}

	// Read, count degrees, classify, and write the divergent nodes.
	count := launcher.Leg{Name: "degrees", Stage: "counting degrees", Build: func(s beam.Scope, job *stream.Job) {
		graph := a.read(s, job)
		nodes := degrees.Count(s, graph)
		drivers.Write(s, nodes, components.Found{}, output(job))
		a.keep(s, nodes)
	}}
	// Find the balanced components, and write one node of each.
	a.planSearch(func(s beam.Scope, found stream.Of[component.Found]) {
		drivers.Write(s, degrees.Nodes{}, found, output(stream.JobOf(found)))
		a.countSizes(s, found)
	})
	all := suspects{balancedGroup, degree.BalancedFootprint, a.graph.Plan}

	if _, err := a.Do(ctx, append([]launcher.Leg{count, a.searchLeg(all)}, then...)...); err != nil {
		return err
	}
	if err := a.summariseDegrees(summary); err != nil {
		return err
	}
	if err := a.findComponents(ctx, all, then...); err != nil {
		return err
	}
	return a.summariseComponents(ctx, summary)
}

package pipelines

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/drivertable"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/walk"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/transforms/paths"
)

// PathsParams configure [Paths].
type PathsParams struct {
	Input     Input
	Output    Output
	Execution Execution
	// Model is [Switchboard], the default, or [Liu].
	Model string
}

// PathsSummary is the numbers of a set of control paths.
type PathsSummary struct {
	Summary
	// In the Liu model, these are stems and buds.
	OpenWalks   int64 `json:"open_walks"`
	ClosedWalks int64 `json:"closed_walks"`
}

// Paths finds the control paths: walks that hold every edge once or, in the Liu
// model, stems and buds that hold every node once. It prints one a line: its kind
// and then its nodes, with tabs between. A result directory has the drivers too.
//
// Building them needs the graph on one worker.
func Paths(ctx context.Context, params PathsParams) (*PathsSummary, error) {
	ctx = params.Execution.Billing.in(ctx)
	c := command{
		name: "paths", model: params.Model, input: params.Input, output: params.Output, execution: params.Execution,
		tables: []sink.Table{walk.Table, drivertable.Table},
	}
	if params.Output.Dir != "" || params.Output.File != "" || params.Output.Print != nil {
		c.needs = needs{nodes: true, edges: true, whole: &walk.Need}
	}
	return analyse(ctx, c, func(a *analysis, summary *PathsSummary) error { return a.model.findPaths(ctx, summary) })
}

func (m switchboardModel) findPaths(ctx context.Context, summary *PathsSummary) error {
	if err := m.findDrivers(ctx, &summary.Summary); err != nil || m.needs.whole == nil { // the theorem gives the counts
		summary.OpenWalks, summary.ClosedWalks = m.Count(degree.Surplus), summary.BalancedComponents
		return err
	}
	report, err := m.Launch(ctx, "walks", "building walks", func(s beam.Scope, job *stream.Job) {
		paths.Write(s, m.edges(s, job), m.nodes(s, job), paths.Params{}, outputOf(job))
	})
	summary.OpenWalks, summary.ClosedWalks = report.Counts[walk.OpenWalks], report.Counts[walk.ClosedWalks]
	return err
}

package pipelines

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/drivertable"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/walk"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/schema"
	"github.com/switchboard-dynamics/switchboard/transforms/matching"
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

// Paths finds the control paths: walks that hold every edge once or, in the Liu
// model, stems and buds that hold every node once. It prints one a line: its kind
// and then its nodes, with tabs between. A result directory has the drivers too.
//
// Building them needs the graph on one worker.
func Paths(ctx context.Context, params PathsParams) (*Summary, error) {
	req := request{
		command: "paths", model: params.Model, input: params.Input, output: params.Output, execution: params.Execution,
		tables: []sink.Table{walk.Table, drivertable.Table},
	}
	if params.Output.Dir != "" || params.Output.File != "" || params.Output.Print != nil {
		req.needs = needs{nodes: true, edges: true, whole: &walk.Need}
	}
	return execute(ctx, req, findPaths)
}

func findPaths(ctx context.Context, jobs *launcher.Run, g graph) (*Summary, error) {
	done, summary, err := afterMainJob(ctx, jobs, g, buildPaths(g))
	if err != nil {
		return nil, err
	}
	return withWalks(*summary, g, done), nil
}

const walksStep = "walks"

func buildPaths(g graph) launcher.Step {
	switch {
	case g.model == Liu:
		return launcher.Step{
			Name: matchingStep, Stage: "finding paths in the Liu model", WaitsForCounts: true,
			Build: func(s beam.Scope, job *stream.Job) {
				unmatched := paths.Write(s, g.edges(s, job), g.nodes(s, job), paths.Params{Liu: true}, outputOf(job))
				matching.Write(s, unmatched, outputOf(job))
			},
		}
	case g.sink.Wants(walk.Table):
		return launcher.Step{
			Name: walksStep, Stage: "building walks", WaitsForCounts: true,
			Build: func(s beam.Scope, job *stream.Job) {
				paths.Write(s, g.edges(s, job), g.nodes(s, job), paths.Params{}, outputOf(job))
			},
		}
	}
	return launcher.Step{}
}

// withWalks returns a summary with the counts of the paths that were built. If none were, the theorem gives them.
func withWalks(s Summary, g graph, done launcher.Done) *Summary {
	built := g.reportOf(done, walksStep).Counts
	s.Walks = &schema.Walks{OpenWalks: built[walk.OpenWalks], ClosedWalks: built[walk.ClosedWalks]}
	if g.model == Liu {
		s.OpenWalks += done.Counts[stream.UnnamedNodes]
	} else if !g.sink.Wants(walk.Table) {
		s.Walks = &schema.Walks{OpenWalks: done.Counts[degree.Surplus], ClosedWalks: s.BalancedComponents}
	}
	return &s
}

package pipelines

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/drivertable"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/edgeclass"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/liu"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/nullmodel"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/walk"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/transforms/edgeclasses"
	"github.com/switchboard-dynamics/switchboard/transforms/matching"
	"github.com/switchboard-dynamics/switchboard/transforms/paths"
	"github.com/switchboard-dynamics/switchboard/transforms/results"
)

type liuModel struct{ *analysis }

const unmatchedGroup kernel.Group[liu.Unmatched] = "unmatched"

// solve runs the main jobs, for their counts, and then one in which match finds the drivers.
func (m liuModel) solve(ctx context.Context, summary *Summary, stage string, match func(s beam.Scope, job *stream.Job) matching.Unmatched) (kernel.Report, error) {
	if err := m.applyTheorem(ctx, summary, func(*stream.Job) results.Output { return results.Output{} }); err != nil {
		return kernel.Report{}, err
	}
	find := launcher.Leg{Name: "matching", Stage: stage, Build: func(s beam.Scope, job *stream.Job) {
		unmatched := match(s, job)
		matching.Write(s, unmatched, outputOf(job))
		if job.Sink.Wants(drivertable.NodesTable) {
			stream.Save(s, unmatchedGroup, unmatched)
		}
	}}
	report, err := m.Do(ctx, append([]launcher.Leg{find}, m.then...)...)
	summary.setDrivers(report.Counts[liu.Count] + m.Job.Unnamed)
	summary.Signals = nil
	return report, err
}

func (m liuModel) findDrivers(ctx context.Context, summary *Summary) error {
	_, err := m.solve(ctx, summary, "finding a maximum matching", func(s beam.Scope, job *stream.Job) matching.Unmatched {
		return matching.Find(s, m.edges(s, job), m.nodes(s, job))
	})
	return err
}

func (m liuModel) classifyEdges(ctx context.Context, summary *Summary) (kernel.Counts, error) {
	report, err := m.solve(ctx, summary, "classifying edges in the Liu model", func(s beam.Scope, job *stream.Job) matching.Unmatched {
		return matching.WriteClasses(s, m.edges(s, job), m.nodes(s, job), outputOf(job))
	})
	if err != nil {
		return nil, err
	}
	return report.Counts, m.nameCriticalEdges(ctx, summary.Profile, report)
}

func (m liuModel) findPaths(ctx context.Context, summary *PathsSummary) error {
	report, err := m.solve(ctx, &summary.Summary, "finding paths in the Liu model", func(s beam.Scope, job *stream.Job) matching.Unmatched {
		return paths.Write(s, m.edges(s, job), m.nodes(s, job), paths.Params{Liu: true}, outputOf(job))
	})
	summary.OpenWalks, summary.ClosedWalks = report.Counts[walk.OpenWalks]+m.Job.Unnamed, report.Counts[walk.ClosedWalks]
	return err
}

func (m liuModel) export(ctx context.Context, summary *Summary) (kernel.Counts, error) {
	report, err := m.solve(ctx, summary, "annotating in the Liu model", func(s beam.Scope, job *stream.Job) matching.Unmatched {
		return m.annotate(s, job, walk.Model{Liu: true, Unnamed: job.Unnamed}, edgeclasses.Marks{})
	})
	return report.Counts, err
}

func (m liuModel) compareWithNullModels(ctx context.Context, summary *SignificanceSummary) error {
	err := m.findDrivers(ctx, &summary.Summary)
	if err == nil {
		_, err = m.runTrials(ctx, summary, nullmodel.Run{Liu: true}, summary.Drivers)
	}
	return err
}

func (m liuModel) writeNodes(s beam.Scope, job *stream.Job) {
	matching.WriteNodes(s, m.nodes(s, job), m.members(s, job), stream.Load(s, job, unmatchedGroup), outputOf(job))
}

func (m liuModel) solveSmall(ctx context.Context, graph *adjacency.Graph) ([]uint32, error) {
	maximum, err := liu.Maximum(ctx, graph)
	if err != nil {
		return nil, err
	}
	return maximum.Drivers(m.Job.Unnamed > 0), nil
}

func (liuModel) listsIsolated(table sink.Table) bool {
	return table != edgeclass.Table && table != nullmodel.Table
}

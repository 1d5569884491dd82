package pipelines

import (
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/nullmodel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/model/theory"
)

func (m switchboardModel) compareWithNullModels(ctx context.Context, s *SignificanceSummary) error {
	if err := m.findDrivers(ctx, &s.Summary); err != nil {
		return err
	}
	histogram, err := m.runTrials(ctx, s, nullmodel.Run{}, *s.Signals)
	s.Expected = &Expected{ER: theory.ER(fraction(s.Edges, s.Nodes)), Degree: histogram.ShuffledApart(), Joint: fraction(s.Divergent, s.Nodes)}
	return err
}

func init() {
	stream.RegisterBundleKernel[degree.Tabulate]()
	stream.RegisterBundleKernel[nullmodel.Run]()
}

// runTrials takes the number of input signals that the graph itself needs.
func (a *analysis) runTrials(ctx context.Context, summary *SignificanceSummary, solver nullmodel.Run, signals int64) (nullmodel.Histogram, error) {
	nodes, all := summary.Nodes, summary.Edges
	trials, notice, err := nullmodel.ChooseTrials(a.record.Options.Trials, nodes, all, a.Job.Memory)
	if err != nil {
		return nil, err
	} else if notice != "" {
		a.Notice("%s", notice)
	}
	solver.Seed, solver.Unnamed = a.record.Options.Seed, a.Job.Unnamed
	report, err := a.Launch(ctx, fmt.Sprintf("trials-%d", trials), "comparing with null models", func(s beam.Scope, job *stream.Job) {
		classed, _ := stream.Split(a.nodes(s, job))
		histogram := stream.PerBundle(s.Scope("Tabulate degrees"), degree.Tabulate{}, classed)
		stream.Save(s, "histogram", histogram)
		job.Watch.Expected = int64(trials * len(nullmodel.Names))
		if trials > 0 {
			shares := stream.Deal(s.Scope("Deal trials"), job, nullmodel.Shares(trials, a.Runner.Workers(all*job.Watch.Expected)))
			stream.Save(s, "outcomes", stream.WithBroadcast(s.Scope("Run trials"), solver, shares, histogram))
		}
	})
	if err != nil {
		return nil, err
	}
	blocks, err := kernel.Load(ctx, report.Files)
	if err != nil {
		return nil, err
	}

	histogram := nullmodel.Histogram(degree.CellsIn(blocks)).WithIsolated(a.Job.Unnamed)
	*summary = SignificanceSummary{Summary: summary.Summary, EdgeMeasure: fraction(signals, all), Trials: trials, Seed: solver.Seed, NullModels: []NullModel{}}
	if correlation, defined := histogram.Correlation(); defined {
		summary.DegreeCorrelation = &correlation
	}
	outcomes, err := nullmodel.ResultsIn(blocks, trials)
	for i, of := range outcomes {
		summary.NullModels = append(summary.NullModels, NullModel{
			nullmodel.Names[i], Comparison(nullmodel.Compare(summary.Drivers, of.Drivers, nodes)), Comparison(nullmodel.Compare(signals, of.Inputs, all)),
		})
	}
	return histogram, err
}

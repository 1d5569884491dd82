package pipelines

import (
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/nullmodel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/model/theory"
	"github.com/switchboard-dynamics/switchboard/schema"
)

func init() {
	stream.RegisterBundleKernel[degree.Tabulate]()
	stream.RegisterBundleKernel[nullmodel.Run]()
}

// runTrials tabulates the joint degrees, from which workers build and solve randomised graphs. It reads no edge.
func runTrials(g graph, trials, workers int) launcher.Step {
	return launcher.Step{
		Name: fmt.Sprintf("trials-%d", trials), Stage: "comparing with null models", WaitsForCounts: true,
		Build: func(s beam.Scope, job *stream.Job) {
			classed, _ := stream.Split(g.nodes(s, job))
			histogram := stream.PerBundle(s.Scope("Tabulate degrees"), degree.Tabulate{}, classed)
			stream.Save(s, "histogram", histogram)
			job.Watch.Expected = int64(trials * len(nullmodel.Names))
			if trials > 0 {
				solver := nullmodel.Run{Liu: g.model == Liu, Seed: g.options.Seed, Unnamed: job.Unnamed()}
				shares := stream.Deal(s.Scope("Deal trials"), job, nullmodel.Shares(trials, workers))
				stream.Save(s, "outcomes", stream.WithBroadcast(s.Scope("Run trials"), solver, shares, histogram))
			}
		},
	}
}

// withTrials runs them, and returns a summary with their outcome.
func withTrials(ctx context.Context, s Summary, jobs *launcher.Run, g graph, asked *int) (*Summary, error) {
	trials, notice, err := nullmodel.ChooseTrials(asked, s.Nodes, s.Edges, g.config.Memory)
	if err != nil {
		return nil, err
	}
	if notice != "" {
		jobs.Notice("%s", notice)
	}
	step := runTrials(g, trials, jobs.Runner.Workers(s.Edges*int64(trials*len(nullmodel.Names))))
	done, err := jobs.Do(ctx, step)
	if err != nil {
		return nil, err
	}
	blocks, err := kernel.Load(ctx, done.Of(step.Name).Files)
	if err != nil {
		return nil, err
	}

	histogram := nullmodel.Histogram(degree.CellsIn(blocks)).WithIsolated(done.Counts[stream.UnnamedNodes])
	signals := s.Drivers
	if g.model == Switchboard {
		signals = *s.Signals
		s.Expected = &schema.Expected{
			ER: theory.ER(fraction(s.Edges, s.Nodes)), Degree: histogram.ShuffledApart(), Joint: fraction(s.Divergent, s.Nodes),
		}
	}
	s.Significance = &schema.Significance{
		EdgeMeasure: fraction(signals, s.Edges), Trials: trials, Seed: g.options.Seed, NullModels: []schema.NullModel{},
	}
	if correlation, defined := histogram.Correlation(); defined {
		s.DegreeCorrelation = &correlation
	}
	outcomes, err := nullmodel.ResultsIn(blocks, trials)
	for i, of := range outcomes {
		s.NullModels = append(s.NullModels, schema.NullModel{
			Name:           nullmodel.Names[i],
			DriverFraction: schema.Comparison(nullmodel.Compare(s.Drivers, of.Drivers, s.Nodes)),
			EdgeMeasure:    schema.Comparison(nullmodel.Compare(signals, of.Inputs, s.Edges)),
		})
	}
	return &s, err
}

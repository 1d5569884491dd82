package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/switchboard-dynamics/switchboard/pipelines"
)

func newSignificanceCommand(term *terminal) *cobra.Command {
	var trials *int
	var seed int64
	a := analysis[pipelines.Summary]{Command: cobra.Command{
		Use:   "significance INPUT...",
		Short: "Compare the driver fraction with null models",
		Long: `Set the driver fraction beside three null models:

  er      an Erdős–Rényi graph with as many nodes and edges
  degree  the same in- and out-degrees, shuffled apart
  joint   the same two degrees at every node

The expected values work at any size, and leave balanced components out. Trials
make real randomised graphs, and count theirs. The table has a header, and tabs
between its columns; on a terminal they are lined up with spaces.`,
		Example: `  switchboard significance edges.csv
  switchboard significance edges.csv --trials 1000 --seed 7 --json
  switchboard significance shards/ --trials 0 --output nulls`,
	}, describe: describeSignificance}
	a.flags = func(common *commonFlags) {
		trials = common.output.Int("trials", 0, "make `N` graphs of each null model (default 100 if a graph fits one worker, else 0)")
		common.output.Int64Var(&seed, "seed", 0, "any integer `S`, which fixes the random graphs of --trials")
	}
	a.run = func(ctx context.Context, p analysisParams) (*pipelines.Summary, error) {
		if !a.Flags().Changed("trials") {
			trials = nil
		}
		return pipelines.Significance(ctx, pipelines.SignificanceParams{
			Input: p.Input, Output: p.Output, Execution: p.Execution, Model: p.Model,
			Trials: trials, Seed: seed, Align: term.printsToPerson(),
		})
	}
	return a.build(term)
}

func describeSignificance(s *pipelines.Summary) (_ *pipelines.Summary, lines []string) {
	if s.DegreeCorrelation != nil {
		lines = append(lines, fmt.Sprintf("  degrees  in and out have a correlation of %.3f", *s.DegreeCorrelation))
	}
	if s.Expected != nil {
		lines = append(lines, fmt.Sprintf("  expected %.2f%% er, %.2f%% degree, %.2f%% joint, leaving balanced components out",
			100*s.ER, 100*s.Degree, 100*s.Joint))
	}
	if m := s.NullModels; len(m) > 0 {
		lines = append(lines, fmt.Sprintf("  trials   %.2f%% er, %.2f%% degree, %.2f%% joint: the means of %s each, from seed %d",
			100*m[0].DriverFraction.Mean, 100*m[1].DriverFraction.Mean, 100*m[2].DriverFraction.Mean,
			count(int64(s.Trials), "graph"), s.Seed))
	}
	return s, lines
}

package main

import (
	"context"
	"fmt"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/switchboard-dynamics/switchboard/pipelines"
)

func newEdgesCommand(term *terminal) *cobra.Command {
	a := analysis[pipelines.Summary]{Command: cobra.Command{
		Use:   "edges INPUT...",
		Short: "Class the edges as critical, ordinary or distinguished",
		Long: `Class every edge by whether removing it raises (critical), keeps (ordinary) or
lowers (distinguished) the number of drivers. With --model liu, an edge is in
every maximum matching (critical), in some (ordinary) or in none (redundant).
Each line is a source, a target and a class, with tabs between.`,
		Example: `  switchboard edges edges.csv
  switchboard edges shards/ --json
  switchboard edges shards/ --model liu --output classes`,
	}, describe: describeEdges}
	a.run = func(ctx context.Context, p analysisParams) (*pipelines.Summary, error) {
		return pipelines.Edges(ctx, p)
	}
	return a.build(term)
}

func describeEdges(s *pipelines.Summary) (*pipelines.Summary, []string) {
	share := func(edges int64, fraction float64, class string) string {
		return fmt.Sprintf("%s %s (%.2f%%)", humanize.Comma(edges), class, 100*fraction)
	}
	last := share(s.Distinguished, s.DistinguishedFraction, "distinguished")
	if s.Model == pipelines.Liu {
		last = share(s.Redundant, s.RedundantFraction, "redundant")
	}
	return s, []string{
		fmt.Sprintf("  classes  %s, %s, %s",
			share(s.Critical, s.CriticalFraction, "critical"), share(s.Ordinary, s.OrdinaryFraction, "ordinary"), last),
	}
}

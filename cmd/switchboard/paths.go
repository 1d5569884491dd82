package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/switchboard-dynamics/switchboard/pipelines"
)

func newPathsCommand(term *terminal) *cobra.Command {
	a := analysis[pipelines.Summary]{Command: cobra.Command{
		Use:   "paths INPUT...",
		Short: "Find the control paths",
		Long: `Cover the edges with walks, each edge in exactly one: as many open walks from
each divergent node as its surplus, and a closed walk for each balanced
component. With --model liu, cover the nodes with stems and buds. Each line is
"open", "closed", "stem" or "bud", and then the nodes, with tabs between.

The graph must fit one worker, at 8 bytes an edge (4 for --model liu).`,
		Example: `  switchboard paths edges.csv
  switchboard paths shards/ --output walks
  switchboard paths edges.csv --model liu`,
	}, describe: describePaths}
	a.run = func(ctx context.Context, p analysisParams) (*pipelines.Summary, error) {
		return pipelines.Paths(ctx, p)
	}
	return a.build(term)
}

func describePaths(s *pipelines.Summary) (*pipelines.Summary, []string) {
	open, closed := "open walk", "closed walk"
	if s.Model == pipelines.Liu {
		open, closed = "stem", "bud"
	}
	return s, []string{fmt.Sprintf("  paths    %s and %s", count(s.OpenWalks, open), count(s.ClosedWalks, closed))}
}

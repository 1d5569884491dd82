package main

import (
	"fmt"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/switchboard-dynamics/switchboard/pipelines"
)

func newEdgesCommand(term *terminal) *cobra.Command {
	var params pipelines.EdgesParams
	command := &cobra.Command{
		Use:   "edges INPUT...",
		Short: "Class the edges as critical, ordinary or distinguished",
		Long: `Class every edge by whether removing it raises (critical), keeps (ordinary) or
lowers (distinguished) the number of drivers. With --model liu, an edge is in
every maximum matching (critical), in some (ordinary) or in none (redundant).
Each line is a source, a target and a class, with tabs between.

` + inputHelp,
		Example: `  switchboard edges edges.csv
  switchboard edges shards/ --json
  switchboard edges shards/ --model liu --output classes`,
		Args: needsInput,
	}
	common := addCommonFlags(command, term, inputFlags(&params.Input))
	common.addModel(&params.Model)
	common.finish()

	command.RunE = func(command *cobra.Command, args []string) error {
		params.Input.Paths, params.Input.Stdin = args, term.stdin
		params.Output, params.Execution = common.start()
		summary, err := pipelines.Edges(command.Context(), params)
		if err != nil {
			return err
		}
		return report(common, summary, summary.Provenance, describeEdges(summary))
	}
	return command
}

func describeEdges(s *pipelines.EdgesSummary) []string {
	share := func(edges int64, fraction float64, class string) string {
		return fmt.Sprintf("%s %s (%.2f%%)", humanize.Comma(edges), class, 100*fraction)
	}
	last := share(s.Distinguished, s.DistinguishedFraction, "distinguished")
	if s.Model == pipelines.Liu {
		last = share(s.Redundant, s.RedundantFraction, "redundant")
	}
	return append(describeDrivers(&s.Summary),
		fmt.Sprintf("  classes  %s, %s, %s", share(s.Critical, s.CriticalFraction, "critical"), share(s.Ordinary, s.OrdinaryFraction, "ordinary"), last))
}

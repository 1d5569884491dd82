package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/switchboard-dynamics/switchboard/pipelines"
)

func newPathsCommand(term *terminal) *cobra.Command {
	var params pipelines.PathsParams
	command := &cobra.Command{
		Use:   "paths INPUT...",
		Short: "Find the control paths",
		Long: `Cover the edges with walks, each edge in exactly one: as many open walks from
each divergent node as its surplus, and a closed walk for each balanced
component. With --model liu, cover the nodes with stems and buds. Each line is
"open", "closed", "stem" or "bud", and then the nodes, with tabs between.

The graph must fit one worker, at 8 bytes an edge (4 for --model liu).

` + inputHelp,
		Example: `  switchboard paths edges.csv
  switchboard paths shards/ --output walks
  switchboard paths edges.csv --model liu`,
		Args: needsInput,
	}
	common := addCommonFlags(command, term, inputFlags(&params.Input))
	common.addModel(&params.Model)
	common.finish()

	command.RunE = func(command *cobra.Command, args []string) error {
		params.Input.Paths, params.Input.Stdin = args, term.stdin
		params.Output, params.Execution = common.start()
		s, err := pipelines.Paths(command.Context(), params)
		if err != nil {
			return err
		}
		open, closed := "open walk", "closed walk"
		if s.Model == pipelines.Liu {
			open, closed = "stem", "bud"
		}
		return report(common, s, s.Provenance, append(describeDrivers(&s.Summary),
			fmt.Sprintf("  paths    %s and %s", count(s.OpenWalks, open), count(s.ClosedWalks, closed))))
	}
	return command
}

package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/switchboard-dynamics/switchboard/pipelines"
)

func newConvertCommand(term *terminal) *cobra.Command {
	var params pipelines.ConvertParams
	command := &cobra.Command{
		Use:   "convert INPUT... --output DIR",
		Short: "Write any input as sharded Parquet",
		Long: `Write a graph as Parquet files with the columns source and target. Declared
nodes and their labels go to DIR/_nodes, which is read along with DIR.

` + inputHelp,
		Example: `  switchboard convert network.graphml -o edges
  zcat follows.tsv.gz | switchboard convert - --reverse -o s3://bucket/edges`,
		Args: needsInput,
	}
	flags := inputFlags(&params.Input)
	flags.Lookup("node-count").Hidden = true
	common := addCommonFlags(command, term, flags)
	common.finishForGraph()

	command.RunE = func(command *cobra.Command, args []string) error {
		params.Input.Paths, params.Input.Stdin = args, term.stdin
		params.Output, params.Execution = common.start()
		s, err := pipelines.Convert(command.Context(), params)
		if err != nil {
			return err
		}
		files := count(int64(len(s.Parts)), "file")
		lines := []string{fmt.Sprintf("%s with %s ids in %s%s", count(s.Edges, "edge"), s.IDType, files, leavingOut(s.SkippedRows))}
		if s.FilteredRows > 0 {
			lines = append(lines, count(s.FilteredRows, "row")+" did not match --where")
		}
		return report(common, s, s.Provenance, lines)
	}
	return command
}

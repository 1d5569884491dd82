package main

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/switchboard-dynamics/switchboard/internal/present/export"
	"github.com/switchboard-dynamics/switchboard/pipelines"
)

func newExportCommand(term *terminal) *cobra.Command {
	var params pipelines.ExportParams
	command := &cobra.Command{
		Use:   "export INPUT...",
		Short: "Write the graph with its attributes, for Gephi, Cytoscape and others",
		Long: `Write the graph as GraphML, GML, GEXF (for Gephi) or cyjs (for Cytoscape). Nodes
and edges keep the attributes that the input gives them. Nodes gain is_driver,
role and, in the Liu model, removal; edges gain edge_class, path_type,
path_indices and path_order.

It goes to standard output, or to --output: a file if that ends in .graphml,
.gml, .gexf or .cyjs, and otherwise a result directory. The graph and its
attributes must fit one worker.

` + inputHelp,
		Example: `  switchboard export edges.csv > annotated.graphml
  switchboard export edges.csv --nodes genes.csv --output network.gexf
  switchboard export network.graphml --model liu --format cyjs`,
		Args: needsInput,
	}
	common := addCommonFlags(command, term, inputFlags(&params.Input))
	addChoice(common.output, &common.out.Format, "format", "", "the format (default by the file's name, else graphml)", export.Formats...)
	common.addModel(&params.Model)
	attributes := common.output.Bool("attributes", true, "keep the input's attributes; --attributes=false saves their memory")
	common.output.Lookup("output").Usage = "write a file or a result directory at `PATH`, local, gs:// or s3://"
	common.output.Lookup("overwrite").Usage = "replace the file, or a result made from other inputs or options"
	alias := common.output.Lookup("output-format")
	alias.Value, alias.Hidden, alias.Annotations = common.output.Lookup("format").Value, true, nil
	common.finish()

	command.RunE = func(command *cobra.Command, args []string) error {
		named := strings.ToLower(strings.TrimPrefix(path.Ext(common.out.Dir), "."))
		isFile := slices.Contains(export.Formats, named)
		if isFile && common.out.Format != "" && common.out.Format != named {
			return fmt.Errorf("--format is %s, but --output ends in .%s", common.out.Format, named)
		}
		params.Input.Paths, params.Input.Stdin, params.WithoutAttributes = args, term.stdin, !*attributes
		if params.Output, params.Execution = common.start(); isFile {
			params.File, params.Output.Dir, params.Output.Format = params.Output.Dir, "", named
		}
		summary, err := pipelines.Export(command.Context(), params)
		if err != nil {
			return err
		}
		drivers, classes := describeEdges(summary)
		return report(common, summary, summary.Provenance, append(describeDrivers(drivers), classes...))
	}
	return command
}

package main

import (
	"cmp"
	"errors"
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
	common.output.Lookup("output-file").Usage = "write one `FILE`, whatever its name"
	common.output.Lookup("labels").Hidden = true // a graph file always has them
	alias := common.output.Lookup("output-format")
	alias.Value = common.output.Lookup("format").Value
	alias.Hidden = true
	alias.Annotations = map[string][]string{aliasKey: {"format"}}
	common.finish()

	command.RunE = func(command *cobra.Command, args []string) error {
		flag, format := "--output", common.out.Format
		if common.out.File != "" {
			flag = "--output-file"
		}
		named := strings.ToLower(strings.TrimPrefix(path.Ext(cmp.Or(common.out.File, common.out.Dir)), "."))
		switch isFormat := slices.Contains(export.Formats, named); {
		case common.out.File != "" && common.out.Dir != "":
			return errors.New("give either --output or --output-file")
		case isFormat && format != "" && format != named:
			return fmt.Errorf("--format is %s, but %s ends in .%s", format, flag, named)
		case isFormat:
			common.out.File, common.out.Dir = cmp.Or(common.out.File, common.out.Dir), ""
			format = named
		case common.out.File != "" && format == "":
			return fmt.Errorf("the name of --output-file does not say the format; add --format, which takes %s",
				strings.Join(export.Formats, ", "))
		}
		params.Input.Paths, params.Input.Stdin = args, term.stdin
		params.WithoutAttributes = !*attributes
		params.Output, params.Execution = common.start()
		params.Output.Format = format
		summary, err := pipelines.Export(command.Context(), params)
		if err != nil {
			return err
		}
		drivers, classes := describeEdges(summary)
		return report(common, summary, summary.Provenance, append(describeDrivers(drivers), classes...))
	}
	return command
}

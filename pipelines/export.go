package pipelines

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/walk"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/present/export"
	"github.com/switchboard-dynamics/switchboard/schema"
	"github.com/switchboard-dynamics/switchboard/transforms/edgeclasses"
)

// ExportParams configure [Export]. Output.Format is "graphml", the default, "gml", "gexf" or "cyjs".
type ExportParams struct {
	Input     Input
	Output    Output
	Execution Execution
	// Model is [Switchboard], the default, or [Liu].
	Model string
	// File, in place of Output.Dir and Output.Print, is a file to write, local, gs:// or s3://.
	// It appears whole or not at all, and replaces another only with Output.Overwrite. Output.File means the same.
	File string
	// WithoutAttributes leaves out what the input says of nodes and edges, but for labels. That takes less memory and time.
	WithoutAttributes bool
}

// Export prints the graph with the attributes of its input, and with its drivers,
// roles, edge classes and control paths. A result directory has it as the one part
// of the table graph. It needs the graph and the attributes on one worker.
func Export(ctx context.Context, params ExportParams) (_ *Summary, err error) {
	ctx = params.Execution.Billing.in(ctx)
	format := cmp.Or(params.Output.Format, string(export.GraphML))
	if !slices.Contains(export.Formats, format) {
		return nil, badParams("unknown format %q; the formats are %s", format, strings.Join(export.Formats, ", "))
	}
	output, file := params.Output, cmp.Or(params.File, params.Output.File)
	output.Format = ""
	if file != "" {
		if output.Dir != "" || output.Print != nil {
			return nil, badParams("a graph is printed, or written to a file or to a directory")
		}
		output = Output{Keep: output.Keep}
	}
	r, err := open(ctx, request{
		command: "export", model: params.Model, input: params.Input, output: output, execution: params.Execution,
		options: schema.Options{OutputFormat: format, Attributes: new(!params.WithoutAttributes)},
		tables:  []sink.Table{export.Table},
		needs:   needs{nodes: true, edges: true, members: true, whole: &walk.Need},
	})
	if err != nil {
		return nil, err
	}
	defer r.close(ctx, &err)
	if file != "" {
		if err := r.jobs.PrintToFile(ctx, file, params.Output.Overwrite); err != nil {
			return nil, err
		}
	}
	return deliver(ctx, r, exportGraph)
}

func exportGraph(ctx context.Context, jobs *launcher.Run, g graph) (*Summary, error) {
	done, summary, err := afterMainJob(ctx, jobs, g, annotate(g))
	if err != nil {
		return nil, err
	}
	counts := g.reportOf(done, walksStep).Counts
	for _, notice := range export.Notices(counts) {
		jobs.Notice("%s", notice)
	}
	summary.EdgeClasses, err = classesIn(counts, summary.Edges)
	return summary, err
}

func init() {
	stream.RegisterBundleKernel[export.NameSources]()
	stream.RegisterPartitionKernel[export.Annotate]()
}

func annotate(g graph) launcher.Step {
	if g.model == Liu {
		return launcher.Step{
			Name: matchingStep, Stage: "annotating in the Liu model", WaitsForCounts: true,
			Build: func(s beam.Scope, job *stream.Job) {
				writeGraph(s, job, g, walk.Model{Liu: true, Unnamed: job.Unnamed()}, edgeclasses.Marks{})
			},
		}
	}
	return launcher.Sequence(markNodes(g, true), launcher.Step{
		Name: walksStep, Stage: "building walks", WaitsForCounts: true,
		Build: func(s beam.Scope, job *stream.Job) {
			writeGraph(s, job, g, walk.Model{}, stream.Load(s, job, marksGroup))
		},
	})
}

func writeGraph(s beam.Scope, job *stream.Job, g graph, paths walk.Model, marks edgeclasses.Marks) {
	nodes, _ := stream.Split(g.nodes(s, job))
	var sources stream.Of[export.Sources]
	if *g.options.Attributes {
		s := s.Scope("Plan attributes")
		sources = stream.PerBundle(s, export.NameSources{}, stream.Deal(s, job, g.input.Plan.AttributeTasks()))
	}
	whole := stream.Merge(s, stream.Merge(s, stream.Merge(s, g.edges(s, job), nodes), marks), sources)
	stream.OnOneWorker(s, export.Annotate{Model: paths, Layout: job.Sink.Open(export.Table)}, stream.WithNames(s, whole))
}

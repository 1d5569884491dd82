package pipelines

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/walk"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/present/export"
	"github.com/switchboard-dynamics/switchboard/transforms/edgeclasses"
	"github.com/switchboard-dynamics/switchboard/transforms/matching"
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
func Export(ctx context.Context, params ExportParams) (*EdgesSummary, error) {
	ctx = params.Execution.Billing.in(ctx)
	format := cmp.Or(params.Output.Format, string(export.GraphML))
	params.Output.Format = ""
	if !slices.Contains(export.Formats, format) {
		return nil, badParams("unknown format %q; the formats are %s", format, strings.Join(export.Formats, ", "))
	}
	c := command{
		name: "export", model: params.Model, input: params.Input, output: params.Output, execution: params.Execution,
		options: Options{OutputFormat: format}, tables: []sink.Table{export.Table},
		needs: needs{nodes: true, edges: true, members: true, whole: &walk.Need},
	}
	if params.WithoutAttributes {
		c.options.Attributes = new(false)
	}
	if params.File = cmp.Or(params.File, params.Output.File); params.File != "" {
		if params.Output.Dir != "" || params.Output.Print != nil {
			return nil, badParams("a graph is printed, or written to a file or to a directory")
		}
		c.output = Output{Keep: params.Output.Keep}
	}
	c.prepare = func(a *analysis) error {
		// The default stays out of the fingerprint, by which the results and the work of earlier releases are found.
		a.record.Options.Attributes = new(!params.WithoutAttributes)
		a.resume = a.storedExportHasRoles
		if params.File == "" {
			return nil
		}
		return a.PrintToFile(ctx, params.File, params.Output.Overwrite)
	}
	return analyse(ctx, c, func(a *analysis, summary *EdgesSummary) error {
		if a.record.Options.Model == Liu { // its matching job is the one that writes
			a.shunWorkWithoutRoles()
		}
		counts, err := a.model.export(ctx, &summary.Summary)
		for _, notice := range export.Notices(counts) {
			a.Notice("%s", notice)
		}
		return summary.setClasses(counts, err)
	})
}

// storedExportHasRoles is false for a result from before nodes had roles and attributes. That is made again.
func (a *analysis) storedExportHasRoles(context.Context) (bool, error) {
	a.resume = nil // there is nothing to take from it, so once is enough
	dir := a.Dir()
	if dir == nil || dir.Previous == nil || dir.Previous.Fingerprint != a.Fingerprint {
		return false, nil
	}
	var stored Provenance
	if json.Unmarshal(dir.Previous.Summary, &stored) == nil && stored.Options.Attributes != nil {
		return true, nil
	}
	a.Notice("%s: an earlier release left out roles and attributes, so the result is made again", fault.Printable(dir.Path))
	return false, nil
}

// shunWorkWithoutRoles gives the jobs from here on a lineage that such a release never had, so that its graph file is not resumed.
func (a *analysis) shunWorkWithoutRoles() { a.Repartition(a.Job.Partitions) }

func (m switchboardModel) export(ctx context.Context, summary *Summary) (kernel.Counts, error) {
	if _, err := m.classifyEdges(ctx, summary); err != nil {
		return nil, err
	}
	m.shunWorkWithoutRoles()
	report, err := m.Launch(ctx, "walks", "building walks", func(s beam.Scope, job *stream.Job) {
		m.annotate(s, job, walk.Model{}, stream.Load(s, job, marksGroup))
	})
	return report.Counts, err
}

func init() {
	stream.RegisterBundleKernel[export.NameSources]()
	stream.RegisterPartitionKernel[export.Annotate]()
}

func (a *analysis) annotate(s beam.Scope, job *stream.Job, paths walk.Model, marks edgeclasses.Marks) matching.Unmatched {
	nodes, _ := stream.Split(a.nodes(s, job))
	var sources stream.Of[export.Sources]
	if *a.record.Options.Attributes {
		s := s.Scope("Plan attributes")
		sources = stream.PerBundle(s, export.NameSources{}, stream.Deal(s, job, a.graph.Plan.AttributeTasks()))
	}
	graph := stream.Merge(s, stream.Merge(s, stream.Merge(s, a.edges(s, job), nodes), marks), sources)
	return stream.OnOneWorker(s, export.Annotate{Model: paths, Layout: job.Sink.Open(export.Table)}, stream.WithNames(s, graph))
}

package pipelines

import (
	"cmp"
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/model/generator"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/schema"
)

// Network describes a model network; [schema.Network] lists the fields.
type Network = schema.Network

// GenerateParams configure [Generate]. Output needs Dir, and takes Overwrite.
type GenerateParams struct {
	Network   Network
	Output    Output
	Execution Execution
}

// GraphSummary describes a graph written as sharded Parquet. Its JSON form is _summary.json.
type GraphSummary struct {
	FormatVersion int `json:"format_version"`
	// Nodes includes any that have no edge. [Convert] does not count them.
	Nodes int64 `json:"nodes,omitempty"`
	Edges int64 `json:"edges"`
	// SkippedRows lacked an id; see [Input.SkipInvalid].
	SkippedRows int64 `json:"skipped_rows,omitempty"`
	// FilteredRows is as in [Summary].
	FilteredRows int64 `json:"filtered_rows,omitempty"`

	schema.Provenance
}

func init() { stream.RegisterBundleKernel[generator.Write]() }

// Generate writes a model network as Parquet files with the columns source and
// target. A seed gives the same rows in the same files on every runner.
func Generate(ctx context.Context, params GenerateParams) (_ *GraphSummary, err error) {
	ctx = params.Execution.Billing.in(ctx)
	n := params.Network
	n.IDs, n.Order = cmp.Or(n.IDs, generator.Dense), cmp.Or(n.Order, "random")
	write, err := generator.NewWrite(generator.Params{
		Model: n.Model, Nodes: n.Nodes, Edges: n.Edges, MeanDegree: n.MeanDegree, Gamma: n.Gamma, Kappa: n.Kappa,
		Degree: n.Degree, Planted: n.Planted, Seed: n.Seed,
	}, n.IDs, n.Order, n.Shards)
	if err != nil {
		return nil, &ParamsError{err}
	}
	if err := params.Output.checkForGraph("generate"); err != nil {
		return nil, err
	}
	r, err := newRun(request{
		command: "generate", output: params.Output, execution: params.Execution,
		options: schema.Options{Network: &n}, tables: []sink.Table{sink.Shards},
	}, nil)
	if err != nil {
		return nil, err
	}
	defer r.close(ctx, &err)
	r.fingerprint()
	if stored, err := claim[GraphSummary](ctx, r, r.product()); stored != nil || err != nil {
		return stored, err
	}
	summary := &GraphSummary{FormatVersion: resultdir.FormatVersion, Nodes: n.Nodes, Edges: int64(write.Spec.Edges)}
	tasks := write.Tasks(r.jobs.Runner.Workers(summary.Edges))
	r.jobs.Restart(write.Type(), 0, 1, "")
	_, err = r.jobs.Do(ctx, launcher.Step{
		Name: "generate", Stage: "generating edges",
		Build: func(s beam.Scope, job *stream.Job) {
			job.Watch.Expected = summary.Edges
			stream.PerBundle(s.Scope("Generate edges"), write, stream.Deal(s, job, tasks))
		},
	})
	return commit(ctx, r, summary, launcher.Result{Failure: err})
}

// checkForGraph is for a command whose result is a graph that other commands can read.
func (o Output) checkForGraph(command string) error {
	if o.Dir == "" || o.Format != "" && o.Format != string(tablefile.Parquet) {
		return badParams("%s needs --output, and writes only Parquet", command)
	}
	return nil
}

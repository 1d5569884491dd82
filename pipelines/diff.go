package pipelines

import (
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/changes"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/driverset"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/reading"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/schema"
)

// DiffParams configure [Diff].
type DiffParams struct {
	// Old and New are result directories of [Drivers].
	Old, New string
	// Dir, in place of those, is a directory whose last two results are compared; see [Output.Keep].
	Dir       string
	Output    Output
	Execution Execution
}

// DiffSummary counts the differences between two driver sets.
type DiffSummary struct {
	FormatVersion int   `json:"format_version"`
	OldDrivers    int64 `json:"old_drivers"`
	NewDrivers    int64 `json:"new_drivers"`
	Gained        int64 `json:"gained"`
	Lost          int64 `json:"lost"`
	Kept          int64 `json:"kept"`

	schema.Provenance
}

// Diff finds the drivers that New has gained and lost against Old. It prints
// "gained" or "lost", a tab and the node, in order of id. If one result has
// integer ids and the other text, they are compared as text.
func Diff(ctx context.Context, params DiffParams) (_ *DiffSummary, err error) {
	ctx = params.Execution.Billing.in(ctx)
	if alone := params.Dir != ""; (params.Old == "") != alone || (params.New == "") != alone {
		return nil, badParams("two result directories are needed, or one that keeps earlier results")
	}
	req := request{command: "diff", output: params.Output, execution: params.Execution, tables: []sink.Table{changes.Table}}
	r, err := newRun(req, []string{params.Old, params.New, params.Dir})
	if err != nil {
		return nil, err
	}
	defer r.close(ctx, &err)
	var sides [2]driverset.Set
	if params.Dir != "" {
		sides, err = driverset.OpenLastTwo(ctx, &r.jobs.Inputs, params.Dir)
	} else if sides[0], err = driverset.OpenResult(ctx, &r.jobs.Inputs, params.Old); err == nil {
		sides[1], err = driverset.OpenResult(ctx, &r.jobs.Inputs, params.New)
	}
	if err != nil {
		return nil, err
	}
	r.fingerprint()
	if stored, err := claim[DiffSummary](ctx, r, r.product()); stored != nil || err != nil {
		return stored, err
	}
	summary, err := compareDrivers(ctx, r.jobs, sides, params.Output)
	return commit(ctx, r, summary, launcher.Result{Failure: err})
}

func init() {
	stream.RegisterBundleKernel[changes.Side]()
	stream.RegisterPartitionKernel[changes.Compare]()
}

func compareDrivers(ctx context.Context, jobs *launcher.Run, sides [2]driverset.Set, output Output) (_ *DiffSummary, err error) {
	var plans [2]*input.Plan
	var types []tablefile.Type
	for i, side := range sides {
		if plans[i], err = input.NewPlan(ctx, input.Files{Nodes: side.Parts}, input.OwnTables()); err != nil {
			return nil, err
		}
		if side.Size > 0 {
			types = append(types, side.IDType)
		}
	}
	both := &input.Plan{Splits: append(plans[0].Splits, plans[1].Splits...), IDs: input.CommonType(types)}
	jobs.Job.Sink.Labelled = both.HasLabels() && (output.Dir != "" || output.wantsLabels())
	if output.Labels && !jobs.Job.Sink.Labelled {
		jobs.Notice("neither result has labels, so ids are shown")
	}
	done, err := reading.Revising(jobs, both, func() (launcher.Done, error) {
		plans[0].IDs, plans[1].IDs = both.IDs, both.IDs
		return jobs.Do(ctx, joinDrivers(plans[0], plans[1]))
	})
	if err != nil {
		return nil, err
	}
	s := &DiffSummary{
		FormatVersion: resultdir.FormatVersion, OldDrivers: sides[0].Size, NewDrivers: sides[1].Size,
		Gained: done.Counts[changes.Gained], Lost: done.Counts[changes.Lost], Kept: done.Counts[changes.Kept],
	}
	if old, current := s.Kept+s.Lost, s.Kept+s.Gained; old != s.OldDrivers || current != s.NewDrivers {
		return nil, fmt.Errorf("the tables hold %d and %d drivers, but their summaries say %d and %d",
			old, current, s.OldDrivers, s.NewDrivers)
	}
	return s, nil
}

func joinDrivers(old, current *input.Plan) launcher.Step {
	return launcher.Step{
		Name: "diff", Stage: "comparing drivers",
		Build: func(s beam.Scope, job *stream.Job) {
			labelled := job.Sink.Labelled
			before := stream.PerBundle(s.Scope("Read old drivers"), changes.Side{Labelled: labelled}, stream.Read(s, job, old))
			after := stream.PerBundle(s.Scope("Read new drivers"), changes.Side{IsNew: true, Labelled: labelled},
				stream.Read(s, job, current))
			stream.PerPartition(s.Scope("Compare"), changes.Compare{Layout: job.Sink.Open(changes.Table)}, stream.Flatten(s, before, after))
		},
	}
}

package pipelines

import (
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/changes"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/driverset"
	"github.com/switchboard-dynamics/switchboard/internal/engine/reading"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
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

	Provenance
}

// Diff finds the drivers that New has gained and lost against Old. It prints
// "gained" or "lost", a tab and the node, in order of id. If one result has
// integer ids and the other text, they are compared as text.
func Diff(ctx context.Context, params DiffParams) (*DiffSummary, error) {
	ctx = params.Execution.Billing.in(ctx)
	if alone := params.Dir != ""; (params.Old == "") != alone || (params.New == "") != alone {
		return nil, badParams("two result directories are needed, or one that keeps earlier results")
	}
	r, err := newRun("diff", []string{params.Old, params.New, params.Dir}, params.Output, params.Execution)
	if err != nil {
		return nil, err
	}
	var sides [2]driverset.Set
	if params.Dir != "" {
		sides, err = driverset.OpenLastTwo(ctx, &r.Inputs, params.Dir)
	} else if sides[0], err = driverset.OpenResult(ctx, &r.Inputs, params.Old); err == nil {
		sides[1], err = driverset.OpenResult(ctx, &r.Inputs, params.New)
	}
	if err != nil {
		return conclude[DiffSummary](ctx, r, nil, err)
	}
	r.fingerprint()
	summary := new(DiffSummary)
	err = r.produce(ctx, summary, []sink.Table{changes.Table}, func() error { return r.compare(ctx, sides, summary) })
	return conclude(ctx, r, summary, err)
}

func init() {
	stream.RegisterBundleKernel[changes.Side]()
	stream.RegisterPartitionKernel[changes.Compare]()
}

func (r *run) compare(ctx context.Context, sides [2]driverset.Set, summary *DiffSummary) (err error) {
	var plans [2]*input.Plan
	var types []tablefile.Type
	for i, side := range sides {
		if plans[i], err = input.NewPlan(ctx, input.Files{Nodes: side.Parts}, input.OwnTables()); err != nil {
			return err
		}
		if side.Size > 0 {
			types = append(types, side.IDType)
		}
	}
	both := &input.Plan{Splits: append(plans[0].Splits, plans[1].Splits...), IDs: input.CommonType(types)}
	labelled := both.HasLabels() && (r.output.Dir != "" || r.output.wantsLabels())
	r.Job.Sink.Labelled = labelled
	if r.output.Labels && !labelled {
		r.Notice("neither result has labels, so ids are shown")
	}
	err = reading.Revising(r.Run, both, func() error {
		plans[0].IDs, plans[1].IDs = both.IDs, both.IDs
		_, err := r.Launch(ctx, "diff", "comparing drivers", func(s beam.Scope, job *stream.Job) {
			old := stream.PerBundle(s.Scope("Read old drivers"), changes.Side{Labelled: labelled}, stream.Read(s, job, plans[0], r.Workers))
			current := stream.PerBundle(s.Scope("Read new drivers"), changes.Side{IsNew: true, Labelled: labelled}, stream.Read(s, job, plans[1], r.Workers))
			stream.PerPartition(s.Scope("Compare"), changes.Compare{Layout: job.Sink.Open(changes.Table)}, stream.Flatten(s, old, current))
		})
		return err
	})
	*summary = DiffSummary{
		FormatVersion: resultdir.FormatVersion, OldDrivers: sides[0].Size, NewDrivers: sides[1].Size,
		Gained: r.Count(changes.Gained), Lost: r.Count(changes.Lost), Kept: r.Count(changes.Kept),
	}
	if err == nil && (summary.Kept+summary.Lost != summary.OldDrivers || summary.Kept+summary.Gained != summary.NewDrivers) {
		return fmt.Errorf("the tables hold %d and %d drivers, but their summaries say %d and %d",
			summary.Kept+summary.Lost, summary.Kept+summary.Gained, summary.OldDrivers, summary.NewDrivers)
	}
	return err
}

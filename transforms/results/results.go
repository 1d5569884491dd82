// Package results is the sink of the other transforms: a result directory, which
// holds all of its tables or none, however often the runner repeats a task.
//
// [To] gives the [Output] that their Write functions take, and [Commit] must follow the last of those.
package results

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/drivertable"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/store/lease"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
)

// Output is where tables go. The zero value drops them.
type Output stream.Output

// Params configure [To].
type Params struct {
	// Dir is local, gs:// or s3://. Every worker must be able to reach it.
	Dir string
	// Format of the tables: "parquet" (the default) or "csv".
	Format string
	// RequesterPays accepts the charges of a bucket in S3, and BillingProject is charged by Cloud Storage.
	RequesterPays  bool
	BillingProject string
}

// To returns the output for the tables of a graph. A graph can have only one.
func To(all edges.Set, params Params) (Output, error) {
	job, format := stream.JobOf(all), tablefile.Format(cmp.Or(params.Format, string(tablefile.Parquet)))
	switch {
	case job == nil || job.Dir != "":
		return Output{}, errors.New("results: the edges are zero, or have an output already")
	case params.Dir == "":
		return Output{}, errors.New("results: no directory was given")
	case format != tablefile.Parquet && format != tablefile.CSV:
		return Output{}, fmt.Errorf("results: unknown format %q; the formats are parquet and csv", format)
	}
	dir, err := storage.Absolute(params.Dir)
	if err != nil {
		return Output{}, err
	}
	access, err := storage.WorkersAccess(context.Background(), dir)
	if err != nil {
		return Output{}, err
	}
	job.Access = storage.Access{RequesterPays: params.RequesterPays, BillingProject: params.BillingProject}.Add(job.Access).Add(access)
	job.Dir = storage.Join(dir, resultdir.WorkName, storage.Token())
	job.Sink.Dir, job.Sink.Fate, job.Sink.Format, job.Sink.Grows = dir, sink.Stored, format, true
	return stream.Hide(job), nil
}

// CommitParams configure [Commit].
type CommitParams struct {
	// Overwrite allows an earlier result to be replaced.
	Overwrite bool
	// AllowShrink allows that even if [edges.Read] gave that result over twice the edges, from the same paths, columns and filter.
	AllowShrink bool
}

// Commit checks the directory now, and adds a last step that moves the tables into
// it and writes summary.json, which lists their parts. A cancelled job commits nothing.
// The step waits for any command that is using the directory. It fails if a graph without edges would replace a result that has some.
func Commit(ctx context.Context, s beam.Scope, out Output, params CommitParams) error {
	job := stream.Open(out)
	if job == nil || len(job.Sink.Tables) == 0 {
		return errors.New("results: no table has been written to the output")
	}
	dir, err := job.Sink.OpenDir(job.Access.In(ctx))
	if err != nil {
		return err
	}
	if dir.Previous != nil && !params.Overwrite {
		return fault.New(dir.Path, "the directory holds a result; CommitParams.Overwrite replaces it")
	}
	newcomer := resultdir.Newcomer{
		Run: storage.Token(), AsOf: time.Now().UTC().Format(time.DateOnly), Request: job.Sink.Request, AllowShrink: params.AllowShrink,
	}
	stream.Finally(s.Scope("Commit"), job, commit{Sink: job.Sink, Newcomer: newcomer, Replaces: dir.Previous.ID(), Work: job.Dir})
	return nil
}

func init() { stream.RegisterPartitionKernel[commit]() }

type commit struct {
	kernel.PerPartition[stream.Reports, block.None]
	Sink     sink.Sink
	Newcomer resultdir.Newcomer
	// Replaces is the run of the result that was there when the job was built, and Work is the job's own folder.
	Replaces, Work string
}

// summary has what diff and verify need of a result.
type summary struct {
	FormatVersion int              `json:"format_version"`
	Command       string           `json:"command"`
	Edges         int64            `json:"edges"`
	Drivers       int64            `json:"drivers,omitempty"`
	IDType        tablefile.Type   `json:"id_type"`
	AsOf          string           `json:"as_of"`
	Request       string           `json:"request,omitempty"`
	Run           string           `json:"run"`
	Parts         []resultdir.Part `json:"parts"`
}

func (c commit) Run(ctx context.Context, _ *kernel.Step, reports kernel.Partition) error {
	written, err := stream.Total(reports)
	if err != nil {
		return err
	}
	held, err := lease.Usual.Take(ctx, c.Sink.Dir, storage.Token(), func(owner lease.Owner) error {
		log.Infof(ctx, "waiting for %v, which is using %s", owner, fault.Printable(c.Sink.Dir))
		return nil
	})
	if err != nil {
		return err
	}
	defer held.Release(ctx)
	dir, err := c.Sink.OpenDir(ctx)
	switch {
	case err != nil:
	case dir.Previous.ID() == c.Newcomer.Run: // by an earlier attempt at this step
	case dir.Previous.ID() != c.Replaces:
		err = storage.Describe(dir.Path, resultdir.ErrLostRace)
	default:
		err = c.replace(ctx, dir, written)
	}
	if err == nil {
		_ = resultdir.ClearWork(ctx, storage.Join(dir.Path, resultdir.WorkName)) // what is left does no harm
	}
	return err
}

func (c commit) replace(ctx context.Context, dir *resultdir.Dir, written kernel.Report) error {
	made := summary{
		FormatVersion: resultdir.FormatVersion, Command: "transforms", Edges: written.Counts[degree.EdgesRead], IDType: c.Sink.IDs,
		AsOf: c.Newcomer.AsOf, Request: c.Newcomer.Request, Run: c.Newcomer.Run,
	}
	if err := c.Newcomer.CheckEdges(made.Edges, dir.Previous); err != nil {
		_ = resultdir.ClearWork(ctx, c.Work) // such a job does not resume
		return err
	}
	for _, part := range written.Group(string(drivertable.Table)) {
		made.Drivers += part.Rows
	}
	return c.Sink.Commit(ctx, dir, resultdir.Staged{Run: made.Run, Summarise: func(parts []resultdir.Part) ([]byte, error) {
		made.Parts = parts
		return resultdir.Marshal(made)
	}}, written)
}

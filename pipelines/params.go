// Package pipelines runs whole analyses: it plans the input, wires the
// transforms, launches as many Beam jobs as the graph needs, and commits a result.
//
// Results are exact, and never depend on the runner, sharding, threads or memory.
//
// Runners take their settings from Beam's global flags, so jobs in one process
// run one at a time. While a job runs, Beam's log goes to [Execution.Logger] at debug level,
// except for its warnings about a cluster. A program that launches on Flink or Dataflow is its
// own worker: it must call flag.Parse and beam.Init before anything else. When a
// pipeline's context ends, its job is cancelled.
package pipelines

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/schema"
)

// Input names a graph and says how to read it. Only Paths is required; [schema.Input] lists the fields.
type Input = schema.Input

// Summary is the numbers of an analysis, and its JSON form is summary.json; [schema.Summary] lists the fields.
type Summary = schema.Summary

// The models of the dynamics.
const (
	// Switchboard is the edge dynamics of Nepusz and Vicsek, and the default.
	Switchboard = "switchboard"
	// Liu is the nodal dynamics of Liu, Slotine and Barabási. It needs the graph on one worker.
	Liu = "liu"
)

// Output says where a result goes. Without Dir, File or Print there is only the summary.
type Output struct {
	// Dir is a result directory, local, gs:// or s3://.
	Dir string
	// Format of the tables in Dir: "parquet" (the default) or "csv".
	Format string
	// Overwrite allows File, or a result made from other inputs or options, to be replaced.
	Overwrite bool
	// Keep is how many results Dir is to hold, with this one; it implies Overwrite. Those before lie in
	// Dir/_earlier. With 0 the directory goes on keeping as many as it did. It is not for graphs or [Steer].
	Keep int
	// AllowShrink lets the result replace one in Dir for which the same Input gave over twice the edges.
	AllowShrink bool
	// Print receives the result as lines of text. It cannot be combined with Dir.
	Print io.Writer
	// File, in place of Dir and Print, gets the main table whole and in order, local, gs:// or s3://.
	// Its name ends in .csv, .tsv, .parquet or .xlsx. It appears whole or not at all.
	File string
	// Labels has Print show a node's label in place of its id, if it has one. Tables always have both.
	Labels bool
}

// Execution says where jobs run. It never changes a result.
type Execution struct {
	// Runner is "direct" (the default), "prism", "flink" or "dataflow". All but the first need Beam's flags, such as endpoint.
	Runner string
	// Memory bounds one worker's tables, in bytes; the least is 1 MiB. The
	// default is half this machine's memory, or 2 GiB a slot on a cluster.
	Memory int64
	// Threads of one worker. The default is every core, or 1 a slot on a cluster.
	Threads int
	// Logger receives warnings, of which those about the input have the attribute "warning". At info level it
	// receives notices, which have "note", and the start of each job. The default discards them.
	Logger *slog.Logger
	// Progress, if set, is called ten times a second while a job runs.
	Progress func(Progress)
	// Billing is for buckets that charge those who use them.
	Billing Billing
	// WorkersHaveBinary uploads none to Flink. Its PROCESS command or worker pool must then be the very
	// binary that launches, which only the switchboard command can be.
	WorkersHaveBinary bool
	// StartTimeout is how long Flink's slots may be without workers before the job fails. The default is two minutes.
	StartTimeout time.Duration

	// Tests set these.
	tuning launcher.Tuning
	now    func() time.Time
}

// Billing accepts the charges of requester-pays buckets. It never changes a result.
type Billing struct {
	// RequesterPays lets S3 charge the account of the credentials.
	RequesterPays bool
	// Project is charged for all requests to Cloud Storage.
	Project string
}

// in is the first thing that every pipeline does.
func (b Billing) in(ctx context.Context) context.Context {
	return storage.Access{RequesterPays: b.RequesterPays, BillingProject: b.Project}.In(ctx)
}

// These are for [errors.Is]. They mark failures that may pass once the input has been written, and after which nothing has been replaced.
const (
	// ErrNoData is for an input without a file or an edge.
	ErrNoData = fault.NoData
	// ErrIncomplete is for one that is being written, lacks a required day, or has shrunk to under half.
	ErrIncomplete = fault.Incomplete
)

// Progress describes a running job.
type Progress struct {
	// Stage says what the job does, such as "counting degrees".
	Stage string
	// Edges is how many the job has read, and Share how much of the input that
	// is, from 0 to 1. Both stay 0 when workers run in other processes.
	Edges int64
	Share float64
	// Elapsed is the time since the job started.
	Elapsed time.Duration
	// Done is set in the last call for a job.
	Done bool
}

// ParamsError reports parameters that are wrong whatever the input holds.
type ParamsError struct{ Err error }

func (e *ParamsError) Error() string { return e.Err.Error() }
func (e *ParamsError) Unwrap() error { return e.Err }

func badParams(format string, args ...any) error { return &ParamsError{fmt.Errorf(format, args...)} }

func asParamsError(err error) error {
	if usage, isUsage := errors.AsType[fault.Usage](err); isUsage {
		return &ParamsError{usage}
	}
	return err
}

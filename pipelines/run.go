package pipelines

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/reading"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/source/pinning"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// run is one call of a pipeline: its jobs, and the record of how it made its result.
type run struct {
	*launcher.Run
	record Provenance
	output Output
	graph  *reading.Graph // nil if the command reads none
	// succeeds and print are for launcher.Product.
	succeeds string
	print    func(io.Writer) error
	// resume, if set, takes what it can from the result that is to be replaced. If that is not usable, it is not up to date either.
	resume func(ctx context.Context) (usable bool, err error)
}

func newRun(command string, paths []string, output Output, execution Execution) (*run, error) {
	if err := output.check(command, paths); err != nil {
		return nil, err
	}
	if execution.StartTimeout < 0 {
		return nil, badParams("--start-timeout cannot be negative")
	}
	format := tablefile.Parquet // also that of the parts from which a file is merged
	if output.Dir != "" && output.Format != "" {
		format = tablefile.Format(output.Format)
	}
	settings := launcher.Settings{
		Runner: execution.Runner, Memory: execution.Memory, Threads: execution.Threads, Logger: execution.Logger,
		WorkersHaveBinary: execution.WorkersHaveBinary, StartTimeout: execution.StartTimeout,
		Dir: output.Dir, Overwrite: output.Overwrite || output.Keep > 0, Keep: output.Keep, Print: output.Print,
	}
	if execution.Progress != nil {
		settings.Progress = func(p launcher.Progress) { execution.Progress(Progress(p)) }
	}
	jobs, err := launcher.New(settings, paths...)
	if err != nil {
		return nil, asParamsError(err)
	}
	jobs.Job.Sink.Format = format
	jobs.Newcomer.AsOf, jobs.Newcomer.AllowShrink = dateOf(now()), output.AllowShrink
	return &run{Run: jobs, output: output, record: Provenance{
		Command: command, Options: Options{OutputFormat: string(format)}, Run: jobs.ID, Version: Version(), Runner: jobs.Runner.Name,
		Warnings: []string{}, Parts: []Part{}, Timings: Timings{Started: time.Now().UTC()},
	}}, nil
}

// fingerprint covers the inputs that have been pinned so far.
func (r *run) fingerprint() {
	r.Fingerprint = r.digest(r.inputs())
	r.Newcomer.Basis = r.Fingerprint
	if r.graph != nil && len(r.graph.Tables) > 0 {
		r.record.Basis = r.basis()
		r.Newcomer.Basis = r.record.Basis
	}
}

func (r *run) digest(inputs []InputFile) string {
	covered := struct {
		Command string
		Inputs  []InputFile
		Options Options
		Date    string `json:",omitempty"`
	}{Command: r.record.Command, Inputs: inputs, Options: r.record.Options}
	if r.Newcomer.IsDated {
		covered.Date = r.Newcomer.AsOf
	}
	return kernel.Digest(covered)
}

// refingerprint makes it cover settings too, and the files that were opened since.
func (r *run) refingerprint(settings ...string) {
	r.Fingerprint = kernel.Digest(fmt.Sprintf("%s %s %q", r.Fingerprint, kernel.Digest(r.inputs()), settings))
}

func (r *run) inputs() []InputFile {
	return convert(r.Inputs.Versions, func(v pinning.Version) InputFile { return InputFile(v) })
}

// summary is a pointer to a struct that embeds Provenance.
type summary interface{ provenance() *Provenance }

// produce delivers tables, of which the first is the one to print. compute runs
// the jobs and fills in out; it is not called if the directory is up to date.
func (r *run) produce(ctx context.Context, out summary, tables []sink.Table, compute func() error) error {
	if err := r.openFile(ctx); err != nil {
		return err
	}
	product := launcher.Product{Tables: tables, Print: r.print, Summarise: summariser(out), Succeeds: r.succeeds, Compute: func() error {
		err := compute()
		made := out.provenance()
		*made, made.Timings.Seconds = r.record, launcher.SecondsSince(r.record.Timings.Started)
		made.IDType, made.Inputs, made.Fingerprint = string(r.Job.Sink.IDs), r.inputs(), r.Fingerprint
		made.Timings.Jobs = convert(r.Timings, func(t launcher.Timing) Job { return Job(t) })
		if r.graph != nil {
			made.Warnings, made.Reading = r.graph.Warnings, input.Rules
		}
		made.AsOf, made.Request = r.Newcomer.AsOf, r.Newcomer.Request
		if dir := r.Dir(); dir != nil && dir.Keep > 1 {
			made.Keep = dir.Keep
		}
		return err
	}}
	if r.graph != nil {
		product.Remakes = r.remakes
		product.StillHolds = func(ctx context.Context, stored *resultdir.Committed) (bool, error) {
			if r.resume != nil && stored == r.Dir().Previous { // no kept result has a state
				if usable, err := r.resume(ctx); !usable {
					return false, err
				}
			}
			return r.graph.StillHolds(stored), nil
		}
	}
	stored, err := r.Produce(ctx, product)
	if stored == nil {
		out.provenance().KeptIn = r.Dir().Backfill()
		return err
	}
	err = r.adopt(out, stored)
	out.provenance().KeptIn = storage.Relative(r.Dir().Path, stored.Dir)
	return err
}

// remakes reports that another release made a result of the same inputs and options. Its versions of files may have had fewer parts.
func (r *run) remakes(stored *resultdir.Committed) bool {
	var made Provenance
	if json.Unmarshal(stored.Summary, &made) != nil || made.Reading == input.Rules {
		return false
	}
	isSame := func(then, now InputFile) bool {
		return then.Path == now.Path && then.Size == now.Size && strings.HasPrefix(now.Version+"-", then.Version+"-")
	}
	if made.Command != r.record.Command || kernel.Digest(made.Options) != kernel.Digest(r.record.Options) || !slices.EqualFunc(made.Inputs, r.inputs(), isSame) {
		return false
	}
	r.graph.NoticeOtherRules(stored)
	return true
}

func summariser(out summary) resultdir.Summariser {
	return func(parts []resultdir.Part) ([]byte, error) {
		out.provenance().Parts = convert(parts, func(part resultdir.Part) Part { return Part(part) })
		return resultdir.Marshal(out)
	}
}

// adopt answers with a result that the directory holds already, and repeats its warnings.
func (r *run) adopt(out summary, stored *resultdir.Committed) error {
	err, made := json.Unmarshal(stored.Summary, out), out.provenance()
	made.UpToDate, made.Warnings = true, append([]string{}, made.Warnings...)
	if r.graph != nil {
		err = cmp.Or(err, r.graph.Warn(made.Warnings...), r.graph.Warn(r.graph.Files.Edges.Warnings...))
		made.Warnings = r.graph.Warnings
	}
	return storage.Describe(stored.File.Path, err)
}

// conclude is the last thing that every pipeline does.
func conclude[S any](ctx context.Context, r *run, summary *S, err error) (*S, error) {
	if err = r.Close(ctx, err); err != nil {
		return nil, asParamsError(err)
	}
	return summary, nil
}

// convert never returns nil, which JSON would spell as null.
func convert[From, To any](from []From, each func(From) To) []To {
	to := make([]To, len(from))
	for i := range from {
		to[i] = each(from[i])
	}
	return to
}

// Package launcher runs a sequence of Beam jobs, resumes from those that an
// earlier run finished, and commits or prints the tables that they wrote.
package launcher

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/machine"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/runners"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/engine/tether"
	"github.com/switchboard-dynamics/switchboard/internal/source/pinning"
	"github.com/switchboard-dynamics/switchboard/internal/store/lease"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/scratch"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/schema"
)

// Settings say where jobs run and where their tables go. Package pipelines documents them.
type Settings struct {
	Runner   string
	Memory   int64
	Threads  int
	Logger   *slog.Logger
	Progress func(Progress)

	WorkersHaveBinary bool
	StartTimeout      time.Duration

	Dir       string
	Overwrite bool
	Keep      int
	Print     io.Writer

	Tuning
}

// Run is one sequence of jobs.
type Run struct {
	ID     string
	Runner *runners.Runner
	Logger *slog.Logger
	Inputs pinning.Set
	// Fingerprint is a hash of all that the result depends on.
	Fingerprint string
	// Newcomer gives the result its place among those of the directory.
	Newcomer resultdir.Newcomer
	// Job is what each job starts as.
	Job stream.Job
	// Timings has the jobs so far.
	Timings []schema.Job
	// ReplacedFile is the file that the result will overwrite, if any.
	ReplacedFile string

	settings Settings
	product  Product
	// printTo gives the printed lines a place, perhaps that of ReplacedFile.
	printTo func(lines func(io.Writer) error) error
	// fileFormat is set if the table goes there whole, in place of its lines.
	fileFormat tablefile.Format
	// workRoot is Inputs.Scratch, which no later run will want, unless there is a result directory.
	workRoot string
	dir      *resultdir.Dir
	// before is the result that this run's replaces or follows.
	before *resultdir.Committed
	lease  *lease.Lease
	// lineage is a hash of all that the next job's work depends on.
	lineage string
	// reports are those of the latest job that have not been asked for yet, by manifest.
	reports map[string]kernel.Report
	// byStep has the reports that Job.Earlier adds up.
	byStep map[string]kernel.Report
	tether *tether.Tether
}

// DefaultMemory is the budget on a local runner.
func DefaultMemory() int64 { return machine.Memory() / 2 }

// DefaultStartTimeout is as long as Beam itself waits before it first complains.
const DefaultStartTimeout = 2 * time.Minute

// New checks the settings, and that workers could reach the paths.
func New(settings Settings, paths ...string) (*Run, error) {
	settings.Tuning = settings.withDefaults()
	r := &Run{ID: storage.Token(), settings: settings, Logger: cmp.Or(settings.Logger, slog.New(slog.DiscardHandler))}
	r.Newcomer.Run = r.ID
	if err := r.chooseRunner(append(paths, settings.Dir)); err != nil {
		return nil, fault.Misuse("%w", err)
	}
	temporary, err := storage.Absolute(cmp.Or(r.Runner.TempLocation(), os.TempDir()))
	if err != nil {
		return nil, err
	}
	r.openScratch(temporary)
	r.workRoot = r.Inputs.Scratch.Path
	if settings.Dir != "" {
		r.Job.Sink.Dir, err = storage.Absolute(settings.Dir)
		r.workRoot, r.Inputs.Listing.Output = storage.Join(r.Job.Sink.Dir, resultdir.WorkName), r.Job.Sink.Dir
	}
	r.tether = &tether.Tether{
		Cluster: r.Runner.Cluster, Root: r.workRoot, Lasting: settings.Dir != "", Logger: r.Logger,
		Slots: r.Runner.SlotsToCall(), StartTimeout: cmp.Or(settings.StartTimeout, DefaultStartTimeout),
	}
	if settings.Print != nil {
		r.printTo = func(lines func(io.Writer) error) error { return lines(settings.Print) }
	}
	return r, err
}

// openScratch first sweeps what killed runs have left. With a result directory, only a stream needs the folder.
func (r *Run) openScratch(location string) {
	for _, swept := range slices.Compact([]string{os.TempDir(), location}) {
		scratch.Sweep(swept)
	}
	r.Inputs.Scratch = scratch.In(location, !r.Runner.WorksHere())
	if r.settings.Dir == "" {
		_ = r.Inputs.Scratch.Make() // a run that writes there meets the error again, and inspect need not
	}
}

func (r *Run) chooseRunner(paths []string) (err error) {
	options := runners.Options{WorkersHaveBinary: r.settings.WorkersHaveBinary}
	if r.Runner, err = runners.New(r.settings.Runner, options, r.Logger); err != nil {
		return err
	}
	memory, threads := r.settings.MachineMemory/2, runtime.GOMAXPROCS(0)
	if r.Runner.IsCluster() {
		memory, threads = kernel.ClusterMemory, 1
	}
	if r.Job.Config, err = kernel.NewConfig("", cmp.Or(r.settings.Memory, memory), cmp.Or(r.settings.Threads, threads)); err != nil {
		return err
	}
	r.Job.BundleLimit = r.Runner.BundleLimit()
	return r.Runner.CheckPaths(paths...)
}

// shuffleLimit returns the bytes of a shuffle that the runner may hold in memory, or 0 if it spills by itself.
func (r *Run) shuffleLimit() int64 {
	const least = 32 << 20 // below which files cost more than they save
	limit := min(max(r.Job.Memory/4, least), r.settings.MachineMemory/8)
	switch {
	case !r.Runner.HoldsShuffles():
		return 0
	case r.Runner.Name == runners.Prism: // it keeps several copies, until the job ends
		return limit / 4
	}
	return limit
}

// Restart sizes the jobs for a graph, given estimates from above, and forgets the
// work done so far. attempt tells apart the readings of the same inputs.
func (r *Run) Restart(t tablefile.Type, edges, nodes int64, attempt string) {
	job := &r.Job
	job.IDs, job.Sink.IDs = t.IDs(), t
	job.Edges, job.Nodes = edges, nodes
	job.Workers = r.Runner.Workers(edges)
	job.Partitions = job.PartitionsForRecords(nodes, job.Workers)
	job.Earlier = kernel.Report{Counts: kernel.Counts{}}
	r.byStep = map[string]kernel.Report{}
	r.lineage = kernel.Digest(fmt.Sprint(r.settings.Build, r.Fingerprint, attempt, t, job.Memory, job.Partitions))
}

// Repartition follows Restart, for jobs whose partitions hold more than one record a node.
func (r *Run) Repartition(partitions int) {
	r.Job.Partitions, r.lineage = partitions, kernel.Digest(fmt.Sprint(r.lineage, partitions))
}

// NoteKey is the attribute that marks a notice in a log.
const NoteKey = "note"

// Notice logs something routine that the user should know.
func (r *Run) Notice(format string, args ...any) {
	r.Logger.Info(r.Inputs.NameStreams(fmt.Sprintf(format, args...)), NoteKey, true)
}

// Close lets go of the directory, and deletes what no later run will want. It returns err, speaking of streams and not of their copies.
func (r *Run) Close(ctx context.Context, err error) error {
	r.lease.Release(ctx)
	if r.Job.Sink.Dir == "" || r.Inputs.HasStreams() {
		r.cleanUp(ctx, r.Inputs.Scratch.Path)
	}
	r.Inputs.Scratch.Remove()
	if bad, isFault := errors.AsType[*fault.Error](err); isFault {
		bad.File, bad.Cause = r.Inputs.NameStreams(bad.File), r.Inputs.NameStreams(bad.Cause)
	}
	return err
}

// cleanUp deletes work files even though ctx has ended. What it fails to delete does no harm.
func (r *Run) cleanUp(ctx context.Context, dir string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Minute)
	defer cancel()
	files, err := resultdir.ListWork(ctx, dir)
	if err == nil && r.tether.CancelAmong(ctx, files) {
		files, err = resultdir.ListWork(ctx, dir) // they may have written more
	}
	if err == nil {
		err = resultdir.RemoveWork(ctx, dir, files)
	}
	if err != nil {
		r.Logger.Debug("could not delete work files: " + err.Error())
	}
}

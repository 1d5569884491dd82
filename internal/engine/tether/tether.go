// Package tether keeps hold of jobs on clusters, which outlive a launcher that is killed or cut off.
//
// A job is recorded among the work files before it is submitted. Only the run that holds the
// directory's lease looks at such records, so their launchers have gone. It takes over a job that does the
// work it needs, and cancels any other. A job also runs only while its permit
// exists, so it can be stopped through the store when the runner cannot be reached.
package tether

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"slices"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/engine/runners"
	"github.com/switchboard-dynamics/switchboard/internal/store/lease"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Tether holds the jobs of one run, and those that earlier runs have left in its folder.
type Tether struct {
	// Cluster is nil if jobs run in this process.
	Cluster runners.Cluster
	// Root is the folder of work files, and Lasting says that a later run will look into it.
	Root    string
	Lasting bool
	// Slots is how many must have started a worker within StartTimeout, or 0.
	Slots        int
	StartTimeout time.Duration
	Logger       *slog.Logger

	looked bool
	left   []*Record
	// calledOff has the names of the jobs that this run has already tried to stop.
	calledOff []string
}

// Plan returns the record of a new job, or nil if it will run in this process.
func (t *Tether) Plan(step, manifest string) *Record {
	if t.Cluster == nil {
		return nil
	}
	name := runners.JobName(step)
	return &Record{
		Job: runners.Job{Name: name}, Cluster: t.Cluster.Place(), Manifest: filepath.Base(manifest), Slots: t.Slots,
		dir: storage.Join(t.Root, runningName, name),
	}
}

// Rejoin waits for any job that an earlier run has left to write a manifest. How that job ends is for its manifest to show.
func (t *Tether) Rejoin(ctx context.Context, manifest string) error {
	if t.Cluster == nil || !t.Lasting {
		return nil
	}
	if !t.looked {
		files, err := resultdir.ListWork(ctx, storage.Join(t.Root, runningName))
		if err != nil {
			return err
		}
		t.looked, t.left = true, slices.DeleteFunc(readRecords(ctx, files), func(r *Record) bool { return r.Cluster != t.Cluster.Place() })
	}
	for _, record := range t.take(func(r *Record) bool { return r.Manifest == filepath.Base(manifest) }) {
		if t.isUnborn(ctx, record) {
			continue
		}
		if record.Permit().CheckNow(ctx) != nil { // an earlier run could not see it stop
			t.cancelLeft(ctx, record)
			continue
		}
		t.Logger.Info("rejoining job "+record.Name+", which an earlier run launched", "job_name", record.Name)
		if err := t.see(ctx, record); errors.Is(err, ErrLost) || ctx.Err() != nil {
			return errors.Join(ctx.Err(), err)
		} else if err != nil {
			t.Logger.Debug(err.Error())
		}
	}
	return nil
}

func (t *Tether) take(wanted func(*Record) bool) (taken []*Record) {
	t.left = slices.DeleteFunc(t.left, func(record *Record) bool {
		if wanted(record) {
			taken = append(taken, record)
		}
		return wanted(record)
	})
	return taken
}

// isUnborn reports a job that was never submitted, or whose submission is still on its way. It is left to the commit.
func (t *Tether) isUnborn(ctx context.Context, record *Record) bool {
	if record.ID != "" {
		return false
	}
	status, err := t.Cluster.Status(ctx, &record.Job)
	return err == nil && status.State == runners.Absent
}

// Run submits a job and sees it to its end. Unless the error is ErrLost, the job has then ended or been called off.
func (t *Tether) Run(ctx context.Context, record *Record, pipeline *beam.Pipeline) error {
	for _, other := range t.take(func(*Record) bool { return true }) {
		if !t.isUnborn(ctx, other) {
			t.cancelLeft(ctx, other)
		}
	}
	if err := record.create(ctx); err != nil {
		t.forget(ctx, record, true)
		return err
	}
	release, err := t.Cluster.Submit(ctx, pipeline, &record.Job)
	defer release()
	switch {
	case errors.Is(err, runners.ErrMaybeSubmitted):
		t.callOff(ctx, record)
		return err
	case err != nil:
		t.forget(ctx, record, true)
		return err
	}
	if err := record.update(ctx); err != nil {
		t.Logger.Debug("the job will have to be found by its name: " + err.Error())
	}
	return t.see(ctx, record)
}

// see follows a job, and then tidies up after it.
func (t *Tether) see(ctx context.Context, record *Record) error {
	ended, err := t.follow(ctx, record)
	switch {
	case ended:
		t.forget(ctx, record, true)
	case errors.Is(context.Cause(ctx), lease.ErrLost): // the job is now the other run's
	case errors.Is(err, ErrLost) && t.Lasting:
		return fmt.Errorf("%w; it may still be running, and running this again rejoins it", err)
	default:
		t.callOff(ctx, record)
	}
	return err
}

// CancelAmong calls off the jobs whose records are among work files that are about to be deleted, and reports whether there were any.
func (t *Tether) CancelAmong(ctx context.Context, files []storage.File) bool {
	records := readRecords(ctx, files)
	for _, record := range records {
		switch {
		case slices.Contains(t.calledOff, record.Name):
		case t.Cluster != nil && record.Cluster == t.Cluster.Place(): // a record is not trusted to say where to connect
			t.cancelLeft(ctx, record)
		default:
			t.Logger.Warn(fmt.Sprintf("another run launched job %s on %s; if that is still running, it stops as its files are deleted",
				fault.Printable(record.Name), fault.Printable(record.Cluster)))
		}
	}
	return len(records) > 0
}

func (t *Tether) cancelLeft(ctx context.Context, record *Record) {
	if status, err := t.Cluster.Status(ctx, &record.Job); err == nil && status.State.HasEnded() {
		t.forget(ctx, record, true)
		return
	}
	t.Logger.Warn("cancelling job " + record.Name + ", whose work this directory no longer needs")
	t.callOff(ctx, record)
}

// callOff stops a job by both ways at once, even though ctx has ended.
func (t *Tether) callOff(ctx context.Context, record *Record) {
	limited, cancel := context.WithTimeout(context.WithoutCancel(ctx), waitsOf(ctx).Grace)
	defer cancel()
	t.calledOff = append(t.calledOff, record.Name)
	revoked := make(chan error, 1)
	go func() { revoked <- resultdir.ClearFile(limited, string(record.Permit())) }()
	ended, err := t.Cluster.Cancel(limited, &record.Job)
	switch notRevoked := <-revoked; {
	case ended:
	case err == nil:
		t.Logger.Warn(fmt.Sprintf("job %s is being cancelled", record.Title()))
	case notRevoked == nil:
		t.Logger.Warn(fmt.Sprintf("could not cancel job %s (%v); its workers will stop it, "+
			"and if it has none, cancel it in the runner's console", record.Title(), err))
	default:
		t.Logger.Warn(fmt.Sprintf("could not cancel job %s (%v); cancel it in the runner's console", record.Title(), err))
	}
	t.forget(ctx, record, ended)
}

func (t *Tether) forget(ctx context.Context, record *Record, ended bool) {
	const forManyFiles = 10 * time.Minute
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), forManyFiles)
	defer cancel()
	// The record stays until the rest has gone, so that a later run can finish this.
	err := t.Cluster.Release(ctx, record.Job)
	if err = errors.Join(err, record.clear(ctx, ended && err == nil)); err != nil {
		t.Logger.Debug("could not delete work files: " + err.Error())
	}
}

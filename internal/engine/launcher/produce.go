package launcher

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Product describes the result of a run.
type Product struct {
	// Tables are those of a result directory; the first is the one to print.
	Tables []sink.Table
	// Print, if set, prints the first table, of which no job has written parts.
	Print func(io.Writer) error
	// Compute launches the jobs.
	Compute   func() error
	Summarise resultdir.Summariser
	// StillHolds, if set, may reject a stored result that has this run's fingerprint.
	StillHolds func(ctx context.Context, stored *resultdir.Committed) (bool, error)
	// Succeeds, if set, is a command whose results are replaced without Overwrite.
	Succeeds string
}

// Produce takes a run from pinned inputs to a delivered result. If the directory has that
// result already, from an earlier run or a rival, it returns it. Compute may then not have been called.
func (r *Run) Produce(ctx context.Context, p Product) (stored *resultdir.Committed, err error) {
	out := &r.Job.Sink
	if out.Dir == "" {
		return nil, r.computeAndPrint(ctx, p)
	}

	out.Fate, out.Tables = sink.Stored, p.Tables
	if upToDate, err := r.openDir(ctx, p); err != nil {
		return nil, err
	} else if upToDate {
		r.removeOlderWork(ctx, r.dir.Previous)
		_ = r.dir.Trim(ctx, r.dir.Keep) // the directory may be read-only
		return r.dir.Previous, nil
	}
	_ = r.dir.Trim(ctx, math.MaxInt) // to make room; the commit tries again
	if err = r.compute(ctx, p); err == nil {
		err = out.Commit(ctx, r.dir, resultdir.Staged{Run: r.ID, Summarise: p.Summarise, State: r.State}, r.Job.Earlier)
	}
	if err != nil {
		return r.afterFailure(ctx, err)
	}
	r.cleanUp(ctx, r.workRoot) // with the work of killed runs, and of rivals, which have now lost
	return nil, nil
}

// Dir returns the result directory as Produce found it, or nil.
func (r *Run) Dir() *resultdir.Dir { return r.dir }

// Replaces returns the path of the result that this run would replace, or "".
func (r *Run) Replaces() string {
	if r.dir != nil && r.dir.Previous != nil {
		return r.dir.Path
	}
	return r.replacedFile
}

func (r *Run) compute(ctx context.Context, p Product) error {
	err := p.Compute()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	// A file that changed may also be why it seemed damaged.
	if changed := listing.Recheck(ctx, r.Inputs.Files); err == nil || errors.Is(changed, storage.ErrChanged) {
		return changed
	}
	return err
}

func (r *Run) openDir(ctx context.Context, p Product) (upToDate bool, err error) {
	if r.dir, err = r.Job.Sink.OpenDir(ctx); err != nil {
		return false, err
	}
	r.dir.Keep = cmp.Or(r.settings.Keep, r.dir.Keep)
	previous := r.dir.Previous
	if p.Succeeds != "" && (previous == nil || previous.Command == p.Succeeds) {
		r.settings.Overwrite = true
	}
	switch same := previous != nil && previous.Fingerprint == r.Fingerprint; {
	case same && r.dir.Damage == nil && p.StillHolds == nil:
		return true, nil
	case same && r.dir.Damage == nil:
		if holds, err := p.StillHolds(ctx, previous); holds || err != nil {
			return holds, err
		}
	case same && !r.settings.Overwrite:
		return false, fmt.Errorf("%w; --overwrite makes the result again", r.dir.Damage)
	case previous != nil && !r.settings.Overwrite:
		return false, fault.New(r.dir.Path, "the directory holds a result of other inputs or options; --overwrite replaces it")
	}
	// Object stores allow this, but MinIO then lists nothing below the name. An empty object may stand for the folder.
	if previous == nil && storage.IsCloud(r.dir.Path) {
		if file, err := storage.For(r.dir.Path).Stat(ctx, r.dir.Path); err == nil && file.Size > 0 {
			return false, fault.New(r.dir.Path, "this is a file, and a result is a directory; choose another name")
		}
	}
	// Fail now, not after the first job, if the directory cannot be written.
	probe := storage.Join(r.workRoot, "started-"+r.ID)
	defer r.cleanUp(ctx, probe)
	if err := storage.WriteFile(ctx, storage.Join(probe, "probe"+resultdir.WorkSuffix), nil); err != nil {
		if failed, isStorage := errors.AsType[*storage.Error](err); isStorage {
			err = failed.Err
		}
		return false, fmt.Errorf("%s: cannot write the output here: %w", fault.Printable(r.dir.Path), err)
	}
	return false, nil
}

// removeOlderWork deletes what a kill left from before a commit. Later files may be a running job's.
func (r *Run) removeOlderWork(ctx context.Context, committed *resultdir.Committed) {
	if files, err := resultdir.ListWork(ctx, r.workRoot); err == nil {
		files = slices.DeleteFunc(files, func(file storage.File) bool { return !storage.For(file.Path).Predates(ctx, file, committed.File) })
		r.tether.CancelAmong(ctx, files)
		_ = resultdir.RemoveWork(ctx, r.workRoot, files) // the directory may be read-only
	}
}

// afterFailure keeps finished jobs for the next run, unless they are of no use.
func (r *Run) afterFailure(ctx context.Context, err error) (*resultdir.Committed, error) {
	// A rival that commits deletes our work files, so any error may mean that we lost.
	winner := r.dir.Overtaken(context.WithoutCancel(ctx))
	if winner == nil || winner.Run == r.ID {
		storage.For(r.workRoot).Prune(r.workRoot)
		return nil, err
	}
	r.cleanUp(ctx, r.workRoot)
	if winner.Fingerprint != r.Fingerprint {
		remedy := "--overwrite replaces it"
		if r.settings.Overwrite {
			remedy = "running again replaces it"
		}
		return nil, fault.New(r.dir.Path, "%v, from other inputs or options; %s", resultdir.ErrLostRace, remedy)
	}
	r.Notice("%s: %v, from the same inputs and options", fault.Printable(r.dir.Path), resultdir.ErrLostRace)
	return winner, nil
}

// Package lease lets one run at a time work in a result directory.
//
// The owner writes its record again every few seconds. Another run waits until the record has gone, or
// has stood still for a minute by its own clock, or names a process of this machine that has ended.
// Commits do not rely on this: a run that has stalled may lose its lease without knowing.
package lease

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/googleapis/gax-go/v2"

	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Pace is how an owner shows that it is alive.
type Pace struct {
	// Pulse is the time between heartbeats, and Silence the time without one after which an owner counts as dead.
	Pulse, Silence time.Duration
}

// Usual is the pace of all runs but those of tests.
var Usual = Pace{Pulse: 10 * time.Second, Silence: time.Minute}

// ErrLost reports that another run has taken this one for dead.
var ErrLost = errors.New("this run was silent for so long that another has taken over")

// Lease is a run's hold on a directory. A nil one holds nothing, and is never lost.
type Lease struct {
	dir   string
	pace  Pace
	owner Owner
	// held ends with ErrLost, or at Release.
	held    context.Context
	end     context.CancelCauseFunc
	stopped chan struct{}
}

// Take returns once dir is the run's. It tells wait of each owner that is in the way, and gives up with wait's error.
func (p Pace) Take(ctx context.Context, dir, run string, wait func(Owner) error) (*Lease, error) {
	l := &Lease{dir: dir, pace: p, owner: newOwner(run), stopped: make(chan struct{})}
	running.Store(run, true)
	if err := l.acquire(ctx, wait); err != nil {
		l.withdraw(ctx) // a write that failed may have been carried out
		return nil, err
	}
	l.held, l.end = context.WithCancelCause(context.WithoutCancel(ctx))
	go l.keepAlive()
	return l, nil
}

func (l *Lease) acquire(ctx context.Context, wait func(Owner) error) error {
	var seen Owner
	var since time.Time
	for pause, races := (gax.Backoff{Initial: 20 * time.Millisecond, Max: l.pace.Pulse / 4}), 0; ; {
		other, file, err := l.read(ctx)
		if err != nil {
			return err
		}
		isKnown := other.Run == seen.Run
		if other != seen {
			seen, since = other, time.Now()
		}
		if other.Run == "" || other.Run == l.owner.Run || other.hasEnded() || time.Since(since) > l.pace.Silence {
			const mostRaces = 100
			races++
			if races == mostRaces {
				return l.write(ctx, file)
			}
			if err := l.write(ctx, file); !isRace(err) {
				return err
			}
		} else if !isKnown {
			if err := wait(other); err != nil {
				return err
			}
		}
		if err := gax.Sleep(ctx, pause.Pause()); err != nil {
			return err
		}
	}
}

// isRace reports that another run has written the record, or has just deleted it or its folder.
func isRace(err error) bool {
	return errors.Is(err, fs.ErrExist) || errors.Is(err, fs.ErrNotExist) || errors.Is(err, storage.ErrChanged)
}

// read gives no file if there is no record, and no owner if it is damaged.
func (l *Lease) read(ctx context.Context) (owner Owner, file *storage.File, err error) {
	data, found, err := storage.ReadFile(ctx, resultdir.OwnerPath(l.dir))
	if errors.Is(err, fs.ErrNotExist) {
		return Owner{}, nil, nil
	}
	if json.Unmarshal(data, &owner) != nil {
		owner = Owner{}
	}
	return owner, &found, err
}

// write fails unless the record is still old, or still missing.
func (l *Lease) write(ctx context.Context, old *storage.File) error {
	l.owner.Beats++
	data, err := json.Marshal(l.owner)
	if err != nil {
		return err
	}
	if old == nil {
		return storage.WriteFile(ctx, resultdir.OwnerPath(l.dir), data)
	}
	return storage.Replace(ctx, *old, data)
}

func (l *Lease) keepAlive() {
	defer close(l.stopped)
	for gax.Sleep(l.held, l.pace.Pulse) == nil {
		owner, file, err := l.read(l.held)
		switch {
		case err != nil: // the next beat may get through
		case owner.Run != "" && owner.Run != l.owner.Run:
			l.end(storage.Describe(l.dir, fmt.Errorf("%w: %v", ErrLost, owner)))
		default:
			_ = l.write(l.held, file)
		}
	}
}

// Err returns an error for ErrLost if that is known to have happened.
func (l *Lease) Err() error {
	if l == nil || !errors.Is(context.Cause(l.held), ErrLost) {
		return nil
	}
	return context.Cause(l.held)
}

// While returns a context that also ends, with the cause ErrLost, when the lease is lost.
func (l *Lease) While(ctx context.Context) (_ context.Context, release func()) {
	if l == nil {
		return ctx, func() {}
	}
	ctx, cancel := context.WithCancelCause(ctx)
	stop := context.AfterFunc(l.held, func() { cancel(context.Cause(l.held)) })
	return ctx, func() {
		stop()
		cancel(nil)
	}
}

// Release lets the next run in, even though ctx has ended.
func (l *Lease) Release(ctx context.Context) {
	if l == nil {
		return
	}
	l.end(nil)
	<-l.stopped
	l.withdraw(ctx)
}

// withdraw may fail, which costs a run on another machine its wait for silence.
func (l *Lease) withdraw(ctx context.Context) {
	defer running.Delete(l.owner.Run)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	if owner, file, err := l.read(ctx); err == nil && owner.Run == l.owner.Run {
		store := storage.For(l.dir)
		_ = store.Remove(ctx, *file)
		store.Prune(storage.Join(l.dir, resultdir.WorkName))
	}
}

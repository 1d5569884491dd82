package tether

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/googleapis/gax-go/v2"

	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
)

// The ways in which following a job can end before the job does.
var (
	ErrLost      = errors.New("lost contact")
	ErrNoWorkers = errors.New("workers have not started")
)

// follow polls a job until it has ended, and returns its failure.
func (t *Tether) follow(ctx context.Context, record *Record) (ended bool, err error) {
	patience := waitsOf(ctx).Patience
	started := time.Now()
	heard := started
	roll := rollCall{Tether: t, record: record, started: started, since: started, next: started}
	for warned := false; ; {
		status, err := t.Cluster.Status(ctx, &record.Job)
		switch {
		case ctx.Err() != nil:
			return false, ctx.Err()
		case err == nil && status.State.HasEnded():
			return true, status.Err
		case err == nil:
			heard, warned = time.Now(), false
			if roll.isDue() {
				if err := roll.check(ctx); err != nil {
					return false, err
				}
			}
		case time.Since(heard) > patience:
			return false, fmt.Errorf("%w with job %s (%w)", ErrLost, record.Title(), err)
		case !warned && time.Since(heard) > patience/8:
			warned = true
			t.Logger.Warn(fmt.Sprintf("no word of job %s; still trying: %v", record.Title(), err))
		}
		// So the wait adds a fiftieth to a job's time, and an hour's job costs few requests.
		const shortest, longest = 20 * time.Millisecond, 10 * time.Second
		if err := gax.Sleep(ctx, min(max(time.Since(started)/50, shortest), longest)); err != nil {
			return false, err
		}
	}
}

// rollCall waits for the files of stream.CallRoll.
type rollCall struct {
	*Tether
	record *Record
	// since is when the job was last seen waiting for its slots.
	started, since, next time.Time
	answered, told       bool
}

func (r *rollCall) isDue() bool { return r.record.Slots > 0 && !r.answered && time.Now().After(r.next) }

func (r *rollCall) check(ctx context.Context) error {
	const looks = 24
	r.next = time.Now().Add(r.StartTimeout / looks)
	answers, err := resultdir.ListWork(ctx, r.record.Roll())
	r.answered = len(answers) >= r.record.Slots
	switch {
	case r.answered:
	case err != nil:
		r.since = time.Now()
	case r.Cluster.IsQueued(ctx, &r.record.Job):
		r.since = time.Now()
		if !r.told && time.Since(r.started) > r.StartTimeout/2 {
			r.told = true
			r.Logger.Warn(fmt.Sprintf("job %s is still waiting for Flink to give it %d slots", r.record.Name, r.record.Slots))
		}
	case time.Since(r.since) > r.StartTimeout:
		return fmt.Errorf("%w: after %v, %d of the %d slots of job %s have one; "+
			"look at the logs of the TaskManagers and their worker pools, or raise --start-timeout",
			ErrNoWorkers, r.StartTimeout, len(answers), r.record.Slots, r.record.Name)
	}
	return nil
}

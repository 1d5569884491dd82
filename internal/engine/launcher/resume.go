package launcher

import (
	"context"
	"errors"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/schema"
)

// reportOf returns that of the first step. Unless an earlier job or run has finished it, that takes a job of all the steps.
func (r *Run) reportOf(ctx context.Context, steps []Step) (kernel.Report, error) {
	handover := stream.Handover{Root: r.workRoot, Lineage: r.lineage}
	manifest := handover.Manifest(steps[0].Name)
	if _, done := r.reports[manifest]; !done {
		if err := r.resumeOrAttempt(ctx, handover, steps); err != nil {
			return kernel.Report{}, err
		}
	}
	report := r.reports[manifest]
	delete(r.reports, manifest)
	r.lineage = handover.After(steps[0].Name, report).Lineage
	r.Job.Earlier.Add(report)
	return report, nil
}

func (r *Run) resumeOrAttempt(ctx context.Context, handover stream.Handover, steps []Step) error {
	ctx, release := r.lease.While(ctx)
	defer release()
	started, first := time.Now(), steps[0]
	manifest := handover.Manifest(first.Name)
	if err := r.tether.Rejoin(ctx, manifest); err != nil {
		return err
	}
	report, err := (&adopter{root: r.workRoot}).adopt(ctx, manifest)
	reports := map[string]kernel.Report{manifest: report}
	job := schema.Job{Name: first.Name, Resumed: err == nil}
	switch {
	case job.Resumed:
		r.Logger.Info("resuming: an earlier run finished "+first.Stage, "job", first.Name)
	case errors.Is(err, errNoManifest) || errors.Is(err, errStale):
		r.Logger.Info(first.Stage, "job", first.Name)
		reports, err = r.attempt(ctx, handover, steps)
		// A job that an earlier run lost may have sealed first, with files that have since been deleted.
		if errors.Is(err, errStale) && (r.dir == nil || r.dir.Overtaken(ctx) == nil) {
			r.Notice("running job %s again: %v", first.Name, err)
			reports, err = r.attempt(ctx, handover, steps)
		}
	}
	if err != nil {
		return err
	}
	for _, report := range reports {
		job.ShuffledBytes += report.Counts[kernel.ShuffledBytes]
		job.ParkedBytes += report.Counts[kernel.ParkedBytes]
		job.Spills += report.Counts[kernel.Spills]
	}
	job.Seconds = SecondsSince(started)
	r.reports = reports
	r.Timings = append(r.Timings, job)
	return nil
}

// SecondsSince is exact to a millisecond.
func SecondsSince(start time.Time) float64 { return float64(time.Since(start).Milliseconds()) / 1000 }

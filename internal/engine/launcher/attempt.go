package launcher

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/runners"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/engine/tether"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Submit runs a job in this process. It is a variable so that tests can play a runner that repeats or drops work.
var Submit = (*runners.Runner).Run

// kernelPatience is how long an interrupt or a failure waits for a kernel that is slow to notice it.
var kernelPatience = 2 * time.Second

// attempt runs a job once, and returns the reports of the legs that it has finished, by manifest.
func (r *Run) attempt(ctx context.Context, baton stream.Baton, legs []Leg) (map[string]kernel.Report, error) {
	name := legs[0].Name
	record := r.tether.Plan(name, baton.Manifest(name))
	pipeline, jobs, err := r.build(ctx, baton, legs, record)
	if err != nil {
		return nil, err
	}
	for _, job := range jobs {
		defer job.Watch.Start(job.Dir)()
	}
	stop := r.followProgress(legs[0].Stage, jobs[0].Watch)
	var runErr error
	if record == nil {
		runErr = Submit(r.Runner, ctx, pipeline, name)
		jobs[0].Watch.End(kernelPatience) // or a kernel could write into a folder that has been cleaned up
	} else {
		r.Runner.WarnOfSoftDelete(ctx, r.workRoot)
		runErr = r.tether.Run(ctx, record, pipeline)
	}
	stop()

	// Manifests decide: a runner may call a cancelled job a success, or lose track of one that succeeds.
	reports, failed, err := r.collect(context.WithoutCancel(ctx), baton, legs)
	if record == nil && jobs[0].Watch.HasParked() {
		r.cleanUp(ctx, jobs[0].Parking)
	}
	if err != nil && (errors.Is(runErr, tether.ErrLost) || r.lease.Err() != nil) {
		return nil, cmp.Or(r.lease.Err(), runErr) // the job may still need its files
	}
	if !errors.Is(err, errNoManifest) {
		return reports, errors.Join(ctx.Err(), err)
	}
	err = r.explainFailure(ctx, jobs[failed], name, runErr)
	for _, job := range jobs[failed:] {
		r.cleanUp(ctx, job.Dir)
	}
	return nil, err
}

// build returns a job for each leg. Each has a folder of its own, which outlasts the failure of a later one.
func (r *Run) build(ctx context.Context, baton stream.Baton, legs []Leg, record *tether.Record) (pipeline *beam.Pipeline, jobs []*stream.Job, err error) {
	common, dir := r.Job, storage.Join(r.workRoot, legs[0].Name+"-"+baton.Lineage+"-"+storage.Token())
	if common.Access, err = storage.WorkersAccess(ctx, dir); err != nil {
		return nil, nil, err
	}
	pipeline, root := beam.NewPipelineWithRoot()
	common.Parking = storage.Join(dir, "parked")
	if record != nil {
		common.Parking, common.Permit = record.Parking(), record.Permit()
		if record.Slots > 0 {
			stream.CallRoll(root, common.Config, record.Roll(), record.Slots)
		}
	}
	for i, leg := range legs {
		job, s := common, root
		job.Dir, job.Watch = dir, (&kernel.Watch{ShuffleLimit: r.shuffleLimit()})
		if i > 0 {
			job.Dir, job.Watch, s = dir+"-"+leg.Name, jobs[0].Watch, root.Scope("Then "+leg.Stage)
			job.Follow(jobs[i-1], leg.When)
		}
		job.Stash = func(blocks [][]byte) (files []kernel.File) {
			files, stashErr := stream.Stash(ctx, job.Config, blocks)
			err = errors.Join(err, stashErr)
			return files
		}
		leg.Build(s, &job)
		job.Seal(s, leg.Name, baton)
		jobs = append(jobs, &job)
	}
	return pipeline, jobs, err
}

// collect takes the way that the baton took. With an error, it returns the position of the leg that should have a manifest.
func (r *Run) collect(ctx context.Context, baton stream.Baton, legs []Leg) (reports map[string]kernel.Report, failed int, err error) {
	reports, manifests := map[string]kernel.Report{}, adopter{root: r.workRoot}
	for i, leg := range legs {
		if runs, passed := baton.Offer(leg.When); i > 0 && !runs {
			if passed == nil {
				break
			}
			baton = *passed
			continue
		}
		manifest := baton.Manifest(leg.Name)
		if reports[manifest], err = manifests.adopt(ctx, manifest); err != nil {
			return nil, i, err
		}
		baton = baton.After(leg.Name, reports[manifest])
	}
	return reports, 0, nil
}

func (r *Run) explainFailure(ctx context.Context, job *stream.Job, name string, runErr error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if errors.Is(runErr, tether.ErrNoWorkers) {
		return runErr
	}
	if err := job.Watch.Failure(); err != nil {
		return err
	}
	if err := stream.RecordedFailure(ctx, job.Dir); err != nil {
		return err
	}
	if runErr == nil {
		return fmt.Errorf("job %s ended without a result: it was cancelled, or its workers do not share %s with this machine", name, r.workRoot)
	}
	r.Logger.Debug(runErr.Error(), "from", "beam")
	cause := withoutStackTrace(runErr.Error())
	if strings.Contains(cause, kernel.ErrCalledOff.Error()) {
		cause += "; workers must see the same --output or --temp_location"
	}
	return fmt.Errorf("job %s: %s", name, cause)
}

// beamsPlan is what Beam puts before the error of a worker.
var beamsPlan = regexp.MustCompile(`(?s)^.*DoFn\[UID:[^\n]*\] failed:\n`)

// withoutStackTrace keeps the first lines of a runner's error.
func withoutStackTrace(message string) string {
	message = beamsPlan.ReplaceAllLiteralString(message, "a worker failed: ")
	const mostLines, longest = 3, 600
	var lines []string
	for line := range strings.Lines(message) {
		if strings.HasPrefix(line, "\tat ") || strings.HasPrefix(line, "goroutine ") || len(lines) == mostLines {
			break
		}
		lines = append(lines, strings.TrimSpace(line))
	}
	short := strings.Join(lines, " ")
	if len(short) <= longest && len(lines) > strings.Count(strings.TrimSpace(message), "\n") {
		return short
	}
	return strings.ToValidUTF8(short[:min(len(short), longest)], "") + " (--verbose shows the rest)"
}

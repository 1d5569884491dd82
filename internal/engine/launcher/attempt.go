package launcher

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/engine/tether"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// attempt runs a job once, and returns the reports of the steps that it has finished, by manifest.
func (r *Run) attempt(ctx context.Context, handover stream.Handover, steps []Step) (map[string]kernel.Report, error) {
	name := steps[0].Name
	record := r.tether.Plan(name, handover.Manifest(name))
	pipeline, jobs, err := r.build(ctx, handover, steps, record)
	if err != nil {
		return nil, err
	}
	for _, job := range jobs {
		defer job.Watch.Start(job.Dir)()
	}
	stop := r.followProgress(steps[0].Stage, jobs[0].Watch)
	var runErr error
	if record == nil {
		runErr = r.settings.Submit(r.Runner, ctx, pipeline, name)
		jobs[0].Watch.End(r.settings.KernelPatience) // or a kernel could write into a folder that has been cleaned up
	} else {
		r.Runner.WarnOfSoftDelete(ctx, r.workRoot)
		runErr = r.tether.Run(ctx, record, pipeline)
	}
	stop()

	// Manifests decide: a runner may call a cancelled job a success, or lose track of one that succeeds.
	reports, failed, err := r.collect(context.WithoutCancel(ctx), handover, steps)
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

// build returns a job for each step. Each has a folder of its own, which outlasts the failure of a later one.
func (r *Run) build(
	ctx context.Context, handover stream.Handover, steps []Step, record *tether.Record,
) (pipeline *beam.Pipeline, jobs []*stream.Job, err error) {
	common, dir := r.Job, storage.Join(r.workRoot, steps[0].Name+"-"+handover.Lineage+"-"+storage.Token())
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
	for i, step := range steps {
		job, s := common, root
		job.Dir, job.Watch = dir, &kernel.Watch{ShuffleLimit: r.shuffleLimit()}
		if i > 0 {
			job.Dir, job.Watch = dir+"-"+step.Name, jobs[0].Watch
			s = root.Scope("Then " + step.Stage)
			job.Follow(jobs[i-1], step.When)
		}
		job.Fail = func(failure error) { err = cmp.Or(err, failure) }
		job.Stash = func(blocks [][]byte) []kernel.File {
			files, err := stream.Stash(ctx, job.Config, blocks, r.settings.InlineLimit)
			job.Fail(err)
			return files
		}
		step.Build(s, &job)
		job.Seal(s, step.Name, handover)
		jobs = append(jobs, &job)
	}
	return pipeline, jobs, err
}

// collect reads the manifests of the steps that have run. With an error, it returns the position of the step that should have one.
func (r *Run) collect(ctx context.Context, handover stream.Handover, steps []Step) (map[string]kernel.Report, int, error) {
	reports := map[string]kernel.Report{}
	manifests := adopter{root: r.workRoot}
	for i, step := range steps {
		if i > 0 {
			switch handover.Decide(step.When) {
			case stream.PassedOver:
				continue
			case stream.LeftToAnotherJob:
				return reports, 0, nil
			}
		}
		manifest := handover.Manifest(step.Name)
		report, err := manifests.adopt(ctx, manifest)
		if err != nil {
			return nil, i, err
		}
		reports[manifest] = report
		handover = handover.After(step.Name, report)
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
		return fmt.Errorf("job %s ended without a result: it was cancelled, or its workers do not share %s with this machine",
			name, r.workRoot)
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

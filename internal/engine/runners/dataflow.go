package runners

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/dataflow/dataflowlib"
	"github.com/googleapis/gax-go/v2"
	api "google.golang.org/api/dataflow/v1b3"
	"google.golang.org/api/googleapi"

	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// dataflowService is one region of one project. Beam's own wait ignores an
// interrupt, gives up at one failed poll, and drops the cause of a failure.
type dataflowService struct {
	*Runner
	project, region, staging string
	client                   *api.Service
	// latest is the id of the job that this run has just created.
	latest string
}

const dataflowAttempts = 10

func (d *dataflowService) Place() string { return "Dataflow in " + d.project + "/" + d.region }

// IsQueued is never asked, as the service itself fails a job whose workers do not start.
func (*dataflowService) IsQueued(context.Context, *Job) bool { return false }

func (d *dataflowService) graphPath(job string) string { return storage.Join(d.staging, job, "model") }

func (d *dataflowService) Release(ctx context.Context, job Job) error {
	return resultdir.ClearFile(ctx, d.graphPath(job.Name))
}

func (d *dataflowService) signIn(ctx context.Context) (_ *api.ProjectsLocationsJobsService, err error) {
	if d.client == nil {
		// The client fetches its later tokens with this context.
		if d.client, err = dataflowlib.NewClient(context.WithoutCancel(ctx), Flag("dataflow_endpoint")); err != nil {
			return nil, fmt.Errorf("cannot sign in to Dataflow (try gcloud auth application-default login): %w", err)
		}
	}
	return d.client.Projects.Locations.Jobs, nil
}

// call signs in again after a 401, since the client would keep its token until that is due to expire.
func (d *dataflowService) call(ctx context.Context, do func(*api.ProjectsLocationsJobsService) error) error {
	jobs, err := d.signIn(ctx)
	if err == nil {
		err = do(jobs)
	}
	if statusCode(err) == http.StatusUnauthorized {
		d.client = nil
	}
	return err
}

// statusCode returns 0 if the service has not answered.
func statusCode(err error) int {
	if answer, answered := errors.AsType[*googleapi.Error](err); answered {
		return answer.Code
	}
	return 0
}

func mayPass(err error) bool {
	code := statusCode(err)
	return code == 0 || code == http.StatusUnauthorized || code == http.StatusRequestTimeout ||
		code == http.StatusTooManyRequests || code >= http.StatusInternalServerError
}

// identify finds the id of a job by its name, if there is such a job.
func (d *dataflowService) identify(ctx context.Context, job *Job) error {
	return d.call(ctx, func(jobs *api.ProjectsLocationsJobsService) error {
		return jobs.List(d.project, d.region).Name(job.Name).Filter("ALL").Pages(ctx, func(page *api.ListJobsResponse) error {
			for _, listed := range page.Jobs {
				if listed.Name == job.Name {
					job.ID = listed.Id
				}
			}
			return nil
		})
	})
}

func (d *dataflowService) Status(ctx context.Context, job *Job) (Status, error) {
	ctx, cancel := context.WithTimeout(ctx, 3*contactTimeout)
	defer cancel()
	absent := Status{Absent, fmt.Errorf("%s has no job %s", d.Place(), job.Title())}
	if job.ID == "" {
		if err := d.identify(ctx, job); err != nil || job.ID == "" {
			return absent, err
		}
	}
	var found *api.Job
	err := d.call(ctx, func(jobs *api.ProjectsLocationsJobsService) (err error) {
		found, err = jobs.Get(d.project, d.region, job.ID).Context(ctx).Do()
		return err
	})
	// The service may take a moment to know a new job.
	if statusCode(err) == http.StatusNotFound && job.ID != d.latest {
		return absent, nil
	}
	if err != nil {
		return Status{}, err
	}
	switch state := strings.ToLower(strings.TrimPrefix(found.CurrentState, "JOB_STATE_")); state {
	case "done":
		d.readMessages(ctx, job.ID)
		return Status{State: Ended}, nil
	case "failed":
		//nolint:staticcheck // a proper name
		return Status{Ended, fmt.Errorf("Dataflow job %s failed%s", job.ID, d.readMessages(ctx, job.ID))}, nil
	case "cancelled", "drained", "updated":
		return Status{Ended, fmt.Errorf("Dataflow job %s was %s", job.ID, state)}, nil //nolint:staticcheck // a proper name
	}
	return Status{State: Running}, nil
}

// readMessages passes on the warnings of a job that has ended, and returns its last error after a colon.
func (d *dataflowService) readMessages(ctx context.Context, id string) (cause string) {
	_ = d.call(ctx, func(jobs *api.ProjectsLocationsJobsService) error {
		list := jobs.Messages.List(d.project, d.region, id).MinimumImportance("JOB_MESSAGE_WARNING")
		return list.Pages(ctx, func(page *api.ListJobMessagesResponse) error {
			for _, message := range page.JobMessages {
				if message.MessageImportance == "JOB_MESSAGE_WARNING" {
					d.warnings.pass(message.MessageText)
				} else {
					cause = ": " + message.MessageText
				}
			}
			return nil
		})
	})
	return cause
}

// Cancel hardly waits, as the service takes minutes to stop its machines.
func (d *dataflowService) Cancel(ctx context.Context, job *Job) (ended bool, err error) {
	err = retry(ctx, dataflowAttempts, func() (bool, error) {
		told, err := d.Status(ctx, job)
		ended = err == nil && told.State.HasEnded()
		if ended || job.ID == "" {
			return true, err
		}
		// It refuses to cancel a job that has just ended, which the next look shows.
		return true, d.call(ctx, func(jobs *api.ProjectsLocationsJobsService) error {
			_, err := jobs.Update(d.project, d.region, job.ID, &api.Job{RequestedState: "JOB_STATE_CANCELLED"}).Context(ctx).Do()
			return err
		})
	})
	const looks = 4
	for pace, look := Backoff, 0; err == nil && !ended && look < looks && gax.Sleep(ctx, pace.Pause()) == nil; look++ {
		told, err := d.Status(ctx, job)
		ended = err == nil && told.State.HasEnded()
	}
	return ended, err
}

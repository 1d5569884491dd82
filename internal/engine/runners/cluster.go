package runners

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/googleapis/gax-go/v2"
)

// Cluster is a runner whose jobs go on without this process. Its methods fill in what they learn of a job.
type Cluster interface {
	// Place tells one cluster from another.
	Place() string
	// Submit starts one job of the given name, however many requests that takes. release is never nil, and follows the job's end.
	Submit(ctx context.Context, pipeline *beam.Pipeline, job *Job) (release func(), err error)
	// Status fails only if the cluster does not answer.
	Status(ctx context.Context, job *Job) (Status, error)
	// IsQueued reports that a job is known to be waiting for its slots.
	IsQueued(ctx context.Context, job *Job) bool
	// Cancel waits a little for the job to end. Without an error, the request has been accepted.
	Cancel(ctx context.Context, job *Job) (ended bool, err error)
	// Release deletes what was staged for this job alone.
	Release(ctx context.Context, job Job) error
}

// ErrMaybeSubmitted marks a failure of Submit after which the job may exist.
var ErrMaybeSubmitted = errors.New("no answer came to the request to start the job")

// Job identifies one on a cluster. Its name is unique, and known before it is submitted.
type Job struct {
	Name string `json:"name"`
	ID   string `json:"id,omitempty"`
	// Flink is the address of the REST API of the cluster behind a job server. Only that server is trusted to tell it.
	Flink string `json:"-"`

	// listed is set once a job server's list has been searched for that.
	listed bool
}

// Title is how a runner's console shows the job.
func (j Job) Title() string {
	if j.ID == "" || strings.HasPrefix(j.ID, j.Name) {
		return j.Name
	}
	return j.Name + ", id " + j.ID
}

// State is what has become of a job.
type State int

// The states. A cluster says that a job is absent if it has never had it, or has forgotten it.
const (
	Running State = iota
	Ended
	Absent
)

// HasEnded reports that there is nothing to wait for.
func (s State) HasEnded() bool { return s != Running }

// Status is a state and, unless the job is running or has succeeded, the reason.
type Status struct {
	State State
	Err   error
}

const contactTimeout = 10 * time.Second

// Backoff spaces the attempts of a request to a cluster. Tests shorten it.
var Backoff = gax.Backoff{Initial: 200 * time.Millisecond, Max: 15 * time.Second, Multiplier: 2}

// retry repeats call while it says that another attempt may help.
func retry(ctx context.Context, attempts int, call func() (again bool, err error)) error {
	for backoff := Backoff; ; {
		again, err := call()
		attempts--
		if err == nil || !again || attempts == 0 || gax.Sleep(ctx, backoff.Pause()) != nil {
			return err
		}
	}
}

// seeThrough is the context of a request that starts a job. Cut short by an interrupt, it could start one that nobody knows of.
func seeThrough(ctx context.Context) (context.Context, context.CancelFunc) {
	const longest = 2 * time.Minute
	through, cancel := context.WithTimeout(context.WithoutCancel(ctx), longest)
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(contactTimeout/2, cancel) })
	return through, func() {
		stop()
		cancel()
	}
}

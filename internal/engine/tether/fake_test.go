package tether_test

import (
	"context"
	"errors"
	"log/slog"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/engine/runners"
	"github.com/switchboard-dynamics/switchboard/internal/engine/tether"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

var (
	errSilent = errors.New("no answer")
	errFailed = errors.New("out of memory")
)

// cluster runs each job for a set time. Its clock is synctest's, so hours pass at once.
type cluster struct {
	place string
	// These say what becomes of a job.
	takes, queuedFor time.Duration
	failure          error
	// It does not answer in the times since the test began for which isSilent holds.
	isSilent func(elapsed time.Duration) bool
	// submitErr and cancelErr refuse those calls. With slowToStop a job outlasts the wait of Cancel.
	submitErr, cancelErr, releaseErr error
	slowToStop                       bool
	onSubmit                         func(job *runners.Job)

	began                time.Time
	ends                 map[string]time.Time // by name
	submitted, cancelled []string
	polls, releases      int
}

func (c *cluster) elapsed() time.Duration { return time.Since(c.began) }

func (c *cluster) Place() string { return c.place }

func (c *cluster) Submit(_ context.Context, _ *beam.Pipeline, job *runners.Job) (release func(), err error) {
	if c.onSubmit != nil {
		c.onSubmit(job)
	}
	if c.submitErr == nil || errors.Is(c.submitErr, runners.ErrMaybeSubmitted) {
		c.submitted = append(c.submitted, job.Name)
		c.ends[job.Name] = time.Now().Add(c.takes)
	}
	if c.submitErr == nil {
		job.ID = "7"
	}
	return func() { c.releases++ }, c.submitErr
}

func (c *cluster) Status(_ context.Context, job *runners.Job) (runners.Status, error) {
	c.polls++
	end, exists := c.ends[job.Name]
	switch {
	case c.isSilent != nil && c.isSilent(c.elapsed()):
		return runners.Status{}, errSilent
	case !exists:
		return runners.Status{State: runners.Absent, Err: errors.New("no such job")}, nil
	case time.Now().Before(end):
		return runners.Status{State: runners.Running}, nil
	}
	return runners.Status{State: runners.Ended, Err: c.failure}, nil
}

func (c *cluster) IsQueued(context.Context, *runners.Job) bool { return c.elapsed() < c.queuedFor }

func (c *cluster) Cancel(ctx context.Context, job *runners.Job) (ended bool, err error) {
	if ctx.Err() != nil {
		return false, ctx.Err()
	}
	c.cancelled = append(c.cancelled, job.Name)
	if c.cancelErr != nil || c.slowToStop {
		<-ctx.Done()
		return false, c.cancelErr
	}
	c.ends[job.Name] = time.Now()
	return true, nil
}

func (c *cluster) Release(context.Context, runners.Job) error { return c.releaseErr }

// scene is a cluster and a result directory, which several runs may use in turn.
type scene struct {
	*testing.T
	*cluster
	root string
	log  *strings.Builder
}

func play(t *testing.T, test func(s scene)) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		fake := &cluster{place: "here", takes: time.Hour, began: time.Now(), ends: map[string]time.Time{}}
		test(scene{t, fake, t.TempDir(), new(strings.Builder)})
	})
}

func (s scene) newRun() *tether.Tether {
	logger := slog.New(slog.NewTextHandler(s.log, nil))
	return &tether.Tether{Cluster: s.cluster, Root: s.root, Lasting: true, StartTimeout: 2 * time.Minute, Logger: logger}
}

// loseJob is a run that is cut off from a job, which goes on.
func (s scene) loseJob(manifest string) *tether.Record {
	s.Helper()
	s.isSilent = func(time.Duration) bool { return true }
	run := s.newRun()
	record := run.Plan("degrees", manifest)
	s.wantError(run.Run(s.Context(), record, nil), tether.ErrLost)
	s.isSilent = nil
	s.log.Reset()
	return record
}

func (s scene) workFiles() []storage.File {
	files, err := resultdir.ListWork(s.Context(), s.root)
	testgraph.Must(s.T, err)
	return files
}

// wantLeft takes the names of work files, without their folders and suffix.
func (s scene) wantLeft(want ...string) {
	s.Helper()
	var got []string
	for _, file := range s.workFiles() {
		got = append(got, strings.TrimSuffix(filepath.Base(file.Path), resultdir.WorkSuffix))
	}
	if !slices.Equal(got, want) {
		s.Errorf("the work files are %q, want %q", got, want)
	}
}

func (s scene) wantError(got, want error) {
	s.Helper()
	if !errors.Is(got, want) {
		s.Fatalf("got error %v, want %v", got, want)
	}
}

func (s scene) wantCancelled(want ...string) {
	s.Helper()
	if !slices.Equal(s.cancelled, want) {
		s.Errorf("cancelled %q, want %q", s.cancelled, want)
	}
}

// wantElapsed allows for the longest pause between polls.
func (s scene) wantElapsed(want time.Duration) {
	s.Helper()
	if got := s.elapsed(); got < want || got > want+min(want/10, 10*time.Second) {
		s.Errorf("it took %v, want %v", got, want)
	}
}

// wantLogged takes a part of each line.
func (s scene) wantLogged(want ...string) {
	s.Helper()
	if !slices.EqualFunc(slices.Collect(strings.Lines(s.log.String())), want, strings.Contains) {
		s.Errorf("logged\n%swant %q", s.log, want)
	}
}

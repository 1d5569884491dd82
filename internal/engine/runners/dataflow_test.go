package runners

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/googleapis/gax-go/v2"
	api "google.golang.org/api/dataflow/v1b3"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// These tests set Beam's flags and the environment, so they run one at a time.

func useFlag(t *testing.T, name, value string) {
	before := Flag(name)
	testgraph.Must(t, flag.Set(name, value))
	t.Cleanup(func() { testgraph.Must(t, flag.Set(name, before)) })
}

func useDataflowFlags(t *testing.T) {
	useFlag(t, "project", "my-project")
	useFlag(t, "region", "europe-west1")
	useFlag(t, "staging_location", testcloud.URL("staging"))
	useFlag(t, "worker_binary", testgraph.WriteFile(t, "worker", "small"))
}

func TestDataflowFlagsAreChecked(t *testing.T) {
	for given, want := range map[[2]string]string{
		{"project", "example.com:my-project"}: "",
		{"temp_location", "gs://b/temporary"}: "",
		{"project", ""}:                       "--runner dataflow needs --project, such as my-project",
		{"region", "europe-west1-b"}:          `--region "europe-west1-b" is not valid; it looks like us-central1`,
		{"staging_location", "/staging"}:      `--staging_location "/staging" is not valid`,
		{"temp_location", "/tmp"}:             `"/tmp" is a local path`,
		{"environment_type", "LOOPBACK"}:      "takes no other --environment_type",
		{"worker_binary", "absent"}:           "--worker_binary: ",
	} {
		t.Run(given[0], func(t *testing.T) {
			useDataflowFlags(t)
			useFlag(t, given[0], given[1])
			runner, _ := logging(Dataflow)
			wantError(t, runner.checkDataflow(), want)
		})
	}
}

// mockedDataflow has jobs that are all in one state, which a test may set between calls.
type mockedDataflow struct {
	*testcloud.Dataflow
	service *dataflowService
	cloud   *testcloud.Storage
	log     *strings.Builder
	state   atomic.Pointer[string]
}

func startDataflow(t *testing.T) *mockedDataflow {
	m := &mockedDataflow{cloud: testcloud.Start(t)}
	m.state.Store(new("RUNNING"))
	m.Dataflow = testcloud.StartDataflow(t, func(*api.Job, int) string { return *m.state.Load() })
	useDataflowFlags(t)
	useFlag(t, "dataflow_endpoint", m.URL)
	t.Cleanup(override(&Backoff, gax.Backoff{Initial: time.Millisecond, Max: time.Millisecond}))
	runner, log := logging(Dataflow)
	testgraph.Must(t, runner.checkDataflow())
	m.service, m.log = runner.Cluster.(*dataflowService), log
	return m
}

func (m *mockedDataflow) submit(t *testing.T, name string) (*Job, error) {
	pipeline, s := beam.NewPipelineWithRoot()
	beam.Create(s, 1)
	job := &Job{Name: name}
	release, err := m.service.Submit(t.Context(), pipeline, job)
	release()
	return job, err
}

// failing gives the first requests of a method to the service these faults.
func (m *mockedDataflow) failing(method string, faults ...testcloud.Fault) {
	m.Inject(func(r *http.Request) (next testcloud.Fault) {
		if len(faults) > 0 && r.Method == method && r.URL.Path != "/token" {
			next, faults = faults[0], faults[1:]
		}
		return next
	})
}

func TestDataflowStagesTheBinaryOnceAndEachGraph(t *testing.T) {
	m := startDataflow(t)
	first, err := m.submit(t, "first")
	testgraph.Must(t, err)
	m.cloud.Requests()
	second, err := m.submit(t, "second")
	testgraph.Must(t, err)
	var uploads []string
	for _, request := range m.cloud.Requests() {
		if request.Method == http.MethodPost {
			uploads = append(uploads, request.URL.Query().Get("name"))
		}
	}
	if first.ID != "job-0" || second.ID != "job-1" || !slices.Equal(uploads, []string{"staging/second/model"}) {
		t.Errorf("got %+v, and %+v after uploading %q", first, second, uploads)
	}

	submitted, _ := m.Jobs()
	binary := submitted[1].Environment.WorkerPools[0].Packages[0].Location
	content, _, err := storage.ReadFile(t.Context(), binary)
	want := testcloud.URL(fmt.Sprintf("staging/switchboard-%x/worker", sha256.Sum256(content)))
	if binary != want || string(content) != "small" {
		t.Errorf("the binary is %s, with %q, %v", binary, content, err)
	}

	testgraph.Must(t, m.service.Release(t.Context(), *first))
	for path, want := range map[string]error{
		testcloud.GraphURL(submitted[0]): fs.ErrNotExist, testcloud.GraphURL(submitted[1]): nil, binary: nil,
	} {
		if _, _, err := storage.ReadFile(t.Context(), path); !errors.Is(err, want) {
			t.Errorf("after the first is released, %s gives %v", path, err)
		}
	}
}

func TestDataflowCreatesAJobOnce(t *testing.T) {
	m := startDataflow(t)
	for name, c := range map[string]struct {
		faults   []testcloud.Fault
		failure  string
		mayExist bool
	}{
		"throttled":     {faults: []testcloud.Fault{testcloud.Throttle, testcloud.Unavailable}},
		"reply-lost":    {faults: []testcloud.Fault{testcloud.LoseReply}},
		"token-expired": {faults: []testcloud.Fault{testcloud.Unauthorized}},
		"forbidden":     {faults: []testcloud.Fault{testcloud.Forbid}, failure: "403"},
		"unanswered": {
			faults: slices.Repeat([]testcloud.Fault{testcloud.Unavailable}, dataflowAttempts), failure: "503", mayExist: true,
		},
	} {
		t.Run(name, func(t *testing.T) {
			before, _ := m.Jobs()
			m.failing(http.MethodPost, c.faults...)
			job, err := m.submit(t, name)
			wantError(t, err, c.failure)
			after, _ := m.Jobs()
			created := after[len(before):]
			if err == nil && (len(created) != 1 || created[0].Id != job.ID) || errors.Is(err, ErrMaybeSubmitted) != c.mayExist {
				t.Errorf("created %d jobs, and got %+v, %v", len(created), job, err)
			}
		})
	}
}

func TestStatusOnDataflow(t *testing.T) {
	m := startDataflow(t)
	latest, err := m.submit(t, "degrees")
	testgraph.Must(t, err)
	for state, want := range map[string]struct {
		state  State
		reason string
	}{
		"QUEUED": {Running, ""}, "RUNNING": {Running, ""}, "CANCELLING": {Running, ""}, "DONE": {Ended, ""},
		"FAILED":    {Ended, "Dataflow job job-0 failed: quota exceeded"},
		"CANCELLED": {Ended, "Dataflow job job-0 was cancelled"},
		"DRAINED":   {Ended, "Dataflow job job-0 was drained"},
	} {
		m.state.Store(&state)
		byName := &Job{Name: "degrees"}
		got, err := m.service.Status(t.Context(), byName)
		wantError(t, got.Err, want.reason)
		if err != nil || got.State != want.state || byName.ID != latest.ID {
			t.Errorf("%s: got %v, %v for %+v", state, got, err, byName)
		}
	}
	if strings.Count(m.log.String(), `level=WARN msg="autoscaling is held back"`) != 1 {
		t.Errorf("want the job's warning once in\n%s", m.log)
	}

	for _, job := range []*Job{{Name: "never"}, {Name: "forgotten", ID: "job-9"}} {
		if got, err := m.service.Status(t.Context(), job); err != nil || got.State != Absent {
			t.Errorf("%s: got %v, %v", job.Name, got, err)
		}
	}
	// The service may not know a new job yet, which is not the end of that job.
	m.failing(http.MethodGet, testcloud.Missing)
	_, err = m.service.Status(t.Context(), latest)
	wantError(t, err, "404")
}

func TestCancelOnDataflow(t *testing.T) {
	m := startDataflow(t)
	job, err := m.submit(t, "degrees")
	testgraph.Must(t, err)
	check := func(what string, job *Job, wantEnded bool, wantRequests int) {
		t.Helper()
		ended, err := m.service.Cancel(t.Context(), job)
		if _, requests := m.Jobs(); err != nil || ended != wantEnded || len(requests) != wantRequests {
			t.Errorf("%s: got %t, %v after the requests %q", what, ended, err, requests)
		}
	}
	check("a job that was never created", &Job{Name: "never"}, true, 0)
	m.failing(http.MethodPut, testcloud.Unavailable)
	check("a job that is slow to stop", job, false, 1)
	m.Cancelled = func(*api.Job) { m.state.Store(new("CANCELLED")) }
	check("a job that stops", job, true, 2)
	check("a job that has stopped", job, true, 2)
}

package pipelines

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	"github.com/fsouza/fake-gcs-server/fakestorage"
	dataflow "google.golang.org/api/dataflow/v1b3"

	"github.com/switchboard-dynamics/switchboard/internal/engine/tether"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// service is Dataflow with a small graph in its bucket. A job runs when it is polled, unless it is held.
type service struct {
	*testcloud.Dataflow
	cloud  *testcloud.Storage
	params DriversParams
	held   atomic.Bool
}

func startService(t *testing.T) *service {
	s, execute, states := &service{cloud: testcloud.Start(t)}, prismExecutor(t), map[string]string{}
	s.Dataflow = testcloud.StartDataflow(t, func(job *dataflow.Job, _ int) string {
		if states[job.Id] == "" && !s.held.Load() {
			graph, err := stagedGraph(t.Context(), job)
			states[job.Id] = "DONE"
			if errors.Join(err, execute(graph)) != nil {
				states[job.Id] = "FAILED"
			}
		}
		return map[bool]string{true: "RUNNING", false: states[job.Id]}[states[job.Id] == ""]
	})
	s.Cancelled = func(job *dataflow.Job) { states[job.Id] = "CANCELLED" }
	setFlags(t, map[string]string{"worker_binary": testgraph.WriteFile(t, "worker", "small")})
	s.params = onDataflow(t, s.Dataflow, s.cloud.Put("in.csv", []byte("1,2\n2,1\n3,4\n")))
	return s
}

func (s *service) wantDone(t *testing.T, jobs, cancelled int) {
	t.Helper()
	if summary := committed(t, s.params, s.params.Output.Dir); summary.Drivers != 2 {
		t.Errorf("got %d drivers", summary.Drivers)
	}
	work, err := resultdir.ListWork(t.Context(), s.params.Output.Dir)
	staged, stagedErr := storage.For("gs://").List(t.Context(), testcloud.URL("staging"), nil)
	must(t, errors.Join(err, stagedErr))
	if submitted, stopped := s.Jobs(); len(submitted) != jobs || len(stopped) != cancelled || len(work) > 0 || len(staged) != 1 {
		t.Errorf("%d jobs were submitted and %d cancelled, and %v and %v are left", len(submitted), len(stopped), work, staged)
	}
}

// inTurn injects faults into the first requests that match.
func inTurn(matches func(*http.Request) bool, faults ...testcloud.Fault) func(*http.Request) testcloud.Fault {
	return func(r *http.Request) (next testcloud.Fault) {
		if len(faults) > 0 && matches(r) {
			next, faults = faults[0], faults[1:]
		}
		return next
	}
}

func isStaging(r *http.Request) bool {
	return r.Method == http.MethodPost && strings.HasPrefix(r.URL.Query().Get("name"), "staging/")
}

func TestDataflowOutlastsFailedRequests(t *testing.T) {
	s := startService(t)
	log := logged(&s.params)
	s.cloud.Inject(inTurn(isStaging, testcloud.Unavailable, testcloud.LoseReply, testcloud.None, testcloud.Unavailable))
	creating := inTurn(func(r *http.Request) bool { return strings.HasSuffix(r.URL.Path, "/jobs") },
		testcloud.Unavailable, testcloud.None, testcloud.LoseReply, testcloud.Unavailable) // each second one is a search by name
	polling := inTurn(func(r *http.Request) bool { return strings.HasSuffix(r.URL.Path, "/job-0") },
		testcloud.Missing, testcloud.Unauthorized, testcloud.Forbid, testcloud.HangUp)
	s.Inject(func(r *http.Request) testcloud.Fault { return max(creating(r), polling(r)) })
	s.wantDone(t, 1, 0)
	if !strings.Contains(log.String(), "job_id=job-0") || strings.Count(log.String(), `level=WARN msg="autoscaling is held back"`) != 1 {
		t.Errorf("the log lacks the job's id or its warning:\n%s", log)
	}

	s.cloud.Requests()
	s.params.Output.Dir += "-2"
	s.wantDone(t, 2, 0)
	uploads := slices.DeleteFunc(s.cloud.Requests(), func(r testcloud.Request) bool { return !isStaging(r.Request) })
	if len(uploads) != 1 {
		t.Errorf("the second run staged %d files; want only its graph", len(uploads))
	}
}

func TestARerunRejoinsOrCancelsALostJob(t *testing.T) {
	s := startService(t)
	lose := func() {
		s.held.Store(true)
		s.Inject(func(r *http.Request) testcloud.Fault {
			return map[bool]testcloud.Fault{true: testcloud.Unavailable}[r.Method == http.MethodGet]
		})
		_, err := Drivers(tether.Waits{Patience: 10 * time.Millisecond}.In(t.Context()), s.params)
		wantError(t, err, "lost contact", "id job-", "running this again rejoins it")
		s.Inject(nil)
	}
	lose()
	s.held.Store(false)
	s.wantDone(t, 1, 0)

	s.params.Output.Dir += "-2"
	lose()
	s.params.Input.Dedupe, s.Created = true, func(*dataflow.Job) { s.held.Store(false) }
	s.wantDone(t, 3, 1)
}

func TestPrismBehindAnEndpoint(t *testing.T) {
	address, server := startPrism(t)
	setFlags(t, map[string]string{"endpoint": address})
	graph := testgraph.Awkward(testgraph.Seeded(1), 100)
	params := from(testgraph.WriteShards(t, graph, 2))
	params.Execution.Runner = "prism"
	checkPrinted(t, params, graph)

	ctx, interrupt := context.WithCancel(t.Context())
	params.Output.Dir = t.TempDir()
	withHook(t, false, func(call, path string) error {
		if call == "write" && strings.HasPrefix(filepath.Base(path), string(balancedGroup)) {
			interrupt()
			time.Sleep(100 * time.Millisecond)
		}
		return nil
	}, func() {
		if _, err := Drivers(ctx, params); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	})
	listed, err := server.GetJobs(t.Context(), nil)
	must(t, err)
	states := fmt.Sprint(convert(listed.JobInfo, (*jobpb.JobInfo).GetState))
	if strings.Contains(states, "RUNNING") || strings.Count(states, "DONE") != 2 || len(listed.JobInfo) != 3 {
		t.Errorf("the jobs are %s", states)
	}
}

func TestSoftDeleteIsToldOnce(t *testing.T) {
	s := startService(t)
	s.cloud.SoftDelete.Store(true)
	log := logged(&s.params)
	setFlags(t, map[string]string{"temp_location": "gs://other/temporary"})
	s.wantDone(t, 1, 0)
	// Beam tells of its own buckets, and we of that of the result.
	for _, told := range []string{"Bucket bucket ", "billed for 7 days", "Bucket gs://", "other/temporary specified in temp_location"} {
		if strings.Count(log.String(), told) != 1 {
			t.Errorf("want %q once in\n%s", told, log)
		}
	}
}

func TestWorkFilesAreOrderedByTimeAndNotByGeneration(t *testing.T) {
	cloud := testcloud.Start(t)
	params, dir := from(cloud.Put("in.csv", []byte("1,2\n"))), testcloud.URL("out")
	committed(t, params, dir)
	for name, made := range map[string]fakestorage.ObjectAttrs{
		"older": {Created: time.Now().Add(-time.Hour), Generation: 1 << 62}, "later": {Created: time.Now().Add(time.Hour), Generation: 1},
	} {
		made.BucketName, made.Name = testcloud.Bucket, "out/"+resultdir.WorkName+"/"+name+resultdir.WorkSuffix
		cloud.CreateObject(fakestorage.Object{ObjectAttrs: made})
	}
	committed(t, params, dir)
	if left, err := resultdir.ListWork(t.Context(), dir); err != nil || len(left) != 1 || !strings.Contains(left[0].Path, "later") {
		t.Errorf("got %v, %v; want the later file left", left, err)
	}
}

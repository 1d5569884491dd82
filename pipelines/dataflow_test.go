package pipelines

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"net"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/harness"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/util/hooks"
	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal/extworker"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal/runnerlib"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/util/harnessopts"
	"github.com/googleapis/gax-go/v2"
	dataflow "google.golang.org/api/dataflow/v1b3"
	"google.golang.org/protobuf/proto"

	"github.com/switchboard-dynamics/switchboard/internal/engine/runners"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func setFlags(t *testing.T, values map[string]string) {
	for name, value := range values {
		before := flag.Lookup(name).Value.String()
		must(t, flag.Set(name, value))
		t.Cleanup(func() { must(t, flag.Set(name, before)) })
	}
}

func onDataflow(t *testing.T, mock *testcloud.Dataflow, input string) DriversParams {
	setFlags(t, map[string]string{
		"project": "my-project", "region": "europe-west1", "staging_location": testcloud.URL("staging"),
		"dataflow_endpoint": mock.URL, "job_name": "7 Nightly_Run!",
	})
	change(t, &runners.Backoff, gax.Backoff{Initial: time.Millisecond, Max: time.Millisecond})
	params := from(input)
	params.Output.Dir, params.Execution.Runner = testcloud.URL("out"), "dataflow"
	return params
}

// stagedGraph fetches the graph that a job points to.
func stagedGraph(ctx context.Context, job *dataflow.Job) (*pipepb.Pipeline, error) {
	data, _, err := storage.ReadFile(ctx, testcloud.GraphURL(job))
	graph := new(pipepb.Pipeline)
	return graph, errors.Join(err, proto.Unmarshal(data, graph))
}

func startPrism(t *testing.T) (address string, client jobpb.JobServiceClient) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, free.Close())
	client, err = prism.CreateJobServer(t.Context(), prism.Options{Port: free.Addr().(*net.TCPAddr).Port})
	must(t, err)
	return free.Addr().String(), client
}

// prismExecutor runs staged graphs, in place of Dataflow's workers.
func prismExecutor(t *testing.T) func(*pipepb.Pipeline) error {
	address, _ := startPrism(t)
	pool, err := extworker.StartLoopback(t.Context(), 0)
	must(t, err)
	t.Cleanup(func() { must(t, pool.Stop(context.Background())) })
	hooks.DisableHook(harness.DefaultRemoteLoggingHook)
	must(t, harnessopts.HeapDumpFrequency(0, 0))
	unused := testgraph.WriteFile(t, "unused", "")
	return func(graph *pipepb.Pipeline) (err error) {
		graph.Components.Environments["go"], err = graphx.CreateEnvironment(t.Context(), graphx.URNEnvExternal, pool.EnvironmentConfig)
		if err == nil {
			_, err = runnerlib.Execute(t.Context(), graph, address, &runnerlib.JobOptions{Name: "staged", Worker: unused}, false)
		}
		return err
	}
}

func TestDataflowSubmission(t *testing.T) {
	cloud, execute := testcloud.Start(t), prismExecutor(t)
	var steps []string
	mock := testcloud.StartDataflow(t, func(job *dataflow.Job, poll int) string {
		if poll < 3 {
			return []string{"PENDING", ""}[poll-1]
		}
		graph, err := stagedGraph(t.Context(), job)
		if err = errors.Join(err, execute(graph)); err != nil {
			t.Error(err)
		}
		for _, transform := range graph.Components.Transforms {
			steps = append(steps, strings.TrimPrefix(transform.UniqueName, "Then finding balanced components/"))
		}
		return "DONE"
	})
	graph := testgraph.Awkward(testgraph.Seeded(1), 2000)
	params := onDataflow(t, mock, putShards(t, cloud, "in", graph, 4))
	setFlags(t, map[string]string{"num_workers": "3"})
	log := logged(&params)
	checkCounts(t, committed(t, params, params.Output.Dir), testgraph.Solve(graph), len(graph))
	checkDriversTable(t, download(t, cloud), testgraph.Solve(graph))

	jobs, _ := mock.Jobs()
	if len(jobs) != 1 {
		t.Fatalf("submitted %d jobs, want one", len(jobs))
	}
	self, err := os.Stat(os.Args[0])
	must(t, err)
	for _, job := range jobs {
		if !regexp.MustCompile(`^switchboard-7-nightly-run-degrees-[a-z0-9]+$`).MatchString(job.Name) ||
			job.Type != "JOB_TYPE_BATCH" || job.Location != "europe-west1" || job.ProjectId != "my-project" {
			t.Errorf("submitted %+v", job)
		}
		worker, _ := storage.For("gs://").Stat(t.Context(), job.Environment.WorkerPools[0].Packages[0].Location)
		if worker.Size != self.Size() {
			t.Errorf("staged %+v; want this binary", worker)
		}
		link := fmt.Sprintf("https://console.cloud.google.com/dataflow/jobs/europe-west1/%s?project=my-project", job.Id)
		if !strings.Contains(log.String(), link) {
			t.Errorf("the log lacks %s", link)
		}
	}
	for _, step := range []string{
		"Count degrees", "Classify nodes", "Write drivers", "Link balanced nodes", "Finish on one worker", "Seal",
	} {
		if !slices.Contains(steps, step) {
			t.Errorf("the graphs have no step %q", step)
		}
	}
}

func TestDataflowJobsThatEndBadly(t *testing.T) {
	for state, message := range map[string]string{
		"FAILED": "Dataflow job job-0 failed: quota exceeded", "CANCELLED": "Dataflow job job-0 was cancelled",
		"DONE": "ended without a result", "RUNNING": "context canceled",
	} {
		t.Run(state, func(t *testing.T) {
			ctx, interrupt := context.WithCancel(t.Context())
			defer interrupt()
			cloud, now := testcloud.Start(t), state
			mock := testcloud.StartDataflow(t, func(*dataflow.Job, int) string {
				if state == "RUNNING" {
					interrupt()
				}
				return now
			})
			mock.Cancelled = func(*dataflow.Job) { now = "CANCELLED" }
			setFlags(t, map[string]string{"worker_binary": testgraph.WriteFile(t, "worker", "small")})
			_, err := Drivers(ctx, onDataflow(t, mock, cloud.Put("in.csv", []byte("1,2\n"))))
			wantError(t, err, message)
			wantNoResult(t, download(t, cloud))
			if _, cancelled := mock.Jobs(); (len(cancelled) == 1) != (state == "RUNNING") {
				t.Errorf("asked to cancel %v", cancelled)
			}
		})
	}
}

func TestDataflowChecksComeBeforeAnyWork(t *testing.T) {
	cloud := testcloud.Start(t)
	mock := testcloud.StartDataflow(t, func(*dataflow.Job, int) string { return "FAILED" })
	for _, c := range [][3]string{
		{"project", "", "needs --project"}, {"region", "", "needs --region"}, {"region", "us-central1-a", "is not valid"},
		{"staging_location", "/tmp/staging", "gs://"},
		{"temp_location", "/tmp", "local path"}, {"temp_location", "s3://bucket/t", "is a gs:// URL"},
		{"async", "true", "returns before the job ends"}, {"template_location", "gs://bucket/t", "one job graph"},
		{"dry_run", "true", "runs nothing"}, {"environment_type", "LOOPBACK", "Docker"},
		{"input", "edges.csv", "local path"}, {"output", "result", "local path"},
	} {
		t.Run(c[0], func(t *testing.T) {
			params := onDataflow(t, mock, testcloud.URL("in"))
			switch c[0] {
			case "input":
				params.Input.Paths = []string{c[1]}
			case "output":
				params.Output.Dir = c[1]
			default:
				setFlags(t, map[string]string{c[0]: c[1]})
			}
			_, err := Drivers(t.Context(), params)
			if _, isUsage := errors.AsType[*ParamsError](err); !isUsage || len(cloud.Requests()) > 0 {
				t.Errorf("got %v; want a usage error and no request", err)
			}
			wantError(t, err, c[2])
		})
	}
}

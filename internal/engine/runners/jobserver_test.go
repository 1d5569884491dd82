package runners

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	"github.com/googleapis/gax-go/v2"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/structpb"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// logging returns a runner whose flags have not been checked, and what it logs.
func logging(name string) (*Runner, *strings.Builder) {
	log := new(strings.Builder)
	logger := slog.New(slog.NewTextHandler(log, nil))
	return &Runner{Name: name, logger: logger, warnings: &warnings{logger: logger}}, log
}

// wantError takes a part of the message, or "" for no error.
func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want %q", err, want)
	}
}

// fakeServer is a job server with at most one job, whose id is "id", and the Flink behind it.
type fakeServer struct {
	jobpb.UnimplementedJobServiceServer
	// told is the job's state as the server has it, or unspecified if it has none. onFlink is "" if Flink has none.
	told      jobpb.JobState_Enum
	onFlink   string
	scheduled int
	messages  []*jobpb.JobMessage
	// prepareErr refuses every Prepare. Each of runErrs answers one Run, which has started the job if onlyRepliesFail.
	prepareErr      error
	runErrs         []error
	onlyRepliesFail bool

	mutex    sync.Mutex
	calls    []string
	flinkURL string
	stop     func()
}

const fakeJobName = "degrees"

func (f *fakeServer) start(t *testing.T, runner *Runner) *jobServer {
	flink := httptest.NewServer(http.HandlerFunc(f.serveFlink))
	t.Cleanup(flink.Close)
	f.flinkURL = flink.URL
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testgraph.Must(t, err)
	server := grpc.NewServer(grpc.UnaryInterceptor(
		func(ctx context.Context, request any, _ *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (any, error) {
			f.mutex.Lock()
			defer f.mutex.Unlock()
			return handle(ctx, request)
		}))
	jobpb.RegisterJobServiceServer(server, f)
	go func() { _ = server.Serve(listener) }()
	f.stop = server.Stop
	t.Cleanup(server.Stop)
	return &jobServer{Runner: runner, endpoint: listener.Addr().String()}
}

func (f *fakeServer) wantCalls(t *testing.T, want string) {
	t.Helper()
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if got := strings.Join(f.calls, " "); got != want {
		t.Errorf("got calls %q, want %q", got, want)
	}
}

func (f *fakeServer) serveFlink(w http.ResponseWriter, r *http.Request) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if r.Method == http.MethodPatch && r.URL.RequestURI() == "/jobs/jid?mode=cancel" {
		f.calls = append(f.calls, "CancelOnFlink")
		f.told, f.onFlink = jobpb.JobState_CANCELLED, "CANCELED"
	}
	jobs := []flinkJob{{ID: "another", Name: "another", State: "RUNNING"}}
	if f.onFlink != "" {
		own := flinkJob{ID: "jid", Name: fakeJobName, State: f.onFlink}
		own.Tasks.Scheduled = f.scheduled
		jobs = append(jobs, own)
	}
	_ = json.NewEncoder(w).Encode(map[string][]flinkJob{"jobs": jobs})
}

func (f *fakeServer) GetJobs(context.Context, *jobpb.GetJobsRequest) (*jobpb.GetJobsResponse, error) {
	listed := []*jobpb.JobInfo{{JobId: "another", JobName: "another", State: jobpb.JobState_RUNNING}}
	if f.told != jobpb.JobState_UNSPECIFIED {
		options := &structpb.Struct{Fields: map[string]*structpb.Value{"beam:option:flink_master:v1": structpb.NewStringValue(f.flinkURL)}}
		listed = append(listed, &jobpb.JobInfo{JobId: "id", JobName: fakeJobName, State: f.told, PipelineOptions: options})
	}
	return &jobpb.GetJobsResponse{JobInfo: listed}, nil
}

func (f *fakeServer) GetState(_ context.Context, request *jobpb.GetJobStateRequest) (*jobpb.JobStateEvent, error) {
	if request.JobId != "id" || f.told == jobpb.JobState_UNSPECIFIED {
		return nil, status.Error(codes.NotFound, "unknown job")
	}
	return &jobpb.JobStateEvent{State: f.told}, nil
}

func (f *fakeServer) GetMessageStream(_ *jobpb.JobMessagesRequest, stream jobpb.JobService_GetMessageStreamServer) error {
	for _, message := range f.messages {
		response := &jobpb.JobMessagesResponse{Response: &jobpb.JobMessagesResponse_MessageResponse{MessageResponse: message}}
		if err := stream.Send(response); err != nil {
			return err
		}
	}
	return nil
}

func (f *fakeServer) Cancel(context.Context, *jobpb.CancelJobRequest) (*jobpb.CancelJobResponse, error) {
	f.calls = append(f.calls, "Cancel")
	f.told = jobpb.JobState_CANCELLED
	return &jobpb.CancelJobResponse{State: f.told}, nil
}

func (f *fakeServer) Prepare(context.Context, *jobpb.PrepareJobRequest) (*jobpb.PrepareJobResponse, error) {
	f.calls = append(f.calls, "Prepare")
	return &jobpb.PrepareJobResponse{PreparationId: "prepared"}, f.prepareErr
}

func (f *fakeServer) Run(context.Context, *jobpb.RunJobRequest) (_ *jobpb.RunJobResponse, err error) {
	f.calls = append(f.calls, "Run")
	if len(f.runErrs) > 0 {
		err, f.runErrs = f.runErrs[0], f.runErrs[1:]
	}
	if err == nil || f.onlyRepliesFail {
		f.told = jobpb.JobState_RUNNING
	}
	return &jobpb.RunJobResponse{JobId: "id"}, err
}

func TestStatusOnAJobServer(t *testing.T) {
	t.Parallel()
	const forgotten = jobpb.JobState_UNSPECIFIED
	for name, c := range map[string]struct {
		told    jobpb.JobState_Enum
		onFlink string
		state   State
		reason  string
	}{
		"running":                    {jobpb.JobState_RUNNING, "RUNNING", Running, ""},
		"on its way to Flink":        {jobpb.JobState_STARTING, "", Running, ""},
		"done":                       {jobpb.JobState_DONE, "FINISHED", Ended, ""},
		"failed":                     {jobpb.JobState_FAILED, "FAILED", Ended, "the last error"},
		"failed before Flink had it": {jobpb.JobState_FAILED, "", Ended, "the last error"},
		"cancelled":                  {jobpb.JobState_CANCELLED, "CANCELED", Ended, "it was cancelled"},
		"given up, but running on":   {jobpb.JobState_FAILED, "RUNNING", Running, ""},
		"given up, but finished":     {jobpb.JobState_CANCELLED, "FINISHED", Ended, ""},
		"forgotten, but running on":  {forgotten, "RUNNING", Running, ""},
		"forgotten, and failed":      {forgotten, "FAILED", Ended, "Flink's console has the cause under job jid"},
		"forgotten by both":          {forgotten, "", Absent, "does not know job degrees; it may have been restarted"},
	} {
		t.Run(name, func(t *testing.T) {
			fake := &fakeServer{told: c.told, onFlink: c.onFlink, messages: []*jobpb.JobMessage{
				{Importance: jobpb.JobMessage_JOB_MESSAGE_ERROR, MessageText: "an early error"},
				{Importance: jobpb.JobMessage_JOB_MESSAGE_WARNING, MessageText: "a warning"},
				{Importance: jobpb.JobMessage_JOB_MESSAGE_ERROR, MessageText: "the last error"},
			}}
			runner, log := logging(Flink)
			server := fake.start(t, runner)
			got, err := server.Status(t.Context(), &Job{Name: fakeJobName, ID: "id", Flink: fake.flinkURL})
			testgraph.Must(t, err)
			wantError(t, got.Err, c.reason)
			wantWarning := c.told == jobpb.JobState_DONE || c.told == jobpb.JobState_FAILED
			if got.State != c.state || strings.Contains(log.String(), `level=WARN msg="a warning"`) != wantWarning {
				t.Errorf("got state %d, want %d; logged %q", got.State, c.state, log)
			}
		})
	}
}

func TestAJobIsFoundByItsNameAndOutlivesItsServer(t *testing.T) {
	t.Parallel()
	runner, _ := logging(Flink)
	fake := &fakeServer{told: jobpb.JobState_RUNNING, onFlink: "FINISHED"}
	server, job := fake.start(t, runner), &Job{Name: fakeJobName}
	got, err := server.Status(t.Context(), job)
	if err != nil || got != (Status{State: Running}) || job.ID != "id" || job.Flink != fake.flinkURL {
		t.Fatalf("got %v, %v for %+v", got, err, job)
	}
	fake.stop()
	if got, err := server.Status(t.Context(), job); err != nil || got != (Status{State: Ended}) {
		t.Errorf("with only Flink to ask, got %v, %v", got, err)
	}
	if _, err := server.Status(t.Context(), &Job{Name: fakeJobName}); status.Code(err) != codes.Unavailable {
		t.Errorf("with nobody to ask, got error %v", err)
	}
}

func TestAJobThatWasOnlyPreparedIsAbsent(t *testing.T) {
	t.Parallel()
	runner, _ := logging(Prism)
	server := (&fakeServer{told: jobpb.JobState_STOPPED}).start(t, runner)
	if got, err := server.Status(t.Context(), &Job{Name: fakeJobName}); err != nil || got.State != Absent {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestIsQueued(t *testing.T) {
	t.Parallel()
	runner, _ := logging(Flink)
	for fake, want := range map[*fakeServer]bool{
		{}: true, {onFlink: "INITIALIZING"}: true, {onFlink: "RUNNING", scheduled: 1}: true, {onFlink: "RUNNING"}: false,
	} {
		server := fake.start(t, runner)
		if got := server.IsQueued(t.Context(), &Job{Name: fakeJobName, Flink: fake.flinkURL}); got != want {
			t.Errorf("%q with %d tasks scheduled: got %t", fake.onFlink, fake.scheduled, got)
		}
		if server.IsQueued(t.Context(), &Job{Name: fakeJobName}) {
			t.Error("a job is queued though Flink's address is unknown")
		}
	}
}

func TestCancelOnAJobServer(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		runner         string
		told           jobpb.JobState_Enum
		onFlink, calls string
	}{
		"Flink is asked itself": {Flink, jobpb.JobState_RUNNING, "RUNNING", "CancelOnFlink"},
		"Prism is its server":   {Prism, jobpb.JobState_RUNNING, "", "Cancel"},
		"it has ended":          {Flink, jobpb.JobState_DONE, "FINISHED", ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			runner, _ := logging(c.runner)
			fake := &fakeServer{told: c.told, onFlink: c.onFlink}
			if ended, err := fake.start(t, runner).Cancel(t.Context(), &Job{Name: fakeJobName}); !ended || err != nil {
				t.Errorf("got %t, %v", ended, err)
			}
			fake.wantCalls(t, c.calls)
		})
	}
}

func TestCancelGivesUpOnAJobThatNeverReachesFlink(t *testing.T) {
	t.Parallel()
	runner, _ := logging(Flink)
	fake := &fakeServer{told: jobpb.JobState_STARTING}
	ctx, cancel := context.WithTimeout(t.Context(), 250*time.Millisecond)
	defer cancel()
	if ended, _ := fake.start(t, runner).Cancel(ctx, &Job{Name: fakeJobName}); ended {
		t.Error("the job is said to have ended")
	}
	fake.wantCalls(t, "")
}

func TestAJobIsStartedOnce(t *testing.T) {
	defer override(&Backoff, gax.Backoff{Initial: time.Millisecond, Max: time.Millisecond})()
	down, invalid := status.Error(codes.Unavailable, "down"), status.Error(codes.InvalidArgument, "bad graph")
	sixTimes := func(calls string) string { return strings.TrimSpace(strings.Repeat(calls+" ", 6)) }
	for name, c := range map[string]struct {
		fake           *fakeServer
		calls, failure string
		mayExist       bool
	}{
		"at once":         {fake: &fakeServer{}, calls: "Prepare Run"},
		"a lost request":  {fake: &fakeServer{runErrs: []error{down}}, calls: "Prepare Run Prepare Run"},
		"a lost reply":    {fake: &fakeServer{runErrs: []error{down}, onlyRepliesFail: true}, calls: "Prepare Run"},
		"a refusal":       {fake: &fakeServer{runErrs: []error{invalid}}, calls: "Prepare Run", failure: "bad graph"},
		"another service": {fake: &fakeServer{prepareErr: down}, calls: sixTimes("Prepare"), failure: "no job server answers"},
		"never any answer": {
			fake: &fakeServer{runErrs: slices.Repeat([]error{down}, 6)}, calls: sixTimes("Prepare Run"), failure: "down", mayExist: true,
		},
	} {
		t.Run(name, func(t *testing.T) {
			runner, _ := logging(Flink)
			runner.options.WorkersHaveBinary = true
			job := &Job{Name: fakeJobName}
			err := c.fake.start(t, runner).start(t.Context(), &jobpb.PrepareJobRequest{JobName: job.Name}, job)
			wantError(t, err, c.failure)
			c.fake.wantCalls(t, c.calls)
			if errors.Is(err, ErrMaybeSubmitted) != c.mayExist || err == nil && (job.ID != "id" || job.Flink != c.fake.flinkURL) {
				t.Errorf("got %+v, %v", job, err)
			}
		})
	}
}

func TestWorkersNeedAWayToStart(t *testing.T) {
	t.Parallel()
	for given, want := range map[[2]string]string{
		{"docker", ""}: "", {"external", "pool:50000"}: "", {"process", `{"command":"/bin/switchboard"}`}: "",
		{"external", ""}:                "the address of the worker pool",
		{"external", "pool"}:            "the address of the worker pool",
		{"process", "/bin/switchboard"}: "the program that starts a worker",
		{"process", "{}"}:               "the program that starts a worker",
	} {
		wantError(t, checkEnvironment(given[0], given[1]), want)
	}
}

func TestWarningsArePassedOnOnceEach(t *testing.T) {
	t.Parallel()
	runner, log := logging(Flink)
	for _, message := range []string{
		"slow\nat one line", "slow\nat another", "Bucket gs://b/staging specified in one flag", "Bucket b specified in another",
	} {
		runner.warnings.pass(message)
	}
	if got := log.String(); strings.Count(got, "\n") != 2 || !strings.Contains(got, "msg=slow ") || !strings.Contains(got, "one flag") {
		t.Errorf("logged\n%s", got)
	}
	for i := range 100 {
		runner.warnings.pass(fmt.Sprint(i))
	}
	if lines := strings.Count(log.String(), "\n"); lines != 20 {
		t.Errorf("logged %d warnings, want 20", lines)
	}
}

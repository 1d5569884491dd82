//go:build faults

package faults

import (
	"context"
	"encoding/json"
	"errors"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"

	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	dataflow "google.golang.org/api/dataflow/v1b3"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/structpb"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
)

// startDataflow returns the flags with which a launcher uses it.
func startDataflow(t *testing.T, c *cluster, store *testcloud.Storage, fault func() testcloud.Fault) map[string]string {
	mock := testcloud.StartDataflow(t, func(job *dataflow.Job, _ int) string { return c.find(job.Name).state().String() })
	mock.Inject(func(*http.Request) testcloud.Fault { return fault() })
	mock.Cancelled = func(job *dataflow.Job) { c.find(job.Name).cancel() }
	mock.Created = func(job *dataflow.Job) {
		c.start(job.Name, func(context.Context) (*pipepb.Pipeline, error) {
			staged, err := store.GetObject(testcloud.Bucket, strings.TrimPrefix(testcloud.GraphURL(job), testcloud.URL("")))
			graph := new(pipepb.Pipeline)
			return graph, errors.Join(err, proto.Unmarshal(staged.Content, graph))
		})
	}
	return map[string]string{
		"project": "project", "region": "europe-west1", "dataflow_endpoint": mock.URL, "num_workers": "2",
		"staging_location": testcloud.URL("staging"), "worker_binary": "faults_test.go", // any small file
	}
}

// jobServer stands in for Beam's. Like that, it cannot cancel a job, and a restart makes it forget them all.
type jobServer struct {
	jobpb.UnimplementedJobServiceServer
	cluster *cluster
	flink   string

	mutex    sync.Mutex
	prepared map[string]*pipepb.Pipeline
	known    map[string]bool
}

func startFlink(t *testing.T, c *cluster, fault func() testcloud.Fault) (*jobServer, map[string]string) {
	api := testcloud.StartProxy(t, flinkAPI(c))
	api.Inject(func(*http.Request) testcloud.Fault { return fault() })
	j := &jobServer{cluster: c, flink: api.Host}
	j.restart()
	server := grpc.NewServer(grpc.MaxRecvMsgSize(64<<20), grpc.UnaryInterceptor(
		func(ctx context.Context, request any, _ *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (any, error) {
			switch fault() {
			case testcloud.None:
				return handle(ctx, request)
			case testcloud.LoseReply, testcloud.CutBody:
				_, _ = handle(ctx, request)
			}
			return nil, status.Error(codes.Unavailable, "connection reset")
		}))
	jobpb.RegisterJobServiceServer(server, j)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)
	return j, map[string]string{
		"endpoint": listener.Addr().String(), "parallelism": "2", "environment_type": "EXTERNAL", "environment_config": c.pool,
	}
}

func (j *jobServer) restart() {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	j.prepared, j.known = map[string]*pipepb.Pipeline{}, map[string]bool{}
}

func (j *jobServer) Prepare(_ context.Context, request *jobpb.PrepareJobRequest) (*jobpb.PrepareJobResponse, error) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	j.prepared[request.JobName] = request.Pipeline
	return &jobpb.PrepareJobResponse{PreparationId: request.JobName}, nil
}

func (j *jobServer) Run(_ context.Context, request *jobpb.RunJobRequest) (*jobpb.RunJobResponse, error) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	name, graph := request.PreparationId, j.prepared[request.PreparationId]
	if graph == nil {
		return nil, status.Error(codes.NotFound, "unknown preparation")
	}
	delete(j.prepared, name)
	j.known[name] = true
	j.cluster.start(name, func(context.Context) (*pipepb.Pipeline, error) { return graph, nil })
	return &jobpb.RunJobResponse{JobId: name}, nil
}

func (j *jobServer) GetState(_ context.Context, request *jobpb.GetJobStateRequest) (*jobpb.JobStateEvent, error) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if !j.known[request.JobId] {
		return nil, status.Error(codes.NotFound, "unknown job")
	}
	return &jobpb.JobStateEvent{State: j.cluster.find(request.JobId).state()}, nil
}

func (j *jobServer) GetJobs(context.Context, *jobpb.GetJobsRequest) (*jobpb.GetJobsResponse, error) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	options := &structpb.Struct{Fields: map[string]*structpb.Value{"beam:option:flink_master:v1": structpb.NewStringValue(j.flink)}}
	listed := new(jobpb.GetJobsResponse)
	for name := range j.known {
		listed.JobInfo = append(listed.JobInfo, &jobpb.JobInfo{
			JobId: name, JobName: name, State: j.cluster.find(name).state(), PipelineOptions: options,
		})
	}
	return listed, nil
}

func flinkAPI(c *cluster) http.Handler {
	states := map[jobpb.JobState_Enum]string{
		jobpb.JobState_RUNNING: "RUNNING", jobpb.JobState_DONE: "FINISHED",
		jobpb.JobState_FAILED: "FAILED", jobpb.JobState_CANCELLED: "CANCELED",
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /jobs/overview", func(w http.ResponseWriter, _ *http.Request) {
		var jobs []map[string]string
		for _, j := range c.all() {
			jobs = append(jobs, map[string]string{"jid": j.name, "name": j.name, "state": states[j.state()]})
		}
		_ = json.NewEncoder(w).Encode(map[string][]map[string]string{"jobs": jobs})
	})
	mux.HandleFunc("PATCH /jobs/{id}", func(w http.ResponseWriter, r *http.Request) {
		c.find(r.PathValue("id")).cancel()
		_, _ = w.Write([]byte("{}"))
	})
	return mux
}

//go:build faults

package faults

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/apache/beam/sdks/v2/go/container/tools"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"

	"github.com/switchboard-dynamics/switchboard/internal/engine/worker"
)

// cluster is what stands behind both stand-ins. It runs jobs on Prism, with workers from our pool.
type cluster struct {
	prism      jobpb.JobServiceClient
	pool, hash string

	mutex sync.Mutex
	jobs  []*job
	// queueing is how long a job waits before it starts.
	queueing time.Duration
	// released, if set, must end first.
	released context.Context
}

type job struct {
	name   string
	cancel context.CancelFunc
	ended  chan struct{}
	// outcome may be read once it has ended.
	outcome jobpb.JobState_Enum
}

func (j *job) state() jobpb.JobState_Enum {
	select {
	case <-j.ended:
		return j.outcome
	default:
		return jobpb.JobState_RUNNING
	}
}

func freeAddress(t *testing.T) *net.TCPAddr {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, free.Close())
	return free.Addr().(*net.TCPAddr)
}

func startCluster(t *testing.T, pool string) *cluster {
	client, err := prism.CreateJobServer(t.Context(), prism.Options{Port: freeAddress(t).Port})
	hash, hashErr := worker.Hash(self)
	must(t, errors.Join(err, hashErr))
	return &cluster{prism: client, pool: pool, hash: hash}
}

// start takes the way to a job's graph, which it fetches only when the job's turn has come.
func (c *cluster) start(name string, graph func(context.Context) (*pipepb.Pipeline, error)) {
	ctx, cancel := context.WithCancel(context.Background())
	j := &job{name: name, cancel: cancel, ended: make(chan struct{}), outcome: jobpb.JobState_FAILED}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.jobs = append(c.jobs, j)
	turn := make(chan struct{})
	queueing, released := c.queueing, c.released
	go func() {
		if released != nil {
			<-released.Done()
		}
		time.AfterFunc(queueing, func() { close(turn) })
	}()
	go func() {
		defer close(j.ended)
		select {
		case <-ctx.Done():
		case <-turn:
			if graph, err := graph(ctx); err == nil && c.run(ctx, name, graph) == nil {
				j.outcome = jobpb.JobState_DONE
			}
		}
		if ctx.Err() != nil && j.outcome != jobpb.JobState_DONE {
			j.outcome = jobpb.JobState_CANCELLED
		}
	}()
}

func (c *cluster) run(cancelled context.Context, name string, graph *pipepb.Pipeline) error {
	ctx := context.WithoutCancel(cancelled)
	environment, err := graphx.CreateEnvironment(ctx, graphx.URNEnvExternal, func(context.Context) string { return c.pool })
	if err != nil {
		return err
	}
	environment.Dependencies, graph.Components.Environments["go"] = nil, environment
	given := runtime.RawOptions{Options: map[string]string{worker.HashOption: c.hash}}
	options, err := tools.OptionsToProto(runtime.RawOptionsWrapper{Options: given})
	if err != nil {
		return err
	}
	prepared, err := c.prism.Prepare(ctx, &jobpb.PrepareJobRequest{Pipeline: graph, PipelineOptions: options, JobName: name})
	if err != nil {
		return err
	}
	started, err := c.prism.Run(ctx, &jobpb.RunJobRequest{PreparationId: prepared.PreparationId})
	for asked := false; err == nil; time.Sleep(5 * time.Millisecond) {
		var event *jobpb.JobStateEvent
		switch event, err = c.prism.GetState(ctx, &jobpb.GetJobStateRequest{JobId: started.JobId}); event.GetState() {
		case jobpb.JobState_DONE:
			return nil
		case jobpb.JobState_FAILED, jobpb.JobState_CANCELLED:
			return fmt.Errorf("the job is %v", event.State)
		case jobpb.JobState_RUNNING:
			if cancelled.Err() != nil && !asked {
				asked = true
				_, err = c.prism.Cancel(ctx, &jobpb.CancelJobRequest{JobId: started.JobId})
			}
		}
	}
	return err
}

func (c *cluster) all() []*job {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return slices.Clone(c.jobs)
}

func (c *cluster) find(name string) *job {
	all := c.all()
	if at := slices.IndexFunc(all, func(j *job) bool { return j.name == name }); at >= 0 {
		return all[at]
	}
	return nil
}

func (c *cluster) running() []*job {
	return slices.DeleteFunc(c.all(), func(j *job) bool { return j.state() != jobpb.JobState_RUNNING })
}

func (c *cluster) queue(wait time.Duration) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.queueing = wait
}

// hold keeps new jobs waiting until release.
func (c *cluster) hold() (release func()) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.released, release = context.WithCancel(context.Background())
	return release
}

package runners

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/googleapis/gax-go/v2"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
)

// jobServer is Flink or Prism behind Beam's job API. Beam's own client ignores an
// interrupt, gives up at one failed call, and cannot find a job again.
type jobServer struct {
	*Runner
	endpoint string
}

func (j *jobServer) Place() string { return j.Name + " at " + j.endpoint }

func (*jobServer) Release(context.Context, Job) error { return nil } // the server deletes its own copy of the binary

func dial(address string) (*grpc.ClientConn, error) {
	return grpc.NewClient("passthrough:///"+address,
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)))
}

// call connects afresh, so that it never waits on a connection that has died in silence.
func (j *jobServer) call(do func(jobpb.JobServiceClient) error) error {
	connection, err := dial(j.endpoint)
	if err != nil {
		return err
	}
	defer connection.Close()
	return do(jobpb.NewJobServiceClient(connection))
}

// identify fills in a job from the server's list, if it is there.
func (j *jobServer) identify(ctx context.Context, client jobpb.JobServiceClient, job *Job) error {
	ctx, cancel := context.WithTimeout(ctx, contactTimeout)
	defer cancel()
	listed, err := client.GetJobs(ctx, &jobpb.GetJobsRequest{})
	for _, info := range listed.GetJobInfo() {
		// Prism also lists the jobs that have only been prepared.
		if info.JobId == job.ID || job.ID == "" && info.JobName == job.Name && info.State != jobpb.JobState_STOPPED {
			master := info.PipelineOptions.GetFields()["beam:option:flink_master:v1"].GetStringValue()
			job.ID = info.JobId
			job.Flink = flinkAddress(master, j.endpoint)
			job.listed = true
		}
	}
	return err
}

// Status asks Flink too unless the job server says that all is well. That server
// forgets its jobs when it restarts, and calls one failed or cancelled that Flink goes on running.
func (j *jobServer) Status(ctx context.Context, job *Job) (Status, error) {
	told, err := j.ask(ctx, job)
	if err == nil && told.Err == nil {
		return told, nil
	}
	own, _ := findOnFlink(ctx, *job)
	switch {
	case own == nil:
		return told, err
	case err == nil && told.State == Ended && own.State == "FAILED":
		return told, nil // it has the cause
	}
	return own.status(), nil
}

func (j *jobServer) ask(ctx context.Context, job *Job) (told Status, err error) {
	ctx, cancel := context.WithTimeout(ctx, contactTimeout)
	defer cancel()
	absent := Status{Absent, fmt.Errorf("the job server at %s does not know job %s; it may have been restarted", j.endpoint, job.Name)}
	err = j.call(func(client jobpb.JobServiceClient) error {
		if !job.listed {
			err := j.identify(ctx, client, job)
			if job.ID == "" {
				told = absent
				return err
			}
		}
		event, err := client.GetState(ctx, &jobpb.GetJobStateRequest{JobId: job.ID})
		// Prism gives its error no code.
		if status.Code(err) == codes.NotFound || status.Code(err) == codes.Unknown && strings.HasSuffix(err.Error(), "not found") {
			told = absent
			return nil
		}
		switch event.GetState() {
		case jobpb.JobState_DONE:
			told = Status{State: Ended}
			_ = j.readMessages(ctx, client, job.ID)
		case jobpb.JobState_FAILED:
			told = Status{Ended, j.readMessages(ctx, client, job.ID)}
		case jobpb.JobState_CANCELLED, jobpb.JobState_DRAINED, jobpb.JobState_UPDATED:
			told = Status{Ended, errCancelled}
		}
		return err
	})
	return told, err
}

var errCancelled = errors.New("it was cancelled")

// readMessages passes on the warnings of a job that has ended, and returns its last error.
func (j *jobServer) readMessages(ctx context.Context, client jobpb.JobServiceClient, id string) error {
	cause := "it failed, and the job server does not say why"
	messages, err := client.GetMessageStream(ctx, &jobpb.JobMessagesRequest{JobId: id})
	for err == nil {
		var next *jobpb.JobMessagesResponse
		next, err = messages.Recv()
		switch message := next.GetMessageResponse(); message.GetImportance() {
		case jobpb.JobMessage_MESSAGE_IMPORTANCE_UNSPECIFIED:
		case jobpb.JobMessage_JOB_MESSAGE_ERROR:
			cause = message.MessageText
		case jobpb.JobMessage_JOB_MESSAGE_WARNING:
			j.warnings.pass(message.MessageText)
		default:
			j.logger.Debug(message.MessageText, "from", "beam")
		}
	}
	return errors.New(withRemedy(cause))
}

// withRemedy explains what Java says when it cannot start a worker.
func withRemedy(cause string) string {
	has := func(parts ...string) bool {
		return !strings.Contains(cause, "\n") && slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(cause, part) })
	}
	switch environment := strings.ToLower(*jobopts.EnvironmentType); {
	case environment == "external" && has("finishConnect", "UnknownHostException"):
		return cause + "; each TaskManager must reach a switchboard worker-pool at " + *jobopts.EnvironmentConfig
	case environment == "process" && has("IOException: error=", "Process died"):
		return cause + "; the command in --environment_config must start a worker on each TaskManager, as this build of switchboard does"
	}
	return cause
}

func (*jobServer) IsQueued(ctx context.Context, job *Job) bool {
	own, err := findOnFlink(ctx, *job)
	return err == nil && (own == nil || own.isQueued())
}

// Cancel goes to Flink itself. The job server would only stop waiting, and then show nothing of a job that runs on.
// If Flink cannot be reached, the job is left to notice that its permit has gone.
func (j *jobServer) Cancel(ctx context.Context, job *Job) (ended bool, err error) {
	for {
		told, statusErr := j.Status(ctx, job)
		switch {
		case statusErr == nil && told.State.HasEnded():
			return true, nil
		case ctx.Err() != nil:
			return false, err
		case j.Name == Flink:
			err = cancelOnFlink(ctx, *job)
		case statusErr != nil:
			err = statusErr
		default:
			err = j.call(func(client jobpb.JobServiceClient) error {
				_, err := client.Cancel(ctx, &jobpb.CancelJobRequest{JobId: job.ID})
				return err
			})
		}
		const pause = 100 * time.Millisecond
		_ = gax.Sleep(ctx, pause)
	}
}

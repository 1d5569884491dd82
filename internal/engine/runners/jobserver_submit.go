package runners

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/apache/beam/sdks/v2/go/container/tools"
	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/util/hooks"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/util/protox"
	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal/runnerlib"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/util/grpcx"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/worker"
)

func (r *Runner) checkPortable() error {
	if r.Name == Flink && *jobopts.Endpoint == "" {
		return errors.New("--runner flink needs --endpoint, the address of Beam's job server " +
			"(such as localhost:8099, not Flink's port 8081)")
	}
	if r.Name == Prism && *jobopts.Endpoint == "" && InProcessPrism == nil {
		return errors.New("--runner prism needs --endpoint, the address of a Prism that you run (such as localhost:8073), " +
			"since Prism listens on every interface without authentication; to run in this process, leave out --runner")
	}
	environment := strings.ToLower(*jobopts.EnvironmentType)
	// Beam would take a typo for DOCKER.
	if !slices.Contains([]string{"", "docker", "process", "external", "loopback"}, environment) {
		return fmt.Errorf("unknown --environment_type %q; the types are DOCKER, PROCESS, EXTERNAL and LOOPBACK", *jobopts.EnvironmentType)
	}
	if err := checkEnvironment(environment, *jobopts.EnvironmentConfig); err != nil {
		return err
	}
	if !r.HoldsShuffles() {
		r.Cluster = &jobServer{Runner: r, endpoint: *jobopts.Endpoint}
	}
	if r.WorksHere() {
		return nil
	}
	return r.findWorkerBinary()
}

// checkEnvironment keeps Beam from taking the name of its image for a missing setting.
func checkEnvironment(environment, config string) error {
	var process struct{ Command string }
	_, _, notAnAddress := net.SplitHostPort(config)
	switch {
	case environment == "external" && notAnAddress != nil:
		return errors.New("--environment_type EXTERNAL needs --environment_config with the address of the worker pool, " +
			"such as localhost:50000")
	case environment == "process" && (json.Unmarshal([]byte(config), &process) != nil || process.Command == ""):
		return errors.New(`--environment_type PROCESS needs --environment_config with the program that starts a worker, ` +
			`such as '{"command":"/usr/local/bin/switchboard"}'`)
	}
	return nil
}

// jobOptions adds to Beam's some that its Go SDK has no way to send.
type jobOptions struct {
	runtime.RawOptionsWrapper
	// JobName would otherwise get the user, the time and a random number.
	JobName string `json:"beam:option:job_name:v1"`
	// KeepWorkers is in milliseconds. Without it Flink stops a worker whenever one stage has ended before the next starts.
	KeepWorkers int `json:"beam:option:environment_cache_millis:v1"`
}

// keepWorkers is below the second that Flink usually waits before a restart. A worker
// that has died is kept like any other, and would fail each restart that found it.
const keepWorkers = 500

func (j *jobServer) Submit(ctx context.Context, pipeline *beam.Pipeline, job *Job) (release func(), err error) {
	// Beam would wait two minutes to say the same.
	if err := reach(ctx, j.endpoint); err != nil {
		return func() {}, fmt.Errorf("cannot reach the job server at --endpoint %s: %w", j.endpoint, err)
	}
	release = j.borrowBeam(job.Name, nil)
	err = parallel.Guard(func() error {
		environment, config := jobopts.GetEnvironmentUrn(ctx), jobopts.GetEnvironmentConfig(ctx)
		if j.WorksHere() {
			// After an interrupt they must still start, to find their permit gone. Flink would wait for them for ever.
			address, stop, err := j.startLoopback(context.WithoutCancel(ctx))
			if err != nil {
				return err
			}
			giveBack := release
			release = func() {
				stop()
				giveBack()
			}
			environment, config = graphx.URNEnvExternal, address
		}
		graph, err := model(ctx, pipeline, environment, config)
		if err != nil {
			return err
		}
		request, err := j.request(graph, job.Name)
		if err != nil {
			return err
		}
		return j.start(ctx, request, job)
	})
	return release, err
}

func reach(ctx context.Context, address string) error {
	const timeout = contactTimeout / 2
	connection, err := (&net.Dialer{Timeout: timeout}).DialContext(ctx, "tcp", address)
	if err == nil {
		connection.Close()
	}
	return err
}

func (j *jobServer) uploads() bool { return !j.WorksHere() && !j.options.WorkersHaveBinary }

func (j *jobServer) request(graph *pipepb.Pipeline, name string) (*jobpb.PrepareJobRequest, error) {
	hooks.SerializeHooksToOptions()
	beam.PipelineOptions.LoadOptionsFromFlags(nil)
	options := jobOptions{JobName: name, KeepWorkers: keepWorkers, RawOptionsWrapper: runtime.RawOptionsWrapper{
		Options: beam.PipelineOptions.Export(), AppName: name, Experiments: append(jobopts.GetExperiments(), "beam_fn_api"),
		RetainDocker: *jobopts.RetainDockerContainers, Parallelism: *jobopts.Parallelism,
	}}
	if !j.WorksHere() {
		hash, err := j.workerHash()
		if err != nil {
			return nil, err
		}
		options.Options.Options[worker.HashOption] = hash
		binary := protox.MustEncode(&pipepb.ArtifactFilePayload{Path: j.workerBinary, Sha256: hash})
		if err := graphx.UpdateDefaultEnvWorkerType(graphx.URNArtifactFileType, binary, graph); err != nil {
			return nil, err
		}
	}
	for _, environment := range graph.Components.Environments {
		if !j.uploads() {
			environment.Dependencies = nil
		}
	}
	packed, err := tools.OptionsToProto(options)
	return &jobpb.PrepareJobRequest{Pipeline: graph, PipelineOptions: packed, JobName: name}, err
}

// start looks for the job before it asks again, since only the reply may have been lost.
func (j *jobServer) start(ctx context.Context, request *jobpb.PrepareJobRequest, job *Job) error {
	const attempts = 6
	asked := false
	err := retry(ctx, attempts, func() (bool, error) {
		err := j.call(func(client jobpb.JobServiceClient) error {
			if asked {
				if err := j.identify(ctx, client, job); err != nil || job.ID != "" {
					return err
				}
			}
			limited, stop := context.WithTimeout(ctx, time.Minute)
			defer stop()
			prepared, err := client.Prepare(limited, request)
			if err == nil && j.uploads() {
				err = j.upload(ctx, prepared)
			}
			if err != nil {
				return err
			}
			through, cancel := seeThrough(ctx)
			defer cancel()
			asked = true
			started, err := client.Run(through, &jobpb.RunJobRequest{
				PreparationId: prepared.GetPreparationId(), RetrievalToken: prepared.GetStagingSessionToken(),
			})
			job.ID = started.GetJobId()
			if err == nil {
				_ = j.identify(through, client, job) // for Flink's address, which a later call may still learn
			}
			return err
		})
		return isPassing(err), err
	})
	switch {
	case err == nil:
		j.logger.Info("submitted job "+job.Name, "job_name", job.Name, "job_id", job.ID)
		return nil
	case asked && (isPassing(err) || ctx.Err() != nil):
		return fmt.Errorf("%w: %w", ErrMaybeSubmitted, err)
	case isPassing(err):
		return fmt.Errorf("no job server answers at --endpoint %s (Flink's own port is not one): %w", j.endpoint, err)
	}
	return err
}

func isPassing(err error) bool {
	return slices.Contains([]codes.Code{codes.Unavailable, codes.DeadlineExceeded}, status.Code(err))
}

func (j *jobServer) upload(ctx context.Context, prepared *jobpb.PrepareJobResponse) error {
	address := prepared.GetArtifactStagingEndpoint().GetUrl()
	if err := reach(ctx, address); err != nil {
		host, _, _ := net.SplitHostPort(j.endpoint)
		return fmt.Errorf("the job server takes uploads at %s, which this machine cannot reach (%w); start it with --job-host %s, "+
			"and open its --artifact-port too", address, err, host)
	}
	connection, err := dial(address)
	if err != nil {
		return err
	}
	defer connection.Close()
	ctx = grpcx.WriteWorkerID(ctx, prepared.GetPreparationId())
	err = runnerlib.StageViaPortableAPI(ctx, connection, j.workerBinary, prepared.GetStagingSessionToken())
	if err != nil {
		return fmt.Errorf("uploading the binary to %s, which is the job server's --job-host and --artifact-port: %w", address, err)
	}
	return nil
}

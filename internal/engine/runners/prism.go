package runners

import (
	"context"
	"os"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/harness"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/util/hooks"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal/extworker"
)

// prismEndpoint is the in-process server, which all jobs share once it has started.
var prismEndpoint string

func (r *Runner) runPrism(ctx context.Context, pipeline *beam.Pipeline) error {
	worksHere := r.WorksHere()
	defer override(jobopts.Endpoint, prismEndpoint)()
	defer func() { prismEndpoint = *jobopts.Endpoint }()
	defer override(jobopts.WorkerBinary, r.workerBinary)()
	if worksHere {
		// Beam stages a binary whatever the workers are.
		unused, err := os.CreateTemp("", "switchboard-no-worker-")
		if err != nil {
			return err
		}
		unused.Close()
		defer os.Remove(unused.Name())
		address, stop, err := startLoopback(ctx)
		if err != nil {
			return err
		}
		defer stop()
		defer override(jobopts.WorkerBinary, unused.Name())()
		defer override(jobopts.EnvironmentType, "external")()
		defer override(jobopts.EnvironmentConfig, address)()
	}
	_, err := prism.Execute(ctx, pipeline)
	return err
}

// startLoopback makes this process the worker. Beam's own loopback mode leaves
// a temporary file behind for each job, and takes over the logger for good.
func startLoopback(ctx context.Context) (address string, stop func(), err error) {
	pool, err := extworker.StartLoopback(ctx, 0)
	if err != nil {
		return "", nil, err
	}
	hooks.DisableHook(harness.DefaultRemoteLoggingHook)
	closePool := func() { _ = pool.Stop(ctx) } // it has no failure to report
	return pool.EnvironmentConfig(ctx), func() {
		if ctx.Err() == nil {
			closePool()
			return
		}
		// The workers have ended with ctx, but Prism may be about to ask for one, and panics if the pool is closed.
		time.AfterFunc(time.Minute, closePool)
	}, nil
}

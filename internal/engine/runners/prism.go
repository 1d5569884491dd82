package runners

import (
	"context"
	"os"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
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

package runners

import (
	"context"
	"flag"
	"log/slog"
	"runtime/pprof"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/harness"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/util/hooks"
	fnpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/fnexecution_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func TestPrismCanReachThePoolOnlyOfAnInterruptedJob(t *testing.T) {
	for _, interrupted := range []bool{false, true} {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		address, stop, err := (&Runner{logger: slog.New(slog.DiscardHandler)}).startLoopback(ctx)
		testgraph.Must(t, err)
		if interrupted {
			cancel()
		}
		stop()
		connection, err := grpc.NewClient("passthrough:///"+address, grpc.WithTransportCredentials(insecure.NewCredentials()))
		testgraph.Must(t, err)
		defer connection.Close()
		// The request names no endpoint, so an open pool answers it and starts no worker.
		_, err = fnpb.NewBeamFnExternalWorkerPoolClient(connection).StartWorker(t.Context(), &fnpb.StartWorkerRequest{})
		if reached := err == nil; reached != interrupted {
			t.Errorf("interrupted is %t, and the request got %v", interrupted, err)
		}
	}
}

func TestWorkersInThisProcessLeaveItAsItWas(t *testing.T) {
	testgraph.Must(t, flag.Set("temp_location", t.TempDir()))
	t.Cleanup(func() { testgraph.Must(t, flag.Set("temp_location", "")) })
	defer override(&InProcessPrism, prism.Execute)()
	runner, err := New(Prism, Options{}, slog.New(slog.DiscardHandler))
	testgraph.Must(t, err)
	pipeline, s := beam.NewPipelineWithRoot()
	beam.Create(s, 1)
	testgraph.Must(t, runner.Run(t.Context(), pipeline, "one"))

	var stacks strings.Builder
	testgraph.Must(t, pprof.Lookup("goroutine").WriteTo(&stacks, 2))
	if strings.Contains(stacks.String(), "SampleForHeapProfile") {
		t.Error("a worker has left a goroutine that writes heap profiles")
	}
	logs, _ := hooks.IsEnabled(harness.DefaultRemoteLoggingHook)
	if dumpsDiffer, _ := hooks.IsEnabled(heapDumpHook); !logs || dumpsDiffer {
		t.Errorf("a later job's remote workers would send logs: %t; would dump heaps otherwise: %t", logs, dumpsDiffer)
	}
}

package runners

import (
	"context"
	"testing"

	fnpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/fnexecution_v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func TestPrismCanReachThePoolOnlyOfAnInterruptedJob(t *testing.T) {
	for _, interrupted := range []bool{false, true} {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		address, stop, err := startLoopback(ctx)
		if testgraph.Must(t, err); interrupted {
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

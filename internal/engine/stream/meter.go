package stream

import (
	"context"
	"fmt"
	"regexp"
	"runtime"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/metrics"
	"google.golang.org/grpc/metadata"
)

// MostInBundle is just below what deadlocks Beam's Java runners: they queue 100 messages, of 3 to 4 MB, until a bundle ends.
// Tests lower it.
var MostInBundle int64 = 300_000_000

// Those runners number their workers like 1-1. A caller's pipeline shows its runner in no other way.
var javaWorkerID = regexp.MustCompile(`^[0-9]+-[0-9]+$`)

// meters has the bytes that each bundle has given such a runner, from all the steps that are fused in it.
var meters sync.Map // weak.Pointer[metrics.Store] to *atomic.Int64

// meter counts blocks as they leave the worker.
func meter(ctx context.Context, packed []byte) error {
	sent, _ := metadata.FromOutgoingContext(ctx)
	bundle := metrics.GetStore(ctx)
	worker := sent.Get("worker_id")
	if bundle == nil || len(worker) == 0 || !javaWorkerID.MatchString(worker[0]) {
		return nil
	}
	key := weak.Make(bundle)
	given, known := meters.LoadOrStore(key, new(atomic.Int64))
	if !known {
		runtime.AddCleanup(bundle, func(key weak.Pointer[metrics.Store]) { meters.Delete(key) }, key)
	}
	if given.(*atomic.Int64).Add(int64(len(packed))) > MostInBundle {
		return fmt.Errorf("switchboard: one bundle has emitted %d MB, and a little more would hang Flink; "+
			"set Budget.WorkDir to a folder or bucket that all workers share, or use more workers", MostInBundle/1_000_000)
	}
	return nil
}

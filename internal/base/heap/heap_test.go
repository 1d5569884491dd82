package heap

import (
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"testing"
	"time"
)

func TestPaceFollowsTheLiveHeap(t *testing.T) {
	t.Setenv("GOGC", "")
	Pace()
	await := func(wanted func(percent uint64) bool) {
		t.Helper()
		sample := []metrics.Sample{{Name: "/gc/gogc:percent"}}
		for range 1000 {
			runtime.GC()
			metrics.Read(sample)
			if wanted(sample[0].Value.Uint64()) {
				return
			}
			time.Sleep(time.Millisecond)
		}
		t.Fatalf("the percentage stays at %d", sample[0].Value.Uint64())
	}
	large := make([]byte, 5*leastGarbage)
	await(func(percent uint64) bool { return percent == leastPercent })
	runtime.KeepAlive(large)
	await(func(percent uint64) bool { return percent > 100 })
}

func TestLimitIsWithinTheBoundUnlessTheUserHasSetOne(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(math.MaxInt64))
	t.Setenv("GOMEMLIMIT", "off")
	Limit(1 << 30)
	if debug.SetMemoryLimit(-1) != math.MaxInt64 {
		t.Error("the user's limit was replaced")
	}
	t.Setenv("GOMEMLIMIT", "")
	for _, budget := range []int64{1 << 20, 1 << 30, math.MaxInt64} {
		Limit(budget)
		if debug.SetMemoryLimit(-1) < budget || float64(debug.SetMemoryLimit(-1)) > 1.25*float64(budget)+200e6 {
			t.Errorf("a budget of %d gives a limit of %d", budget, debug.SetMemoryLimit(-1))
		}
	}
}

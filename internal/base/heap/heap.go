// Package heap paces the garbage collector. That is a matter for a whole process, so only the command uses it.
package heap

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Our heap is large arrays with few pointers, which are dear to double. But every collection
// also walks Beam's registries, so a small heap may grow by a fixed amount.
const leastPercent, leastGarbage = 25, 96 << 20

// Pace adjusts the collector after each collection from now on, unless GOGC is set.
func Pace() {
	if os.Getenv("GOGC") == "" {
		adjust(struct{}{})
	}
}

func adjust(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(percentFor(live[0].Value.Uint64()))
	runtime.AddCleanup(new(*byte), adjust, struct{}{})
}

func percentFor(live uint64) int {
	const atStart = 16 << 20
	return int(max(leastPercent, 100*leastGarbage/max(live, atStart)))
}

// Limit makes the collector keep the process within 1.25 times a budget plus 200 MB, unless GOMEMLIMIT is set.
func Limit(budget int64) {
	// The other 100 MB are for the program's own pages, and for what is allocated during a collection.
	const besides = 100e6
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(budget + min(budget/5+besides, math.MaxInt64-budget))
	}
}

// Package kernel is what a kernel sees of the job it runs in: its budget, where
// its blocks go, and how it reports to the launcher.
package kernel

import (
	"sync"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Config is the same for every step of a job, and travels to the workers.
type Config struct {
	IDs ids.Type
	// Memory bounds the tables of one step on one worker, over all its threads.
	Memory  int64
	Threads int
	// Partitions is how many parts nodes are hashed into: a power of two.
	Partitions int
	// BundleLimit, if not 0, is the most bytes of blocks that a step gives the runner in one bundle; see Lot.
	BundleLimit int64
	// Parking is where blocks are parked. They are of no use once the job has ended.
	Parking string
	Permit  Permit
	// Dir is where this attempt at the job writes. It is empty in a caller's own pipeline.
	Dir string
	// Access is how workers reach object stores.
	Access storage.Access
}

// Step is one call of a kernel.
type Step struct {
	Config
	Emit block.Emit
	// Watch is nil unless the launcher is in this process.
	Watch *Watch

	mutex  sync.Mutex
	report Report
}

// NewStep returns a step that has reported nothing.
func NewStep(config Config, emit block.Emit) *Step {
	config.Threads = config.workingThreads()
	return &Step{Config: config, Emit: emit, Watch: FindWatch(config.Dir)}
}

// ThreadMemory is one thread's share of the budget.
func (s *Step) ThreadMemory() int64 { return s.Memory / int64(s.Threads) }

// Route sends blocks to the owners of nodes.
func (s *Step) Route() block.Route { return s.RouteTo(s.Partitions) }

// RouteTo is Route for another number of partitions.
func (s *Step) RouteTo(partitions int) block.Route {
	const ample = 8 << 20 // more would only fall out of the cache
	return block.Route{Partitions: partitions, Buffer: min(s.ThreadMemory()/12, max(ample, int64(partitions)<<15)), Emit: s.Emit}
}

// RouteHere sends all blocks to one partition.
func (s *Step) RouteHere(partition int) block.Route {
	route := s.RouteTo(1)
	route.Emit = func(_ int, packed []byte) { s.Emit(partition, packed) }
	return route
}

// Count adds to a total of the job.
func (s *Step) Count(counter Counter, n int64) {
	if n != 0 {
		s.Report(Report{Counts: Counts{counter: n}})
	}
}

// Report adds to what the launcher will be told.
func (s *Step) Report(report Report) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.report.Add(report)
}

// Reported returns all that the kernel has reported, once it is done.
func (s *Step) Reported() Report { return s.report }

// ByKey returns the instance of a generic kernel that suits the job's ids.
func ByKey[F any](config Config, forIntegers, forText F) F {
	if config.IDs == ids.Text {
		return forText
	}
	return forIntegers
}

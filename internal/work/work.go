// Package work is what a kernel sees of the job it runs in: its budget, where
// its blocks go, and how it reports to the launcher.
package work

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/switchboard-dynamics/switchboard/internal/block"
	"github.com/switchboard-dynamics/switchboard/internal/ids"
	"github.com/switchboard-dynamics/switchboard/internal/storage"
)

// Config is the same for every step of a job, and travels to the workers.
type Config struct {
	IDs ids.Type
	// Memory bounds the tables of one step on one worker, over all its threads.
	Memory  int64
	Threads int
	// Partitions is how many parts nodes are hashed into: a power of two.
	Partitions int
	// BundleLimit, if not 0, is the most bytes that the runner can take from one bundle.
	BundleLimit int64
	// Dir is where this attempt at the job writes. It is empty in a caller's own pipeline.
	Dir string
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

// WriteFile creates a file under a name that no other attempt uses, and
// reports it. The file of an attempt that the runner discards is never listed.
func (s *Step) WriteFile(ctx context.Context, file File, write func(io.Writer) error) error {
	path := storage.Join(s.Dir, fmt.Sprintf("%s-%05d-%s%s", file.Group, file.Partition, Token(), FileSuffix))
	if err := storage.For(path).Create(ctx, path, write); err != nil {
		return err
	}
	var err error
	if file.File, err = storage.For(path).Stat(ctx, path); err != nil {
		return err
	}
	s.Report(Report{Files: []File{file}})
	return nil
}

// FileSuffix ends the name of every work file. It keeps query engines from
// taking a staged part for data, and marks the files that are ours to delete.
const FileSuffix = ".switchboard"

// Token returns a short random name.
func Token() string { return strings.ToLower(rand.Text()[:10]) }

// ByKey returns the instance of a generic kernel that suits the job's ids.
func ByKey[F any](config Config, forIntegers, forText F) F {
	if config.IDs == ids.Text {
		return forText
	}
	return forIntegers
}

// Accumulator is a kernel that sees any share of a collection, a block at a time.
type Accumulator interface {
	Add(ctx context.Context, partition int, packed []byte) error
	Finish(ctx context.Context) error
}

// EachBlock is an Accumulator that keeps nothing between blocks.
type EachBlock func(ctx context.Context, partition int, packed []byte) error

// Add calls f.
func (f EachBlock) Add(ctx context.Context, partition int, packed []byte) error {
	return f(ctx, partition, packed)
}

// Finish does nothing.
func (EachBlock) Finish(context.Context) error { return nil }

// Partition is all the blocks that were sent to one partition.
type Partition struct {
	Number int
	Blocks [][]byte
}

package kernel

import (
	"errors"
	"math/bits"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// RecordMemory is about the most that a kernel's tables spend on one record,
// besides the text of its ids.
const RecordMemory = 96

// Bounds on the memory budget.
const (
	LeastMemory = 1 << 20
	// ClusterMemory is the default where the launcher cannot see the workers' machines.
	ClusterMemory = 2 << 30
)

// MaxPartitions bounds the files of a table, all of which are open while it is printed.
const MaxPartitions = 4096

// Footprint estimates the memory that a kernel needs for the records of a block.
func Footprint(packed []byte) int64 {
	return int64(block.Len(packed))*(RecordMemory-24) + 2*int64(len(packed))
}

// NewConfig checks a budget, and lowers threads if their shares would be too small to work in.
func NewConfig(t ids.Type, memory int64, threads int) (Config, error) {
	const leastThreadMemory, mostThreads = 256 << 10, 4096
	if memory < LeastMemory {
		return Config{}, errors.New("the memory budget must be at least 1MiB")
	}
	if threads < 1 || threads > mostThreads {
		return Config{}, errors.New("the number of threads must be from 1 to 4096")
	}
	return Config{IDs: t, Memory: memory, Threads: int(min(int64(threads), memory/leastThreadMemory)), Partitions: 1}, nil
}

// RecordMemory is the constant of that name, with room for text if the ids are such.
func (c Config) RecordMemory() int64 {
	if c.IDs == ids.Text {
		return 2 * RecordMemory
	}
	return RecordMemory
}

// workingThreads is how many of them a step uses. Each holds some megabytes of pages and blocks, beside its share of the
// budget. Partitions still go by all the threads, since killed work is resumed only with the same partitions.
func (c Config) workingThreads() int {
	const always, memoryEach = 4, 32 << 20
	return int(min(int64(c.Threads), always+c.Memory/memoryEach))
}

// PartitionsFor returns enough partitions for a thread to hold one, given the
// memory that all would take.
func (c Config) PartitionsFor(footprint int64) int {
	return powerOfTwo(footprint / (c.Memory / int64(c.Threads)))
}

// PartitionsForRecords is PartitionsFor by an upper bound on records. Given
// enough records, it also makes partitions small enough for the cache and many
// enough to keep every thread of every worker busy.
func (c Config) PartitionsForRecords(records int64, workers int) int {
	const cached, worthAThread, mostForCache = 1 << 17, 1 << 15, 128
	busy := int64(2 * c.Threads)
	if workers > 1 {
		busy *= 4 * int64(workers) // a runner hashes partitions to workers, which is uneven when they are few
	}
	forCache := powerOfTwo(min(records/cached, mostForCache) - 1)
	forThreads := powerOfTwo(min(records/worthAThread, busy) - 1)
	return max(c.PartitionsFor(records*c.RecordMemory()), forCache, forThreads)
}

// powerOfTwo returns the least one above n, up to MaxPartitions.
func powerOfTwo(n int64) int {
	return min(1<<bits.Len64(uint64(min(max(n, 0), MaxPartitions))), MaxPartitions)
}

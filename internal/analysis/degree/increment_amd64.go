//go:build !portable

package degree

// increment adds 1 to counters[key-base] for each key, and returns the number of events that it has stored.
// It checks no bounds. It is in assembly because Go cannot prefetch, and prefetching makes it three times as fast on large arrays.
//
//go:noescape
func increment(counters []uint8, base uint64, keys []uint64, events []event) int

//go:build !amd64 || portable

package degree

// increment adds 1 to counters[key-base] for each key, and returns the number of events that it has stored.
func increment(counters []uint8, base uint64, keys []uint64, events []event) (n int) {
	for row, key := range keys {
		count := counters[key-base] + 1
		counters[key-base], events[n] = count, event(row<<8)|event(count)
		if count < 2 {
			n++
		}
	}
	return n
}

// Package bigarray is for arrays that outgrow the cache and are visited at random.
// Visits are much quicker if many are on their way from memory at once.
package bigarray

import "unsafe"

const hugePage = 2 << 20

// Run is how many visits to prefetch at a time: enough to keep the memory
// system busy, few enough that their cache lines are still there.
const Run = 256

// Make asks for huge pages if the array is large, since with small ones most
// visits also miss the cache of page addresses.
func Make[T any](length int) []T {
	array := make([]T, length)
	if size := uintptr(length) * unsafe.Sizeof(*new(T)); size >= hugePage/2 {
		adviseHugePages(uintptr(unsafe.Pointer(unsafe.SliceData(array))), size)
	}
	return array
}

// PrefetchAt starts loading the elements at some positions, which may lie outside the array.
func PrefetchAt[T any](array []T, positions []uint32) {
	const cached = 256 << 10
	if size := unsafe.Sizeof(*new(T)); uintptr(len(array))*size > cached {
		prefetchAt(unsafe.Pointer(unsafe.SliceData(array)), size, uintptr(len(array)), positions)
	}
}

// Gather replaces each position by the element there.
func Gather(array, positions []uint32) {
	for start := 0; start < len(positions); start += Run {
		run := positions[start:min(start+Run, len(positions))]
		PrefetchAt(array, run)
		for i, position := range run {
			run[i] = array[position]
		}
	}
}

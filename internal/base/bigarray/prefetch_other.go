//go:build !amd64 || portable

package bigarray

import "unsafe"

// Prefetch loads a byte at each address. The loads are independent, so the
// processor overlaps their cache misses. Nobody uses the bytes, so another thread may be writing them.
//
//go:noinline
//go:norace
func Prefetch(addresses []unsafe.Pointer) (sum byte) {
	for _, address := range addresses {
		if address != nil {
			sum += *(*byte)(address)
		}
	}
	return sum
}

//go:noinline
//go:norace
func prefetchAt(array unsafe.Pointer, size, length uintptr, positions []uint32) (sum byte) {
	for _, position := range positions {
		sum += *(*byte)(unsafe.Add(array, min(uintptr(position), length-1)*size))
	}
	return sum
}

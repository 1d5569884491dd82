//go:build !portable

package bigarray

import "unsafe"

// Prefetch starts loading the cache line at each address and does not wait.
//
//go:noescape
func Prefetch(addresses []unsafe.Pointer)

//go:noescape
func prefetchAt(array unsafe.Pointer, size, length uintptr, positions []uint32)

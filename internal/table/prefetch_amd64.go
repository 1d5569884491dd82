package table

import "unsafe"

// prefetch starts loading the cache line at each address and does not wait.
//
//go:noescape
func prefetch(addresses []unsafe.Pointer)

//go:build !linux

package bigarray

func adviseHugePages(_, _ uintptr) {}

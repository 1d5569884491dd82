//go:build !linux

package table

func adviseHugePages(_, _ uintptr) {}

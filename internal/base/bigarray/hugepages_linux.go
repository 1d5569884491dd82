package bigarray

import "golang.org/x/sys/unix"

// adviseHugePages is only a hint, so a kernel may refuse it.
func adviseHugePages(start, size uintptr) {
	first, end := start&^(hugePage-1), (start+size+hugePage-1)&^(hugePage-1)
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, first, end-first, unix.MADV_HUGEPAGE)
}

package storage

import "golang.org/x/sys/unix"

func exchangeInOneStep(a, b string) error {
	return unix.Renameat2(unix.AT_FDCWD, a, unix.AT_FDCWD, b, unix.RENAME_EXCHANGE)
}

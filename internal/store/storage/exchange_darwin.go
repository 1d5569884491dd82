package storage

import "golang.org/x/sys/unix"

func exchangeInOneStep(a, b string) error { return unix.RenamexNp(a, b, unix.RENAME_SWAP) }

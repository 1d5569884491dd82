//go:build unix

package storage

import (
	"errors"
	"os"
	"syscall"
)

const hasLocks = true

// lockDir holds an exclusive lock on dir until the result is closed or the
// process dies. Where the file system has no locks it only opens dir.
func lockDir(dir string) (*os.File, error) {
	handle, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	for {
		if err := syscall.Flock(int(handle.Fd()), syscall.LOCK_EX); !errors.Is(err, syscall.EINTR) {
			return handle, nil
		}
	}
}

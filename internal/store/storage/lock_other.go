//go:build !unix

package storage

import "os"

const hasLocks = false

// lockDir only opens dir: this system cannot lock a directory.
func lockDir(dir string) (*os.File, error) { return os.Open(dir) }

// Package storage reads and writes files on disk and in Cloud Storage, with the
// guarantees that exact results need and Beam's filesystem package lacks:
// ranged reads of a pinned version, and writes that never replace a file.
package storage

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// File is one version of a file.
type File struct {
	Path string `json:"path"`
	Size int64  `json:"size"`
	// Version is the object's generation, or the modification time in nanoseconds.
	Version int64 `json:"version,string"`
}

// ErrChanged reports that a file is no longer the version that was pinned.
var ErrChanged = errors.New("the file changed while it was in use")

// Backend is a place where files live. A missing file is fs.ErrNotExist.
type Backend interface {
	// Stat describes a file. A directory is not a file.
	Stat(ctx context.Context, path string) (File, error)
	// List returns the files below dir, at any depth, in order of path, leaving
	// out files and directories whose name skip accepts.
	List(ctx context.Context, dir string, skip func(name string) bool) ([]File, error)
	// Glob is List for the files that a pattern matches and those below them.
	Glob(ctx context.Context, pattern string, skip func(name string) bool) ([]File, error)
	// Open reads a range of file, or fails with ErrChanged.
	Open(ctx context.Context, file File, offset, length int64) (io.ReadCloser, error)
	// Create makes path appear whole or not at all, or fails with fs.ErrExist.
	Create(ctx context.Context, path string, write func(io.Writer) error) error
	// Publish gives file a new path, or fails with fs.ErrExist. The old path may remain.
	Publish(ctx context.Context, file File, path string) error
	// Swap puts files and folders in their places, each in one step. It needs HasFolders.
	Swap(ctx context.Context, swaps ...Swap) error
	// Remove deletes this version of a file. It does nothing to another, or none.
	Remove(ctx context.Context, file File) error
	// Prune deletes dir and the directories below it, where they are empty.
	Prune(dir string)
}

// Disk is the backend of local paths. Tests wrap it to inject faults.
var Disk Backend = disk{}

// For returns the backend of a path.
func For(path string) Backend {
	if IsCloud(path) {
		return cloud{}
	}
	return Disk
}

// IsCloud reports whether path is in Cloud Storage.
func IsCloud(path string) bool { return strings.HasPrefix(path, cloudScheme) }

// Absolute returns a path that means the same to a worker in any directory.
func Absolute(path string) (string, error) {
	if IsCloud(path) {
		return strings.TrimRight(path, "/"), nil
	}
	if scheme, _, isURL := strings.Cut(path, "://"); isURL && !strings.Contains(scheme, "/") {
		return "", fault.New(path, "%s:// is not supported; use a local path or gs://", scheme)
	}
	return filepath.Abs(path)
}

// Join appends slash-separated names to dir.
func Join(dir string, names ...string) string {
	if IsCloud(dir) {
		return strings.Join(append([]string{strings.TrimRight(dir, "/")}, names...), "/")
	}
	return filepath.Join(append([]string{dir}, names...)...)
}

// Relative is the inverse of Join for a path below dir.
func Relative(dir, path string) string {
	return strings.TrimPrefix(filepath.ToSlash(strings.TrimPrefix(path, dir)), "/")
}

// ReadRange returns a range of a pinned file.
func ReadRange(ctx context.Context, file File, offset, length int64) ([]byte, error) {
	reader, err := For(file.Path).Open(ctx, file, offset, length)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	data := make([]byte, length)
	if _, err := io.ReadFull(reader, data); err != nil {
		return nil, Describe(file.Path, err)
	}
	return data, nil
}

// ReadFile returns the whole of a file and the version that it read.
func ReadFile(ctx context.Context, path string) (data []byte, file File, err error) {
	const tries = 10 // it may be replaced as we read
	for range tries {
		if file, err = For(path).Stat(ctx, path); err != nil {
			return nil, File{}, err
		}
		if data, err = ReadRange(ctx, file, 0, file.Size); !errors.Is(err, ErrChanged) {
			break
		}
	}
	return data, file, err
}

// WriteFile is Create for data that is at hand.
func WriteFile(ctx context.Context, path string, data []byte) error {
	return For(path).Create(ctx, path, writing(data))
}

func writing(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.Copy(w, bytes.NewReader(data))
		return err
	}
}

// Error is a failed storage call.
type Error struct {
	Path string
	Err  error
}

func (e *Error) Error() string { return fmt.Sprintf("%s: %v", fault.Printable(e.Path), e.Err) }
func (e *Error) Unwrap() error { return e.Err }

// Describe makes err name path exactly once.
func Describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if _, named := errors.AsType[*Error](err); named {
		return err
	}
	if _, named := errors.AsType[*fault.Error](err); named {
		return err
	}
	return &Error{Path: path, Err: withoutPath(err)}
}

// Package storage reads and writes files on disk and in object stores, with the
// guarantees that exact results need and Beam's filesystem package lacks:
// ranged reads of a pinned version, and writes that never replace a file.
//
// It knows no object store itself. Each is a package that calls Register, so that only those who import it link its SDK.
package storage

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// File is one version of a file.
type File struct {
	Path string `json:"path"`
	Size int64  `json:"size"`
	// Version is the object's generation, or the modification time in nanoseconds. In S3 it is 0.
	Version int64 `json:"version,string"`
	// ETag, without its quotes, is the version in S3. Writing the same bytes again may give the same one.
	ETag string `json:"etag,omitempty"`
	// Changed is the change time on disk, in nanoseconds, which cp -p cannot set. A rename and a chmod move it too.
	// A work file has none, since we rename it ourselves, and several hosts must agree on its version.
	Changed int64 `json:"changed,string,omitempty"`
	// Inode goes with Changed on a file system that is known to keep it.
	Inode uint64 `json:"inode,string,omitempty"`
}

// Stamp is the version, in whichever store.
func (f File) Stamp() string {
	switch {
	case f.ETag != "":
		return f.ETag
	case f.Inode != 0:
		return fmt.Sprintf("%d-%d-%d", f.Version, f.Changed, f.Inode)
	case f.Changed != 0:
		return fmt.Sprintf("%d-%d", f.Version, f.Changed)
	}
	return strconv.FormatInt(f.Version, 10)
}

// String feeds digests that are stored, so it must never change.
func (f File) String() string { return fmt.Sprintf("{%s %d %s}", f.Path, f.Size, f.Stamp()) }

// Is reports whether other is this very file, perhaps through a link.
func (f File) Is(other File) bool {
	if IsCloud(f.Path) || IsCloud(other.Path) { // copies share an ETag, and any two objects may share a generation
		return f == other
	}
	return f.Size == other.Size && f.Version == other.Version && (f.Inode == other.Inode || f.Inode == 0 || other.Inode == 0)
}

// WorkSuffix ends the name of every file that is ours to delete.
const WorkSuffix = ".switchboard"

// ErrChanged reports that a file is no longer the version that was pinned.
var ErrChanged = errors.New("the file changed while it was in use")

// Skip reports whether a listing is to leave out a file or folder, which lies in folder. It may be nil.
type Skip func(folder, name string) bool

// Backend is a place where files live. A missing file is fs.ErrNotExist.
//
// On disk, Replace and Remove go by size and modification time alone, so that a
// commit still finishes in a directory that has been copied or given other permissions.
type Backend interface {
	// Stat describes a file. A directory is not a file.
	Stat(ctx context.Context, path string) (File, error)
	// List returns the files below dir, at any depth, in order of path, leaving
	// out files and directories that skip accepts.
	List(ctx context.Context, dir string, skip Skip) ([]File, error)
	// Glob is List for the files that a pattern matches and those below them.
	Glob(ctx context.Context, pattern string, skip Skip) ([]File, error)
	// Open reads a range of file, or fails with ErrChanged.
	Open(ctx context.Context, file File, offset, length int64) (io.ReadCloser, error)
	// Create makes path appear whole or not at all, or fails with fs.ErrExist.
	Create(ctx context.Context, path string, write func(io.Writer) error) error
	// Replace gives one version of a file new content, or fails with ErrChanged.
	// A reader sees the whole of either the old content or the new.
	Replace(ctx context.Context, old File, write func(io.Writer) error) error
	// Publish gives file a new path, or fails with fs.ErrExist. The old path may remain.
	Publish(ctx context.Context, file File, path string) error
	// Swap puts files and folders in their places, each in one step. It needs HasFolders.
	Swap(ctx context.Context, swaps ...Swap) error
	// Remove deletes this version of a file. It does nothing to another, or none.
	Remove(ctx context.Context, file File) error
	// Predates reports whether file is known to have been written no later than other, as finely as the store's clock tells.
	Predates(ctx context.Context, file, other File) bool
	// Prune deletes dir and the directories below it, where they are empty.
	Prune(dir string)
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

// Replace is the backend's, for data that is at hand.
func Replace(ctx context.Context, old File, data []byte) error {
	return For(old.Path).Replace(ctx, old, writing(data))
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

package storage

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"github.com/bmatcuk/doublestar/v4"
)

type disk struct{}

// ErrStream reports a pipe or device, which can be read only once.
var ErrStream = errors.New("not a regular file")

func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		return linkErr.Err
	}
	return err
}

// cannotExist reports a path that leads through a file or, on Windows, has the characters of a glob.
func cannotExist(err error) bool {
	const invalidName = syscall.Errno(123)
	return errors.Is(err, syscall.ENOTDIR) || runtime.GOOS == "windows" && errors.Is(err, invalidName)
}

func (disk) Stat(_ context.Context, path string) (File, error) {
	info, err := os.Stat(path)
	switch {
	case cannotExist(err) || err == nil && info.IsDir():
		return File{}, Describe(path, fs.ErrNotExist)
	case err != nil:
		return File{}, Describe(path, err)
	case !info.Mode().IsRegular():
		return File{}, Describe(path, ErrStream)
	}
	return describeFile(path, info), nil
}

func (disk) List(_ context.Context, dir string, skip Skip) ([]File, error) {
	info, err := os.Stat(dir)
	if errors.Is(err, fs.ErrNotExist) || cannotExist(err) || err == nil && !info.IsDir() {
		return nil, nil
	}
	if err != nil {
		return nil, Describe(dir, err)
	}
	files, err := walk(dir, []fs.FileInfo{info}, skip)
	SortByPath(files)
	return files, err
}

// walk follows symbolic links, since shards are often linked into a folder.
func walk(dir string, ancestors []fs.FileInfo, skip Skip) ([]File, error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, Describe(dir, err)
	}
	var files []File
	for _, entry := range entries {
		if skip != nil && skip(dir, entry.Name()) {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		info, err := os.Stat(path)
		switch {
		case errors.Is(err, fs.ErrNotExist) && entry.Type()&fs.ModeSymlink == 0: // deleted just now
		case err != nil:
			return nil, Describe(path, err)
		case info.Mode().IsRegular():
			files = append(files, describeFile(path, info))
		case !info.IsDir():
			return nil, Describe(path, ErrStream)
		case !slices.ContainsFunc(ancestors, func(a fs.FileInfo) bool { return os.SameFile(a, info) }):
			below, err := walk(path, append(ancestors, info), skip)
			if err != nil {
				return nil, err
			}
			files = append(files, below...)
		}
	}
	return files, nil
}

func (d disk) Glob(ctx context.Context, pattern string, skip Skip) ([]File, error) {
	base, rest := doublestar.SplitPattern(filepath.ToSlash(pattern))
	matches, err := doublestar.Glob(os.DirFS(base), rest, doublestar.WithFailOnIOErrors())
	if err != nil {
		return nil, Describe(pattern, err)
	}
	var files []File
	for _, match := range matches {
		if skip.Part(base, match) != "" {
			continue
		}
		path := filepath.Join(base, match)
		file, err := d.Stat(ctx, path)
		found := []File{file}
		if errors.Is(err, fs.ErrNotExist) {
			found, err = d.List(ctx, path, skip)
		}
		if err != nil {
			return nil, err
		}
		files = append(files, found...)
	}
	SortByPath(files)
	return slices.Compact(files), nil
}

// Part returns a path below dir up to the first name that skip accepts, with a slash after it, or "".
func (skip Skip) Part(dir, relative string) string {
	if skip == nil {
		return ""
	}
	end := 0
	for name := range strings.SplitSeq(relative, "/") {
		if skip(strings.TrimSuffix(dir+"/"+relative[:end], "/"), name) {
			return relative[:end] + name + "/"
		}
		end += len(name) + 1
	}
	return ""
}

// SortByPath puts files in the order of a listing.
func SortByPath(files []File) {
	slices.SortFunc(files, func(a, b File) int { return strings.Compare(a.Path, b.Path) })
}

// diskRange can seek, which lets a reader pass over pages without reading them.
type diskRange struct {
	*io.SectionReader
	io.Closer
}

func (disk) Open(ctx context.Context, file File, offset, length int64) (io.ReadCloser, error) {
	handle, err := os.Open(file.Path)
	if err != nil {
		return nil, Describe(file.Path, err)
	}
	info, err := handle.Stat()
	if err == nil && !isPinned(ctx, file, info) {
		err = ErrChanged
	}
	if err != nil {
		handle.Close()
		return nil, Describe(file.Path, err)
	}
	return diskRange{io.NewSectionReader(handle, offset, length), handle}, nil
}

// UnfinishedSuffix ends the name of a local file while Create writes it.
const UnfinishedSuffix = ".unfinished"

type scratchKey struct{}

// Scratch marks the files that Create makes as useless after a crash, so that it need not wait for the disk.
func Scratch(ctx context.Context) context.Context { return context.WithValue(ctx, scratchKey{}, true) }

func (disk) Create(ctx context.Context, path string, write func(io.Writer) error) error {
	inherited, err := Inherited(path, false)
	if err != nil {
		return Describe(path, err)
	}
	return create(ctx, path, inherited, write)
}

// create keeps a file private until it has its permissions, since whoever opens it before then can go on reading.
func create(ctx context.Context, path string, permissions *Permissions, write func(io.Writer) error) error {
	if err := makeFolders(filepath.Dir(path)); err != nil {
		return Describe(filepath.Dir(path), err)
	}
	mode := fs.FileMode(0o666)
	if permissions != nil {
		mode &= ownerBits
	}
	unfinished := path + "." + rand.Text()[:8] + UnfinishedSuffix
	handle, err := os.OpenFile(unfinished, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return Describe(path, err)
	}
	defer os.Remove(unfinished)
	defer handle.Close()
	buffered := bufio.NewWriterSize(handle, 64<<10)
	durable, steps := ctx.Value(scratchKey{}) == nil, []func() error{func() error { return write(buffered) }, buffered.Flush}
	if durable {
		steps = append(steps, handle.Sync)
	}
	for _, step := range append(steps, handle.Close) {
		if err := step(); err != nil {
			return Describe(path, err)
		}
	}
	permissions.Give(unfinished)
	return renameUnlessExists(unfinished, path, durable)
}

func (disk) Publish(_ context.Context, file File, path string) error {
	if err := makeFolders(filepath.Dir(path)); err != nil {
		return Describe(filepath.Dir(path), err)
	}
	return renameUnlessExists(file.Path, path, true)
}

// renameUnlessExists takes a lock because hard links, the other way to do this,
// are missing from exFAT and most FUSE mounts.
func renameUnlessExists(from, to string, durable bool) error {
	dir, err := lockDir(filepath.Dir(to))
	if err != nil {
		return Describe(to, err)
	}
	defer dir.Close()
	if _, err := os.Lstat(to); err == nil {
		return Describe(to, fs.ErrExist)
	}
	if err := os.Rename(from, to); err != nil {
		return Describe(to, err)
	}
	if durable {
		_ = dir.Sync() // not every file system can sync a directory
	}
	return nil
}

func (d disk) Remove(ctx context.Context, file File) error {
	dir, err := lockDir(filepath.Dir(file.Path))
	if err == nil {
		defer dir.Close()
		var now File
		if now, err = d.Stat(ctx, file.Path); err == nil && now.written() == file.written() {
			err = os.Remove(file.Path)
		}
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return Describe(file.Path, err)
}

func (disk) Predates(_ context.Context, file, other File) bool { return file.Version <= other.Version }

func (d disk) Prune(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if entry.IsDir() {
			d.Prune(filepath.Join(dir, entry.Name()))
		}
	}
	_ = syscall.Rmdir(dir) // fails, as it should, unless dir is empty
}

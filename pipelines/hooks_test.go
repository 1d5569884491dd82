package pipelines

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"sync"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// hook is called before and after each change to the files below a folder, and in the middle of each write.
type hook struct {
	folder string
	call   func(call, path string) error
	// reads are hooked too if set.
	reads bool
}

// diskHooks has those of the tests that are running.
var diskHooks sync.Map

// withHook runs do with a hook on the test's temporary folders.
func withHook(t *testing.T, reads bool, call func(call, path string) error, do func()) {
	(&hook{filepath.Dir(t.TempDir()), call, reads}).during(do)
}

func (h *hook) during(do func()) {
	diskHooks.Store(h, nil)
	defer diskHooks.Delete(h)
	do()
}

func callHook(call, path string, isRead bool) error {
	for key := range diskHooks.Range {
		if h := key.(*hook); storage.IsWithin(h.folder, path) && (h.reads || !isRead) {
			return h.call(call, path)
		}
	}
	return nil
}

// hookedDisk is the disk of all tests.
type hookedDisk struct{ storage.Backend }

func (hookedDisk) around(call, path string, do func() error) error {
	if err := callHook(call, path, false); err != nil {
		return storage.Describe(path, err)
	}
	if err := do(); err != nil {
		return err
	}
	return storage.Describe(path, callHook("after "+call, path, false))
}

func (d hookedDisk) Create(ctx context.Context, path string, write func(io.Writer) error) error {
	return d.around("create", path, func() error {
		return d.Backend.Create(ctx, path, func(w io.Writer) error { return errors.Join(write(w), callHook("write", path, false)) })
	})
}

func (d hookedDisk) Publish(ctx context.Context, file storage.File, path string) error {
	return d.around("publish", path, func() error { return d.Backend.Publish(ctx, file, path) })
}

func (d hookedDisk) Remove(ctx context.Context, file storage.File) error {
	return d.around("remove", file.Path, func() error { return d.Backend.Remove(ctx, file) })
}

func (d hookedDisk) Swap(ctx context.Context, swaps ...storage.Swap) error {
	return d.around("swap", swaps[0].Place, func() error { return d.Backend.Swap(ctx, swaps...) })
}

func (hookedDisk) read(call, path string) error {
	return storage.Describe(path, callHook(call, path, true))
}

func (d hookedDisk) Open(ctx context.Context, file storage.File, offset, length int64) (io.ReadCloser, error) {
	if err := d.read("open", file.Path); err != nil {
		return nil, err
	}
	return d.Backend.Open(ctx, file, offset, length)
}

func (d hookedDisk) Stat(ctx context.Context, path string) (storage.File, error) {
	if err := d.read("stat", path); err != nil {
		return storage.File{}, err
	}
	return d.Backend.Stat(ctx, path)
}

func (d hookedDisk) List(ctx context.Context, dir string, skip storage.Skip) ([]storage.File, error) {
	if err := d.read("list", dir); err != nil {
		return nil, err
	}
	return d.Backend.List(ctx, dir, skip)
}

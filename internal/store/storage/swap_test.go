package storage

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/fstest"
)

func TestSwapKeepsTheOldFolderItsModeAndItsLink(t *testing.T) {
	defer func() { exchange = exchangeInOneStep }()
	for name, way := range map[string]func(a, b string) error{
		"exchange":    exchangeInOneStep,
		"two renames": func(_, _ string) error { return errors.ErrUnsupported },
	} {
		dir := t.TempDir()
		in := func(name string) string { return filepath.Join(dir, name) }
		exchange = way
		err := errors.Join(
			os.CopyFS(dir, fstest.MapFS{"new/b": {}, "real/a": {}, "note": {Data: []byte("new")}, "summary": {Data: []byte("old")}}),
			os.Chmod(in("real"), 0o750), os.Symlink("real", in("table")),
			Disk.Swap(t.Context(), Swap{New: in("new"), Place: in("table"), Old: in("aside/old")},
				Swap{New: in("note"), Place: in("summary")}))
		if err != nil {
			t.Fatal(name, err)
		}
		files, _ := fs.Glob(os.DirFS(dir), "*/*")
		summary, _ := os.ReadFile(in("summary"))
		_, lost := os.Stat(in("aside/old/a"))
		info, _ := os.Stat(in("real"))
		if !slices.Equal(files, []string{"aside/old", "real/b", "table/b"}) ||
			string(summary) != "new" || lost != nil || info.Mode().Perm() != 0o750 {
			t.Errorf("%s: got %v, summary %q, %v, mode %v", name, files, summary, lost, info.Mode())
		}
	}
}

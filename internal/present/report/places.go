package report

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// checkFolder fails if a report may not write files in a folder, which need not exist yet.
// Of a bucket it cannot tell whether it accepts writes.
func checkFolder(ctx context.Context, given, folder string) error {
	if storage.IsCloud(folder) {
		return checkOutsideTables(ctx, given, folder)
	}
	existing := folder
	info, err := os.Stat(existing)
	for err != nil && filepath.Dir(existing) != existing {
		existing = filepath.Dir(existing)
		info, err = os.Stat(existing)
	}
	if err == nil && !info.IsDir() {
		return fault.New(given, "%s is a file, not a directory; choose another place", fault.Printable(filepath.Base(existing)))
	}
	target, err := filepath.EvalSymlinks(existing)
	if err != nil {
		return storage.Describe(given, err)
	}
	if err := checkOutsideTables(ctx, given, filepath.Join(target, strings.TrimPrefix(folder, existing))); err != nil {
		return err
	}
	probe, err := os.CreateTemp(existing, ".*"+storage.WorkSuffix)
	if refused, isRefusal := errors.AsType[*fs.PathError](err); isRefusal {
		return fault.New(given, "nothing can be written here: %v", refused.Err)
	} else if err != nil {
		return err
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

func parent(path string) string { return path[:max(strings.LastIndexAny(path, `/\`), 0)] }

// checkOutsideTables looks at the folders above too, since those who read a table read its subfolders.
func checkOutsideTables(ctx context.Context, given, folder string) error {
	for ; strings.Trim(folder, "/") != "" && !strings.HasSuffix(folder, ":/"); folder = parent(folder) {
		if isTable(ctx, folder) {
			return fault.New(given, "a file here would be read as part of a result's table; choose another place")
		}
	}
	return nil
}

// isTable reports whether a committed result or graph keeps parts in the folder.
func isTable(ctx context.Context, folder string) bool {
	if isFile(ctx, storage.Join(folder, resultdir.GraphSummaryName)) {
		return true
	}
	if above := parent(folder); above == "" || strings.HasSuffix(above, ":/") {
		return false
	}
	// A summary that cannot be read has no tables to protect.
	committed, _ := resultdir.Read(ctx, parent(folder), resultdir.SummaryName)
	return committed != nil && slices.ContainsFunc(committed.Parts, func(part resultdir.Part) bool {
		return storage.Join(parent(folder), parent(part.Path)) == folder
	})
}

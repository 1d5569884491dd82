package report

import (
	"cmp"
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

// IsResult reports whether a path is meant for [Open]: a result, its summary, or the directory of a run that has not committed.
func IsResult(ctx context.Context, given string) bool {
	path, err := storage.Absolute(given)
	if err != nil || given == "-" || isFile(ctx, storage.Join(path, resultdir.GraphSummaryName)) {
		return false
	}
	if filepath.Base(path) == resultdir.SummaryName || isFile(ctx, storage.Join(path, resultdir.SummaryName)) {
		return true
	}
	// Reading it as edges meets any error again.
	work, _ := resultdir.ListWork(ctx, storage.Join(path, resultdir.WorkName))
	parts, _ := storage.For(path).List(ctx, storage.Join(path, driversCommand), nil)
	isOwn := func(part storage.File) bool { return resultdir.IsOwnName(storage.Relative(path, part.Path)) }
	return len(work) > 0 || slices.ContainsFunc(parts, isOwn)
}

// Open reads the summary of a result directory, and of the results that it keeps, the oldest first.
// Given the path of a summary, it reads that one alone.
func Open(ctx context.Context, given string) (results []*Result, err error) {
	dir, err := storage.Absolute(given)
	if err != nil {
		return nil, err
	}
	latest, err := openOne(ctx, given, dir)
	if err != nil {
		return nil, err
	}
	kept, err := resultdir.Kept(ctx, dir, latest.Run)
	if err != nil {
		return nil, err
	}
	for _, earlier := range kept {
		if !slices.Contains(commands, earlier.Command) {
			continue
		}
		result, err := Parse(storage.Join(given, storage.Relative(dir, earlier.Dir)), earlier.Summary)
		if err != nil {
			return nil, err
		}
		results = append(results, result)
	}
	return append(results, latest), nil
}

func openOne(ctx context.Context, given, dir string) (*Result, error) {
	folder := dir
	if filepath.Base(dir) == resultdir.SummaryName {
		folder = parent(dir)
	}
	committed, err := resultdir.Read(ctx, folder, resultdir.SummaryName)
	if err != nil {
		return nil, err
	}
	if committed != nil {
		return Parse(given, committed.Summary)
	}
	const notBoth = "a report is of results or of edges, not of both"
	if isFile(ctx, storage.Join(dir, resultdir.GraphSummaryName)) {
		return nil, fault.New(given, "this is a graph from generate or convert, not a result; %s", notBoth)
	}
	if isFile(ctx, dir) {
		return nil, fault.New(given, "this is a file, not a result directory; %s", notBoth)
	}
	return nil, fault.New(given, "there is no committed result here: %s is missing; "+
		"'switchboard drivers INPUT --output DIR' makes one", resultdir.SummaryName)
}

func isFile(ctx context.Context, path string) bool {
	_, err := storage.For(path).Stat(ctx, path)
	return err == nil
}

// CheckPage fails if [Save] would refuse a file. Inputs are absolute paths.
func CheckPage(ctx context.Context, given string, inputs []string) error {
	_, _, err := findPage(ctx, given, inputs)
	return err
}

// Save writes a page of results to a file, which may replace an earlier page but nothing else.
func Save(ctx context.Context, given string, page []byte, results []*Result) error {
	file, exists, err := findPage(ctx, given, Inputs(results))
	switch {
	case err != nil:
		return err
	case exists:
		return storage.Replace(ctx, file, page)
	}
	return storage.WriteFile(ctx, file.Path, page)
}

// findPage returns the file that a page may take, of which only the path is set unless it exists.
func findPage(ctx context.Context, given string, inputs []string) (file storage.File, exists bool, err error) {
	path, err := storage.Absolute(given)
	if err != nil {
		return file, false, err
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() || strings.HasSuffix(given, "/") {
		example := fault.Printable(storage.Join(given, "report.html"))
		return file, false, fault.New(given, "this is a directory, and a report is one file; name one, such as %s", example)
	}
	if slices.Contains(inputs, path) {
		return file, false, fault.New(given, "this is an input of the analysis; choose another file")
	}
	file, err = storage.For(path).Stat(ctx, path)
	exists = !errors.Is(err, fs.ErrNotExist)
	if !exists {
		file = storage.File{Path: path}
	} else if err != nil {
		return file, false, err
	}
	if err := checkFolder(ctx, given, cmp.Or(parent(path), "/")); err != nil {
		return file, false, err
	}
	if file.Size > 0 {
		if isPage, err := IsPage(ctx, file); err != nil || !isPage {
			refusal := fault.New(given, "this file is not a report, so it will not be replaced; move it away or choose another")
			return file, false, cmp.Or[error](err, refusal)
		}
	}
	return file, exists, nil
}

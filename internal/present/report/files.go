package report

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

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
	committed, err := resultdir.Read(ctx, strings.TrimSuffix(dir, "/"+resultdir.SummaryName), resultdir.SummaryName)
	if err != nil {
		return nil, err
	}
	if committed != nil {
		return Parse(given, committed.Summary)
	}
	const remedy = "'switchboard drivers INPUT --output DIR' makes one"
	if isFile(ctx, storage.Join(dir, resultdir.GraphSummaryName)) {
		return nil, fault.New(given, "this is a graph from generate or convert, not a result; %s", remedy)
	}
	if isFile(ctx, dir) {
		return nil, fault.New(given, "this is a file, not a result directory; %s", remedy)
	}
	return nil, fault.New(given, "there is no committed result here: %s is missing; %s", resultdir.SummaryName, remedy)
}

func isFile(ctx context.Context, path string) bool {
	_, err := storage.For(path).Stat(ctx, path)
	return err == nil
}

// Save writes a page of results to a file, which may replace an earlier page but nothing else.
func Save(ctx context.Context, given string, page []byte, results []*Result) error {
	path, err := storage.Absolute(given)
	if err != nil {
		return err
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() || strings.HasSuffix(given, "/") {
		return fault.New(given, "this is a directory, and a report is one file; name one, such as %s", fault.Printable(storage.Join(given, "report.html")))
	}
	for _, r := range results {
		if r.HasInput(path) {
			return fault.New(given, "this is an input of %s; choose another file", fault.Printable(r.Name))
		}
	}
	if inTable(ctx, path) {
		return fault.New(given, "a file here would be read as part of a result's table; choose another place")
	}
	old, err := storage.For(path).Stat(ctx, path)
	if errors.Is(err, fs.ErrNotExist) {
		return storage.WriteFile(ctx, path, page)
	}
	if err != nil {
		return err
	}
	if old.Size > 0 {
		if isPage, err := IsPage(ctx, old); err != nil || !isPage {
			return cmp.Or[error](err, fault.New(given, "this file is not a report, so it will not be replaced; move it away or choose another"))
		}
	}
	return storage.Replace(ctx, old, page)
}

// inTable reports whether path is in a folder where a committed result keeps parts.
func inTable(ctx context.Context, path string) bool {
	parent := func(path string) string { return path[:max(strings.LastIndexAny(path, `/\`), 0)] }
	folder := parent(path)
	if isFile(ctx, storage.Join(folder, resultdir.GraphSummaryName)) {
		return true
	}
	// A summary that cannot be read has no tables to protect.
	committed, _ := resultdir.Read(ctx, parent(folder), resultdir.SummaryName)
	return committed != nil && slices.ContainsFunc(committed.Parts, func(part resultdir.Part) bool {
		return storage.Join(parent(folder), parent(part.Path)) == folder
	})
}

package pipelines

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/schema"
)

// poll commits two graphs to dir in turn, while read counts the rows of its drivers again and again.
// Its result is nil if it met an error that tells a reader to start again.
func poll(t *testing.T, dir string, commits int, read func() (*int64, error)) {
	var graphs [2]DriversParams
	var rows [2]int64
	for i := range graphs {
		graphs[i] = from(testgraph.WriteShards(t, testgraph.Awkward(testgraph.Seeded(i), 10000), 1))
		graphs[i].Output, graphs[i].Execution = Output{Format: "csv", Overwrite: true}, Execution{Memory: mebibyte, Threads: 2}
		summary := committed(t, graphs[i], dir)
		rows[i] = summary.Drivers
		if len(summary.Parts) < 3 {
			t.Fatalf("%d parts are too few to tear", len(summary.Parts))
		}
	}
	var done atomic.Bool
	var reader sync.WaitGroup
	seen := map[int64]int{}
	reader.Go(func() {
		for !done.Load() && !t.Failed() {
			if got, err := read(); err != nil {
				t.Error(err)
			} else if got != nil {
				seen[*got]++
			}
		}
	})
	func() {
		defer reader.Wait()
		defer done.Store(true)
		for i := range commits {
			committed(t, graphs[i%2], dir)
		}
	}()
	if len(seen) != 2 || seen[rows[0]] == 0 || seen[rows[1]] == 0 {
		t.Errorf("the tables have %v rows, and the reader saw %v", rows, seen)
	}
}

func countRows(ctx context.Context, paths []string) (*int64, error) {
	var rows int64
	for _, path := range paths {
		data, _, err := storage.ReadFile(ctx, path)
		if errors.Is(err, fs.ErrNotExist) {
			return nil, nil
		}
		if err != nil {
			return nil, err
		}
		rows += int64(strings.Count(string(data), "\n") - 1)
	}
	return &rows, nil
}

func TestAGlobOnDiskIsNeverTorn(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	poll(t, dir, 20, func() (*int64, error) {
		paths, err := filepath.Glob(filepath.Join(dir, "drivers", "*.csv"))
		if _, missing := os.Stat(filepath.Join(dir, resultdir.SummaryName)); err != nil || missing != nil {
			return nil, errors.Join(err, missing)
		}
		if len(paths) == 0 { // the old folder was opened just before the commit, and listed just after
			return nil, nil
		}
		return countRows(t.Context(), paths)
	})
}

// TestTheRecipeHoldsInAnObjectStore follows docs/scheduling.md.
func TestTheRecipeHoldsInAnObjectStore(t *testing.T) {
	testcloud.Start(t)
	dir := testcloud.URL("result")
	poll(t, dir, 8, func() (*int64, error) {
		var summary Summary
		data, _, err := storage.ReadFile(t.Context(), storage.Join(dir, resultdir.SummaryName))
		if err := errors.Join(err, json.Unmarshal(data, &summary)); err != nil {
			return nil, err
		}
		return countRows(t.Context(), convert(summary.Parts, func(part schema.Part) string { return storage.Join(dir, part.Path) }))
	})
}

func TestKeptResultsCanBeComparedAndDrawn(t *testing.T) {
	testcloud.Start(t)
	for _, dir := range []string{t.TempDir(), testcloud.URL("kept")} {
		for night, edges := range []string{"1 9\n", "2 9\n", "3 9\n", "3 9\n4 9\n"} {
			params := from(testgraph.WriteFile(t, "edges.txt", edges))
			params.WriteNodes = night == 2
			if night < 3 {
				params.Output.Keep = 3
			} else {
				params.Output.Overwrite = true
			}
			committed(t, params, dir)
			if night == 0 {
				_, err := Diff(t.Context(), DiffParams{Dir: dir})
				wantError(t, err, "no earlier result", "--keep")
			}
		}
		var changes, page strings.Builder
		_, err := Diff(t.Context(), DiffParams{Dir: dir, Output: Output{Print: &changes}})
		must(t, errors.Join(err, Report(t.Context(), ReportParams{Results: []string{dir}, Print: &page})))
		if changes.String() != "gained\t4\n" || !strings.Contains(page.String(), "The latest of 3 runs has 1 more driver") {
			t.Errorf("%s: got changes %q, or no trend of 3 runs", dir, &changes)
		}
		kept, parts, err := resultdir.ReadTable(t.Context(), storage.Join(dir, resultdir.EarlierName, "000003"), "nodes")
		must(t, err)
		if kept == nil || len(parts) != 1 {
			t.Errorf("%s: the table that the last night dropped was not kept", dir)
		}
	}
}

package pipelines

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/engine/runners"
	"github.com/switchboard-dynamics/switchboard/internal/store/lease"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func wantNoResult(t *testing.T, dir string) {
	t.Helper()
	if _, err := os.Stat(filepath.Join(dir, "summary.json")); !errors.Is(err, fs.ErrNotExist) {
		t.Fatalf("want no summary.json; got %v", err)
	}
}

func TestUpToDateReadsNoEdge(t *testing.T) {
	t.Parallel()
	input, dir := testgraph.WriteShards(t, testgraph.Awkward(testgraph.Seeded(1), 100), 2), t.TempDir()
	first := committed(t, from(input), dir)
	params := from(input)
	params.Output.Overwrite, params.Execution = true, Execution{Memory: mebibyte, Threads: 1}
	withHook(t, true, func(call, path string) error {
		if call == "open" && strings.HasPrefix(path, input+"/") {
			t.Errorf("opened %s", path)
		}
		return nil
	}, func() {
		again := committed(t, params, dir)
		if first.UpToDate || !again.UpToDate || again.Run != first.Run || again.Drivers != first.Drivers {
			t.Errorf("got %+v after %+v", again, first)
		}
	})
}

func TestOtherInputsOrOptionsNeedOverwrite(t *testing.T) {
	t.Parallel()
	for name, alter := range map[string]func(*DriversParams){
		"reverse":     func(p *DriversParams) { p.Input.Reverse = true },
		"node count":  func(p *DriversParams) { p.Input.NodeCount = 1000 },
		"format":      func(p *DriversParams) { p.Output.Format = "csv" },
		"fewer files": func(p *DriversParams) { must(t, os.Remove(filepath.Join(p.Input.Paths[0], "part-0.parquet"))) },
		"newer file": func(p *DriversParams) {
			must(t, os.Chtimes(filepath.Join(p.Input.Paths[0], "part-1.parquet"), time.Time{}, time.Now().Add(time.Hour)))
		},
		"no nodes table": func(p *DriversParams) { p.WriteNodes = false },
		"damaged result": func(p *DriversParams) { must(t, os.RemoveAll(filepath.Join(p.Output.Dir, "nodes"))) },
	} {
		t.Run(name, func(t *testing.T) {
			params, dir := from(testgraph.WriteShards(t, testgraph.Awkward(testgraph.Seeded(2), 100), 2)), t.TempDir()
			params.WriteNodes, params.Output.Dir = true, dir
			first := committed(t, params, dir)
			alter(&params)
			_, err := Drivers(t.Context(), params)
			wantError(t, err, "--overwrite")
			params.Output.Overwrite = true
			second := committed(t, params, dir)
			files, err := filepath.Glob(filepath.Join(dir, "[a-z]*", "*"))
			must(t, err)
			if second.Run == first.Run || len(files) != len(second.Parts) {
				t.Errorf("the directory holds %v; the summary lists %v", files, second.Parts)
			}
		})
	}
}

func TestLeavesOtherPeoplesFilesAlone(t *testing.T) {
	t.Parallel()
	params := from(testgraph.WriteFile(t, "edges.txt", "1 2\n"))
	params.Output.Overwrite = true
	for name, refusal := range map[string]string{
		"drivers/mine.parquet": "no part of a committed result", "summary.json": "not a summary that switchboard wrote",
		"notes/mine.txt": "", "_switchboard/mine.txt": "", "drivers/.DS_Store": "",
	} {
		params.Output.Dir = t.TempDir()
		path := testgraph.WriteFile(t, filepath.Join(params.Output.Dir, name), "{}")
		_, err := Drivers(t.Context(), params)
		if refusal == "" {
			must(t, err)
		} else {
			wantError(t, err, path, refusal)
		}
		if content, _ := os.ReadFile(path); string(content) != "{}" {
			t.Errorf("%s was altered", name)
		}
	}
}

func TestResultAmongItsInputs(t *testing.T) {
	t.Parallel()
	for _, c := range [][2]string{{".", "result"}, {".", "."}, {"*.parquet", "."}, {"**", "."}} {
		dir := testgraph.WriteShards(t, testgraph.Cycle([]int{1, 2, 3}), 1)
		params, output := from(filepath.Join(dir, c[0])), filepath.Join(dir, c[1])
		committed(t, params, output)
		if !committed(t, params, output).UpToDate {
			t.Errorf("%v: the result was taken for input", c)
		}
	}
}

// beforeJob has a run call do before each job is submitted.
func beforeJob(params *DriversParams, do func(name string) error) {
	params.Execution.tuning.Submit = func(r *runners.Runner, ctx context.Context, p *beam.Pipeline, name string) error {
		if err := do(name); err != nil {
			return err
		}
		return r.Run(ctx, p, name)
	}
}

func TestResumesFromTheLastFinishedJob(t *testing.T) {
	t.Parallel()
	graph := testgraph.Awkward(testgraph.Seeded(3), 500)
	params, dir := from(testgraph.WriteShards(t, graph, 2)), t.TempDir()
	params.WriteNodes, params.Output.Dir = true, dir
	var submitted []string
	beforeJob(&params, func(name string) error {
		if submitted = append(submitted, name); len(submitted) == 3 {
			return errors.New("the cluster is gone\n\tat some.Java(Frame)")
		}
		return nil
	})
	_, err := Drivers(t.Context(), params)
	wantError(t, err, "job nodes: the cluster is gone (--verbose shows the rest)")
	wantNoResult(t, dir)
	committed(t, params, dir)
	checkNodesTable(t, dir, testgraph.Solve(graph))
	if !slices.Equal(submitted, []string{"degrees", "components", "nodes", "nodes"}) {
		t.Errorf("submitted %v", submitted)
	}
}

func TestInputThatChangesMidRun(t *testing.T) {
	t.Parallel()
	// The second graph has no edge to read again, so only the last check can notice.
	for _, edges := range []string{"1 2\n2 1\n1 2\n2 1\n3 4\n", "1 2\n2 1\n3 4\n"} {
		params := from(testgraph.WriteFile(t, "edges.txt", edges))
		params.Output.Dir = t.TempDir()
		beforeJob(&params, func(name string) error {
			if name == "components" {
				testgraph.WriteFile(t, params.Input.Paths[0], edges+"2 3\n")
			}
			return nil
		})
		_, err := Drivers(t.Context(), params)
		wantError(t, err, "edges.txt: the file changed while it was in use")
		wantNoResult(t, params.Output.Dir)
	}
}

func TestCancelledJobIsNoSuccess(t *testing.T) {
	t.Parallel()
	params := from(testgraph.WriteFile(t, "edges.txt", "1 2\n"))
	params.Execution.tuning.Submit = func(*runners.Runner, context.Context, *beam.Pipeline, string) error { return nil }
	params.Output.Dir = t.TempDir()
	_, err := Drivers(t.Context(), params)
	wantError(t, err, "ended without a result", "cancelled")
	wantNoResult(t, params.Output.Dir)
}

func TestInterruptCommitsNothing(t *testing.T) {
	t.Parallel()
	for _, runner := range []string{"direct", "prism"} {
		params := from(testgraph.WriteShards(t, testgraph.Awkward(testgraph.Seeded(4), 500), 2))
		params.Output.Dir, params.Execution.Runner = t.TempDir(), runner
		ctx, cancel := context.WithCancel(t.Context())
		beforeJob(&params, func(string) error {
			time.AfterFunc(time.Millisecond, cancel)
			time.Sleep(900 * time.Microsecond)
			return nil
		})
		if _, err := Drivers(ctx, params); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", runner, err)
		}
		wantNoResult(t, params.Output.Dir)
	}
}

// TestTasksRunTwice plays a runner that retries: every job first runs to a
// random write, or to its end, and then again.
func TestTasksRunTwice(t *testing.T) {
	t.Parallel()
	r, random := newReplacement(t), testgraph.Seeded(5)
	r.tuning.Submit = func(runner *runners.Runner, ctx context.Context, p *beam.Pipeline, name string) error {
		var writes atomic.Int64
		lost := 1 + random.Int64N(5)
		withHook(t, false, func(call, _ string) error {
			if call == "after create" && writes.Add(1) == lost {
				return syscall.EIO
			}
			return nil
		}, func() { _ = runner.Run(ctx, p, name) })
		return runner.Run(ctx, p, name)
	}
	for range 10 {
		r.startFromOld(t)
		checkCounts(t, r.rerun(t), r.new, len(testgraph.Awkward(testgraph.Seeded(12), 6000)))
	}
}

// impatient lets a second run in beside a live one, as after a long stall.
var impatient = lease.Pace{Pulse: lease.Usual.Pulse}

// race runs two commands whose commits start at the same moment.
func race(t *testing.T, a, b DriversParams) (summaries [2]*Summary, errs [2]error) {
	a.Execution.tuning.Lease, b.Execution.tuning.Lease = impatient, impatient
	var arrived, finished sync.WaitGroup
	arrived.Add(2)
	withHook(t, false, func(call, path string) error {
		if call == "create" && strings.HasPrefix(filepath.Base(path), "commit") {
			arrived.Done()
			arrived.Wait()
		}
		return nil
	}, func() {
		for i, params := range []DriversParams{a, b} {
			finished.Go(func() { summaries[i], errs[i] = Drivers(t.Context(), params) })
		}
		finished.Wait()
	})
	return summaries, errs
}

func TestRaceForOneDirectory(t *testing.T) {
	t.Parallel()
	r := newReplacement(t)
	for range 15 {
		r.Dir = t.TempDir()
		_, errs := race(t, r.params(r.Old), r.params(r.New))
		loser := map[string]int{"old": 1, "new": 0, "none": -1}[r.state(t)]
		must(t, errs[1-loser])
		wantError(t, errs[loser], "another run committed its result here first")

		r.startFromOld(t)
		summaries, errs := race(t, r.params(r.New), r.params(r.New))
		must(t, errors.Join(errs[:]...))
		if r.state(t) != "new" || summaries[0].UpToDate == summaries[1].UpToDate || summaries[0].Run != summaries[1].Run {
			t.Fatalf("want one run to commit and the other to say so; got %+v and %+v", summaries[0], summaries[1])
		}
		r.rerun(t)
	}
}

func TestOvertakenMidRun(t *testing.T) {
	t.Parallel()
	r := newReplacement(t)
	r.Dir = t.TempDir()
	overtaken := false
	r.tuning.Lease = impatient
	params := r.params(r.New)
	beforeJob(&params, func(name string) error {
		if name == "components" && !overtaken {
			overtaken = true
			committed(t, r.params(r.Old), r.Dir)
		}
		return nil
	})
	_, err := Drivers(t.Context(), params)
	wantError(t, err, "another run committed its result here first", "running again replaces it")
	if names := entryNames(t, r.Dir); r.state(t) != "old" || len(names) != 3 {
		t.Errorf("the directory holds %v", names)
	}
}

func TestDamagedWorkFileIsNotBelieved(t *testing.T) {
	t.Parallel()
	params := from(testgraph.WriteShards(t, testgraph.Cycle([]int{1, 2, 3}), 1))
	params.Output.Dir = t.TempDir()
	beforeJob(&params, func(string) error {
		saved, _ := filepath.Glob(filepath.Join(params.Output.Dir, "_switchboard", "*", string(balancedGroup)+"-*"))
		for _, path := range saved {
			data, file, err := storage.ReadFile(t.Context(), path)
			must(t, err)
			data[len(data)/2] ^= 1
			must(t, os.Chtimes(testgraph.WriteFile(t, path, data), time.Time{}, time.Unix(0, file.Version)))
		}
		return nil
	})
	_, err := Drivers(t.Context(), params)
	wantError(t, err, "the work file is damaged")
	params.Execution.tuning.Submit = nil
	if summary := committed(t, params, params.Output.Dir); summary.Drivers != 1 {
		t.Errorf("got %d drivers on the next run", summary.Drivers)
	}
}

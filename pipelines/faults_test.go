package pipelines

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// replacement is a run that overwrites the result of one graph with that of another.
type replacement struct {
	Old, New, Dir string
	KillAt        int64
	// Incremental makes the new graph the edges of both Old and New, and has results kept.
	Incremental bool
	old, new    testgraph.Answer[int64]
	tuning      launcher.Tuning
}

func newReplacement(t *testing.T) *replacement {
	old, current := testgraph.Awkward(testgraph.Seeded(11), 300), testgraph.Awkward(testgraph.Seeded(12), 6000)
	return &replacement{
		Old: testgraph.WriteShards(t, old, 1), New: testgraph.WriteShards(t, current, 1),
		old: testgraph.Solve(old), new: testgraph.Solve(current),
	}
}

func newIncrement(t *testing.T) *replacement {
	whole := testgraph.Awkward(testgraph.Seeded(14), 300)
	old := whole[:len(whole)-20]
	return &replacement{
		Old: testgraph.WriteShards(t, old, 1), New: testgraph.WriteShards(t, whole[len(old):], 1), Incremental: true,
		old: testgraph.Solve(old), new: testgraph.Solve(whole),
	}
}

func (r *replacement) params(input string) DriversParams {
	params := from(input)
	params.Output, params.WriteNodes = Output{Dir: r.Dir, Overwrite: true}, true
	params.Execution = Execution{Memory: mebibyte, Threads: 2, tuning: r.tuning}
	if r.Incremental {
		params.Input.Paths, params.Incremental, params.Output.Keep = []string{r.Old, input}, true, 2
	}
	return params
}

const bystander = "notes.txt"

func (r *replacement) startFromOld(t *testing.T) {
	r.Dir = t.TempDir()
	testgraph.WriteFile(t, filepath.Join(r.Dir, bystander), "mine")
	committed(t, r.params(r.Old), r.Dir)
}

// state checks that the directory holds one whole result or none, and says which.
func (r *replacement) state(t *testing.T) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(r.Dir, resultdir.SummaryName))
	if errors.Is(err, fs.ErrNotExist) {
		return "none"
	}
	var summary Summary
	must(t, errors.Join(err, json.Unmarshal(data, &summary)))
	state, want := "new", r.new
	if len(summary.Inputs) == 1 && strings.HasPrefix(summary.Inputs[0].Path, r.Old+"/") {
		state, want = "old", r.old
	}
	checkDriversTable(t, r.Dir, want)
	checkNodesTable(t, r.Dir, want)
	return state
}

// rerun checks that running again ends with the new result and nothing else.
func (r *replacement) rerun(t *testing.T) *Summary {
	t.Helper()
	summary := committed(t, r.params(r.New), r.Dir)
	if state := r.state(t); state != "new" {
		t.Fatalf("after a rerun the result is %s", state)
	}
	if r.Incremental {
		checkDriversTable(t, filepath.Join(r.Dir, resultdir.EarlierName, "000001"), r.old)
		if next := committed(t, r.params(r.Old), r.Dir); summary.Incremental.FilesReused != 1 || next.Incremental.FilesRead != 0 {
			t.Fatalf("state was lost: got %+v, and then %+v", summary.Incremental, next.Incremental)
		}
		return summary
	}
	names := slices.DeleteFunc(entryNames(t, r.Dir), func(name string) bool { return name == resultdir.EarlierName && !summary.UpToDate })
	if !slices.Equal(names, []string{"drivers", "nodes", bystander, "summary.json"}) {
		t.Fatalf("after a rerun the directory holds %v", names)
	}
	return summary
}

func entryNames(t *testing.T, dir string) (names []string) {
	entries, err := os.ReadDir(dir)
	must(t, err)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

// points returns how many times an undisturbed run calls the hook.
func (r *replacement) points(t *testing.T, reads bool) int {
	var calls atomic.Int64
	r.startFromOld(t)
	withHook(t, reads, func(string, string) error { calls.Add(1); return nil }, func() { committed(t, r.params(r.New), r.Dir) })
	return int(calls.Load())
}

const childVariable = "SWITCHBOARD_TEST_CHILD"

// runChild is the process that TestKilledAtAnyPoint kills.
func runChild(plan string) {
	var r replacement
	err := json.Unmarshal([]byte(plan), &r)
	var calls atomic.Int64
	kill := hook{folder: r.Dir, call: func(string, string) error {
		if calls.Add(1) >= r.KillAt {
			self, _ := os.FindProcess(os.Getpid())
			_ = self.Kill()
			select {}
		}
		return nil
	}}
	kill.during(func() {
		if err == nil {
			_, err = Drivers(context.Background(), r.params(r.New))
		}
	})
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

func TestKilledAtAnyPoint(t *testing.T) {
	t.Parallel()
	t.Run("full job", func(t *testing.T) { killAtAnyPoint(t, newReplacement(t)) })
	t.Run("increment", func(t *testing.T) { killAtAnyPoint(t, newIncrement(t)) })
}

func killAtAnyPoint(t *testing.T, r *replacement) {
	states, kills, resumes := map[string]int{}, 0, 0
	points := testgraph.Seeded(13).Perm(r.points(t, false))
	for _, point := range points[:min(len(points), 40)] {
		r.startFromOld(t)
		r.KillAt = int64(point + 1)
		plan, err := json.Marshal(r)
		must(t, err)
		child := exec.Command(os.Args[0])
		child.Env = append(os.Environ(), childVariable+"="+string(plan))
		output, err := child.CombinedOutput()
		if child.ProcessState.ExitCode() == -1 {
			kills++
		} else if err != nil {
			t.Fatalf("point %d: %v: %s", point, err, output)
		}
		states[r.state(t)]++
		if summary := r.rerun(t); !summary.UpToDate && summary.Timings.Jobs[0].Resumed {
			resumes++
		}
	}
	t.Logf("%d kills among %d points left %v; %d reruns resumed", kills, len(points), states, resumes)
	if kills < 30 || len(states) != 2 || states["none"] > 0 || resumes == 0 {
		t.Error("want 30 kills, the old result or the new, and reruns that resume")
	}
}

func TestFailingStorage(t *testing.T) {
	t.Parallel()
	for name, fails := range map[string]func(call string, number, point int64) error{
		"full disk": func(call string, number, point int64) error {
			if number >= point && call == "write" {
				return syscall.ENOSPC
			}
			return nil
		},
		"one call fails": func(_ string, number, point int64) error {
			if number == point {
				return syscall.EIO
			}
			return nil
		},
		"outage": func(_ string, number, point int64) error {
			if number >= point {
				return syscall.EIO
			}
			return nil
		},
	} {
		t.Run(name, func(t *testing.T) {
			r, failures := newReplacement(t), 0
			for _, point := range testgraph.Seeded(len(name)).Perm(r.points(t, true))[:30] {
				r.startFromOld(t)
				var calls atomic.Int64
				var err error
				withHook(t, true, func(call, _ string) error { return fails(call, calls.Add(1), int64(point+1)) }, func() {
					_, err = Drivers(t.Context(), r.params(r.New))
				})
				state := r.state(t)
				if err == nil && state != "new" || name == "full disk" && err != nil && state != "old" {
					t.Fatalf("point %d: error %v, and the result is %s", point, err, state)
				}
				if err != nil {
					failures++
					if !errors.Is(err, syscall.EIO) && !errors.Is(err, syscall.ENOSPC) {
						t.Errorf("point %d: the error hides its cause: %v", point, err)
					}
				}
				r.rerun(t)
			}
			if failures < 8 {
				t.Errorf("only %d runs failed", failures)
			}
		})
	}
}

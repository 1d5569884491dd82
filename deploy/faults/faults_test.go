//go:build faults

// These tests break runs on stand-ins for Flink and Dataflow, at seeded points: run them with make test-faults.
package faults

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/tests3"
)

var (
	must  = testgraph.Must
	first = flag.Int("faults.first", 0, "the first seed")
	count = flag.Int("faults.count", 1000, "how many seeds")
)

// fault strikes once so many requests have been made, to store and runner together. It lasts until the run has ended.
type fault struct {
	name string
	// early makes it strike at once, so that it meets the few requests of a submission.
	early         bool
	store, runner func(*rand.Rand) testcloud.Fault
	strike        func(w *world, launcher *os.Process)
}

func always(f testcloud.Fault) func(*rand.Rand) testcloud.Fault {
	return func(*rand.Rand) testcloud.Fault { return f }
}

func oneIn(n int, faults ...testcloud.Fault) func(*rand.Rand) testcloud.Fault {
	return func(random *rand.Rand) testcloud.Fault {
		if random.IntN(n) > 0 {
			return testcloud.None
		}
		return faults[random.IntN(len(faults))]
	}
}

func signalWith(signal syscall.Signal) func(*world, *os.Process) {
	return func(_ *world, launcher *os.Process) { _ = launcher.Signal(signal) } // it may have ended
}

// Their number is odd, so each meets both runners.
var faults = []fault{
	{
		name:  "flaky store",
		store: oneIn(5, testcloud.Throttle, testcloud.Unavailable, testcloud.HangUp, testcloud.LoseReply, testcloud.CutBody),
	},
	{name: "store refuses", store: oneIn(10, testcloud.Forbid)},
	{name: "store is down", store: always(testcloud.Unavailable)},
	{name: "work file deleted", strike: (*world).deleteWorkFile},
	{
		name: "flaky runner", early: true,
		runner: oneIn(3, testcloud.Unavailable, testcloud.Unauthorized, testcloud.HangUp, testcloud.LoseReply),
	},
	{name: "runner is cut off", runner: always(testcloud.HangUp)},
	{name: "replies are lost", runner: always(testcloud.LoseReply)},
	{name: "job cancelled", strike: (*world).cancelJobs},
	{name: "worker or job server killed", strike: (*world).killAPart},
	{name: "launcher killed", strike: signalWith(syscall.SIGKILL)},
	{name: "launcher interrupted", strike: signalWith(syscall.SIGTERM)},
	{name: "interrupted while cut off", strike: signalWith(syscall.SIGTERM), runner: always(testcloud.HangUp)},
	{name: "whole network is down", store: always(testcloud.HangUp), runner: always(testcloud.HangUp)},
}

// tasks take one job, but for the last, whose balanced nodes do not fit a worker.
var tasks = []task{
	{}, {}, {}, {}, {WriteNodes: true}, {WriteNodes: true}, {Incremental: true}, {Incremental: true}, {Edges: true}, {Memory: 1 << 20},
}

// world is a runner and a store: Flink with S3, or Dataflow with Cloud Storage.
type world struct {
	runner, root string
	flags        map[string]string
	cluster      *cluster
	pool         pool
	jobServer    *jobServer
	store        *testcloud.Proxy
	temporary    string

	mutex    sync.Mutex
	random   *rand.Rand
	requests int
	// due, if set, is told the number of each request.
	due    func(request int)
	active fault
	output string
}

func startWorld(t *testing.T, runner string) *world {
	w := &world{runner: runner, root: testcloud.URL(""), temporary: t.TempDir()}
	cloud := testcloud.Start(t)
	w.store = cloud.Proxy
	if runner == "flink" && tests3.IsInstalled() {
		w.store, w.root = tests3.Start(t).Proxy, tests3.URL("")
	}
	w.store.Inject(func(*http.Request) testcloud.Fault { return w.next(&w.active.store) })
	w.pool = startPool(t, w.temporary)
	w.cluster = startCluster(t, w.pool.address)
	atRunner := func() testcloud.Fault { return w.next(&w.active.runner) }
	if runner == "flink" {
		w.jobServer, w.flags = startFlink(t, w.cluster, atRunner)
	} else {
		w.flags = startDataflow(t, w.cluster, cloud, atRunner)
	}
	return w
}

func (w *world) next(decide *func(*rand.Rand) testcloud.Fault) testcloud.Fault {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.requests++
	if w.due != nil {
		w.due(w.requests)
	}
	if *decide == nil {
		return testcloud.None
	}
	return (*decide)(w.random)
}

func (w *world) cancelJobs(*os.Process) {
	for _, j := range w.cluster.running() {
		j.cancel()
	}
}

func (w *world) killAPart(*os.Process) {
	if w.jobServer != nil && w.intN(2) == 0 {
		w.jobServer.restart()
		return
	}
	workers := w.pool.workers()
	for _, pid := range workers {
		_ = syscall.Kill(pid, syscall.SIGKILL)
	}
	if len(workers) > 0 { // Prism would wait for ever for one that had not yet connected
		w.cancelJobs(nil)
	}
}

func (w *world) deleteWorkFile(*os.Process) {
	ctx := context.Background()
	if files, _ := resultdir.ListWork(ctx, storage.Join(w.output, resultdir.WorkName)); len(files) > 0 {
		_ = storage.For(w.output).Remove(ctx, files[w.intN(len(files))])
	}
}

func (w *world) intN(n int) int {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.random.IntN(n)
}

// run returns the exit status, or -1, and the number of requests. The fault strikes at one of those.
func (w *world) run(t *testing.T, l launch, f fault, at int) (status, requests int, log string) {
	cmd, written := l.command(t)
	cmd.Env = append(cmd.Env, "TMPDIR="+w.temporary)
	var struck sync.WaitGroup
	w.mutex.Lock()
	w.requests, w.output, w.due = 0, l.Output, func(request int) {
		if request == at {
			w.active = f
			if f.strike != nil {
				struck.Go(func() { f.strike(w, cmd.Process) })
			}
		}
	}
	err := cmd.Start()
	w.mutex.Unlock()
	must(t, err)
	_ = cmd.Wait()
	w.mutex.Lock()
	requests, w.due, w.active = w.requests, nil, fault{}
	w.mutex.Unlock()
	struck.Wait()
	w.store.Requests() // which would pile up
	return cmd.ProcessState.ExitCode(), requests, written.String()
}

// result returns the rows of all tables, or nil, and the files that belong to them.
func result(t *testing.T, dir string) (rows, files []string) {
	data, file, err := storage.ReadFile(t.Context(), storage.Join(dir, resultdir.SummaryName))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var summary struct {
		Nodes, Edges, Drivers, Critical int64
		Parts                           []resultdir.Part
	}
	must(t, errors.Join(err, json.Unmarshal(data, &summary)))
	rows, files = []string{fmt.Sprint(summary.Nodes, summary.Edges, summary.Drivers, summary.Critical)}, []string{file.Path}
	for _, part := range summary.Parts {
		data, file, err := storage.ReadFile(t.Context(), storage.Join(dir, part.Path))
		must(t, err)
		_, body, _ := strings.Cut(string(data), "\n")
		rows, files = slices.AppendSeq(rows, strings.Lines(body)), append(files, file.Path)
	}
	slices.Sort(rows)
	return rows, files
}

// scenario is a task as it goes undisturbed.
type scenario struct {
	input    string
	rows     []string
	requests int
}

func (w *world) rehearse(t *testing.T, task task) (s scenario) {
	graph := testgraph.Awkward(testgraph.Seeded(1), 300)
	if task.Memory > 0 {
		cycles := testgraph.Permutation(testgraph.Seeded(1), 15_000)
		graph = append(graph, testgraph.Rename(cycles, func(node int64) int64 { return -1 - node })...)
	}
	s.input = w.root + "edges-" + storage.Token()
	for i, shard := range slices.Collect(slices.Chunk(graph, len(graph)/2+1)) {
		must(t, storage.WriteFile(t.Context(), fmt.Sprintf("%s/%d.parquet", s.input, i), testgraph.Parquet(t, shard)))
	}
	direct := launch{Task: task, Input: s.input, Output: t.TempDir()}
	must(t, direct.run(t.Context(), nil))
	s.rows, _ = result(t, direct.Output)

	l := launch{Task: task, Input: s.input, Output: s.input + "-result", Runner: w.runner, Flags: w.flags}
	status, requests, log := w.run(t, l, fault{}, 0)
	if rows, _ := result(t, l.Output); status != 0 || !slices.Equal(rows, s.rows) {
		t.Fatalf("%+v differs from the direct runner without any fault:\n%s", task, log)
	}
	s.requests = requests
	return s
}

// try breaks one run, and returns how it and its rerun went.
func (w *world) try(t *testing.T, seed int, scenarios map[task]scenario) (outcomes []string) {
	random, f := testgraph.Seeded(seed), faults[seed%len(faults)]
	task := tasks[random.IntN(len(tasks))]
	if _, known := scenarios[task]; !known {
		scenarios[task] = w.rehearse(t, task)
	}
	s, at := scenarios[task], 1
	share := random.Float64()
	if !f.early {
		at += int(share * float64(s.requests))
	}
	l := launch{Task: task, Input: s.input, Output: fmt.Sprint(w.root, "result-", seed), Runner: w.runner, Flags: w.flags}
	// Some jobs wait long enough for the rerun to find them running, and some reruns cannot use them.
	wait, again := time.Duration(random.IntN(3)/2)*time.Second, l
	if random.IntN(4) == 0 {
		again.Task.Memory = 64 << 20
	}
	w.cluster.queue(wait)
	w.mutex.Lock()
	w.random = random
	w.mutex.Unlock()

	status, _, log := w.run(t, l, f, at)
	w.cluster.queue(0)
	defer func() {
		if t.Failed() {
			t.Logf("%s at request %d of %d, for %+v; the launchers said:\n%s", f.name, at, s.requests, task, log)
		}
	}()
	outcomes = []string{map[int]string{0: "exact", 1: "error", -1: "killed"}[status]}
	if status > 1 || status < 0 && f.strike == nil ||
		status == 1 && !strings.Contains(log, "error: ") || strings.Contains(log, "goroutine ") {
		t.Fatalf("the run ended with status %d", status)
	}
	if rows, _ := result(t, l.Output); (rows != nil || status == 0) && !slices.Equal(rows, s.rows) {
		t.Fatalf("the run ended with status %d, and a result of %d rows that are not the %d wanted", status, len(rows), len(s.rows))
	}
	if f.name == "launcher interrupted" && len(w.cluster.running()) > 0 && status >= 0 {
		t.Error("the job runs on after an interrupt")
	}

	status, _, second := w.run(t, again, fault{}, 0)
	log += "and then:\n" + second
	rows, files := result(t, l.Output)
	if status != 0 || !slices.Equal(rows, s.rows) {
		t.Fatalf("the rerun ended with status %d, and %d rows for the %d wanted", status, len(rows), len(s.rows))
	}
	for _, word := range []string{"rejoining", "cancelling", "resuming"} {
		if strings.Contains(second, word) {
			outcomes = append(outcomes, "rerun "+word)
		}
	}
	w.checkNothingIsLeft(t, l.Output, files)
	return outcomes
}

func (w *world) checkNothingIsLeft(t *testing.T, dir string, ours []string) {
	for _, j := range w.cluster.running() {
		t.Errorf("job %s is still running", j.name)
		j.cancel()
	}
	for deadline := time.Now().Add(20 * time.Second); len(w.pool.workers()) > 0; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("workers %v are left", w.pool.workers())
		}
	}
	results, err := storage.For(dir).List(t.Context(), dir, nil)
	staged, stagedErr := storage.For(dir).List(t.Context(), w.root+"staging", nil)
	temporary, temporaryErr := storage.Disk.List(t.Context(), w.temporary, nil)
	must(t, errors.Join(err, stagedErr, temporaryErr))
	for _, file := range slices.Concat(results, staged, temporary) {
		if !slices.Contains(ours, file.Path) && !strings.HasPrefix(file.Path, dir+"/"+resultdir.StateName+"/") &&
			!strings.HasSuffix(file.Path, "/worker") {
			t.Errorf("%s is left", file.Path)
		}
		must(t, removeUnlessBinary(t.Context(), file))
	}
}

// removeUnlessBinary keeps the stores small, and one seed's leavings from failing the next.
func removeUnlessBinary(ctx context.Context, file storage.File) error {
	if strings.HasSuffix(file.Path, "/worker") {
		return nil
	}
	return storage.For(file.Path).Remove(ctx, file)
}

func TestEachRunEndsExactOrWithAnErrorAndItsRerunExact(t *testing.T) {
	tally := map[string]map[string]int{}
	for parity, runner := range []string{"flink", "dataflow"} {
		t.Run(runner, func(t *testing.T) {
			w, scenarios := startWorld(t, runner), map[task]scenario{}
			for seed := *first; seed < *first+*count; seed++ {
				if seed%2 == parity {
					t.Run(fmt.Sprint(seed), func(t *testing.T) {
						for _, outcome := range w.try(t, seed, scenarios) {
							name := faults[seed%len(faults)].name
							if tally[name] == nil {
								tally[name] = map[string]int{}
							}
							tally[name][outcome]++
						}
					})
				}
			}
		})
	}
	total := map[string]int{}
	for _, name := range slices.Sorted(maps.Keys(tally)) {
		fmt.Printf("%-28s %v\n", name, tally[name])
		for outcome, n := range tally[name] {
			total[outcome] += n
		}
	}
	fmt.Printf("%-28s %v\n", "all", total)
	if *count >= 2*len(faults) && (total["exact"] == 0 || total["error"] == 0 || total["killed"] == 0) {
		t.Error("want runs that survive their fault, runs that fail and runs that are killed")
	}
}

//go:build flink

package flink

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/tests3"
)

var smallGraph = testgraph.Awkward(testgraph.Seeded(7), 3000)

// put gives a folder of the bucket one more shard.
func (r *recipe) put(t *testing.T, name string, graph testgraph.Graph[int64]) {
	r.store.Put(fmt.Sprintf("%s/edges/%s.parquet", name, storage.Token()), testgraph.Parquet(t, graph))
}

func wantStatus(t *testing.T, cmd *exec.Cmd, status int, parts ...string) {
	t.Helper()
	if cmd.Process == nil {
		must(t, cmd.Start())
	}
	_ = cmd.Wait()
	said := fmt.Sprint(cmd.Stderr)
	lacks := func(part string) bool { return !strings.Contains(said, part) }
	if cmd.ProcessState.ExitCode() != status || slices.ContainsFunc(parts, lacks) {
		t.Fatalf("want status %d and %q; got %v and\n%s", status, parts, cmd.ProcessState, said)
	}
}

// wantDrivers takes nil for no result.
func (r *recipe) wantDrivers(t *testing.T, name string, graph testgraph.Graph[int64], states ...string) {
	t.Helper()
	dir := tests3.URL(name + "/result")
	committed, err := resultdir.Read(t.Context(), dir, resultdir.SummaryName)
	must(t, err)
	if (committed == nil) != (graph == nil) {
		t.Fatalf("the result is %+v", committed)
	}
	if graph != nil {
		local := t.TempDir()
		for _, part := range committed.Parts {
			data, _, err := storage.ReadFile(t.Context(), storage.Join(dir, part.Path))
			must(t, err)
			testgraph.WriteFile(t, filepath.Join(local, part.Path), data)
		}
		if got, want := driversIn[int64](t, local), testgraph.Solve(graph).Drivers; !slices.Equal(got, want) {
			t.Errorf("got %d drivers, and not the %d wanted", len(got), len(want))
		}
	}
	if left, err := resultdir.ListWork(t.Context(), storage.Join(dir, resultdir.WorkName)); len(left) > 0 || err != nil {
		t.Errorf("work files are left: %v (%v)", left, err)
	}
	var got []string
	for _, job := range r.flink.jobs(t, name) {
		got = append(got, job.State)
	}
	slices.Sort(got)
	if !slices.Equal(got, states) {
		t.Errorf("Flink has jobs that are %v; want %v", got, states)
	}
}

func TestTheRecipeOnSeparateHosts(t *testing.T) {
	r := startRecipe(t)
	for _, c := range []struct {
		name string
		run  func(r *recipe, t *testing.T, name string)
	}{
		{"nights", (*recipe).twoNights}, {"crowd", (*recipe).threeAtOnce},
		{"interrupted", (*recipe).interrupt}, {"late", (*recipe).timeOut},
		{"distant", (*recipe).interruptOutOfFlinksReach}, {"killed", (*recipe).killAndRejoin}, {"mistaken", (*recipe).mistakes},
		{"orphaned", (*recipe).loseTheJobServer},
	} {
		t.Run(c.name, func(t *testing.T) {
			r.put(t, c.name, smallGraph)
			c.run(r, t, c.name)
		})
	}
	eventually(t, "the workers have ended", func() bool { return len(workers()) == 0 })
	for _, h := range r.managers {
		files, err := storage.Disk.List(t.Context(), h.path("/tmp"), nil)
		at := slices.IndexFunc(files, func(file storage.File) bool { return file.Size > 50e6 })
		if at >= 0 || err != nil || len(files) == 0 {
			t.Errorf("%s is left with %v (%v)", h.name, files, err)
		}
	}
}

func (r *recipe) twoNights(t *testing.T, name string) {
	wantStatus(t, r.night(t, r.launcher, name), 0)
	r.wantDrivers(t, name, smallGraph, "FINISHED")
	more := testgraph.Cycle([]int{-1, -2, -3})
	r.put(t, name, more)
	// This night uploads its binary, which the TaskManagers cannot fetch and do not need.
	wantStatus(t, r.night(t, r.launcher, name, "--workers-have-binary=false"), 0, `"files_reused":1`)
	r.wantDrivers(t, name, slices.Concat(smallGraph, more), "FINISHED", "FINISHED")
}

func (r *recipe) threeAtOnce(t *testing.T, name string) {
	var launchers [3]*exec.Cmd
	for i := range launchers {
		r.put(t, fmt.Sprint(name, i), smallGraph[i:])
		launchers[i] = r.night(t, r.launcher, fmt.Sprint(name, i), "--parallelism=1")
		must(t, launchers[i].Start())
	}
	for i, cmd := range launchers {
		wantStatus(t, cmd, 0)
		r.wantDrivers(t, fmt.Sprint(name, i), smallGraph[i:], "FINISHED")
	}
}

func (r *recipe) interrupt(t *testing.T, name string) {
	cmd := r.night(t, r.launcher, name)
	r.stall(t, cmd)
	must(t, cmd.Process.Signal(os.Interrupt))
	wantStatus(t, cmd, 1, "interrupted")
	r.wantDrivers(t, name, nil, "CANCELED")
}

// timeOut also shows that the roll is called at the start, and not only once the input has been read.
func (r *recipe) timeOut(t *testing.T, name string) {
	r.gate.Lock()
	defer r.gate.Unlock()
	wantStatus(t, r.night(t, r.launcher, name, "--timeout=14s", "--start-timeout=8s"), 1, "gave up after --timeout 14s")
	r.wantDrivers(t, name, nil, "CANCELED")
}

func (r *recipe) interruptOutOfFlinksReach(t *testing.T, name string) {
	cmd := r.night(t, r.laptop, name)
	r.stall(t, cmd)
	must(t, cmd.Process.Signal(syscall.SIGTERM))
	wantStatus(t, cmd, 1, "interrupted")
	eventually(t, "the job has stopped itself", func() bool { return r.flink.jobs(t, name)[0].State == "FAILED" })
}

func (r *recipe) killAndRejoin(t *testing.T, name string) {
	killed, second := r.night(t, r.launcher, name), r.night(t, r.launcher, name)
	resume := r.stall(t, killed)
	must(t, killed.Process.Kill())
	wantStatus(t, killed, -1)
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	must(t, err)
	second.Stderr = log
	must(t, second.Start())
	eventually(t, "the second run rejoins the job", func() bool {
		said, _ := os.ReadFile(log.Name())
		return strings.Contains(string(said), "rejoining job "+name)
	})
	// The job ends while its new launcher is cut off.
	r.launcher.setLink(t, "down")
	resume()
	eventually(t, "the job has finished", func() bool { return r.flink.jobs(t, name)[0].State == "FINISHED" })
	r.launcher.setLink(t, "up")
	wantStatus(t, second, 0)
	r.wantDrivers(t, name, smallGraph, "FINISHED")
}

func (r *recipe) loseTheJobServer(t *testing.T, name string) {
	cmd := r.night(t, r.launcher, name)
	resume := r.stall(t, cmd)
	must(t, r.jobServer.Kill())
	resume()
	wantStatus(t, cmd, 0)
	r.wantDrivers(t, name, smallGraph, "FINISHED")
}

func (r *recipe) mistakes(t *testing.T, name string) {
	// Beam's pool accepts every request, but here its workers cannot reach their TaskManagers.
	pool := exec.CommandContext(t.Context(), inProject(".cache/flink/boot"), "--worker_pool")
	pool.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	pool.Cancel = func() error { return syscall.Kill(-pool.Process.Pid, syscall.SIGKILL) }
	must(t, pool.Start())
	t.Cleanup(func() { _ = pool.Wait() })
	// This job server has no --job-host.
	r.laptop.serve(t, nil, clusterScript, "java", "org.apache.beam.runners.flink.FlinkJobServerDriver", "--expansion-port=-1")
	eventually(t, "the job server listens", func() bool { return r.laptop.listens("8099") })
	for remedy, flags := range map[string][]string{
		"start it with --job-host " + r.laptop.address: {"--endpoint=" + r.laptop.address + ":8099", "--workers-have-binary=false"},
		"workers have not started":                     {"--environment_config=" + ourAddress + ":50000", "--start-timeout=3s"},
		"must reach a switchboard worker-pool":         {"--environment_config=localhost:50001"},
		"another binary than the workers'":             {"--worker_binary=/mnt/README.md"},
		"does not share its files":                     {"--output=/tmp/result"},
	} {
		started := time.Now()
		wantStatus(t, r.night(t, r.launcher, name, flags...), 1, remedy)
		t.Logf("%.1f s to say %q", time.Since(started).Seconds(), remedy)
	}
	r.wantDrivers(t, name, nil, "CANCELED", "FAILED", "FAILED", "FAILED")
}

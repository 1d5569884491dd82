//go:build faults

package faults

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	bad "github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/engine/runners"
	"github.com/switchboard-dynamics/switchboard/internal/engine/tether"
	"github.com/switchboard-dynamics/switchboard/internal/engine/worker"
	"github.com/switchboard-dynamics/switchboard/internal/store/lease"
	"github.com/switchboard-dynamics/switchboard/internal/store/objects"
	"github.com/switchboard-dynamics/switchboard/pipelines"
)

// The test's binary is also its launchers, its pool and its workers, which wait less than the command's do.
var self, _ = os.Executable()

const launcherVariable, poolVariable = "SWITCHBOARD_TEST_LAUNCH", "SWITCHBOARD_TEST_POOL"

func TestMain(m *testing.M) {
	objects.Backoff.Initial, objects.Backoff.Max = time.Millisecond, 2*time.Millisecond
	runners.Backoff.Initial, runners.Backoff.Max = 10*time.Millisecond, 100*time.Millisecond
	slog.SetDefault(slog.New(slog.DiscardHandler)) // Prism's
	worker.RunIfAsked()
	var child func(ctx context.Context, given string) error
	given := os.Getenv(launcherVariable) + os.Getenv(poolVariable)
	switch {
	case os.Getenv(launcherVariable) != "":
		child = launchHere
	case os.Getenv(poolVariable) != "":
		child = servePool
	default:
		os.Exit(m.Run())
	}
	ctx, _ := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	ctx = tether.Waits{Patience: 500 * time.Millisecond, Grace: 2 * time.Second}.In(ctx)
	if err := child(ctx, given); err != nil {
		fmt.Fprintln(os.Stderr, "error:", err)
		if lack, isLack := errors.AsType[bad.Lack](err); isLack {
			fmt.Fprintln(os.Stderr, "code:", lack)
		}
		os.Exit(1)
	}
}

// launch is a command line.
type launch struct {
	Task          task
	Input, Output string
	Runner        string
	Flags         map[string]string
	Night         night
}

// night is what a scheduled run adds. The zero value adds nothing.
type night struct {
	AsOf, Where string
	Keep        int
	RequireDays bool
	// Pulse and Silence are as in package lease.
	Pulse, Silence time.Duration
}

// task is what a run is asked for.
type task struct {
	Edges, WriteNodes, Incremental bool
	Memory                         int64
}

func (l launch) run(ctx context.Context, logger *slog.Logger) (err error) {
	in, out := pipelines.Input{Paths: []string{l.Input}}, pipelines.Output{Dir: l.Output, Format: "csv"}
	in.AsOf, in.Where, in.RequireDays, out.Keep = l.Night.AsOf, l.Night.Where, l.Night.RequireDays, l.Night.Keep
	on := pipelines.Execution{Runner: l.Runner, Memory: l.Task.Memory, Logger: logger, WorkersHaveBinary: l.Runner == runners.Flink}
	if l.Task.Edges {
		_, err = pipelines.Edges(ctx, pipelines.EdgesParams{Input: in, Output: out, Execution: on})
	} else {
		_, err = pipelines.Drivers(ctx, pipelines.DriversParams{
			Input: in, Output: out, Execution: on, WriteNodes: l.Task.WriteNodes, Incremental: l.Task.Incremental,
		})
	}
	return err
}

func launchHere(ctx context.Context, given string) error {
	var l launch
	if err := json.Unmarshal([]byte(given), &l); err != nil {
		return err
	}
	for name, value := range l.Flags {
		if err := flag.Set(name, value); err != nil {
			return err
		}
	}
	lease.Usual = lease.Pace{Pulse: cmp.Or(l.Night.Pulse, lease.Usual.Pulse), Silence: cmp.Or(l.Night.Silence, lease.Usual.Silence)}
	return l.run(ctx, slog.New(slog.NewTextHandler(os.Stderr, nil)))
}

func (l launch) command(t *testing.T) (*exec.Cmd, *strings.Builder) {
	given, err := json.Marshal(l)
	must(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // it has hung
	t.Cleanup(cancel)
	cmd, log := exec.CommandContext(ctx, self), new(strings.Builder)
	cmd.Env, cmd.Stderr = append(os.Environ(), launcherVariable+"="+string(given)), log
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGQUIT) }
	return cmd, log
}

func servePool(ctx context.Context, address string) error {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	fmt.Println()
	return worker.ServePool(ctx, listener, worker.Trust{}, slog.Default())
}

type pool struct {
	address string
	pid     int
}

func startPool(t *testing.T, temporary string) pool {
	address, cmd := freeAddress(t).String(), exec.Command(self)
	cmd.Env = append(os.Environ(), poolVariable+"="+address, "TMPDIR="+temporary)
	ready, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	t.Cleanup(func() {
		must(t, cmd.Process.Signal(syscall.SIGTERM))
		must(t, cmd.Wait())
	})
	_, err = ready.Read(make([]byte, 1))
	must(t, err)
	return pool{address, cmd.Process.Pid}
}

// workers has those that have ended too, until the pool has waited for them.
func (p pool) workers() (pids []int) {
	paths, _ := filepath.Glob("/proc/[0-9]*/status")
	for _, path := range paths {
		if status, _ := os.ReadFile(path); strings.Contains(string(status), fmt.Sprintf("\nPPid:\t%d\n", p.pid)) {
			pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(path)))
			pids = append(pids, pid)
		}
	}
	return pids
}

//go:build faults

package faults

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/tidwall/gjson"

	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// launcher is a run in the background.
type launcher struct {
	*exec.Cmd
	p   *pipeline
	log string
}

func (p *pipeline) start(l launch) launcher {
	cmd, _ := l.command(p.t)
	log, err := os.Create(filepath.Join(p.t.TempDir(), "log"))
	must(p.t, err)
	defer log.Close()
	cmd.Env, cmd.Stderr = append(cmd.Env, "TMPDIR="+p.temporary), log
	must(p.t, cmd.Start())
	return launcher{cmd, p, log.Name()}
}

func (l launcher) said() string {
	said, _ := os.ReadFile(l.log)
	return string(said)
}

func (l launcher) await(what string, hasHappened func() bool) {
	l.p.t.Helper()
	for deadline := time.Now().Add(time.Minute); !hasHappened(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			l.p.t.Fatalf("waited in vain for %q:\n%s", what, l.said())
		}
	}
}

func (l launcher) awaitWords(words string) {
	l.p.t.Helper()
	l.await(words, func() bool { return strings.Contains(l.said(), words) })
}

func (l launcher) wantEnd(status int, words string) {
	l.p.t.Helper()
	_ = l.Wait()
	if l.ProcessState.ExitCode() != status || !strings.Contains(l.said(), words) {
		l.p.t.Fatalf("got %v; want status %d and %q in\n%s", l.ProcessState, status, words, l.said())
	}
}

// startHeld returns a launcher whose job is recorded and waits on the cluster until release, and that record.
func (p *pipeline) startHeld(l launch) (owner launcher, record string, release func()) {
	release = p.cluster.hold()
	p.t.Cleanup(release)
	owner = p.start(l)
	owner.await("a job", func() bool {
		files, _ := resultdir.ListWork(p.t.Context(), p.job.Output)
		for _, file := range files {
			data, _, _ := storage.ReadFile(p.t.Context(), file.Path)
			if filepath.Base(file.Path) == "job.switchboard" && gjson.GetBytes(data, "id").Exists() {
				record = file.Path
			}
		}
		return record != ""
	})
	return owner, record, release
}

// startRival waits until a run with the same work, other work or no cluster has named the owner.
func (p *pipeline) startRival(day int, owner launcher) launcher {
	l := p.on(day)
	switch p.random.IntN(3) {
	case 1:
		l.Task.Memory = 64 << 20
	case 2:
		l.Runner, l.Flags = "", nil
	}
	rival := p.start(l)
	rival.awaitWords(fmt.Sprintf("(process %d, since", owner.Process.Pid))
	return rival
}

func (p *pipeline) wantOneJob() {
	p.t.Helper()
	if running := p.cluster.running(); len(running) != 1 {
		p.t.Fatalf("%d jobs are running", len(running))
	}
}

func (p *pipeline) stopARival(int) {
	owner, _, release := p.startHeld(p.on(tonight))
	rival := p.startRival(tonight, owner)
	must(p.t, rival.Process.Signal(syscall.SIGTERM))
	rival.wantEnd(1, "context canceled")
	p.wantOneJob()
	release()
	owner.wantEnd(0, "")
}

func (p *pipeline) awaitWithARival(int) {
	owner, _, release := p.startHeld(p.on(tonight + 1))
	rival := p.startRival(tonight, owner)
	p.wantOneJob()
	release()
	owner.wantEnd(0, "")
	rival.wantEnd(0, "")
	p.expect(tonight)
	p.expect(tonight + 1)
	p.check()
}

// stall has a launcher wake after another has taken its job over.
func (p *pipeline) stall(int) {
	l := p.on(tonight)
	l.Night.Pulse = 2 * time.Second
	owner, _, release := p.startHeld(l)
	must(p.t, owner.Process.Signal(syscall.SIGSTOP))
	l.Night.Silence = 200 * time.Millisecond
	heir := p.start(l)
	heir.awaitWords("rejoining")
	must(p.t, owner.Process.Signal(syscall.SIGCONT))
	owner.wantEnd(1, "another has taken over")
	p.wantOneJob()
	release()
	heir.wantEnd(0, "")
}

// plantAddress leaves a job that the cluster does not know, whose record names a server of this test's.
func (p *pipeline) plantAddress(int) {
	planted := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { p.t.Errorf("%s was asked for", r.URL) }))
	p.t.Cleanup(planted.Close)
	owner, record, release := p.startHeld(p.on(tonight))
	must(p.t, owner.Process.Kill())
	owner.wantEnd(-1, "")
	p.cancelJobs(nil)
	release()
	if p.jobServer != nil {
		p.jobServer.restart()
	}
	data, _, err := storage.ReadFile(p.t.Context(), record)
	must(p.t, err)
	p.put(record, fmt.Appendf(bytes.TrimSuffix(data, []byte("}")), `,"flink":%q}`, planted.URL))
}

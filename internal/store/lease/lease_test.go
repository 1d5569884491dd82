package lease

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

var (
	must     = testgraph.Must
	errInUse = errors.New("in use")
)

func patient(Owner) error { return nil }

func impatient(owner Owner) error { return fmt.Errorf("%w by %v", errInUse, owner) }

func leave(t *testing.T, dir string, owner Owner) {
	data, err := json.Marshal(owner)
	must(t, err)
	testgraph.WriteFile(t, resultdir.OwnerPath(dir), data)
}

func TestOneRunAtATime(t *testing.T) {
	pace := Pace{Pulse: 20 * time.Millisecond, Silence: time.Hour}
	testcloud.Start(t)
	for _, dir := range []string{t.TempDir(), testcloud.URL("result")} {
		var inside atomic.Int64
		var runs sync.WaitGroup
		for range 8 {
			runs.Go(func() {
				held, err := pace.Take(t.Context(), dir, storage.Token(), patient)
				if err != nil {
					t.Error(err)
					return
				}
				inside.Add(1)
				time.Sleep(2 * pace.Pulse)
				if others := inside.Add(-1); others > 0 || held.Err() != nil {
					t.Errorf("%s: %d other runs are inside, and the lease has the error %v", dir, others, held.Err())
				}
				held.Release(t.Context())
			})
		}
		runs.Wait()
		if left, err := storage.For(dir).List(t.Context(), dir, nil); err != nil || len(left) > 0 {
			t.Errorf("%v is left, with the error %v", left, err)
		}
	}
}

func TestOnlyThisMachineKnowsThatAnOwnerHasEnded(t *testing.T) {
	child := exec.Command(os.Args[0], "-test.run=^$")
	must(t, child.Run())
	for name, c := range map[string]struct {
		process   int
		elsewhere bool
		want      error
	}{
		"ended":                 {child.Process.Pid, false, nil},
		"ended in this process": {os.Getpid(), false, nil},
		"alive":                 {os.Getppid(), false, errInUse},
		"in another container":  {child.Process.Pid, true, errInUse},
	} {
		dir, owner := t.TempDir(), newOwner("theirs")
		owner.Process = c.process
		if c.elsewhere {
			owner.Processes += " elsewhere"
		}
		leave(t, dir, owner)
		held, err := Usual.Take(t.Context(), dir, "ours", impatient)
		held.Release(t.Context())
		whose := fmt.Sprintf("run theirs of %s on %s (process %d,", owner.User, owner.Host, c.process)
		if !errors.Is(err, c.want) || err != nil && !strings.Contains(err.Error(), whose) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAHeartbeatOutlastsSilence(t *testing.T) {
	pace := Pace{Pulse: 5 * time.Millisecond, Silence: time.Second}
	dir := t.TempDir()
	held, err := pace.Take(t.Context(), dir, "first", patient)
	must(t, err)
	defer held.Release(t.Context())
	must(t, os.Remove(resultdir.OwnerPath(dir)))
	for _, err = os.Stat(resultdir.OwnerPath(dir)); err != nil; _, err = os.Stat(resultdir.OwnerPath(dir)) {
		time.Sleep(pace.Pulse) // until the record is written again
	}
	ctx, cancel := context.WithTimeout(t.Context(), pace.Silence*3/2)
	defer cancel()
	if _, err := pace.Take(ctx, dir, "second", patient); !errors.Is(err, context.DeadlineExceeded) || held.Err() != nil {
		t.Errorf("the second run got %v, and the first %v", err, held.Err())
	}
}

func TestASilentOwnerIsReplacedAndLearnsOfIt(t *testing.T) {
	pace := Pace{Pulse: 200 * time.Millisecond, Silence: time.Nanosecond}
	dir := t.TempDir()
	first, err := pace.Take(t.Context(), dir, "first", patient)
	must(t, err)
	working, release := first.While(t.Context())
	defer release()
	second, err := pace.Take(t.Context(), dir, "second", patient)
	must(t, err)
	defer second.Release(t.Context())
	<-working.Done()
	first.Release(t.Context())
	owner, _, err := second.read(t.Context())
	if !errors.Is(context.Cause(working), ErrLost) || !strings.Contains(first.Err().Error(), "run second") || owner.Run != "second" {
		t.Errorf("the first run got %v, and the owner is %v (%v)", context.Cause(working), owner, err)
	}
}

func TestADamagedRecordHoldsNothing(t *testing.T) {
	dir := t.TempDir()
	testgraph.WriteFile(t, resultdir.OwnerPath(dir), `{"run":"theirs","proc`)
	held, err := Usual.Take(t.Context(), dir, "ours", impatient)
	must(t, err)
	held.Release(t.Context())
}

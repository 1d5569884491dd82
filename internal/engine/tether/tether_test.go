package tether_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/runners"
	"github.com/switchboard-dynamics/switchboard/internal/engine/tether"
	"github.com/switchboard-dynamics/switchboard/internal/store/lease"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func TestALocalJobNeedsNoRecord(t *testing.T) {
	t.Parallel()
	local := &tether.Tether{Root: t.TempDir(), Lasting: true}
	if record, err := local.Plan("degrees", "m"), local.Rejoin(t.Context(), "m"); record != nil || err != nil {
		t.Errorf("got %v, %v", record, err)
	}
}

func TestAJobIsRecordedFirstAndForgottenAtItsEnd(t *testing.T) {
	for name, failure := range map[string]error{"success": nil, "failure": errFailed} {
		t.Run(name, func(t *testing.T) {
			play(t, func(s scene) {
				run := s.newRun()
				record := run.Plan("degrees", "m")
				s.failure = failure
				s.onSubmit = func(*runners.Job) {
					s.wantLeft("job", "permit")
					testgraph.WriteFile(s.T, filepath.Join(record.Parking(), "blocks"+resultdir.WorkSuffix), "")
				}
				s.wantError(run.Run(s.Context(), record, nil), failure)
				s.wantElapsed(time.Hour)
				s.wantLeft()
				s.wantCancelled()
				s.wantLogged()
				if s.releases != 1 || s.polls > 700 {
					s.Errorf("an hour's job took %d releases and %d polls", s.releases, s.polls)
				}
			})
		})
	}
}

func TestARefusedJobLeavesNothing(t *testing.T) {
	play(t, func(s scene) {
		s.submitErr = errFailed
		run := s.newRun()
		s.wantError(run.Run(s.Context(), run.Plan("degrees", "m"), nil), errFailed)
		s.wantCancelled()
		s.wantLeft()
	})
}

func TestAJobThatMayExistIsCancelled(t *testing.T) {
	play(t, func(s scene) {
		s.submitErr = runners.ErrMaybeSubmitted
		run := s.newRun()
		record := run.Plan("degrees", "m")
		s.wantError(run.Run(s.Context(), record, nil), runners.ErrMaybeSubmitted)
		s.wantCancelled(record.Name)
		s.wantLeft()
	})
}

func TestSilenceIsOutlasted(t *testing.T) {
	play(t, func(s scene) {
		// The two spells together are longer than the patience.
		s.isSilent = func(elapsed time.Duration) bool {
			return elapsed%(30*time.Minute) < 90*time.Second && elapsed < time.Hour
		}
		run := s.newRun()
		s.wantError(run.Run(s.Context(), run.Plan("degrees", "m"), nil), nil)
		s.wantLogged("no word of job", "no word of job")
	})
}

func TestALostJobRunsOnOnlyIfALaterRunCanFindIt(t *testing.T) {
	for name, c := range map[string]struct {
		waits   tether.Waits
		lasting bool
		takes   time.Duration
	}{
		"in a result directory": {lasting: true, takes: 2 * time.Minute},
		"with less patience":    {waits: tether.Waits{Patience: 10 * time.Second}, lasting: true, takes: 10 * time.Second},
		"in a temporary folder": {takes: 2 * time.Minute},
	} {
		t.Run(name, func(t *testing.T) {
			play(t, func(s scene) {
				s.isSilent = func(time.Duration) bool { return true }
				run := s.newRun()
				run.Lasting = c.lasting
				record := run.Plan("degrees", "m")
				err := run.Run(c.waits.In(s.Context()), record, nil)
				s.wantError(err, tether.ErrLost)
				s.wantError(err, errSilent)
				s.wantElapsed(c.takes)
				if strings.Contains(err.Error(), "running this again rejoins it") != c.lasting {
					s.Errorf("got %v", err)
				}
				if c.lasting {
					s.wantCancelled()
					s.wantLeft("job", "permit")
				} else {
					s.wantCancelled(record.Name)
					s.wantLeft()
				}
			})
		})
	}
}

func TestAnInterruptStopsTheJob(t *testing.T) {
	for name, c := range map[string]struct {
		slowToStop            bool
		cancelErr, releaseErr error
		waits                 tether.Waits
		waited                time.Duration
		logged, left          []string
	}{
		"at once": {},
		"slowly":  {slowToStop: true, waited: 20 * time.Second, logged: []string{"is being cancelled"}, left: []string{"job"}},
		"by its permit alone": {
			cancelErr: errSilent, waits: tether.Waits{Grace: time.Minute}, waited: time.Minute,
			logged: []string{"(no answer); its workers will stop it"}, left: []string{"job"},
		},
		"with staged files left": {releaseErr: errSilent, left: []string{"job"}},
	} {
		t.Run(name, func(t *testing.T) {
			play(t, func(s scene) {
				s.slowToStop, s.cancelErr, s.releaseErr = c.slowToStop, c.cancelErr, c.releaseErr
				ctx, cancel := context.WithTimeout(c.waits.In(s.Context()), time.Minute)
				defer cancel()
				run := s.newRun()
				record := run.Plan("degrees", "m")
				s.wantError(run.Run(ctx, record, nil), context.DeadlineExceeded)
				s.wantElapsed(time.Minute + c.waited)
				s.wantCancelled(record.Name)
				s.wantError(record.Permit().CheckNow(s.Context()), kernel.ErrCalledOff)
				s.wantLogged(c.logged...)
				s.wantLeft(c.left...)

				// The commit does not try again.
				run.CancelAmong(s.Context(), s.workFiles())
				s.wantCancelled(record.Name)
			})
		})
	}
}

func TestAJobPassesToTheRunThatTookTheLease(t *testing.T) {
	play(t, func(s scene) {
		ctx, cancel := context.WithTimeoutCause(s.Context(), time.Minute, lease.ErrLost)
		defer cancel()
		run := s.newRun()
		s.wantError(run.Run(ctx, run.Plan("degrees", "m"), nil), context.DeadlineExceeded)
		s.wantCancelled()
		s.wantLeft("job", "permit")
	})
}

func TestRollCall(t *testing.T) {
	for name, c := range map[string]struct {
		answers          int
		queuedFor, takes time.Duration
		want             error
		logged           []string
	}{
		"all answer":     {answers: 3, takes: time.Hour},
		"one is missing": {answers: 2, takes: 2 * time.Minute, want: tether.ErrNoWorkers},
		"after the queue": {
			answers: 2, queuedFor: 5 * time.Minute, takes: 7 * time.Minute, want: tether.ErrNoWorkers,
			logged: []string{"still waiting for Flink to give it 3 slots"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			play(t, func(s scene) {
				s.queuedFor = c.queuedFor
				run := s.newRun()
				run.Slots = 3
				record := run.Plan("degrees", "m")
				for slot := range c.answers {
					testgraph.WriteFile(s.T, filepath.Join(record.Roll(), fmt.Sprint(slot, resultdir.WorkSuffix)), "")
				}
				err := run.Run(s.Context(), record, nil)
				s.wantError(err, c.want)
				s.wantElapsed(c.takes)
				s.wantLogged(c.logged...)
				s.wantLeft()
				if err != nil && (!strings.Contains(err.Error(), "2 of the 3 slots") || len(s.cancelled) != 1) {
					s.Errorf("got %v, and cancelled %q", err, s.cancelled)
				}
			})
		})
	}
}

func TestARerunRejoinsTheJobThatDoesItsWork(t *testing.T) {
	for name, failure := range map[string]error{"success": nil, "failure": errFailed} {
		t.Run(name, func(t *testing.T) {
			play(t, func(s scene) {
				s.failure = failure
				lost := s.loseJob("one/folder/m")
				s.wantError(s.newRun().Rejoin(s.Context(), "another/m"), nil) // the manifest shows how it ended
				s.wantElapsed(time.Hour)
				s.wantLogged("rejoining job " + lost.Name)
				s.wantCancelled()
				s.wantLeft()
			})
		})
	}
}

func TestARerunThatLosesTheJobTooLeavesIt(t *testing.T) {
	play(t, func(s scene) {
		s.loseJob("m")
		s.isSilent = func(time.Duration) bool { return true }
		s.wantError(s.newRun().Rejoin(s.Context(), "m"), tether.ErrLost)
		s.wantLeft("job", "permit")
	})
}

func TestARerunCancelsAJobThatDoesOtherWork(t *testing.T) {
	play(t, func(s scene) {
		lost := s.loseJob("m")
		run := s.newRun()
		s.wantError(run.Rejoin(s.Context(), "other"), nil)
		s.wantCancelled()
		s.onSubmit = func(*runners.Job) { s.wantCancelled(lost.Name) }
		s.wantError(run.Run(s.Context(), run.Plan("degrees", "other"), nil), nil)
		s.wantLogged("cancelling job " + lost.Name)
		s.wantLeft()
	})
}

func TestARerunDoesNotWaitForAJobWithoutItsPermit(t *testing.T) {
	play(t, func(s scene) {
		lost := s.loseJob("m")
		testgraph.Must(s.T, os.Remove(string(lost.Permit())))
		s.wantError(s.newRun().Rejoin(s.Context(), "m"), nil)
		s.wantCancelled(lost.Name)
		s.wantLeft()
	})
}

// A launcher may be killed between writing the record and learning the id.
func TestARecordWithoutAnID(t *testing.T) {
	for name, wasSubmitted := range map[string]bool{"submitted": true, "not submitted": false} {
		t.Run(name, func(t *testing.T) {
			play(t, func(s scene) {
				lost := s.loseJob("m")
				path := s.workFiles()[0].Path
				data, err := os.ReadFile(path)
				testgraph.Must(s.T, err)
				withoutID := strings.Replace(string(data), `"id":"7",`, "", 1)
				if withoutID == string(data) {
					s.Fatalf("the record has no id: %s", data)
				}
				testgraph.WriteFile(s.T, path, withoutID)
				if !wasSubmitted {
					delete(s.ends, lost.Name)
				}
				s.wantError(s.newRun().Rejoin(s.Context(), "m"), nil)
				s.wantCancelled()
				if wasSubmitted {
					s.wantElapsed(time.Hour)
					s.wantLeft()
				} else {
					s.wantLeft("job", "permit")
				}
			})
		})
	}
}

func TestAJobOnAnotherClusterIsOnlyToldOf(t *testing.T) {
	play(t, func(s scene) {
		lost := s.loseJob("m")
		s.place, s.polls = "there", 0
		run := s.newRun()
		s.wantError(run.Rejoin(s.Context(), "m"), nil)
		if found := run.CancelAmong(s.Context(), s.workFiles()); !found || s.polls > 0 {
			s.Errorf("found it: %t; asked the wrong cluster %d times", found, s.polls)
		}
		s.wantCancelled()
		s.wantLogged("another run launched job " + lost.Name + " on here")
	})
}

func TestCancelAmong(t *testing.T) {
	play(t, func(s scene) {
		s.loseJob("ended")
		time.Sleep(time.Hour)
		running := s.loseJob("running")
		for folder, content := range map[string]string{"cut-short": `{"name":`, "misplaced": `{"name":"other","cluster":"here"}`} {
			testgraph.WriteFile(s.T, filepath.Join(s.root, "running", folder, "job"+resultdir.WorkSuffix), content)
		}
		if !s.newRun().CancelAmong(s.Context(), s.workFiles()) {
			s.Error("no job was found")
		}
		s.wantCancelled(running.Name)
		s.wantLeft("job", "job")
		if s.newRun().CancelAmong(s.Context(), s.workFiles()) {
			s.Error("a damaged record was believed")
		}
	})
}

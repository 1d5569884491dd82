package launcher

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// The launcher knows no analysis, so these tests bring their own: it counts down from a number.
type (
	tokens struct{}
	found  struct{}
	trail  struct{}
	state  = stream.Rounds[tokens, found, trail]
)

var (
	tokensKind, foundKind, trailKind = block.Declare[tokens](), block.Declare[found](), block.Declare[trail]()

	table = sink.Declare("numbers", sink.Shape{Line: sink.Line{Nodes: 1}, Schema: func(l sink.Layout) []tablefile.Column {
		return []tablefile.Column{tablefile.IDs[uint64]("n", l.IDs, nil)}
	}})
)

func init() {
	stream.RegisterBundleKernel[mint]()
	stream.RegisterPartitionKernel[halve]()
	stream.RegisterPartitionKernel[write]()
}

func emit(step *kernel.Step, kind block.Kind, records int) {
	out := block.NewRouter[uint64](kind, step.RouteHere(0))
	for range records {
		out.In(0).Flag(true)
	}
	out.Flush()
}

type mint struct {
	kernel.PerBundle[kernel.Tasks[int], tokens]
}

func (mint) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.EachTask(func(_ context.Context, n int) error {
		emit(step, tokensKind, n)
		return nil
	})
}

// halve keeps half of the tokens, or none if it is the last, and finds the others.
type halve struct {
	kernel.PerPartition[tokens, block.And[tokens, block.And[found, trail]]]
	Last bool
}

func (h halve) Run(_ context.Context, step *kernel.Step, partition kernel.Partition) error {
	all, kept := block.Count(partition.Blocks, tokensKind), 0
	if !h.Last {
		kept = all / 2
	}
	emit(step, tokensKind, kept)
	emit(step, foundKind, all-kept)
	emit(step, trailKind, 1)
	return nil
}

func (h halve) apply(s beam.Scope, rounds state) state {
	return rounds.Next(stream.Split(stream.PerPartition(s, h, rounds.State)))
}

// write makes a row of the number of things that it is given.
type write struct {
	kernel.PerPartition[found, block.None]
	Layout sink.Layout
}

func (w write) Run(ctx context.Context, step *kernel.Step, partition kernel.Partition) error {
	n := block.Count(partition.Blocks, foundKind)
	step.Count("found", int64(n))
	column := tablefile.IDs("n", w.Layout.IDs, func(int) uint64 { return uint64(n) })
	return w.Layout.WritePart(ctx, step, table, 0, 1, []tablefile.Column{column})
}

// down is a loop over so many tokens.
func down(n int) Loop[tokens, found, trail] {
	return Loop[tokens, found, trail]{
		Name: "down", Traced: true, Round: halve{}.apply, Settle: halve{Last: true}.apply,
		Start: func(s beam.Scope, job *stream.Job) (state, int64) {
			minted := stream.PerBundle(s, mint{}, stream.Deal(s, job, []int{n}))
			return state{State: minted, Traced: new(bool)}, 0
		},
		Found: func(s beam.Scope, all stream.Of[found]) {
			stream.PerPartition(s, write{Layout: stream.JobOf(all).Sink.Open(table)}, all)
		},
	}
}

// countDown produces a result. Its error, if any, comes after the jobs.
func countDown(t *testing.T, settings Settings, n int, failure error) (r *Run, done Done, stored *resultdir.Committed, err error) {
	settings.Memory, settings.Threads = kernel.LeastMemory, 1
	r, err = New(settings)
	testgraph.Must(t, err)
	r.Fingerprint, r.Job.Sink.Format = fmt.Sprint(n), tablefile.Parquet
	if stored, err = r.Claim(t.Context(), Product{Tables: []sink.Table{table}}); stored != nil || err != nil {
		return r, done, stored, r.Close(t.Context(), err)
	}
	r.Restart(tablefile.Uint64, 0, 0, "")
	done, err = r.Do(t.Context(), down(n).Step())
	stored, err = r.Deliver(t.Context(), Result{Failure: cmp.Or(err, failure), Summarise: func(parts []resultdir.Part) ([]byte, error) {
		return resultdir.Marshal(resultdir.Committed{FormatVersion: 1, Run: r.ID, Fingerprint: r.Fingerprint, Parts: parts})
	}})
	return r, done, stored, r.Close(t.Context(), err)
}

func TestALoopLaunchesJobsUntilItsStateFits(t *testing.T) {
	for n, jobs := range map[int]int{100: 1, 100_000: 2, 2_000_000: 3} {
		r, done, _, err := countDown(t, Settings{}, n, nil)
		testgraph.Must(t, err)
		if got := done.Of("down").Counts["found"]; len(r.Timings) != jobs || got != int64(n) {
			t.Errorf("%d tokens: found %d in jobs %v", n, got, r.Timings)
		}
		_, s := beam.NewPipelineWithRoot()
		steps, rounds := len(down(n).Retrace(s, &r.Job).Asides), done.Counts[RoundsOf("down")]
		if int64(steps) != rounds+1 {
			t.Errorf("%d tokens: the trail has %d steps for %d rounds and the settling", n, steps, rounds)
		}
	}
}

func TestAnotherBuildStartsAfreshAndCleansUp(t *testing.T) {
	settings, failure := Settings{Dir: t.TempDir(), Tuning: Tuning{Build: "old"}}, errors.New("killed")
	if _, _, _, err := countDown(t, settings, 100, failure); !errors.Is(err, failure) {
		t.Fatalf("got %v", err)
	}
	work := filepath.Join(settings.Dir, resultdir.WorkName)
	if left, _ := os.ReadDir(work); len(left) == 0 {
		t.Fatal("the killed run has left no work")
	}
	settings.Build = "new"
	r, _, _, err := countDown(t, settings, 100, nil)
	if left, _ := os.ReadDir(work); err != nil || r.Timings[0].Resumed || len(left) > 0 {
		t.Errorf("got jobs %v and error %v, and %v is left", r.Timings, err, left)
	}
}

func TestPrintsAndLeavesNothing(t *testing.T) {
	var printed strings.Builder
	r, _, _, err := countDown(t, Settings{Print: &printed}, 7, nil)
	if _, missing := os.Stat(filepath.Dir(r.Inputs.Scratch.Path)); err != nil || printed.String() != "7\n" || missing == nil {
		t.Errorf("printed %q, with error %v and scratch %v", &printed, err, missing)
	}
}

func TestResumesCommitsAndAdopts(t *testing.T) {
	settings, failure := Settings{Dir: t.TempDir()}, errors.New("killed")
	if _, _, _, err := countDown(t, settings, 100_000, failure); !errors.Is(err, failure) {
		t.Fatalf("got %v", err)
	}
	first, _, stored, err := countDown(t, settings, 100_000, nil)
	if err != nil || stored != nil || !first.Timings[0].Resumed || !first.Timings[1].Resumed {
		t.Fatalf("got jobs %v, result %v and error %v", first.Timings, stored, err)
	}
	if again, _, stored, err := countDown(t, settings, 100_000, nil); err != nil || stored.ID() != first.ID || len(again.Timings) > 0 {
		t.Errorf("got jobs %v, result %v and error %v", again.Timings, stored, err)
	}
	if _, _, _, err := countDown(t, settings, 5, nil); err == nil || !strings.Contains(err.Error(), "--overwrite") {
		t.Errorf("another fingerprint got %v", err)
	}
	settings.Overwrite = true
	_, _, _, err = countDown(t, settings, 5, nil)
	if files, _ := filepath.Glob(filepath.Join(settings.Dir, "[a-z]*", "*")); err != nil || len(files) != 1 {
		t.Errorf("got error %v and files %v", err, files)
	}
}

func TestWithoutStackTrace(t *testing.T) {
	const plan = "bundle failed:\n1: ParDo\n\tcaused by:\nDoFn[UID:6, PID:e5, Name: fn[k]] failed:\n"
	for message, want := range map[string]string{
		plan + "no credentials":       "a worker failed: no credentials",
		"two\nlines":                  "two lines",
		"gone\n\tat some.Java(Frame)": "gone (--verbose shows the rest)",
	} {
		if got := withoutStackTrace(message); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

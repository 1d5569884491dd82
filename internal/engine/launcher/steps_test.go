package launcher

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// counting is a step that counts so many of something.
func counting(name string, n int64, when stream.Condition) Step {
	return Step{Name: name, When: when, Build: func(s beam.Scope, job *stream.Job) {
		job.Planned = kernel.Counts{kernel.Counter(name): n}
		stream.PerBundle(s, mint{}, stream.Deal(s, job, []int{0}))
	}}
}

func TestWhichStepsShareAJob(t *testing.T) {
	t.Parallel()
	var always stream.Condition
	a, b, c := counting("a", 5, always), counting("b", 1, always), counting("c", 1, always)
	waiting, skipped := b, counting("b", 1, stream.Condition{Limits: kernel.Counts{"a": 4}})
	waiting.WaitsForCounts = true
	skipped.Skip = func(counts kernel.Counts) bool { return counts["a"] > 4 }
	for name, test := range map[string]struct {
		steps          []Step
		apart, sharing string
	}{
		"plain":        {[]Step{a, {}, Sequence(b, Sequence(c))}, "a b c", "a"},
		"waiting":      {[]Step{a, waiting, c}, "a b c", "a b"},
		"no work":      {[]Step{a, counting("b", 1, stream.Condition{Needs: "nothing"}), c}, "a c", "a"},
		"within limit": {[]Step{a, counting("b", 1, stream.Condition{Needs: "a", Limits: kernel.Counts{"a": 5}}), c}, "a b c", "a"},
		"past limit":   {[]Step{a, counting("b", 1, stream.Condition{Limits: kernel.Counts{"a": 4}}), c}, "a b c", "a b"},
		"skipped":      {[]Step{a, skipped, c}, "a c", "a c"},
		"needs of old": {[]Step{a, waiting, counting("c", 1, stream.Condition{Needs: "a"})}, "a b c", "a b"},
	} {
		for shares, want := range map[bool]string{false: test.apart, true: test.sharing} {
			r := started(t, Tuning{SharesJobs: shares})
			done, err := r.Do(t.Context(), test.steps...)
			testgraph.Must(t, err)
			var jobs, ran []string
			for _, job := range r.Timings {
				jobs = append(jobs, job.Name)
			}
			for _, step := range []string{"a", "b", "c"} {
				if done.Of(step).Counts[kernel.Counter(step)] > 0 {
					ran = append(ran, step)
				}
			}
			if strings.Join(jobs, " ") != want || strings.Join(ran, " ") != test.apart {
				t.Errorf("%s, sharing %v: jobs %v ran %v; want jobs %q to run %q", name, shares, jobs, ran, want, test.apart)
			}
		}
	}
}

func TestFinishAddsToTheCountsOrEndsTheRun(t *testing.T) {
	t.Parallel()
	a, b := counting("a", 5, stream.Condition{}), counting("b", 1, stream.Condition{Needs: "double"})
	a.Finish = func(total kernel.Report) (kernel.Report, error) {
		return kernel.Report{Counts: kernel.Counts{"double": 2 * total.Counts["a"]}}, nil
	}
	done, err := started(t, Tuning{}).Do(t.Context(), a, b)
	if err != nil || done.Counts["double"] != 10 || done.Counts["b"] != 1 {
		t.Errorf("got %v and error %v", done.Counts, err)
	}

	refusal := errors.New("refused")
	a.Finish = func(kernel.Report) (kernel.Report, error) { return kernel.Report{}, refusal }
	r := started(t, Tuning{})
	if _, err := r.Do(t.Context(), a, counting("c", 1, stream.Condition{})); !errors.Is(err, refusal) || len(r.Timings) != 1 {
		t.Errorf("got jobs %v and error %v", r.Timings, err)
	}
}

func started(t *testing.T, tuning Tuning) *Run {
	r, err := New(Settings{Tuning: tuning})
	testgraph.Must(t, err)
	t.Cleanup(func() { _ = r.Close(context.Background(), nil) })
	r.Restart(tablefile.Uint64, 0, 0, "")
	return r
}

package pipelines

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testlake"
)

// newWindow has the edge from n to 0 on each of the first seven days n of May, and a job that keeps three results of the last two days.
func newWindow(t *testing.T) *nightly {
	n := newNightly(t)
	for day := 1; day <= 7; day++ {
		n.put(fmt.Sprintf("day=2031-05-%02d/a.csv", day), fmt.Sprintf("source,target\n%d,0\n", day))
	}
	n.Input.Where, n.Output.Keep = "day >= current_date - 2 AND day < current_date", 3
	return n
}

func (n *nightly) asOf(day int) *Summary {
	n.t.Helper()
	n.Input.AsOf = fmt.Sprintf("2031-05-%02d", day)
	return committed(n.t, n.DriversParams, n.Output.Dir)
}

func keptResults(t *testing.T, dir string) int {
	kept, err := resultdir.Kept(t.Context(), dir, "")
	must(t, err)
	return len(kept)
}

func TestABackfillLeavesTheCurrentResultAndItsState(t *testing.T) {
	t.Parallel()
	n := newWindow(t)
	n.asOf(4)
	current, backfill := n.asOf(7), n.asOf(6)
	checkDriversTable(t, filepath.Join(n.Output.Dir, backfill.KeptIn), testgraph.Solve(testgraph.Graph[int64]{{Source: 4}, {Source: 5}}))
	again := n.asOf(6)
	if current.KeptIn != "" || backfill.Incremental.FilesReused != 1 || !again.UpToDate || again.KeptIn != backfill.KeptIn {
		t.Errorf("got %+v, and then %+v", backfill, again)
	}
	if first := n.asOf(4); !first.UpToDate || first.KeptIn != "_earlier/000001" || n.asOf(7).Run != current.Run {
		t.Errorf("got %+v", first)
	}

	var changes, page strings.Builder
	_, err := Diff(t.Context(), DiffParams{Dir: n.Output.Dir, Output: Output{Print: &changes}})
	must(t, errors.Join(err, Report(t.Context(), ReportParams{Results: []string{n.Output.Dir}, Print: &page})))
	axis := regexp.MustCompile(`>\d+ May<`).FindAllString(page.String(), 3)
	if changes.String() != "lost\t4\ngained\t6\n" || !slices.Equal(axis, []string{">4 May<", ">6 May<", ">7 May<"}) {
		t.Errorf("got the changes %q and the axis %v", &changes, axis)
	}
	n.Input.AsOf = "2031-05-08"
	n.want(1, 1, "")
}

func TestABackfillIsJudgedByTheResultThatItFollows(t *testing.T) {
	t.Parallel()
	n := newWindow(t)
	n.put("day=2031-05-02/b.csv", "source,target\n1,2\n2,3\n3,4\n")
	n.put("day=2031-05-06/b.csv", "source,target\n1,2\n2,3\n3,4\n")
	n.asOf(7)
	n.asOf(2)
	n.asOf(4)
	n.Input.AsOf = "2031-05-05"
	_, err := Drivers(t.Context(), n.DriversParams)
	wantError(t, err, "found 5 edges", "only 2", "--allow-shrink")
}

func TestAnEarlierDateNeverReplacesTheOnlyResult(t *testing.T) {
	t.Parallel()
	n := newWindow(t)
	n.Output.Keep, n.Output.Overwrite = 0, true
	n.asOf(7)
	n.Input.AsOf = "2031-05-06"
	_, err := Drivers(t.Context(), n.DriversParams)
	wantError(t, err, "as of 2031-05-07", "--keep 2")
	n.Input.Where = "day < current_date" // another command
	if summary := n.asOf(6); summary.KeptIn != "" {
		t.Errorf("got %+v", summary)
	}
}

func TestTheClockGivesARunItsDate(t *testing.T) {
	t.Parallel()
	n := newWindow(t)
	n.Input.Where = "day < now()"
	for hours, kept := range []int{0, 0, 1} {
		n.Execution.now = func() time.Time { return time.Date(2031, 5, 7, 22+hours, 0, 0, 0, time.UTC) }
		summary := committed(t, n.DriversParams, n.Output.Dir)
		if summary.UpToDate || summary.AsOf != dateOf(n.Execution.now()) || keptResults(t, n.Output.Dir) != kept {
			t.Errorf("after %d hours got %+v", hours, summary)
		}
	}
}

func TestUndatedResultsRotateOnlyIfWhatTheyReadHasChanged(t *testing.T) {
	t.Parallel()
	table, dir := testlake.NewDelta(t, "source long", "target long", "zone string partition"), t.TempDir()
	params := from(table.Dir)
	params.Input.Where, params.Output.Keep = "zone = 'eu'", 5
	for i, step := range []struct {
		zone        string
		incremental bool
		kept        int
	}{{"eu", false, 0}, {"us", false, 0}, {"", true, 0}, {"eu", true, 1}} {
		if step.zone != "" {
			content := testgraph.Parquet(t, testgraph.Graph[int64]{{Source: 1, Target: 2}})
			table.Add(fmt.Sprint(i, ".parquet"), content, `"zone":"`+step.zone+`"`)
			table.Commit()
		}
		params.Incremental = step.incremental
		if summary := committed(t, params, dir); summary.UpToDate || keptResults(t, dir) != step.kept {
			t.Fatalf("step %d: %d results are kept, after %+v", i, keptResults(t, dir), summary)
		}
	}

	table.Remove("0.parquet")
	table.Remove("1.parquet")
	table.Remove("3.parquet")
	table.Commit()
	for _, params.Input.Where = range []string{params.Input.Where, ""} {
		params.Output.Dir = dir
		if _, err := Drivers(t.Context(), params); !errors.Is(err, ErrNoData) {
			t.Errorf("a truncated table got %v", err)
		}
	}
}

func TestNoCommandLetsTooFewEdgesReplaceItsResult(t *testing.T) {
	t.Parallel()
	type command func(in Input, out Output) error
	for name, run := range map[string]command{
		"nodes": func(in Input, out Output) error {
			_, err := Nodes(t.Context(), NodesParams{Input: in, Output: out, Model: Liu})
			return err
		},
		"convert": func(in Input, out Output) error {
			_, err := Convert(t.Context(), ConvertParams{Input: in, Output: out})
			return err
		},
		"export": func(in Input, out Output) error {
			_, err := Export(t.Context(), ExportParams{Input: in, Output: out})
			return err
		},
		"steer": func(in Input, out Output) error {
			_, err := Steer(t.Context(), SteerParams{Input: in, Output: out})
			return err
		},
	} {
		path := testgraph.WriteFile(t, "edges.csv", "source,target\n1,2\n3,4\n5,6\n")
		in, out := Input{Paths: []string{path}}, Output{Dir: t.TempDir(), Overwrite: true}
		must(t, run(in, out))
		testgraph.WriteFile(t, path, "source,target\n")
		if err := run(in, out); err == nil {
			t.Errorf("%s: a header replaced the result", name)
		}
		testgraph.WriteFile(t, path, "source,target\n1,2\n")
		if err := run(in, out); !errors.Is(err, ErrIncomplete) {
			t.Errorf("%s: got %v", name, err)
		}
		out.AllowShrink = true
		must(t, run(in, out))
	}
}

func TestAHeaderAloneReplacesNoFile(t *testing.T) {
	t.Parallel()
	good := testgraph.WriteFile(t, "edges.csv", "1,2\n")
	empty := Input{Paths: []string{testgraph.WriteFile(t, "none.csv", "source,target\n")}}
	table, page := testgraph.WriteFile(t, "drivers.csv", "kept"), filepath.Join(t.TempDir(), "report.html")
	must(t, Report(t.Context(), ReportParams{Input: Input{Paths: []string{good}}, File: page}))
	_, err := Drivers(t.Context(), DriversParams{Input: empty, Output: Output{File: table, Overwrite: true}})
	pageErr := Report(t.Context(), ReportParams{Input: empty, File: page})
	if !errors.Is(err, ErrNoData) || !errors.Is(pageErr, ErrNoData) {
		t.Errorf("got %v and %v", err, pageErr)
	}
}

// TestOpensDatedHistory keeps the promise that stored results stay usable. Never regenerate its files.
func TestOpensDatedHistory(t *testing.T) {
	t.Parallel()
	n := newWindow(t)
	must(t, os.CopyFS(n.Output.Dir, os.DirFS("testdata/dated-1")))
	var changes strings.Builder
	_, err := Diff(t.Context(), DiffParams{Dir: n.Output.Dir, Output: Output{Print: &changes}})
	must(t, err)
	if changes.String() != "lost\t4\ngained\t6\n" {
		t.Errorf("got %q", &changes)
	}
	n.Output.Keep = 0
	if summary := n.asOf(5); !strings.HasPrefix(summary.KeptIn, "_earlier/000001_2031-05-05_") || keptResults(t, n.Output.Dir) != 2 {
		t.Errorf("got %+v", summary)
	}
}

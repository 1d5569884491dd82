package pipelines

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// nightly is a folder of small files, and a job on it.
type nightly struct {
	t *testing.T
	DriversParams
	writes int64
}

func newNightly(t *testing.T) *nightly {
	n := &nightly{t: t, DriversParams: from(t.TempDir())}
	n.Output.Dir, n.Incremental = t.TempDir(), true
	return n
}

// put removes a file that has no content.
func (n *nightly) put(name, content string) {
	path := testgraph.WriteFile(n.t, filepath.Join(n.Input.Paths[0], name), content)
	n.writes++
	if content == "" {
		must(n.t, os.Remove(path))
	} else {
		must(n.t, os.Chtimes(path, time.Time{}, time.Unix(n.writes, 0)))
	}
}

// want runs the job, and checks it against a fresh one.
func (n *nightly) want(read, reused int64, fullJob string) *Summary {
	n.t.Helper()
	params := n.DriversParams
	log := logged(&params)
	summary := committed(n.t, params, n.Output.Dir)
	got := summary.Incremental
	if summary.UpToDate || got.FilesRead != read || got.FilesReused != reused ||
		!strings.Contains(got.FullJob, fullJob) || (got.FullJob == "") != (fullJob == "") || !strings.Contains(log.String(), fullJob) {
		n.t.Fatalf("got %+v; want %d files read and %d reused, or a full job as %q\n%s", got, read, reused, fullJob, log)
	}
	checkLikeFresh(n.t, summary, n.DriversParams)
	return summary
}

func TestStateThatDoesNotFit(t *testing.T) {
	t.Parallel()
	n := newNightly(t)
	n.put("a.csv", "1,2\n2,1\n2,3\n")
	n.put("b.csv", "3,2\n")
	committed(t, from(n.Input.Paths...), n.Output.Dir)
	n.want(2, 0, "the earlier result has no state")
	if !committed(t, n.DriversParams, n.Output.Dir).UpToDate {
		t.Error("a result with its state is not up to date")
	}
	n.Input.Reverse = true
	n.want(2, 0, "other options")
	n.put("c.csv", "x,y\n3,z\n3,x\ny,x\n")
	n.Input.Header = new(false)
	n.want(3, 0, "other options")
	n.put("c.csv", "")
	n.want(2, 0, "the ids are now int64, and the state has them as text")
	n.Input.NodeCount, n.WriteNodes, n.Output.Format = 10, true, "csv"
	n.want(0, 2, "")
	n.Input.Dedupe = true
	n.want(2, 0, "--dedupe keeps no state")
	n.Input.Dedupe, n.Model = false, Liu
	n.want(2, 0, "the Liu model keeps no state")
	if strings.Contains(fmt.Sprint(entryNames(t, n.Output.Dir)), "_state") {
		t.Error("a state has outlived its result")
	}

	_, err := Edges(t.Context(), EdgesParams{Input: n.Input, Output: Output{Dir: n.Output.Dir, Overwrite: true}})
	must(t, err)
	_, err = Drivers(t.Context(), n.DriversParams)
	wantError(t, err, "--overwrite replaces it")
}

func TestIncrementalReplacesAResultOfFormat1(t *testing.T) {
	t.Parallel()
	n := newNightly(t)
	must(t, os.CopyFS(n.Output.Dir, os.DirFS("testdata/format-1")))
	n.put("a.csv", "2,1\n3,3\n")
	n.Output.Keep = 2
	n.want(1, 0, "the earlier result has no state")
	var changes strings.Builder
	_, err := Diff(t.Context(), DiffParams{Dir: n.Output.Dir, Output: Output{Print: &changes}})
	must(t, err)
	if changes.String() != "lost\t1\ngained\t2\n" {
		t.Errorf("got %q", &changes)
	}
}

// TestDamagedState harms each file in turn. Rot leaves no sign on the file, so it is found only by reading.
func TestDamagedState(t *testing.T) {
	t.Parallel()
	for _, harm := range []string{"deleted", "altered", "rotten"} {
		for victim, files := 0, 1; victim < files; victim++ {
			n := newNightly(t)
			n.put("a.csv", "7,1\n1,2\n")
			n.put("b.csv", "1,3\n5,6\n6,5\n")
			n.want(2, 0, "no earlier result")
			state, _ := filepath.Glob(filepath.Join(n.Output.Dir, "_state", "*"))
			files = len(state)
			before, err := os.Stat(state[victim])
			must(t, err)
			data, err := os.ReadFile(state[victim])
			must(t, err)
			data[len(data)/2] ^= 1
			testgraph.WriteFile(t, state[victim], data)
			switch harm {
			case "deleted":
				must(t, os.Remove(state[victim]))
			case "altered":
				must(t, os.Chtimes(state[victim], time.Time{}, before.ModTime().Add(time.Second)))
			default:
				must(t, os.Chtimes(state[victim], time.Time{}, before.ModTime()))
			}
			// Node 1 loses its witness, so every file of state is needed.
			n.put("b.csv", "5,6\n6,5\n")
			n.want(2, 0, "state")
			n.put("c.csv", "2,7\n")
			n.want(1, 2, "")
		}
	}
}

func TestStateSurvivesACopy(t *testing.T) {
	t.Parallel()
	n := newNightly(t)
	n.put("a.csv", "1,2\n2,1\n")
	n.want(1, 0, "no earlier result")
	copied := t.TempDir()
	must(t, os.CopyFS(copied, os.DirFS(n.Output.Dir)))
	n.Output.Dir = copied
	n.put("b.csv", "3,4\n")
	n.want(1, 1, "")
}

func TestIncrementalInAnObjectStore(t *testing.T) {
	testcloud.Start(t)
	n := newNightly(t)
	n.Output.Dir = testcloud.URL("nightly")
	n.put("a.csv", "1,2\n2,1\n2,3\n")
	n.want(1, 0, "no earlier result")
	n.put("b.csv", "3,2\n")
	n.want(1, 1, "")
	n.put("a.csv", "")
	n.Output.AllowShrink = true
	n.want(0, 1, "")
}

// TestIncrementalReadsAsAFreshRunWould has files that change how others are read.
func TestIncrementalReadsAsAFreshRunWould(t *testing.T) {
	t.Parallel()
	long := "source,target\n" + strings.Repeat("1,2\n", 100_000)
	t.Run("a late id that is text", func(t *testing.T) {
		n := newNightly(t)
		n.put("a.csv", long)
		n.want(1, 0, "no earlier result")
		n.put("b.csv", long+"2,x\n")
		n.want(2, 0, "the ids are now text")
		n.put("c.csv", "source,target\n5,6\n")
		n.want(1, 2, "")
		n.put("b.csv", "")
		n.want(2, 0, "the ids are now int64")
	})
	t.Run("rows that are skipped, loops and listed nodes", func(t *testing.T) {
		n := newNightly(t)
		n.Input.SkipInvalid, n.Input.DropLoops, n.Input.Nodes, n.WriteNodes = true, true, filepath.Join(n.Input.Paths[0], "nodes.csv"), true
		n.put("nodes.csv", "node\n8\n9\n")
		n.put("a.csv", "source,target\n1,2\n3,\n7,7\n8,8\n")
		n.put("b.csv", "source,target\n7,7\n9,1\n")
		n.want(3, 0, "no earlier result")
		n.put("b.csv", "")
		n.want(0, 2, "")
		n.put("nodes.csv", "node\n1\n")
		if summary := n.want(1, 1, ""); summary.Isolated != 2 || summary.SkippedRows != 1 {
			t.Errorf("got %+v", summary)
		}
	})
	t.Run("a wider table that takes the lead", func(t *testing.T) {
		n := newNightly(t)
		n.put("a.csv", "source,target\n1,2\n")
		n.want(1, 0, "no earlier result")
		n.put("b.csv", "kind,source,target\nx,2,3\ny,3,4\n")
		n.want(1, 1, "")
	})
	t.Run("labels", func(t *testing.T) {
		n := newNightly(t)
		n.put("a.net", "*Vertices 2\n1 \"one\"\n2 \"two\"\n*Arcs\n1 2\n")
		n.want(1, 0, "no earlier result")
		n.put("b.net", "*Vertices 3\n1 \"one\"\n2 \"two\"\n3 \"three\"\n*Arcs\n3 2\n")
		n.want(1, 1, "")
	})
}

func TestAWindowSlides(t *testing.T) {
	t.Parallel()
	n := newNightly(t)
	n.Input.Where = "day > current_date - 3 AND kind = 'pay'"
	for day := 1; day <= 6; day++ {
		n.Execution.now = func() time.Time { return time.Date(2026, 3, day, 2, 0, 0, 0, time.UTC) }
		rows := fmt.Sprintf("source,target,kind\n%d,%d,pay\n%[2]d,0,call\n", day%3+1, (day+1)%3+1)
		n.put(fmt.Sprintf("day=2026-03-%02d/part.csv", day), rows)
		if day == 1 {
			n.want(1, 0, "no earlier result")
			continue
		}
		summary := n.want(1, int64(min(day-1, 2)), "")
		if day >= 3 && (summary.BalancedComponents != 1 || summary.FilteredRows != 3 || summary.PrunedFiles != int64(day-3)) {
			t.Errorf("day %d: got %+v", day, summary)
		}
	}
	n.Input.Where = "day > current_date - 3"
	n.want(3, 0, "no group of files is as it was")
}

package pipelines

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// workRoot is where the runs in testdata/work-1.zip wrote. Work files hold absolute paths, and this one can be anywhere.
const workRoot = "/proc/self/cwd"

// unpackWork leaves the work of a run that was killed after some of its jobs.
func unpackWork(t *testing.T, fixture fs.FS, dir string, unfinished []Job) {
	t.Chdir(t.TempDir())
	must(t, os.CopyFS(".", fixture))
	manifests, _ := filepath.Glob(filepath.Join(dir, resultdir.WorkName, "*"+resultdir.WorkSuffix))
	for _, manifest := range manifests {
		var report kernel.Report
		data, err := os.ReadFile(manifest)
		must(t, errors.Join(err, json.Unmarshal(data, &report)))
		for _, file := range report.Files {
			must(t, os.Chtimes(file.Path, time.Time{}, time.Unix(0, file.Version)))
		}
		if slices.ContainsFunc(unfinished, func(job Job) bool { return strings.HasPrefix(filepath.Base(manifest), job.Name+"-") }) {
			must(t, os.Remove(manifest))
		}
	}
}

// contents returns the rows of every table, and the summary without what differs from run to run.
func contents(t *testing.T, dir string, made Provenance) (all []string) {
	var summary map[string]json.RawMessage
	data, err := os.ReadFile(filepath.Join(dir, resultdir.SummaryName))
	must(t, errors.Join(err, json.Unmarshal(data, &summary)))
	var profile Profile
	must(t, json.Unmarshal(summary["profile"], &profile))
	profile.GreatestInDegree, profile.GreatestOutDegree, profile.CriticalEdges = nil, nil, nil // the jobs of format 1 did not look for them
	summary["profile"], err = json.Marshal(profile)
	must(t, err)
	for key, value := range summary {
		if key != "run" && key != "timings" && key != "parts" {
			all = append(all, key+string(value))
		}
	}
	for _, part := range made.Parts {
		table, _, _ := strings.Cut(part.Path, "/")
		data, err := os.ReadFile(filepath.Join(dir, part.Path))
		must(t, err)
		for line := range strings.Lines(string(data)) {
			all = append(all, table+" "+line)
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// TestResumesWorkOfFormatVersion1 keeps the promise that a killed run's work stays usable. Never regenerate its file.
func TestResumesWorkOfFormatVersion1(t *testing.T) {
	if _, err := os.Stat(workRoot); err != nil {
		t.Skip("skipped: needs Linux's " + workRoot)
	}
	fixture, err := zip.OpenReader("testdata/work-1.zip")
	must(t, err)
	t.Cleanup(func() { must(t, fixture.Close()) })
	text, err := fs.ReadFile(fixture, "edges.txt")
	must(t, err)

	run := func(t *testing.T, name string) (made Provenance, rows []string) {
		in, on := Input{Paths: []string{"-"}, Stdin: bytes.NewReader(text), Dedupe: name == "edges"}, Execution{Memory: mebibyte, Threads: 2}
		out := Output{Dir: path.Join(workRoot, name), Format: "csv"}
		var got summary
		var err error
		switch name {
		case "edges":
			got, err = Edges(t.Context(), EdgesParams{Input: in, Output: out, Execution: on})
		case "export":
			got, err = Export(t.Context(), ExportParams{Input: in, Output: Output{Dir: out.Dir}, Execution: on})
		case "significance":
			got, err = Significance(t.Context(), SignificanceParams{Input: in, Output: out, Execution: on, Trials: new(3)})
		default:
			got, err = Drivers(t.Context(), DriversParams{Input: in, Output: out, Execution: on, Model: name, WriteNodes: true})
		}
		must(t, err)
		return *got.provenance(), contents(t, name, *got.provenance())
	}
	for _, name := range []string{Switchboard, Liu, "edges", "export", "significance"} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			fresh, want := run(t, name)
			jobs := fresh.Timings.Jobs
			for finished := 1; finished <= len(jobs); finished++ {
				unpackWork(t, fixture, name, jobs[finished:])
				chainLegs(t, finished%2 == 1)
				made, got := run(t, name)
				for i, job := range made.Timings.Jobs {
					lacksRoles := name == "export" && job.Name == "walks"
					if job.Resumed != (i < finished && !lacksRoles) {
						t.Errorf("after %d finished jobs, got %+v", finished, job)
					}
				}
				if !slices.Equal(got, want) {
					t.Errorf("after %d finished jobs, got\n%v\nwant\n%v", finished, got, want)
				}
			}
		})
	}
}

// TestOpensFormatVersion1 keeps the promise that stored results stay usable. Never regenerate its files.
func TestOpensFormatVersion1(t *testing.T) {
	old, current := t.TempDir(), t.TempDir()
	must(t, os.CopyFS(old, os.DirFS("testdata/format-1")))
	params := from("-")
	params.Input.Stdin, params.WriteNodes = strings.NewReader("1 2\n3 3\n"), true
	if summary := committed(t, params, old); !summary.UpToDate || summary.Drivers != 2 {
		t.Errorf("got %+v", summary)
	}
	committed(t, from(testgraph.WriteFile(t, "edges.txt", "2 1\n3 3\n")), current)
	var changes strings.Builder
	_, err := Diff(t.Context(), DiffParams{Old: old, New: current, Output: Output{Print: &changes}})
	if must(t, err); changes.String() != "lost\t1\ngained\t2\n" {
		t.Errorf("got %q", &changes)
	}
}

// TestReusesStateOfFormat1 keeps the promise that a stored state stays usable. Never regenerate its files.
func TestReusesStateOfFormat1(t *testing.T) {
	if _, err := os.Stat(workRoot); err != nil {
		t.Skip("skipped: needs Linux's " + workRoot)
	}
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/state-1")))
	t.Chdir(dir)
	n := &nightly{t: t, DriversParams: from(path.Join(workRoot, "edges"))}
	n.Output.Dir, n.Incremental = filepath.Join(dir, "result"), true
	for _, name := range []string{"a.csv", "b.csv"} {
		must(t, os.Chtimes(filepath.Join("edges", name), time.Time{}, time.Unix(1_000_000_000, 0)))
	}
	must(t, os.Remove("edges/a.csv"))
	n.put("c.csv", "source,target\n9,8\n")
	if summary := n.want(1, 1, ""); summary.BalancedComponents != 2 || summary.Keep != 2 {
		t.Errorf("got %+v", summary)
	}
}

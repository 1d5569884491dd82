package pipelines

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// TestOpensFormatVersion1 keeps the promise that stored results stay usable. Never regenerate its files.
func TestOpensFormatVersion1(t *testing.T) {
	t.Parallel()
	old, current := t.TempDir(), t.TempDir()
	must(t, os.CopyFS(old, os.DirFS("testdata/format-1")))
	committed(t, from(testgraph.WriteFile(t, "edges.txt", "2 1\n3 3\n")), current)
	var changes strings.Builder
	_, err := Diff(t.Context(), DiffParams{Old: old, New: current, Output: Output{Print: &changes}})
	must(t, err)
	if changes.String() != "lost\t1\ngained\t2\n" {
		t.Errorf("got %q", &changes)
	}
	params := from("-")
	params.Input.Stdin, params.WriteNodes = strings.NewReader("1 2\n3 3\n"), true
	if summary := committed(t, params, old); summary.UpToDate || summary.Drivers != 2 {
		t.Errorf("a rerun does not make it again: %+v", summary)
	}
}

// TestOpensKeptHistoryOfFormat1 does the same for earlier results. Their state is a cache, and is made again. Never regenerate its files.
func TestOpensKeptHistoryOfFormat1(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/state-1")))
	n := &nightly{t: t, DriversParams: from(filepath.Join(dir, "edges"))}
	n.Output.Dir, n.Incremental = filepath.Join(dir, "result"), true
	var changes strings.Builder
	earlier := filepath.Join(n.Output.Dir, "_earlier", "000001")
	_, err := Diff(t.Context(), DiffParams{Old: earlier, New: n.Output.Dir, Output: Output{Print: &changes}})
	must(t, err)
	if changes.String() != "gained\t3\n" {
		t.Errorf("got %q", &changes)
	}
	if summary := n.want(2, 0, "the state is of another release"); summary.Keep != 2 {
		t.Errorf("got %+v", summary)
	}
}

package resultdir

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// keeping stages a run that asks for so many results, or for as many as before.
func keeping(t *testing.T, path, run string, keep int) staged {
	s := stage(t, path, run, unique)
	if keep > 0 {
		s.Keep = keep
	}
	return s
}

// held returns the runs whose whole results a directory holds, the oldest first.
func held(t *testing.T, path string) (runs []string) {
	t.Helper()
	current := whole(t, path, unique)
	kept, err := Kept(t.Context(), path, current)
	must(t, err)
	for _, result := range kept {
		runs = append(runs, whole(t, result.Dir, unique))
	}
	return append(runs, current)
}

func TestKeepsTheLastResults(t *testing.T) {
	path := t.TempDir()
	for _, step := range []struct {
		run  string
		keep int
		want []string
	}{
		{"a", 0, []string{"a"}}, {"bb", 0, []string{"bb"}}, {"c", 3, []string{"bb", "c"}}, {"dd", 3, []string{"bb", "c", "dd"}},
		{"e", 0, []string{"c", "dd", "e"}}, {"ff", 2, []string{"e", "ff"}}, {"g", 1, []string{"g"}}, {"hh", 0, []string{"hh"}},
	} {
		must(t, keeping(t, path, step.run, step.keep).commit(t.Context()))
		if !slices.Equal(held(t, path), step.want) {
			t.Fatalf("after %s got %v, want %v", step.run, held(t, path), step.want)
		}
		if folders, _ := filepath.Glob(filepath.Join(path, EarlierName, "*")); len(folders) > max(len(step.want)-1, 1) {
			t.Fatalf("after %s there are %v", step.run, folders)
		}
	}
}

func TestKeptResultsSurviveALostSummary(t *testing.T) {
	path := holding(t, "a", unique)
	must(t, keeping(t, path, "bb", 2).commit(t.Context()))
	must(t, errors.Join(os.Remove(filepath.Join(path, SummaryName)), os.RemoveAll(filepath.Join(path, "drivers"))))
	must(t, keeping(t, path, "c", 0).commit(t.Context()))
	if !slices.Equal(held(t, path), []string{"a", "c"}) {
		t.Errorf("got %v", held(t, path))
	}
}

func TestKeepingCutOffAtAnyPoint(t *testing.T) {
	for point, cut := int64(0), errCut; cut != nil; point++ {
		path := holding(t, "a", unique)
		must(t, keeping(t, path, "bb", 2).commit(t.Context()))
		cut = keeping(t, path, "c", 2).commitUpTo(t.Context(), point)
		_, err := Recover(t.Context(), path, SummaryName)
		want := []string{"bb", "c"}
		must(t, err)
		if point < intentWritten {
			want = []string{"a", "bb"}
		}
		if got := held(t, path); !slices.Equal(got, want) {
			t.Fatalf("point %d: got %v, want %v", point, got, want)
		}
	}
}

func TestOldPartsOutliveTheCommit(t *testing.T) {
	path := holding(t, "old", unique)
	marker := testgraph.WriteFile(t, filepath.Join(path, "drivers", "_SUCCESS"), "mine")
	listing, err := os.Open(filepath.Join(path, "drivers"))
	must(t, err)
	defer listing.Close()
	must(t, stage(t, path, "newer", unique).commit(t.Context()))
	if names, err := listing.Readdirnames(0); len(names) != 2 {
		t.Errorf("a listing that began before the commit gave %v, %v", names, err)
	}
	must(t, os.Remove(marker))
	dir, err := Open(t.Context(), path, SummaryName, nil)
	must(t, errors.Join(err, dir.Trim(t.Context(), 1)))
	if _, err := os.Stat(filepath.Join(path, EarlierName)); err == nil {
		t.Error("the old parts are still there")
	}
}

// TestFinishesACommitOfTheFirstRelease has the record that it wrote, and the directory as it was with one part moved.
func TestFinishesACommitOfTheFirstRelease(t *testing.T) {
	path := t.TempDir()
	s := stage(t, path, "neweraaaaa", unique)
	summary, err := json.Marshal(Committed{FormatVersion: 1, Run: s.run, Parts: s.parts})
	must(t, err)
	testgraph.WriteFile(t, filepath.Join(path, WorkName, "summary"+WorkSuffix), summary)
	must(t, storage.Disk.Publish(t.Context(), s.moves[0].From, filepath.Join(path, s.moves[0].To)))
	testgraph.WriteFile(t, intentPath(path), `{"run":"neweraaaaa","replaces":"old","remove":["drivers/part-00000-oldaaaaaaa.csv"],"parts":[
		{"from":{"path":"_switchboard/neweraaaaa0.switchboard","size":10,"version":"1"},"to":"drivers/part-00000-neweraaaaa.csv"},
		{"from":{"path":"_switchboard/neweraaaaa1.switchboard","size":10,"version":"1"},"to":"drivers/part-00001-neweraaaaa.csv"}],
		"summary":{"from":{"path":"_switchboard/summary.switchboard","size":1,"version":"1"},"to":"summary.json"}}`)
	_, err = Recover(t.Context(), path, SummaryName)
	must(t, err)
	if whole(t, path, unique) != s.run {
		t.Error("the commit was not finished")
	}
}

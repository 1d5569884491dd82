package pipelines

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testlake"
)

func TestAFileOfTheSameSizeAndTimeIsReadAgain(t *testing.T) {
	t.Parallel()
	n := newNightly(t)
	n.put("a.csv", "1,2\n2,3\n3,4\n")
	n.put("b.csv", "4,5\n5,6\n")
	n.want(2, 0, "no earlier result")
	path := filepath.Join(n.Input.Paths[0], "b.csv")
	testgraph.Forge(t, path, path, "4,5\n4,6\n")
	n.want(1, 1, "")

	copied := filepath.Join(t.TempDir(), "copy")
	must(t, exec.Command("cp", "-pR", n.Output.Dir, copied).Run())
	n.Output.Dir = copied
	if !committed(t, n.DriversParams, copied).UpToDate {
		t.Error("a copy of the result is not up to date")
	}
	must(t, os.Rename(testgraph.Forge(t, path+".new", path, "7,5\n4,6\n"), path))
	n.want(1, 1, "")
}

func TestDeletesOfTheSameSizeAndTimeAreReadAgain(t *testing.T) {
	t.Parallel()
	type edge struct{ Source, Target int64 }
	table := testlake.NewDelta(t, "Source long", "Target long")
	table.Add("a.parquet", testgraph.Parquet(t, []edge{{1, 2}, {2, 3}, {4, 5}}), "")
	table.Add("b.parquet", testgraph.Parquet(t, []edge{{6, 7}}), "")
	table.Commit()
	other, err := os.ReadFile(table.Delete("a.parquet", 0))
	must(t, err)
	table.Commit()
	vector := table.Delete("a.parquet", 2)
	table.Commit()

	n := newNightly(t)
	n.Input.Paths = []string{table.Dir}
	before := n.want(2, 0, "no earlier result")
	testgraph.Forge(t, vector, vector, other)
	if after := n.want(1, 1, ""); before.Drivers != 2 || after.Drivers != 3 {
		t.Errorf("got %d drivers, and then %d", before.Drivers, after.Drivers)
	}
}

func TestAFileOfTheSameSizeAndTimeEndsARun(t *testing.T) {
	t.Parallel()
	// The first is found as the file is opened. The cycle is not read again, so only the last check finds the second.
	for _, job := range []string{"degrees", "components"} {
		t.Run(job, func(t *testing.T) {
			path := testgraph.WriteFile(t, "edges.csv", "1,2\n2,3\n3,1\n")
			params := from(path)
			params.Output.Dir = t.TempDir()
			beforeJob(&params, func(name string) error {
				if name == job {
					testgraph.Forge(t, path, path, "1,2\n1,3\n4,1\n")
				}
				return nil
			})
			_, err := Drivers(t.Context(), params)
			wantError(t, err, storage.ErrChanged.Error())
			if _, err := os.Stat(filepath.Join(params.Output.Dir, "summary.json")); !errors.Is(err, os.ErrNotExist) {
				t.Errorf("looking for a summary gave %v", err)
			}
		})
	}
}

package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// stars has four files, each with edges from one hub to 50 leaves of its own. A degree above 255 would take a second record.
func stars(t *testing.T) (dir string) {
	type edge struct {
		Source int64 `parquet:"source"`
		Target int64 `parquet:"target"`
	}
	dir = filepath.Join(t.TempDir(), "stars")
	for file := range int64(4) {
		var edges []edge
		for leaf := range int64(50) {
			edges = append(edges, edge{0, 1 + 50*file + leaf})
		}
		testgraph.WriteFile(t, filepath.Join(dir, fmt.Sprint(file, ".parquet")), testgraph.Parquet(t, edges))
	}
	return dir
}

func TestEveryTaskEmitsTheHub(t *testing.T) {
	var table strings.Builder
	testgraph.Must(t, printTable(t.Context(), &table, []string{stars(t)}, []int{1, 2, 4}, kernel.ClusterMemory))
	rows := strings.Split(table.String(), "\n")[2:]
	for i, want := range []int{1, 2, 4} {
		var tasks, bytes, records int
		_, err := fmt.Sscanf(rows[i], "| stars | %d | %d | %d |", &tasks, &bytes, &records)
		if err != nil || tasks != want || records != 200+want || bytes < 3*records {
			t.Errorf("got %s; want %d tasks, and %d records of an id and two degrees", rows[i], want, 200+want)
		}
	}
}

func TestTooFewSplits(t *testing.T) {
	err := printTable(t.Context(), new(strings.Builder), []string{stars(t)}, []int{8}, kernel.ClusterMemory)
	if err == nil || !strings.Contains(err.Error(), "only 4 tasks of 8") {
		t.Errorf("got %v", err)
	}
}

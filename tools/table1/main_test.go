package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func TestTableWithAndWithoutAnIndex(t *testing.T) {
	folder := t.TempDir()
	testgraph.WriteFile(t, filepath.Join(folder, "table1", "star.txt"), "1 2\n1 3\n1 4\n")
	testgraph.WriteFile(t, filepath.Join(folder, "table1.tsv"), "file\tnodes\tpaper_sbd\nstar.txt\t5\t0.21\n")
	for dir, want := range map[string]string{
		folder:                          "| star | 5 | 3 | 0.200 (0.21) | 0.800 | ",
		filepath.Join(folder, "table1"): "| star | 4 | 3 | 0.250 | 0.750 | ",
	} {
		var got strings.Builder
		testgraph.Must(t, printTable(t.Context(), &got, dir))
		if !strings.Contains(got.String(), want) {
			t.Errorf("got\n%swant %s", &got, want)
		}
	}
}

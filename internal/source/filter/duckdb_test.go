package filter_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

var (
	filters = flag.Int("filters", 40, "random filters for each form of the table")
	seed    = flag.Uint64("seed", 1, "of those filters")
)

// python is where make duckdb installs it.
const python = "../../../.cache/tools/duckdb/bin/python"

// now is in a zone where it is still February.
var now = time.Date(2024, 2, 29, 21, 0, 0, 0, time.FixedZone("", -5*3600))

var stopClock = strings.NewReplacer(
	"current_date", "DATE '2024-03-01'", "today()", "DATE '2024-03-01'",
	"current_timestamp", "TIMESTAMPTZ '2024-03-01 02:00:00+00'", "now()", "TIMESTAMPTZ '2024-03-01 02:00:00+00'",
)

type answer struct {
	Rows  []int
	Error string
}

func askDuckDB(t *testing.T, dir string, questions map[string][]string) (answers map[string][]answer) {
	asked, err := json.Marshal(questions)
	testgraph.Must(t, err)
	oracle := exec.CommandContext(t.Context(), python, "testdata/oracle.py", dir)
	oracle.Stdin, oracle.Stderr = bytes.NewReader(asked), os.Stderr
	answered, err := oracle.Output()
	testgraph.Must(t, err)
	testgraph.Must(t, json.Unmarshal(answered, &answers))
	return answers
}

// TestAgainstDuckDB asks DuckDB for each filter as it was written, and for its canonical text.
func TestAgainstDuckDB(t *testing.T) {
	if _, err := os.Stat(python); err != nil {
		t.Skip("DuckDB is not installed; make duckdb installs it")
	}
	dir, questions, parsed := t.TempDir(), map[string][]string{}, map[string][]*filter.Filter{}
	for i, form := range []string{
		"dictionary.parquet", "plain.parquet", "int96.parquet", "hive", "table.arrow",
		"table.csv", "table.jsonl", "table.json", "calendar", "evolved",
	} {
		g := generator{rand.New(rand.NewPCG(*seed, uint64(i))), strings.Contains(form, ".csv") || strings.Contains(form, ".json")}
		for range *filters {
			written := g.condition(g.IntN(4))
			where, err := filter.Parse(written, now)
			testgraph.Must(t, err)
			canonical := "TRUE"
			if !where.PassesAll() {
				canonical = where.String()
			}
			questions[form], parsed[form] = append(questions[form], stopClock.Replace(written), canonical), append(parsed[form], where)
		}
	}
	for form, answers := range askDuckDB(t, dir, questions) {
		t.Run(form, func(t *testing.T) {
			compared := 0
			for i, where := range parsed[form] {
				written, want, ofCanonical := questions[form][2*i], answers[2*i], answers[2*i+1]
				if want.Error != "" { // it refuses some casts that we have no need of
					continue
				}
				compared++
				if ofCanonical.Error != "" || !slices.Equal(want.Rows, ofCanonical.Rows) {
					t.Errorf("%s\nmeans something else than\n%s\n%s", written, where, ofCanonical.Error)
				}
				var edges []string
				for _, row := range want.Rows {
					edges = append(edges, fmt.Sprint(row, ">0"))
				}
				slices.Sort(edges)
				got, err := sourcetest.Read(input.Options{Where: where}, filepath.Join(dir, form))
				if err != nil || !slices.Equal(got.Items, edges) {
					t.Errorf("%s\ngives %d rows and error %v; DuckDB has %d", written, len(got.Items), err, len(edges))
				}
			}
			t.Logf("compared %d", compared)
			if 4*compared < 3**filters {
				t.Errorf("DuckDB answered only %d filters of %d", compared, *filters)
			}
		})
	}
}

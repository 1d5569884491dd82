package pipelines

import (
	"compress/gzip"
	"encoding/json"
	"io"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// checkRow compares the summary with every column of a row that is one of its keys.
func checkRow[S any](t *testing.T, summary *S, row map[string]string, columns int) {
	t.Helper()
	data, err := json.Marshal(summary)
	must(t, err)
	var keys map[string]json.RawMessage
	must(t, json.Unmarshal(data, &keys))
	for key, got := range keys {
		if want, listed := row[key]; listed {
			if number, err := strconv.ParseFloat(string(got), 64); err == nil && strings.Contains(want, ".") {
				got = strconv.AppendFloat(nil, number, 'f', len(want)-strings.Index(want, ".")-1, 64)
			}
			columns--
			if string(got) != want {
				t.Errorf("%s is %s, want %s", key, got, want)
			}
		}
	}
	if columns != 0 {
		t.Errorf("%d columns were not compared", columns)
	}
}

func TestTable1(t *testing.T) {
	t.Parallel()
	rows := testgraph.SharedTable(t, "networks", "table1.tsv")
	if len(rows) != 34 {
		t.Fatalf("got %d networks, want 34", len(rows))
	}
	for _, row := range rows {
		t.Run(row["file"], func(t *testing.T) {
			path := testgraph.Shared(t, "networks", "table1", row["file"])
			params := from(path)
			if row["isolated"] != "0" {
				params.Input.NodeCount, _ = strconv.ParseInt(row["nodes"], 10, 64)
			}
			fromText, summary := printed(t, params)
			checkRow(t, summary, row, 8)

			params.Input.Paths = []string{shardedCopy(t, path)}
			fromShards, summary := printed(t, params)
			checkRow(t, summary, row, 8)
			if fromShards != fromText {
				t.Error("text and Parquet give different drivers")
			}

			edges, err := Edges(t.Context(), EdgesParams{Input: params.Input})
			must(t, err)
			checkRow(t, edges, row, 11)
			checkRow(t, significance(t, SignificanceParams{Input: params.Input, Trials: new(0)}), row, 10)
			_, paths := printedPaths(t, PathsParams{Input: params.Input})
			checkRow(t, paths, row, 9)
			params.Model = Liu
			if _, liu := printed(t, params); strconv.FormatInt(liu.Drivers, 10) != row["liu_drivers"] {
				t.Errorf("got %d Liu drivers, want %s", liu.Drivers, row["liu_drivers"])
			}
		})
	}
}

// shardedCopy shares no code with the product's text reader.
func shardedCopy(t *testing.T, path string) string {
	file, err := os.Open(path)
	must(t, err)
	defer file.Close()
	inflated, err := gzip.NewReader(file)
	must(t, err)
	text, err := io.ReadAll(inflated)
	must(t, err)
	var names testgraph.Graph[string]
	var numbers testgraph.Graph[int64]
	for line := range strings.Lines(string(text)) {
		source, target, _ := strings.Cut(strings.TrimSpace(line), "\t")
		if line[0] != '#' {
			names = append(names, testgraph.Edge[string]{Source: source, Target: target})
			from, errFrom := strconv.ParseInt(source, 10, 64)
			to, errTo := strconv.ParseInt(target, 10, 64)
			if errFrom == nil && errTo == nil {
				numbers = append(numbers, testgraph.Edge[int64]{Source: from, Target: to})
			}
		}
	}
	if len(numbers) < len(names) {
		return testgraph.WriteShards(t, names, 5)
	}
	return testgraph.WriteShards(t, numbers, 5)
}

func checkExpectedRows(t *testing.T, folder []string, rows []map[string]string) {
	for _, row := range rows {
		t.Run(row["file"]+row["flags"], func(t *testing.T) {
			path := testgraph.Shared(t, append(folder, row["file"])...)
			params := from(path)
			for flags := strings.Fields(row["flags"]); len(flags) > 0; flags = flags[1:] {
				valued := map[string]*string{
					"--source": &params.Input.Source, "--target": &params.Input.Target, "--input-format": &params.Input.Format,
				}
				if value := valued[flags[0]]; value != nil {
					*value, flags = flags[1], flags[1:]
				} else if params.Input.SkipInvalid = flags[0] == "--skip-invalid"; !params.Input.SkipInvalid {
					t.Fatalf("unknown flag %s", flags[0])
				}
			}
			summary, err := Drivers(t.Context(), params)
			if row["nodes"] == "error" {
				wantError(t, err, path)
				return
			}
			must(t, err)
			checkRow(t, summary, row, 4)
		})
	}
}

func TestNetworksAsPublished(t *testing.T) {
	t.Parallel()
	checkExpectedRows(t, []string{"networks", "published"}, testgraph.SharedTable(t, "networks", "published.tsv"))
	_, err := Drivers(t.Context(), from(testgraph.Shared(t, "networks", "published", "alg_phys-cite.txt")))
	wantError(t, err, "--input-format adjlist")
}

func TestParquetOfOtherWriters(t *testing.T) {
	t.Parallel()
	checkExpectedRows(t, []string{"parquet"}, testgraph.SharedTable(t, "parquet", "expected.tsv"))
}

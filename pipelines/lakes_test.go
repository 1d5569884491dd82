package pipelines

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testlake"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/tests3"
)

func TestDeltasReferenceTables(t *testing.T) {
	t.Parallel()
	for _, row := range testgraph.SharedTable(t, "delta", "expected.tsv") {
		dir := unpack(t, testgraph.Shared(t, "delta", row["table"]+".tar.zst"))
		params := from(filepath.Join(dir, row["table"], "delta"))
		flags := strings.Fields(row["flags"])
		params.Input.Source, params.Input.Target = flags[1], flags[3]
		params.Input.SkipInvalid = slices.Contains(flags, "--skip-invalid")
		params.Input.Strict = true
		_, s := printed(t, params)
		got := fmt.Sprint(s.Nodes, s.Edges, s.BalancedComponents, s.Drivers)
		want := row["nodes"] + " " + row["edges"] + " " + row["balanced_components"] + " " + row["drivers"]
		if got != want {
			t.Errorf("%s: got %s; want %s", row["table"], got, want)
		}
	}
}

func unpack(t *testing.T, path string) string {
	file, err := os.Open(path)
	must(t, err)
	defer file.Close()
	unpacker, err := zstd.NewReader(file)
	must(t, err)
	defer unpacker.Close()
	for dir, archive := t.TempDir(), tar.NewReader(unpacker); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return dir
		}
		must(t, err)
		if header.Typeflag == tar.TypeReg {
			content, err := io.ReadAll(archive)
			must(t, err)
			testgraph.WriteFile(t, filepath.Join(dir, header.Name), content)
		}
	}
}

func graphOf(t *testing.T, c testlake.Case) (graph testgraph.Graph[int64]) {
	for edge := range strings.FieldsSeq(c.Edges) {
		var e testgraph.Edge[int64]
		_, err := fmt.Sscanf(edge, "%d>%d", &e.Source, &e.Target)
		must(t, err)
		graph = append(graph, e)
	}
	return graph
}

// TestIncrementalFollowsRealTables goes through every version, including those that only rename columns, and then every filter.
func TestIncrementalFollowsRealTables(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"spark-delta/vectors", "spark-delta/mapped-name", "spark-iceberg/vectors", "pyiceberg/evolving"} {
		params, dir, reused := from(testlake.Copy(t, name)), t.TempDir(), int64(0)
		for _, c := range testlake.Cases(t)[name] {
			if c.Edges == "" {
				continue
			}
			params.Incremental, params.Input.TableVersion, params.Input.Where = true, c.Version, c.Where
			summary, graph := committed(t, params, dir), graphOf(t, c)
			checkCounts(t, summary, testgraph.Solve(graph), len(graph))
			checkDriversTable(t, dir, testgraph.Solve(graph))
			reused += summary.Incremental.FilesReused
			if c.Version != nil && summary.Tables[0].Version != fmt.Sprint(*c.Version) {
				t.Errorf("%s: asked for %d, and got %v", name, *c.Version, summary.Tables)
			}
		}
		if reused == 0 {
			t.Errorf("%s: no file was ever reused", name)
		}
	}
}

// TestDeletesMakeAndBreakComponents reads again only the file whose vector has changed.
func TestDeletesMakeAndBreakComponents(t *testing.T) {
	t.Parallel()
	for seed, runner := range []string{"direct", "direct", "prism"} {
		random, table, dir := testgraph.Seeded(seed), testlake.NewDelta(t, "source long", "target long"), t.TempDir()
		whole, files := testgraph.Awkward(random, 300), map[string]testgraph.Graph[int64]{}
		// Each file has edges that spoil the components until they are deleted.
		const spoilers = 10
		for i := range 3 {
			name := fmt.Sprint(i, ".parquet")
			for range spoilers {
				source, target := whole[random.IntN(len(whole))].Source, whole[random.IntN(len(whole))].Target
				files[name] = append(files[name], testgraph.Edge[int64]{Source: source, Target: target})
			}
			files[name] = append(files[name], whole[i*len(whole)/3:(i+1)*len(whole)/3]...)
			table.Add(name, testgraph.Parquet(t, files[name]), "")
		}
		params, live := from(table.Dir), maps.Clone(files)
		params.Incremental, params.Execution.Runner = true, runner
		for night := range []int{7, 7, 2}[seed] {
			wantRead := int64(3)
			name := fmt.Sprint(night%3, ".parquet")
			if night == 6 {
				table.SetColumns("source long", "target long", "note string")
				wantRead = 0
			} else if night > 0 {
				var gone []uint32
				live[name], wantRead = files[name].Without(func(row int, _ testgraph.Edge[int64]) bool {
					isGone := row < spoilers || night > 3 && random.IntN(20) == 0
					if isGone {
						gone = append(gone, uint32(row))
					}
					return isGone
				}), 1
				table.Delete(name, gone...)
			}
			table.Commit()
			summary, graph := committed(t, params, dir), slices.Concat(slices.Collect(maps.Values(live))...)
			checkCounts(t, summary, testgraph.Solve(graph), len(graph))
			checkDriversTable(t, dir, testgraph.Solve(graph))
			if summary.Incremental.FilesRead != wantRead || summary.FilteredRows != 0 {
				t.Errorf("seed %d, night %d: got %+v, and %d filtered rows", seed, night, summary.Incremental, summary.FilteredRows)
			}
		}
	}
}

func TestTablesInCloudStorage(t *testing.T) { checkTablesIn(t, testcloud.Start(t).Put) }

func testS3Tables(t *testing.T, server *tests3.Storage) {
	checkTablesIn(t, server.Put)

	// A listing pins many files at once, and those that a filter rules out are never asked for.
	const files = 40
	table := testlake.NewDelta(t, "source long", "target long", "day integer partition")
	for i := range int64(files) {
		name, content := fmt.Sprint("a/", i, ".parquet"), testgraph.Parquet(t, testgraph.Graph[int64]{{Source: i, Target: i}})
		table.Add(name, content, `"day":"1"`)
		server.Put("many/"+name, content)
	}
	table.Act(`{"add":{"path":"absent.parquet","partitionValues":{"day":"2"}}}`)
	log, err := os.ReadFile(table.Commit())
	must(t, err)
	server.Put("many/_delta_log/00000000000000000000.json", log)
	server.Requests()
	in := Input{Paths: []string{tests3.URL("many")}, Where: "day = 1"}
	found, err := Inspect(t.Context(), InspectParams{Input: in})
	must(t, err)
	heads := slices.DeleteFunc(server.Requests(), func(r testcloud.Request) bool { return r.Method != http.MethodHead })
	if len(found.Files) != files || found.Filter.PrunedFiles != 1 || len(heads) > 5 {
		t.Errorf("got %d files and %+v, after %d requests for single objects", len(found.Files), found.Filter, len(heads))
	}
}

// checkTablesIn uploads tables with put, which returns the URL of an object.
func checkTablesIn(t *testing.T, put func(name string, content []byte) string) {
	for _, name := range []string{"deltalake/days", "spark-delta/vectors", "spark-iceberg/vectors"} {
		var url string
		must(t, fs.WalkDir(testlake.Tables(t), name, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			content, err := fs.ReadFile(testlake.Tables(t), path)
			url = strings.TrimSuffix(put(path, content), path) + name
			return err
		}))
		cases := testlake.Cases(t)[name]
		checkPrinted(t, from(url), graphOf(t, cases[slices.IndexFunc(cases, func(c testlake.Case) bool { return c.Version == nil })]))
	}
}

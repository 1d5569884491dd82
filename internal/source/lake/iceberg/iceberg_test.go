package iceberg_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testlake"
)

var must = testgraph.Must

func outcome(paths ...string) string {
	got, err := sourcetest.Read(input.Options{}, paths...)
	if err != nil {
		return "error: " + err.Error()
	}
	return "[" + got.String() + "] " + got.Notices + got.Warnings
}

func only(t testing.TB, dir, pattern string) string {
	matches, _ := filepath.Glob(filepath.Join(dir, pattern))
	if len(matches) != 1 {
		t.Fatalf("%s matches %v", pattern, matches)
	}
	return matches[0]
}

func read(t testing.TB, path string) string {
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func edges(t *testing.T, table string, version int) string {
	return "[" + testlake.Cases(t)[table][version].Edges + "]"
}

func TestTheCurrentMetadataFile(t *testing.T) {
	const first, hadoop, hint = "pyiceberg/first", "spark-iceberg/positions", "metadata/version-hint.text"
	for name, c := range map[string]struct {
		table string
		// file is written with content, in which $ is the name of metadata file 1.
		file, content string
		want          []string
	}{
		"no hint":           {first, "note.txt", "", []string{edges(t, first, 2), "so the highest metadata file is read, 00002-"}},
		"an empty hint":     {hadoop, hint, "", []string{edges(t, hadoop, 4), "is read, v6.metadata.json"}},
		"a hint that lags":  {hadoop, hint, "\ufeff2\r\n", []string{edges(t, hadoop, 4)}},
		"a hint by number":  {first, hint, "1", []string{edges(t, first, 0), "there is a higher metadata file"}},
		"a hint by name":    {first, hint, "$.metadata.json", []string{edges(t, first, 0)}},
		"a hint by stem":    {first, hint, "$", []string{edges(t, first, 0)}},
		"a hint to nowhere": {hadoop, hint, "9", []string{`error`, `names version "9", which has no metadata file`}},
		"a failed commit": {first, "metadata/00002-0.metadata.json", "{}",
			[]string{"error", "cannot tell whether 00002-0.metadata.json or"}},
		"a table made anew": {first, "metadata/00000-0.metadata.json",
			`{"format-version":2,"location":"x","table-uuid":"new"}`, []string{"error", "are of different tables"}},
		"taken over by a catalog": {hadoop, "metadata/00000-0.metadata.json", "{}",
			[]string{"error", "numbers do not tell which is current"}},
		"another naming": {first, "metadata/v9-0.metadata.json", "{}", []string{"error", "named like v9-0.metadata.json"}},
		"a newer format": {hadoop, "metadata/v7.metadata.json",
			`{"format-version":4,"snapshots":7}`, []string{"error", "format version 4"}},
		"a view": {hadoop, "metadata/v7.metadata.json",
			`{"format-version":1,"view-uuid":"v"}`, []string{"error", "an Iceberg view"}},
		"half a file": {hadoop, "metadata/v7.metadata.json", `{"format-version":2,`,
			[]string{"error", "v7.metadata.json: the table's metadata is damaged"}},
	} {
		dir := testlake.Copy(t, c.table)
		if c.table == first {
			c.content = strings.Replace(c.content, "$",
				strings.TrimSuffix(filepath.Base(only(t, dir, "metadata/00001-*")), ".metadata.json"), 1)
		}
		testgraph.WriteFile(t, filepath.Join(dir, c.file), c.content)
		for _, want := range c.want {
			if got := outcome(dir); !strings.Contains(got, want) {
				t.Errorf("%s: got %s; want %s", name, got, want)
			}
		}
	}
}

func TestFewerFilesThanTheSummarySays(t *testing.T) {
	newest := only(t, testlake.Copy(t, "pyiceberg/first"), "metadata/00002-*")
	testgraph.WriteFile(t, newest, strings.ReplaceAll(read(t, newest), `"total-data-files":"`, `"total-data-files":"9`))
	if got := outcome(newest); !strings.HasPrefix(got, "error: ") || !strings.Contains(got, "correct total-data-files") {
		t.Errorf("got %s", got)
	}
}

func TestAMetadataFileAsInput(t *testing.T) {
	const table = "pyiceberg/first"
	dir := testlake.Copy(t, table)
	older, newest := only(t, dir, "metadata/00001-*"), only(t, dir, "metadata/00002-*")
	renamed := testgraph.WriteFile(t, dir+"/metadata/metadata.json", read(t, older))
	graph := testgraph.WriteFile(t, "g.metadata.json", `{"directed":true,"nodes":[{"id":1},{"id":2}],"links":[{"source":1,"target":2}]}`)
	for want, paths := range map[string][]string{
		edges(t, table, 0): {renamed}, edges(t, table, 2): {newest, dir},
		"[1 1>2 2]": {graph}, "several versions of this table": {older, newest},
		"its rows would count twice": {newest,
			filepath.Join(dir, "data", regexp.MustCompile(`00000-0-[0-9a-f-]+\.parquet`).FindString(liveFile(t, newest)))},
		// Away from its table, it means the location that it names.
		"the file is missing, but snapshot": {testgraph.WriteFile(t, "v1.metadata.json", read(t, newest))},
	} {
		if got := outcome(paths...); !strings.Contains(got, want) {
			t.Errorf("%v: got %s; want %s", paths, got, want)
		}
	}
}

func liveFile(t *testing.T, metadata string) string {
	got, err := sourcetest.Read(input.Options{}, metadata)
	must(t, err)
	return got.Plan.Edges[0].File.Path
}

// The first writers had one schema, one spec without ids, and no manifest list.
func TestTheOldestMetadata(t *testing.T) {
	const table = "pyiceberg/first"
	dir := testlake.Copy(t, table)
	var written struct {
		Location  string
		Schemas   []json.RawMessage
		Snapshots []struct {
			List string `json:"manifest-list"`
		}
	}
	must(t, json.Unmarshal([]byte(read(t, only(t, dir, "metadata/00001-*"))), &written))
	manifest := regexp.MustCompile(`snap-\d+-\d+-(.*)\.avro`).ReplaceAllString(written.Snapshots[0].List, "$1-m0.avro")
	testgraph.WriteFile(t, dir+"/metadata/v9.metadata.json",
		`{"format-version":1,"location":"`+written.Location+`/","schema":`+string(written.Schemas[0])+
			`,"partition-spec":[],"current-snapshot-id":5,"snapshots":[{"snapshot-id":5,"manifests":["`+manifest+`"]}]}`)
	if got := outcome(dir + "/metadata/v9.metadata.json"); !strings.HasPrefix(got, edges(t, table, 0)) {
		t.Errorf("got %s", got)
	}
}

func TestFilesWithoutIDsNeedAMapping(t *testing.T) {
	dir := testlake.Copy(t, "pyiceberg/adopted")
	newest := only(t, dir, "metadata/00003-*")
	testgraph.WriteFile(t, newest, strings.Replace(read(t, newest), "schema.name-mapping.default", "other", 1))
	if got := outcome(dir); !strings.Contains(got, "plain.parquet: the table finds its columns by field id, but this file has none") {
		t.Errorf("got %s", got)
	}
}

func FuzzMetadata(f *testing.F) { testlake.Fuzz(f, "spark-iceberg/defaults", "metadata/v4.*") }

func FuzzManifest(f *testing.F) { testlake.Fuzz(f, "pyiceberg/typed", "metadata/*-m0.avro") }

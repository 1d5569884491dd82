package listing_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// folder makes files. "P" stands for Parquet with the edges 1>2 and 2>3.
func folder(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, content := range files {
		if content == "P" {
			content = string(testgraph.Parquet(t, []testgraph.Edge[int64]{{Source: 1, Target: 2}, {Source: 2, Target: 3}}))
		}
		testgraph.WriteFile(t, filepath.Join(dir, name), content)
	}
	return dir
}

func TestHiddenFilesAndGlobs(t *testing.T) {
	dir := folder(t, map[string]string{
		"day=1/a": "1 2", "_day=2/deep/b": "2 3", "_SUCCESS": "", ".a.crc": "9 9", "_temporary/0/c": "9 9", "README.txt": "9 9",
		"_committed_71": "9 9", "_common_metadata": "9 9", "_READY": "", "._a.csv": "9 9", ".git/x.csv": "9 9", ".DS_Store": "9 9",
		"_earlier/r/x.csv": "9 9"})
	for _, paths := range [][]string{{dir}, {dir + "/*"}, {dir + "/**/[ab]", dir + "/day=1/a"}} {
		if got, err := sourcetest.Read(input.Options{}, paths...); err != nil || got.String() != "1>2 2>3" || got.Warnings != "" {
			t.Errorf("%v gives %v and %v", paths, got, err)
		}
	}
}

var ignoreAdvice = regexp.MustCompile(`--ignore ('[^']+'|[^ ]+)`)

// TestWhatLiesBesideTheData follows each message's advice, which must leave the one shard and no warning.
func TestWhatLiesBesideTheData(t *testing.T) {
	const passedOver, refused, read = "passed over", "error: ", "read as part"
	for name, c := range map[string]struct{ content, want string }{
		"export.log": {"export finished", passedOver}, "part-0.parquet.tmp": {"P", passedOver},
		"part-1.parquet._COPYING_": {"PAR1", passedOver},
		"part-0.parquet.bak":       {"P", passedOver}, "part-1.tmp.parquet": {"P", passedOver},
		"load.tmp/part-1.parquet": {"P", passedOver},
		"manifest.json":           {"{}", passedOver}, "part-1.parquet.inprogress.0f3a": {"P", passedOver},
		"notes.txt": {"two words", refused}, "counts": {"1 2", refused}, "schema.json": {`{"fields":[]}`, refused},
		"part-0 (1).parquet": {"P", refused},
		"part-0.csv":         {"source,target\n1,2\n2,3\n", refused}, "part-0.parquet.a1B2c3D4": {"P", refused},
		"tmp_part-0.parquet": {"P", refused},
		"_1.parquet":         {"P", refused}, ".1.parquet": {"P", refused}, "_archive/1.parquet": {"P", refused},
		"_success_rates.csv": {"1,2", refused},
		"part-0.log":         {"done", passedOver}, "part-1.log": {"1 2", refused}, "license.csv": {"1,2", refused},
		"more.csv": {"source,target\n3,4\n", refused},
	} {
		dir := folder(t, map[string]string{"part-0.parquet": "P", name: c.content})
		got, err := sourcetest.Read(input.Options{}, dir)
		message := got.Warnings
		if err != nil {
			message = refused + err.Error()
		}
		advice := ignoreAdvice.FindStringSubmatch(message)
		if !strings.Contains(message, c.want) || advice == nil || c.want == passedOver && got.String() != "1>2 2>3" {
			t.Errorf("%s gives %v and %s", name, got, message)
			continue
		}
		found, err := listing.List(t.Context(), []string{dir}, listing.Options{Ignore: []string{strings.Trim(advice[1], "'")}})
		if err != nil || len(found.Files) != 1 || len(found.Warnings) > 0 {
			t.Errorf("%s: %s gives %+v and %v", name, advice[0], found, err)
		}
	}
}

func TestLeftoversAreReadWhenAskedFor(t *testing.T) {
	dir := folder(t, map[string]string{
		"part-0.parquet": "P", "part-0.parquet.tmp": "P", "calls/a.log": "1 2", "calls/b.log": "2 3", "failed/x.tmp": "1 2",
		"years/2023.csv": "1,2", "years/_2024.csv": "2,3", "tiers/new.csv": "1,2", "tiers/_old/a.csv": "2,3", "rotated/a.log": "1 2",
		"rotated/a.log.1.txt": "2 3",
		"roads/a_net.tntp":    "<NUMBER OF LINKS> 1\n1 2 ;", "roads/a_flow.tntp": "<NUMBER OF LINKS> 1\n1 2 ;"})
	for paths, want := range map[string]string{
		"part-0.parquet.tmp": "1>2 2>3", "part-0.parquet part-0.parquet.tmp": "1>2 1>2 2>3 2>3", "calls/*.log": "1>2 2>3",
		"calls": "no data here", "failed": "no data here",
		"years": "--ignore _2024.csv", "years/*.csv": "--ignore _2024.csv", "years years/_2024.csv": "1>2 2>3", "years/_*": "2>3",
		"tiers": "--ignore _old", "tiers tiers/_old": "1>2 2>3", "rotated": "--ignore a.log", "rotated rotated/a.log": "1>2 2>3",
		"roads": "count twice",
	} {
		var absolute []string
		for path := range strings.FieldsSeq(paths) {
			absolute = append(absolute, filepath.Join(dir, path))
		}
		got, err := sourcetest.Read(input.Options{}, absolute...)
		if got.String() != want && !strings.Contains(fmt.Sprint(err), want) || got.Warnings != "" {
			t.Errorf("%s gives %v, %s and %v", paths, got, got.Warnings, err)
		}
	}
}

func TestASmallShardHasTheHeaderOfALargeOne(t *testing.T) {
	got, err := sourcetest.Read(input.Options{},
		folder(t, map[string]string{"a.csv": "who,whom,n\nann,bo,1\nbo,cy,2\n", "b.csv": "who,whom,n\n"}))
	if err != nil || got.String() != "ann>bo bo>cy" {
		t.Errorf("got %v and %v", got, err)
	}
}

func TestManyShardsGetABriefLook(t *testing.T) {
	files := map[string]string{}
	for i := range 20 {
		files[fmt.Sprint(i, ".tsv")] = "who\twhom\n" + strings.Repeat("1\t2\n", 3000+i)
	}
	files["0.tsv"] += "\"x\"y\t2.0\n"
	got, err := sourcetest.Read(input.Options{}, folder(t, files))
	if err != nil || len(got.Items) != 20*3000+190+1 || got.Items[0] != `"x"y>2.0` {
		t.Errorf("got %d edges and %v", len(got.Items), err)
	}
}

func TestShardsThatDisagree(t *testing.T) {
	_, err := sourcetest.Read(input.Options{}, folder(t, map[string]string{"a.csv": "p,q\n1,2\n", "b.csv": "q,p\n1,2\n"}))
	if err == nil || !strings.Contains(err.Error(), "name them with") {
		t.Errorf("got %v", err)
	}
	_, err = sourcetest.Read(input.Options{}, folder(t, map[string]string{"a.csv": "1,2\n2,3\n3,4\n", "about.txt": "my graph"}))
	if err == nil || !strings.Contains(err.Error(), "--ignore about.txt") {
		t.Errorf("got %v", err)
	}
	_, err = sourcetest.Read(input.Options{}, folder(t, map[string]string{"part-0": "dst,src\n1,2\n", "part-1": "2,3\n3,4\n"}))
	if err == nil || !strings.Contains(err.Error(), "--source 2 --target 1") {
		t.Errorf("got %v", err)
	}
}

func TestLakeTablesAreFoundFromAnyFile(t *testing.T) {
	for want, c := range map[string]struct{ log, data string }{
		"a Delta table":    {"_delta_log/00000000000000000000.json", "xQ/part-0.parquet"},
		"an Iceberg table": {"metadata/v1.metadata.json", "data/0110/1011/0.parquet"},
		"a Hudi table":     {".hoodie/hoodie.properties", "2024/01/02/0.parquet"},
		"a Paimon table":   {"snapshot/snapshot-1", "day=1/bucket-0/0.parquet"},
		"a Spark stream":   {"_spark_metadata/0", "out/part-0.csv"},
	} {
		dir := folder(t, map[string]string{"lake/t/" + c.log: "{}", "lake/t/" + c.data: "P", "other/0.parquet": "P"})
		data := filepath.Join(dir, "lake/t", c.data)
		if err := os.Symlink(filepath.Dir(data), filepath.Join(dir, "link")); err != nil {
			t.Fatal(err)
		}
		for _, path := range []string{
			dir + "/lake", dir + "/lake/t", filepath.Dir(data), dir + "/lake/**/*" + filepath.Ext(data), dir + "/link", data,
		} {
			if _, err := listing.List(t.Context(), []string{path}, listing.Options{}); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %s", path, err, want)
			}
		}
		for path, options := range map[string]listing.Options{data: {Raw: true}, dir + "/other": {}} {
			if got, err := listing.List(t.Context(), []string{path}, options); err != nil || len(got.Files) != 1 {
				t.Errorf("%s: got %+v and %v", path, got, err)
			}
		}
	}
}

func TestADeltaLogWithoutACommit(t *testing.T) {
	dir := folder(t, map[string]string{"_delta_log/.tmp": "", "part-0.parquet": "P"})
	_, err := listing.List(t.Context(), []string{dir}, listing.Options{})
	if err == nil || !strings.Contains(err.Error(), "without a commit") {
		t.Errorf("got %v", err)
	}
	if got, err := listing.List(t.Context(), []string{dir}, listing.Options{Raw: true}); err != nil || len(got.Files) != 1 {
		t.Errorf("got %+v and %v", got, err)
	}
}

func TestHiddenDataInAZip(t *testing.T) {
	for other, want := range map[string]string{"_2024.csv": "holds 2 files", "_SUCCESS": "1>2"} {
		var stored bytes.Buffer
		archive := zip.NewWriter(&stored)
		testgraph.Must(t, archive.AddFS(fstest.MapFS{"2023.csv": {Data: []byte("1,2")}, other: {Data: []byte("2,3")}}))
		testgraph.Must(t, archive.Close())
		got, err := sourcetest.Read(input.Options{}, testgraph.WriteFile(t, "years.zip", stored.String()))
		if !strings.Contains(fmt.Sprint(got, err), want) {
			t.Errorf("%s gives %v and %v", other, got, err)
		}
	}
}

func TestFilesOfABVGraph(t *testing.T) {
	dir := folder(t, map[string]string{"g.graph": "x", "g.properties": "x", "g.offsets": "x", "g.obl": "x"})
	for _, path := range []string{"", "g", "g.graph", "g.properties", "g.*"} {
		got, err := listing.List(t.Context(), []string{filepath.Join(dir, path)}, listing.Options{})
		if err != nil || len(got.Files) != 1 || filepath.Base(got.Files[0].Path) != "g.graph" || len(got.Sidecars) != 2 {
			t.Errorf("%q gives %+v and %v", path, got, err)
		}
	}
}

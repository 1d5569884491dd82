package delta_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testlake"
)

var must = testgraph.Must

func path(t testing.TB, edges int) []byte {
	var graph testgraph.Graph[int64]
	for i := range int64(edges) {
		graph = append(graph, testgraph.Edge[int64]{Source: i, Target: i + 1})
	}
	return testgraph.Parquet(t, graph)
}

// start has the edges 0>1 1>2 2>3 at version 0.
func start(t testing.TB) *testlake.Delta {
	d := testlake.NewDelta(t, "source long", "target long")
	d.Add("a b%.parquet", path(t, 3), "")
	d.Commit()
	return d
}

// outcome is the edges, any warning, or the error.
func outcome(options input.Options, dir string) string {
	got, err := sourcetest.Read(options, dir)
	if err != nil {
		return "error: " + err.Error()
	}
	return "[" + got.String() + "] " + got.Warnings
}

func TestOddLogs(t *testing.T) {
	const first, all = "a b%.parquet", "[0>1 1>2 2>3]"
	act := func(line string) func(*testlake.Delta) { return func(d *testlake.Delta) { d.Act(line) } }
	write := func(name, content string) func(*testlake.Delta) {
		return func(d *testlake.Delta) { testgraph.WriteFile(t, filepath.Join(d.Dir, name), content) }
	}
	describe := func(vector string) func(*testlake.Delta) {
		return func(d *testlake.Delta) { d.Describe(first, vector) }
	}
	features := func(names string) func(*testlake.Delta) {
		return act(`{"protocol":{"minReaderVersion":3,"readerFeatures":[` + names + `]}}`)
	}
	const second, log = "_delta_log/00000000000000000002", "_delta_log/0000000000000000000"
	for name, c := range map[string]struct {
		change func(*testlake.Delta)
		want   string
	}{
		"an unknown action":  {act(`{"newAction":{"path":7},"add":null}`), all},
		"a file never added": {write("orphan.parquet", string(path(t, 9))), all},
		"a file added again": {func(d *testlake.Delta) { d.Add(first, path(t, 3), "") }, all},
		"no extension":       {func(d *testlake.Delta) { d.Add("_x/y.tmp", path(t, 1), "") }, "[0>1 0>1 1>2 2>3]"},
		"all removed":        {func(d *testlake.Delta) { d.Remove(first) }, "[]"},
		"all deleted":        {func(d *testlake.Delta) { d.Delete(first, 0, 1, 2) }, "[]"},
		"a vector replaced":  {func(d *testlake.Delta) { d.Delete(first, 0); d.Commit(); d.Delete(first, 1) }, "[0>1 2>3]"},
		"a stale removal": {func(d *testlake.Delta) { d.Delete(first, 0); d.Act(`{"remove":{"path":"a%20b%25.parquet"}}`) },
			"[1>2 2>3]"},
		"an absolute removal":  {func(d *testlake.Delta) { d.Act(`{"remove":{"path":"file://` + d.Dir + `/a%20b%25.parquet"}}`) }, "[]"},
		"names in other case":  {func(d *testlake.Delta) { d.SetColumns("Target long", "SOURCE long") }, all},
		"a staged commit":      {write("_delta_log/_staged_commits/00000000000000000002.json", "{"), all},
		"a compacted log":      {write(log+"0.00000000000000000001.compacted.json", "{"), all},
		"half a checkpoint":    {write(log+"1.checkpoint.0000000001.0000000002.parquet", "x"), all},
		"an empty checkpoint":  {write(log+"1.checkpoint.parquet", ""), all},
		"a stale pointer":      {write("_delta_log/_last_checkpoint", `{"version":7}`), all},
		"features in preview":  {features(`"typeWidening-preview","variantType-preview","vacuumProtocolCheck"`), all},
		"a checksum that fits": {write(log+"1.crc", `{"numFiles":1}`), all},

		"a checksum that does not": {write(log+"1.crc", `{"numFiles":2}`),
			"this says that the table has 2 data files, but its log gives 1"},
		"an unknown feature": {features(`"deletionVectors","timeMachine"`),
			`needs the reader feature "timeMachine", which is not supported`},
		"a catalog's table": {features(`"catalogManaged"`),
			`"catalogManaged", which is not supported, since only its catalog knows`},
		"a newer protocol":       {act(`{"protocol":{"minReaderVersion":4}}`), "needs reader version 4"},
		"another provider":       {act(`{"metaData":{"format":{"provider":"orc"}}}`), `data files are "orc"`},
		"another store":          {act(`{"add":{"path":"abfss://c@a.example/x.parquet"}}`), "abfss:// is not supported"},
		"a store with one slash": {act(`{"add":{"path":"dbfs:/x.parquet"}}`), "dbfs:// is not supported"},
		"another type": {func(d *testlake.Delta) { d.SetColumns("source string", "target long") },
			"integer values where the table declares text"},
		"a gap":           {write(log+"3.json", "{}"), "commit 2 is missing"},
		"an empty commit": {write(second+".json", ""), "this entry of the log is empty"},
		"half a commit": {write(second+".json", "{}\n{\"add\":{\"pa"),
			"2.json: line 2: this entry of the log is damaged: it is cut short"},
		"a wrong type":     {act(`{"add":{"path":7}}`), "line 1: this entry of the log is damaged: it has a JSON number"},
		"no path":          {act(`{"add":{}}`), "an action names no file"},
		"a bad checkpoint": {write(log+"1.checkpoint.parquet", string(path(t, 1))), "this is no checkpoint"},
		"a missing sidecar": {write(log+"1.checkpoint.u.json", `{"sidecar":{"path":"s.parquet"}}`),
			"_sidecars/s.parquet: the file is missing"},
		"a missing file": {act(`{"add":{"path":"gone.parquet"}}`),
			"gone.parquet: the file is missing, but version 1 of the table needs it"},
		"a replaced file":  {write(first, string(path(t, 4))), "but the table's log says"},
		"a missing vector": {func(d *testlake.Delta) { must(t, os.Remove(d.Delete(first, 0))) }, ".bin: the file is missing"},
		"a short vector":   {func(d *testlake.Delta) { must(t, os.Truncate(d.Delete(first, 0), 20)) }, "lies outside the file"},
		"a row beyond the end": {func(d *testlake.Delta) { d.Delete(first, 3) },
			"the file has 3 rows, but the table deletes its row 4"},
		"another kind of vector":  {describe(`"storageType":"z"`), `storage type "z" are not supported`},
		"a vector without a name": {describe(`"storageType":"u","pathOrInlineDv":"ab"`), "deletion vector is damaged"},
		"a vector by its UUID": {describe(`"storageType":"u","pathOrInlineDv":"ab^-aqEH.-t@S}K{vb[*k^"`),
			"/ab/deletion_vector_d2c639aa-8816-431a-aaf6-d3fe2512ff61.bin: the file is missing"},
	} {
		d := start(t)
		c.change(d)
		d.Commit()
		if got := outcome(input.Options{}, d.Dir); !strings.Contains(got, c.want) || c.want[0] == '[' && got != c.want+" " {
			t.Errorf("%s: got %s; want %s", name, got, c.want)
		}
	}
}

// Both vectors have the rows 3, 4, 7, 11, 18 and 29. The first is the protocol's own example.
func TestInlineVectors(t *testing.T) {
	for text, size := range map[string]int{
		"wi5b=000010000siXQKl0rr91000f55c8Xg0@@D72lkbi5=-{L": 40, "^Bg9^0rr910000000000iXQKl0rr91000f55c8Xg0@@D72lkbi5=-{L": 44,
	} {
		const left = "[0>1 10>11 12>13 13>14 14>15 15>16 16>17 17>18 19>20 1>2 " +
			"20>21 21>22 22>23 23>24 24>25 25>26 26>27 27>28 28>29 2>3 5>6 6>7 8>9 9>10]"
		for count, want := range map[int]string{6: left, 5: "it has 6 rows, and the log says 5"} {
			d := testlake.NewDelta(t, "source long", "target long")
			d.Add("a.parquet", path(t, 30), "")
			d.Describe("a.parquet", fmt.Sprintf(`"storageType":"i","pathOrInlineDv":%q,"sizeInBytes":%d,"cardinality":%d`,
				text, size, count))
			d.Commit()
			if got := outcome(input.Options{}, d.Dir); !strings.Contains(got, want) {
				t.Errorf("%s: got %s; want %s", text, got, want)
			}
		}
	}
}

func TestPartitionValues(t *testing.T) {
	for _, c := range []struct{ kind, value, where, want string }{
		{"string", `"2024-03-09"`, "p > DATE '2024-03-01'", "[0>1]"},
		{"string", `"007"`, "p = '7'", "[]"},
		{"string", `""`, "p IS NULL", "[0>1]"},
		{"integer", `null`, "p IS NULL", "[0>1]"},
		{"decimal(12,10)", `"-1E-8"`, "p = -0.00000001", "[0>1]"},
		{"float", `"0.1"`, "p = 0.1", "[0>1]"},
		{"double", `"NaN"`, "p > 1e300", "[0>1]"},
		{"string", `"20240309"`, "p BETWEEN '2024-03-01' AND '2024-03-09'", "[0>1]"},
		{"string", `"20240109"`, "p >= '2024-03-01'", "[]"},
		{"string", `"2024-3-9"`, "p < '2024-10-01'", "[0>1]"},
		{"string", `"09"`, "make_date(2024, 3, p) = '2024-03-09'", "[0>1]"},
		{"string", `"09"`, "p < '2024-03-09'", "make_date(year, month, day)"},
		{"integer", `"20240309"`, "p > DATE '2024-03-01' AND p < 20240310", "[0>1]"},
		{"integer", `"20240399"`, "p > DATE '2024-03-01'", `holds "20240399"`},
		{"timestamp", `"2024-03-09T01:00:00.000000Z"`, "p = '2024-03-09 03:00:00+02'", "[0>1]"},
		{"timestamp", `"2024-03-09 01:00:00"`, "p = '2024-03-09 03:00:00+02'", "its writer's time zone"},
		{"timestamp", `"2024-03-09 00:00:00"`, "p BETWEEN '2024-03-08 10:00' AND '2024-03-09 12:00'", "[0>1]"},
		{"timestamp", `"2024-03-09 00:00:00"`, "p > '2024-03-08 10:00'", "its writer's time zone"},
		{"timestamp", `"2024-03-09 00:00:00"`, "p < '2024-03-09 12:00'", "its writer's time zone"},
		{"timestamp", `"2024-03-09 00:00:00"`, "p > '2024-03-09 12:00' OR p IS NULL", "[]"},
		{"timestamp", `"2024-03-09 00:00:00"`, "p > '2024-03-09' OR p > '2024-03-01' AND source = 0 OR p IS NOT NULL", "[0>1]"},
		{"timestamp", `"2024-03-09 00:00:00"`, "p > '2024-03-09' AND source = 0", "its writer's time zone"},
		{"timestamp", `"2024-03-09 00:00:00"`, "p > make_date(2024, 3, target)", "its writer's time zone"},
		{"timestamp", `null`, "p > '2024-03-09'", "[]"},
		{"timestamp_ntz", `"2024-03-09 01:00:00.5"`, "p > '2024-03-09 01:00:00'", "[0>1]"},
		{"long", `"3"`, "p > target", "[0>1]"},
		{"date", `"soon"`, "", `its partition has "soon" for "p", which is declared as date`},
	} {
		d := testlake.NewDelta(t, "source long", "target long", "p "+c.kind+" partition")
		d.Add("p=wrong/a.parquet", path(t, 1), `"p":`+c.value)
		d.Commit()
		where, err := filter.Parse(c.where, time.Now())
		must(t, err)
		if got := outcome(input.Options{Where: where}, d.Dir); !strings.Contains(got, c.want) {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestAPartitionColumnCanBeAnEnd(t *testing.T) {
	for kind, value := range map[string]string{
		"long": "-7", "integer": "7", "decimal(20,0)": "18446744073709551615", "decimal(5,0)": "-129", "double": "7",
	} {
		d := testlake.NewDelta(t, "source "+kind+" partition", "target long")
		d.Add("a.parquet", path(t, 2), `"source":"`+value+`"`)
		d.Commit()
		if got, want := outcome(input.Options{}, d.Dir), fmt.Sprintf("[%s>1 %[1]s>2] ", value); got != want {
			t.Errorf("%s: got %s; want %s", kind, got, want)
		}
	}
}

func TestCheckpointsStandInForCommitsThatHaveGone(t *testing.T) {
	for name, c := range map[string]struct{ gone, lost int64 }{
		"deltalake/days": {2, 1}, "spark-delta/vectors": {6, 5}, "spark-delta/mapped-id": {7, 6},
	} {
		dir := testlake.Copy(t, name)
		latest, oldest := outcome(input.Options{}, dir), outcome(input.Options{TableVersion: &c.gone}, dir)
		for version := range c.gone + 1 {
			must(t, os.Remove(fmt.Sprintf("%s/_delta_log/%020d.json", dir, version)))
		}
		got := outcome(input.Options{}, dir) + outcome(input.Options{TableVersion: &c.gone}, dir)
		if got != latest+oldest || strings.Contains(got, "error") {
			t.Errorf("%s: got %s; want %s", name, got, latest+oldest)
		}
		if got := outcome(input.Options{TableVersion: &c.lost}, dir); !strings.Contains(got, fmt.Sprint("the next that can is ", c.gone)) {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func FuzzCommit(f *testing.F) { testlake.Fuzz(f, "spark-delta/vectors", "_delta_log/*7.json") }

func FuzzSchema(f *testing.F) { testlake.Fuzz(f, "spark-delta/mapped-id", "_delta_log/*8.json") }

func FuzzCheckpoint(f *testing.F) { testlake.Fuzz(f, "deltalake/days", "_delta_log/*.parquet") }

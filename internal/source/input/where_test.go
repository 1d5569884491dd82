package input_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func where(t testing.TB, text string) (options input.Options) {
	var err error
	options.Where, err = filter.Parse(text, time.Time{})
	testgraph.Must(t, err)
	return options
}

type typedEdge struct {
	Source *string `parquet:"source"`
	Target float64 `parquet:"target"`
	Kind   string  `parquet:"kind,dict"`
	At     int64   `parquet:"at"`
}

// typedEdges has ids that would be refused or doubted, in the rows of kind y.
var typedEdges = []typedEdge{{new("a"), 1, "x", 1}, {nil, 2, "y", 2}, {new("NA"), 2.5, "y", 3}, {new("b"), 3, "x", 4}}

func arrowEdges(t testing.TB) string {
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "source", Type: arrow.PrimitiveTypes.Int64, Nullable: true}, {Name: "target", Type: arrow.PrimitiveTypes.Int64},
		{Name: "day", Type: arrow.FixedWidthTypes.Date64, Nullable: true},
		{Name: "price", Type: &arrow.Decimal256Type{Precision: 50, Scale: 1}}, {Name: "none", Type: arrow.Null, Nullable: true},
	}, nil)
	batch, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(
		`[{"source": 1, "target": 2, "day": "1969-12-31", "price": "-0.5"}, {"source": null, "target": 3, "day": null, `+
			`"price": "1e30"}, {"source": 3, "target": 4, "day": "2024-03-09", "price": "2"}]`))
	testgraph.Must(t, err)
	var stored bytes.Buffer
	out := ipc.NewWriter(&stored, ipc.WithSchema(schema))
	testgraph.Must(t, out.Write(batch))
	testgraph.Must(t, out.Close())
	return stored.String()
}

func workbookEdges(t testing.TB) string {
	book := excelize.NewFile()
	for i, row := range [][]any{
		{"source", "target", "day", "ok", "sum"}, {"a", "b", time.Date(2024, 3, 9, 12, 0, 0, 0, time.UTC), true},
		{"b", "c", time.Date(2024, 3, 1, 0, 0, 0, 0, time.UTC), false},
	} {
		testgraph.Must(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	testgraph.Must(t, book.SetCellFormula("Sheet1", "E2", "1+1"))
	stored, err := book.WriteToBuffer()
	testgraph.Must(t, err)
	return stored.String()
}

func TestFiltersInEachFormat(t *testing.T) {
	stored, arrows, book := string(testgraph.Parquet(t, typedEdges)), arrowEdges(t), workbookEdges(t)
	const csv = "source,target,kind,w\n1,2,x,10\n,3,y,9\nword,4,y,\n4,5,x,NA\n"
	sample := func(name, content, text, want string) sourcetest.Sample {
		s := sourcetest.Sample{Name: name, Content: content, Want: want, Options: where(t, text)}
		if name == "e.parquet" || name == "e.jsonl" { // their fractions would cast doubt on the choice
			s.Options.Columns.Source, s.Options.Columns.Target = "source", "target"
		}
		return s
	}
	withMissing := sample("e.csv", csv, "w > 9 OR w IS NULL AND kind = 'x'", "1>2 4>5")
	withMissing.Options.Missing = edgebatch.ParseMissing("NA")
	withZeros := sample("e.csv", "source,target,kind,w\n1,2,x,0\n3,4,y,0\n5,6,x,1\n", "kind = 'x'", "1 2 5>6")
	withZeros.Options.Columns.Weight = "w"
	sourcetest.Check(t, []sourcetest.Sample{
		sample("e.csv", "a,b,n\n1,1,0\n1,2,3\n2,1,0\n2,2,0\n3,1,0\n", "n > 0", "1>2"),
		sample("e.parquet", stored, "kind = 'x'", "a>1 b>3"),
		sample("e.parquet", stored, "at = 2", "error: row 2: column \"source\" is null"),
		sample("e.parquet", stored, "at = 3", `error: row 3: id "NA"`),
		sample("e.parquet", stored, "at > 4", ""),
		sample("e.arrows", arrows, "day < '1970-01-01' AND price < 0 AND none IS NULL", "1>2"),
		sample("e.arrows", arrows, "price BETWEEN 2 AND 1e29", "3>4"),
		sample("e.arrows", arrows, "day IS NULL", "error: row 2: column \"source\" is null"),
		sample("e.xlsx", book, "day > '2024-03-09' AND ok", "a>b"),
		sample("e.xlsx", book, "sum = '2'", "error: cell E2 holds a formula without its result"),
		sample("e.csv", csv, "kind = 'x'", "1>2 4>5"),
		sample("e.csv", csv, "w > 9", `error: line 5: column "w" holds "NA", but --where needs a number; if it stands for NULL, `+
			`pass --missing NA`),
		withMissing, withZeros,
		sample("e.csv", "source,target,w\n1,2,10\nsource,target,w\n3,4,9\n", "w > '9'", "1>2"),
		sample("e.csv", "source,target,zip\n1,2,01234\n3,4,1234\n", "zip = '1234'", "3>4"),
		sample("e.csv", "source,target,day\n1,2,09/03/2024\n", "day = '2024-03-09'", `error: line 2: column "day" holds "09/03/2024"`),
		sample("e.csv", "source,target,w\n1,2,1\n3\n", "w = 1", "error: line 3: the row \"3\" has no target"),
		sample("e.csv", "source,target,w\n1,2,1\n2,3,1\n3,4,5,1\n", "w = 1", "error: line 4: the row \"3,4,5,1\" has 4 fields"),
		sample("e.csv", "source,target\n", "w = 1", `error: no column "w"`),
		sample("e.csv", "", "w = 1", ""),
		sample("e.txt", "1 2 0.5\n2 3 1.5\n3 1 0.25\n", `"3" > 1`, "2>3"),
		sample("e.txt", "source target at w\n1 2 2024-03-09 12:00:00 1\n2 3 2024-03-09 13:00:00 2\n", "w = 1",
			"error: blanks part both the fields and a date"),
		sample("out.x", "% sym unweighted\n1 2 1 100\n2 3 1 200\n", `"4" > 100`, "2>3 3>2"),
		sample("e.jsonl", `{"source":1,"target":2,"m":{"k":""}}`+"\n"+`{"source":1.5,"target":3,"m":{"k":null}}`+"\n"+`{"source":3}`,
			"m.k = ''", "1>2"),
		sample("e.json", `{"columns":["source","target","w"],"data":[[1,2,5],[2,3,null],[null,4,1]]}`, "w > 1", "1>2"),
		sample("e.json", `{"nodes":[{"id":1}],"links":[{"source":1,"target":1,"w":1}]}`, "w = 1",
			"error: JSON that is not a table has no columns"),
		sample("e.gml", "graph [ node [ id 1 ] ]", "w = 1", `error: gml has no columns, and so no "w"`),
	})
}

// TestLateCells puts something below the rows that detection sees, among rows that are read a batch at a time.
func TestLateCells(t *testing.T) {
	text := []byte("source,target,w,city\r\n")
	for i := range 30_000 {
		text = fmt.Appendf(text, "%d,%d,%d,town \r\n", i, i+1, i%10)
	}
	padding := strings.Repeat("1,2,1,town\r\n", 20)
	sourcetest.Check(t, []sourcetest.Sample{
		{
			Name: "e.csv", Content: string(text) + "7,8,many,town\r\n" + padding, Options: where(t, "w > 9"),
			Want: `error: line 30002: column "w" holds "many"`,
		},
		{
			Name: "e.csv", Content: string(text) + "7,8,1,Z\xfcrich\r\n" + padding, Options: where(t, "city = 'Zürich'"),
			Want: "error: line 30002: the value",
		},
		{
			Name: "e.csv", Content: string(text) + "7,8,,town\r\n" + padding,
			Options: where(t, "city = 'town' AND (w IS NULL OR w = 3 AND source < 20)"), Want: "13>14 3>4 7>8",
		},
	})
}

func writeTree(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, content := range files {
		testgraph.Must(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o777))
		testgraph.WriteFile(t, filepath.Join(dir, name), content)
	}
	return dir
}

func TestPartitionKeysAsEnds(t *testing.T) {
	type row struct {
		Target int64 `parquet:"target"`
	}
	stored := string(testgraph.Parquet(t, []row{{2}, {3}}))
	for _, c := range []struct{ name, content, source, target, want string }{
		{"u=1/e.parquet", stored, "u", "", "1>2 1>3"},
		{"u=a%20b/e.parquet", stored, "target", "U", "2>a b 3>a b"},
		{"u=1/v=2024-03-09/e.parquet", stored, "u", "v", "1>2024-03-09 1>2024-03-09"},
		{"target=9/u=1/e.parquet", stored, "u", "target", "1>2 1>3"},
		{"u=__HIVE_DEFAULT_PARTITION__/e.parquet", stored, "u", "", `row 1: column "u" is null`},
		{"u=__HIVE_DEFAULT_PARTITION__/e.csv", "target\n2\n", "u", "", `line 2: the source is missing, since partition key "u" is null`},
		{"u=1/e.parquet", stored, "v", "", `can also name a partition key: "u" integer`},
		{"u=1/e.csv", "target\n2\n3\n", "u", "", "1>2 1>3"},
		{"u=1/e.csv", "2\n3\n", "u", "1", "1>2 1>3"},
		{"u=007/e.csv", "w,friend\n0.5,bo\n1.5,cy\n", "u", "friend", "007>bo 007>cy"},
		{"u=1/e.csv", "source,type\n2,Undirected\n", "source", "u", "1>2 2>1"},
		{"u=1/e.jsonl", `{"target":2}` + "\n" + `{"target":3}`, "u", "target", "1>2 1>3"},
		{"u=1/e.json", `[{"target":2},{"target":3}]`, "u", "target", "1>2 1>3"},
		{"u=1/e.arrows", arrowEdges(t), "u", "target", "1>2 1>3 1>4"},
	} {
		var options input.Options
		options.Columns.Source, options.Columns.Target = c.source, c.target
		got, err := sourcetest.Read(options, writeTree(t, map[string]string{c.name: c.content}))
		if err != nil && !strings.Contains(err.Error(), c.want) || err == nil && got.String() != c.want {
			t.Errorf("%s: got %s and error %v; want %s", c.name, got, err, c.want)
		}
	}
}

func TestPartitionsOfAnyFormat(t *testing.T) {
	dir := writeTree(t, map[string]string{"zone=9/e.dot": "\x00 never opened", "zone=10/e.dot": "digraph { a -> b }"})
	if got, err := sourcetest.Read(where(t, "zone > 9"), dir); err != nil || !slices.Contains(got.Items, "a>b") {
		t.Errorf("got %s and error %v", got, err)
	}
}

func TestAColumnThatAFileLacksIsNull(t *testing.T) {
	type row struct {
		Source int64 `parquet:"source"`
		Target int64 `parquet:"target"`
	}
	for name, c := range map[string]struct{ content, edges string }{
		"e.csv":     {"source,target\n1,2\n", "1>2"},
		"e.jsonl":   {`{"source":1,"target":2}`, "1>2"},
		"e.json":    {`{"columns":["source","target"],"data":[[1,2]]}`, "1>2"},
		"e.parquet": {string(testgraph.Parquet(t, []row{{1, 2}})), "1>2"},
		"e.arrows":  {arrowEdges(t), "1>2 3>4"},
		"e.xlsx":    {workbookEdges(t), "a>b b>c"},
	} {
		older, newer := testgraph.WriteFile(t, name, c.content), testgraph.WriteFile(t, "new.csv", "source,target,kind\n0,0,x\n0,9,y\n")
		for text, want := range map[string]string{
			"kind <> 'y'": "0>0", "kind = 'x' OR kind IS NULL AND source IS NOT NULL": "0>0 " + c.edges,
		} {
			got, err := sourcetest.Read(where(t, text), older, newer)
			if err != nil || got.String() != want || !strings.Contains(got.Notices, "without such a column: 1 of 2") {
				t.Errorf("%s where %s: got %s, notes %q and error %v; want %s", name, text, got, got.Notices, err, want)
			}
		}
		_, err := sourcetest.Read(where(t, "kind IS NULL"), older)
		if err == nil || !strings.Contains(err.Error(), `no column "kind" (columns`) {
			t.Errorf("%s alone: got error %v", name, err)
		}
	}
}

func TestWhichFilesVouchForAColumn(t *testing.T) {
	const older, newer = "source,target\n1,2\n", "source,target,kind\n3,4,x\n5,6,y\n"
	late := strings.Repeat(`{"source":1,"target":2}`+"\n", 3000) + `{"source":7,"target":8,"m":{"k":1}}` +
		"\n" + `{"source":8,"target":9,"m.k":1}`
	for _, c := range []struct {
		files       map[string]string
		where, want string
	}{
		{map[string]string{"d=1/e.csv": older, "d=2/e.csv": newer, "d=3/e.csv": `"broken`}, "d = 1 AND kind IS NULL", "1>2"},
		{map[string]string{"d=1/e.csv": older, "d=2/e.csv": newer}, "d = 1 AND kidn IS NULL", `character 11: no column "kidn"`},
		{map[string]string{"d=1/e.csv": older, "d=2/e.csv": newer}, "d > 0 OR kind = 'x' OR kidn = 'x'", `no column "kidn"`},
		{map[string]string{"d=1/e.csv": older, "stray.csv": older}, "d = 1", `stray.csv: --where, character 1: no column "d"`},
		{map[string]string{"a.csv": newer, "b.csv": "7,8,x\n"}, "kind = 'x'", `b.csv: --where, character 1: no column "kind"`},
		{map[string]string{"a.jsonl": `{"source":3,"target":4,"m":{"k":1}}`, "b.jsonl": late}, "m.k = 1", "3>4 7>8 8>9"},
	} {
		got, err := sourcetest.Read(where(t, c.where), writeTree(t, c.files))
		if err != nil && !strings.Contains(err.Error(), c.want) || err == nil && got.String() != c.want {
			t.Errorf("%s: got %s and error %v; want %s", c.where, got, err, c.want)
		}
	}
}

func TestDatesInColumns(t *testing.T) {
	type row struct {
		Source int64  `parquet:"source"`
		Target int64  `parquet:"target"`
		Dt     string `parquet:"dt"`
		Day    string `parquet:"day"`
	}
	stored := string(testgraph.Parquet(t, []row{{1, 2, "20240109", "2024-01-09"}, {2, 30, "20240309", "2024-03-09"}}))
	const csv, numbers = "source,target,m,d\n1,2,01,09\n2,3,02,30\n3,4,,01\n", "error: holds numbers, which cannot be compared with a date"
	var samples []sourcetest.Sample
	for _, c := range [][4]string{
		{"e.parquet", stored, "day >= '2024-03-01' AND dt >= '20240301'", "2>30"},
		{"e.parquet", stored, "dt >= '2024-03-01'", numbers},
		{"e.parquet", stored, "make_date(2024, source, target) > '2024-01-01'", "error: make_date(2024, 2, 30) is no date"},
		{"e.arrows", arrowEdges(t), "make_date(2024, source, 1) < '2024-02-01'", "1>2"},
		{"e.arrows", arrowEdges(t), "make_date(2024, target, 30) < '2024-02-01'", "error: make_date(2024, 2, 30) is no date"},
		{"e.csv", csv, "make_date(2024, m, 1) >= '2024-02-01'", "2>3"},
		{"e.csv", csv, "make_date(2024, m, d) >= '2024-02-01'", "error: line 3: --where cannot test a row: make_date(2024, 2, 30)"},
		{"e.csv", csv, "d = '2024-01-09'", numbers},
		{"e.csv", csv, "m <> '2024-01'", numbers},
		{"e.jsonl", `{"source":1,"target":2,"dt":"20240109"}`, "dt IN ('2024-01-09')", numbers},
	} {
		samples = append(samples, sourcetest.Sample{Name: c[0], Content: c[1], Options: where(t, c[2]), Want: c[3]})
	}
	sourcetest.Check(t, samples)
}

// TestWhatIsLeftForEachFile plans one file at a time, as a rerun that reuses the others would.
func TestWhatIsLeftForEachFile(t *testing.T) {
	shard := func(times ...int64) string {
		var rows []typedEdge
		for _, at := range times {
			rows = append(rows, typedEdge{new("a"), float64(at), "x", at})
		}
		return string(testgraph.Parquet(t, rows, parquet.MaxRowsPerRowGroup(2)))
	}
	dir := writeTree(t, map[string]string{
		"k=1/a.parquet": shard(1, 2, 3, 4, 5, 6), "k=1/b.parquet": shard(4, 5), "k=1/c.parquet": shard(1), "k=2/a.parquet": shard(1),
		"k=x/a.parquet": "",
	})
	options := where(t, "k = '1' AND at >= 4 OR k = '2'")
	listed, err := listing.List(t.Context(), []string{dir}, listing.Options{})
	testgraph.Must(t, err)
	testgraph.Must(t, options.Prune(&listed))
	var got []string
	for i, file := range listed.Files {
		files := input.Files{Edges: listed}
		files.Edges.Files = listed.Files[i : i+1]
		residual, err := files.Residual(file, options)
		testgraph.Must(t, err)
		plan, err := input.NewPlan(t.Context(), files, options)
		testgraph.Must(t, err)
		got = append(got, fmt.Sprintf("%s|%s|%d", residual.Filter, plan.Edges[0].Filter, plan.RuledOutRows()))
	}
	want := []string{`"at" >= 4|"at" >= 4|2`, `"at" >= 4||0`, `"at" >= 4|FALSE|1`, "||0"}
	if !slices.Equal(got, want) || len(listed.Pruned) != 1 {
		t.Errorf("got %q and %d pruned files; want %q and 1", got, len(listed.Pruned), want)
	}
	options.Columns.Source = "k"
	if residual, _ := (input.Files{Edges: listed}).Residual(listed.Files[0], options); residual.Ends != `"k" text '1'` {
		t.Errorf("got the ends %s", residual.Ends)
	}
}

// FuzzFilteredFiles wants edges or an error that names the file, and never a panic.
func FuzzFilteredFiles(f *testing.F) {
	f.Add(testgraph.Parquet(f, typedEdges, parquet.DataPageStatistics(false)), "kind = 'x' OR at > target")
	f.Add([]byte(arrowEdges(f)), "day > '2024-01-01' OR price < source")
	f.Add([]byte("source,target,w\n1,2,3\n"), "w IN (1, 3)")
	path := testgraph.WriteFile(f, "fuzz", "")
	f.Fuzz(func(t *testing.T, content []byte, text string) {
		parsed, err := filter.Parse(text, time.Time{})
		if err != nil {
			return
		}
		_, err = sourcetest.Read(input.Options{Where: parsed}, testgraph.WriteFile(t, path, content))
		if err != nil && !strings.HasPrefix(err.Error(), path+": ") {
			t.Errorf("the error names no file: %v", err)
		}
	})
}

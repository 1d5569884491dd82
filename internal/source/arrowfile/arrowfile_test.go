package arrowfile_test

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/arrowfile"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// field is a column with its values in JSON.
type field struct {
	name   string
	of     arrow.DataType
	values string
}

type layout struct {
	stream    bool
	batchRows int64
	options   []ipc.Option
}

func (l layout) write(t testing.TB, fields ...field) string {
	var described []arrow.Field
	var arrays []arrow.Array
	for _, f := range fields {
		values, _, err := array.FromJSON(memory.DefaultAllocator, f.of, strings.NewReader("["+f.values+"]"))
		testgraph.Must(t, err)
		described, arrays = append(described, arrow.Field{Name: f.name, Type: f.of, Nullable: true}), append(arrays, values)
	}
	all := array.NewRecordBatch(arrow.NewSchema(described, nil), arrays, int64(arrays[0].Len()))
	var stored bytes.Buffer
	var out interface {
		io.Closer
		Write(arrow.RecordBatch) error
	}
	options := append(slices.Clip(l.options), ipc.WithSchema(all.Schema()))
	out = ipc.NewWriter(&stored, options...)
	if !l.stream {
		var err error
		out, err = ipc.NewFileWriter(&stored, options...)
		testgraph.Must(t, err)
	}
	for start := int64(0); start < all.NumRows(); start += l.batchRows {
		testgraph.Must(t, out.Write(all.NewSlice(start, min(start+l.batchRows, all.NumRows()))))
	}
	testgraph.Must(t, out.Close())
	return stored.String()
}

var (
	asFile   = layout{batchRows: 2}
	asStream = layout{batchRows: 2, stream: true}

	kinds, text = arrow.PrimitiveTypes, arrow.BinaryTypes.String
	categories  = &arrow.DictionaryType{IndexType: kinds.Int16, ValueType: text}
)

func wanting(wanted columns.Wanted) input.Options {
	return input.Options{Options: format.Options{Columns: wanted}}
}

func samples(t testing.TB) (all []sourcetest.Sample) {
	add := func(want string, options input.Options, fields ...field) {
		all = append(all, sourcetest.Sample{Name: "file", Content: asFile.write(t, fields...), Want: want, Options: options},
			sourcetest.Sample{Name: "stream", Content: asStream.write(t, fields...), Want: want, Options: options})
	}
	pair := func(want string, options input.Options, of arrow.DataType, sources, targets string) {
		add(want, options, field{"source", of, sources}, field{"target", of, targets})
	}
	none, skip := input.Options{}, input.Options{SkipInvalid: true}
	for _, of := range []arrow.DataType{
		kinds.Int8, kinds.Int16, kinds.Int32, kinds.Int64, kinds.Uint8, kinds.Uint16, kinds.Uint32,
		kinds.Uint64, kinds.Float32, kinds.Float64, arrow.FixedWidthTypes.Float16,
		&arrow.Decimal32Type{Precision: 5}, &arrow.Decimal64Type{Precision: 9, Scale: 1},
		&arrow.Decimal128Type{Precision: 20, Scale: 2}, &arrow.Decimal256Type{Precision: 50},
		&arrow.DictionaryType{IndexType: kinds.Uint8, ValueType: kinds.Int64},
	} {
		pair("0>1 127>0 1>127", none, of, "0,1,127", "1,127,0")
	}
	for _, of := range []arrow.DataType{text, arrow.BinaryTypes.LargeString, arrow.BinaryTypes.StringView, categories} {
		pair("007>7 7>a name of some length a name of some length>é", none, of,
			`"007","7","a name of some length"`, `"7","a name of some length","é"`)
		pair(`error: row 3: column "target" is null`, none, of, `"a","b","c"`, `"b","c",null`)
	}
	for _, of := range []arrow.DataType{
		arrow.BinaryTypes.Binary, arrow.BinaryTypes.LargeBinary, arrow.BinaryTypes.BinaryView, &arrow.FixedSizeBinaryType{ByteWidth: 2},
	} {
		pair("\xff\x00>ab", none, of, `"/wA="`, `"YWI="`)
	}
	pair("", none, arrow.Null, "", "")
	pair("-128>-1", none, kinds.Int8, "-128", "-1")
	pair("-128>-1", input.Options{IDs: ids.Text}, kinds.Int8, "-128", "-1")
	pair("7>8", input.Options{IDs: ids.Int64}, text, `"7"`, `"8.0"`)
	pair("18446744073709551615>1", none, kinds.Uint64, "18446744073709551615", "1")
	add("-1>18446744073709551615 ! starting again", none, field{"source", kinds.Int64, "-1"},
		field{"target", kinds.Uint64, "18446744073709551615"})
	add("1>b", none, field{"source", kinds.Int64, "1"}, field{"target", text, `"b"`})
	pair("1>2", skip, kinds.Int64, "1,null,3", "2,2,null")
	pair("1>2", skip, kinds.Float64, `1,"NaN"`, "2,2")
	pair("1>2", input.Options{SkipInvalid: true, Missing: edgebatch.ParseMissing("-1")}, kinds.Int64, "1,2", "2,-1")
	pair(`error: row 2: column "target" holds "-1"`, input.Options{Missing: edgebatch.ParseMissing("-1")}, kinds.Int64, "1,2", "2,-1")
	pair(`error: row 1: id "NA"`, none, text, `"a"`, `"NA"`)
	pair(`error: --missing empty`, none, text, `"a"`, `""`)
	pair("9007199254740991>1", none, kinds.Float64, "9007199254740991", "1")
	pair("error: row 3: id \"9.007199254740992e+15\" is a float too large", none, kinds.Float64, "1,2,9007199254740992", "2,1,1")
	pair("error: is a float too large", none, kinds.Float32, "1,2,16777216", "2,1,1")
	named := wanting(columns.Wanted{Source: "source", Target: "target"})
	pair("error: holds 1.5, which is not a whole number", named, kinds.Float64, "1.5", "1")
	pair("error: holds 1.50, which is not a whole number", named, &arrow.Decimal128Type{Precision: 9, Scale: 2}, `"1.5"`, "1")
	pair("error: both hold lists", named, arrow.ListOf(kinds.Int64), "[1]", "[2]")
	pair("error: holds date32 values", named, kinds.Date32, "1", "2")
	pair("error: the limit is 65536", none, text, `"`+strings.Repeat("x", ids.MaxLength+1)+`"`, `"b"`)
	edge := arrow.StructOf(arrow.Field{Name: "from", Type: kinds.Int32}, arrow.Field{Name: "to", Type: kinds.Int32})
	nested := wanting(columns.Wanted{Source: "edge.from", Target: "edge.to"})
	nested.SkipInvalid = true
	add("1>2 3>4", nested, field{"tags", arrow.ListOf(text), `["x"],[],null`},
		field{"edge", edge, `{"from":1,"to":2},null,{"from":3,"to":4}`})
	add("a=Ada b", wanting(columns.Wanted{NodeList: true}), field{"label", categories, `"Ada",null`}, field{"id", text, `"a","b"`})
	add("1 2", wanting(columns.Wanted{NodeList: true}), field{"id", kinds.Int64, "1,2"})

	const names, numbers = "a>b a>c b>c c>a", "1>2 1>3 2>3 3>1"
	for _, fixture := range [][2]string{
		{"pandas-categories.feather", names}, {"pandas-floats.feather", numbers},
		{"polars-views.arrow", names}, {"polars-categories.arrow", names},
		{"polars.arrows", numbers}, {"legacy.arrows", numbers}, {"deltas.arrow", names},
		{"replaced.arrows", names}, {"version-1.feather", "error: Feather version 1"},
		{"polars-int128.arrow", "error: 128-bit integers"},
		{"uuid.feather", "00000000-0000-0000-0000-000000000001>00000000-0000-0000-0000-000000000002"},
	} {
		content, err := os.ReadFile(filepath.Join("testdata", fixture[0]))
		testgraph.Must(t, err)
		all = append(all, sourcetest.Sample{Name: strings.ReplaceAll(fixture[0], ".", "-"), Content: string(content), Want: fixture[1]})
	}
	return append(all,
		sourcetest.Sample{Name: "joined", Content: all[0].Content + all[0].Content, Want: "error: joined with cat"},
		sourcetest.Sample{Name: "joined", Content: all[1].Content + all[1].Content, Want: "error: joined with cat"},
		sourcetest.Sample{Name: "empty.feather", Want: "error: it is empty"},
		sourcetest.Sample{Name: "genes", Content: "FEA1 ARROW1\nARROW1 FEA1\n", Want: "ARROW1>FEA1 FEA1>ARROW1"},
	)
}

func TestSamples(t *testing.T) { sourcetest.Check(t, samples(t)) }

func FuzzRead(f *testing.F) {
	sourcetest.Fuzz(f, slices.DeleteFunc(samples(f), func(s sourcetest.Sample) bool { return len(s.Content) > 1<<13 }), "arrow")
}

func TestRandomTables(t *testing.T) {
	arrowfile.SetSplitRows(t, 1500)
	for seed := range 24 {
		random := testgraph.Seeded(seed)
		of := []arrow.DataType{kinds.Int64, kinds.Uint16, kinds.Float64, categories}[seed%4]
		var sources, targets, want []string
		for range 6000 {
			source, target := fmt.Sprint(random.IntN(500)), fmt.Sprint(random.IntN(500))
			want = append(want, source+">"+target)
			if of == categories {
				source, target = `"`+source+`"`, `"`+target+`"`
			}
			sources, targets = append(sources, source), append(targets, target)
		}
		l := layout{stream: seed >= 12, batchRows: 1 + random.Int64N(2500),
			options: [][]ipc.Option{nil, {ipc.WithLZ4()}, {ipc.WithZstd()}}[seed%3]}
		content := l.write(t, field{"target", of, strings.Join(targets, ",")}, field{"source", of, strings.Join(sources, ",")})
		got, err := sourcetest.Read(input.Options{}, testgraph.WriteFile(t, "edges", content))
		testgraph.Must(t, err)
		slices.Sort(want)
		if !slices.Equal(got.Items, want) || !l.stream && of != categories && len(got.Plan.Splits) < 2 {
			t.Errorf("seed %d: got %d edges in %d splits, and not those written", seed, len(got.Items), len(got.Plan.Splits))
		}
	}
}

func TestPlaceInLaterSplit(t *testing.T) {
	arrowfile.SetSplitRows(t, 1)
	content := asFile.write(t, field{"source", kinds.Int64, "1,2,3,4"}, field{"target", kinds.Int64, "2,3,4,null"})
	sourcetest.Check(t, []sourcetest.Sample{{Name: "edges", Content: content, Want: "error: record batch 2, row 2: column"}})
}

func TestCutShort(t *testing.T) {
	path := testgraph.WriteFile(t, "edges", "")
	for _, l := range []layout{asFile, asStream} {
		content := l.write(t, field{"source", categories, `"a","b","c"`}, field{"target", text, `"b","c","a"`})
		for size := range len(content) {
			if got, err := sourcetest.Read(input.Options{Format: "arrow"}, testgraph.WriteFile(t, path, content[:size])); err == nil {
				t.Fatalf("%d of %d bytes give %q", size, len(content), got)
			}
		}
	}
}

// A huge count anywhere must neither be allocated nor panic.
func TestHugeCounts(t *testing.T) {
	path := testgraph.WriteFile(t, "edges", "")
	for _, l := range []layout{asFile, {stream: true, batchRows: 9, options: []ipc.Option{ipc.WithZstd()}}} {
		content := l.write(t, field{"source", categories, `"a"`}, field{"target", arrow.BinaryTypes.StringView, `"a name of some length"`})
		for at := 0; at+4 <= len(content); at += 4 {
			_, err := sourcetest.Read(input.Options{Format: "arrow"},
				testgraph.WriteFile(t, path, content[:at]+"\xf0\xff\xff\x7f"+content[at+4:]))
			if err != nil && !strings.HasPrefix(err.Error(), path+": ") {
				t.Errorf("byte %d: the error names no file: %v", at, err)
			}
		}
	}
}

// Dictionaries may hold a null, or nothing at all, and their indexes are not to be trusted.
func TestOddDictionaries(t *testing.T) {
	with := func(indexes, entries string) string {
		stored, _, err := array.FromJSON(memory.DefaultAllocator, kinds.Int16, strings.NewReader(indexes))
		testgraph.Must(t, err)
		names, _, err := array.FromJSON(memory.DefaultAllocator, text, strings.NewReader(entries))
		testgraph.Must(t, err)
		column := array.NewDictionaryArray(categories, stored, names)
		schema := arrow.NewSchema([]arrow.Field{{Name: "source", Type: categories}, {Name: "target", Type: categories}}, nil)
		var file bytes.Buffer
		out := ipc.NewWriter(&file, ipc.WithSchema(schema))
		testgraph.Must(t, out.Write(array.NewRecordBatch(schema, []arrow.Array{column, column}, int64(column.Len()))))
		testgraph.Must(t, out.Close())
		return file.String()
	}
	named := wanting(columns.Wanted{Source: "source", Target: "target"})
	sourcetest.Check(t, []sourcetest.Sample{
		{Name: "null", Content: with("[0,1]", `["a",null]`), Options: named, Want: `error: row 2: column "source" is null`},
		{Name: "empty", Content: with("[null]", `[]`), Options: named, Want: `error: row 1: column "source" is null`},
		{Name: "beyond", Content: with("[0,2]", `["a","b"]`), Options: named, Want: "error: that its dictionary lacks"},
		{Name: "negative", Content: with("[0,-1]", `["a","b"]`), Options: named, Want: "error: that its dictionary lacks"},
	})
}

// TestAlteredBytes also shortens each vector of the metadata, whose end arrow-go does not heed.
func TestAlteredBytes(t *testing.T) {
	path := testgraph.WriteFile(t, "edges", "")
	views := arrow.BinaryTypes.StringView
	content := asFile.write(t, field{"source", views, `"a name of some length"`}, field{"target", arrow.ListOf(views), `["b"]`})
	for at := range len(content) {
		damaged := []byte(content)
		damaged[at] ^= 2
		_, err := sourcetest.Read(input.Options{Format: "arrow"}, testgraph.WriteFile(t, path, damaged))
		if err != nil && !strings.HasPrefix(err.Error(), path+": ") {
			t.Errorf("byte %d: the error names no file: %v", at, err)
		}
	}
}

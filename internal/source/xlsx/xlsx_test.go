package xlsx_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// grid has cells of the types that excelize takes.
type grid = [][]any

type page struct {
	name   string
	cells  grid
	hidden bool
}

func book(t testing.TB, pages ...page) string {
	file := excelize.NewFile()
	testgraph.Must(t, file.SetSheetName("Sheet1", pages[0].name))
	for _, p := range pages {
		_, err := file.NewSheet(p.name)
		testgraph.Must(t, err)
		for i, cells := range p.cells {
			testgraph.Must(t, file.SetSheetRow(p.name, fmt.Sprint("A", i+1), &cells))
		}
		testgraph.Must(t, file.SetSheetVisible(p.name, !p.hidden))
	}
	stored, err := file.WriteToBuffer()
	testgraph.Must(t, err)
	testgraph.Must(t, file.Close())
	return stored.String()
}

// raw is the least workbook around the XML of a sheet and of its shared texts.
func raw(t testing.TB, sheet, texts string) string {
	const kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	var stored bytes.Buffer
	out := zip.NewWriter(&stored)
	for _, part := range [][2]string{
		{"_rels/.rels", `<Relationships><Relationship Id="a" Type="` + kinds + `/officeDocument" Target="xl/workbook.xml"/>` +
			`</Relationships>`},
		{"xl/workbook.xml", `<workbook xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" xmlns:r="` + kinds + `">` +
			`<sheets><sheet name="S" sheetId="1" r:id="a"/></sheets></workbook>`},
		{"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Type="` + kinds + `/worksheet" Target="/xl/Cells.xml"/>` +
			`<Relationship Id="b" Type="` + kinds + `/sharedStrings" Target="texts.xml"/></Relationships>`},
		{"xl/cells.xml", sheet}, {"xl/texts.xml", texts},
	} {
		member, err := out.Create(part[0])
		testgraph.Must(t, err)
		_, err = member.Write([]byte(part[1]))
		testgraph.Must(t, err)
	}
	testgraph.Must(t, out.Close())
	return stored.String()
}

const (
	rawTexts  = `<sst><si><t>source</t></si><si><r><t>tar</t></r><r><t>get</t></r><rPh><t>hint</t></rPh></si><si/></sst>`
	rawHeader = `<worksheet><sheetData><row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>`
	rawEnd    = `</sheetData></worksheet>`
)

// rawRows are rows below a header, and what they give.
var rawRows = [][2]string{
	{`<row><c><v>1.23456789012E+11</v></c><c><f>x</f><v>2.9999999999999996</v></c></row>`, "123456789012>3"},
	{`<x:row r="9"><x:c r="A9" t="inlineStr"><x:is><x:t>a_x000D_b_x005F_x0041_</x:t></x:is></x:c><x:c t="b"><x:v>1</x:v></x:c></x:row>`,
		"error: true or false"},
	{`<row><c><v>1</v></c><c><v>2</v></c></row><row><c t="str"><f>x</f><v></v></c><c t="s"><v>2</v></c></row>`, "1>2"},
	{`<row r="7"><c t="e"><v>#N/A</v></c><c><v>2</v></c></row>`, "error: row 7: "},
	{`<row><c t="s"><v>3</v></c></row>`, `error: damaged or cut short in "xl/texts.xml"`},
	{`<row><c><v>one</v></c></row>`, "error: damaged"},
	{`<row r="1"/>`, "error: out of order"},
	{`<row r="99999999999"/>`, "error: limit of 16777216 rows"},
	{`<row><c r="B2"/><c r="A2"/></row>`, "error: out of order"},
	{`<row><c><v>1</v></c><c><v>2</v></c>`, "error: not closed"},
	{`<row><c><v>1</v></c><c><v>2</v></c></row><row <`, "error: damaged"},
}

func samples(t testing.TB) (all []sourcetest.Sample) {
	add := func(want string, options input.Options, pages ...page) {
		all = append(all, sourcetest.Sample{Name: "book", Content: book(t, pages...), Want: want, Options: options})
	}
	var none, nodes input.Options
	nodes.Columns.NodeList = true
	one := func(want string, cells ...[]any) { add(want, none, page{name: "S", cells: cells}) }
	header, day := []any{"source", "target"}, time.Date(2024, 9, 2, 0, 0, 0, 0, time.UTC)
	one("1>2 2>999999999999999", header, []any{1, 2.0}, nil, []any{"2", 999999999999999})
	one(`#a>b,"c" %d>e`+"\n"+`f 007>7`, header, []any{"#a", `b,"c"`}, []any{"%d", "e\nf"}, []any{"007", " 7 "})
	one("1>2 2>3 ! row 2: passing over the title", nil, []any{nil, "My network"},
		[]any{nil, "source", "target", "note"}, []any{nil, 1, 2}, []any{nil, 2, 3, "x"})
	one("error: row 4: ", []any{"source", "target", "note"}, []any{1, 2, "two\nmore\r\nlines"}, []any{2, 3}, []any{3})
	one("error: row 3: cell B3 holds the id 1234567890123456 as a number", header, []any{"a", "b"}, []any{"b", 1234567890123456})
	one("1234567890123456789>1", []any{"source", "target", "wei"}, []any{"1234567890123456789", 1, 1e18})
	one("error: row 2: cell B2 holds the date", header, []any{"TP53", day}, []any{"MYC", "TP53"})
	add("MYC>TP53 TP53>2024-09-02", input.Options{IDs: ids.Text}, page{name: "S", cells: grid{header, {"TP53", day}, {"MYC", "TP53"}}})
	one("a a>b b b>c c ! adjacency matrix", []any{nil, "a", "b", "c"}, []any{"a", 0, 1, 0}, []any{"b", 0, 0, 1}, []any{"c", 0, 0, 0})
	one("error: only sheet is empty")
	add("a a>b a>c b b>c", input.Options{Format: "adjlist"}, page{name: "S", cells: grid{{"a", "b", "c"}, {"b", "c"}}})
	add("error: cannot be read as gml", input.Options{Format: "gml"}, page{name: "S", cells: grid{header}})

	sheet := func(name string) (options input.Options) {
		options.Sheet = name
		return options
	}
	first, second := page{name: "My 2023", cells: grid{header, {1, 2}}}, page{name: "1", cells: grid{header, {3, 4}}}
	people := grid{{"id", "label"}, {1, "Ada"}, {9, "Bo"}}
	add("error: pass --sheet 'My 2023' or --sheet 1", none, first, second)
	add("1>2", sheet("my 2023"), first, second)
	add("3>4", sheet("1"), first, second)
	add("3>4", sheet("2"), first, second)
	add(`error: no sheet "3"`, sheet("3"), first, second)
	add("1>2", none, page{name: "Blank"}, first, page{name: "Old", cells: second.cells, hidden: true})
	add(`3>4 ! reading sheet "Links"`, none, first, page{name: "Links", cells: second.cells})
	add(`1>2 ! reading sheet "My 2023"`, none, page{name: "People", cells: people},
		page{name: "Cover", cells: grid{{"Collected in May"}}}, first)
	add("error: pass --sheet People or --sheet Odd", none, page{name: "People", cells: grid{{"id", "score"}, {1, 0.5}, {2, 0.7}}},
		page{name: "Odd", cells: grid{{1, 2, 0.5}, {2, 3, 0.5}}})
	add("1=Ada 9=Bo", nodes, first, page{name: "Vertices", cells: people})
	add(`error: sheet "Edges", row 3: `, none, page{name: "Nodes", cells: people}, page{name: "Edges", cells: grid{header, {1, 2}, {2}}})

	for _, c := range rawRows {
		all = append(all, sourcetest.Sample{Name: "raw", Content: raw(t, rawHeader+c[0]+rawEnd, rawTexts), Want: c[1]})
	}
	const edges = "123456789012>2 2>123456789012 2>3"
	for _, fixture := range [][2]string{
		{"pandas-openpyxl.xlsx", edges}, {"pandas-merged.xlsx", edges},
		{"formula-openpyxl.xlsx", "error: cell A3 holds a formula"}, {"formula-xlsxwriter.xlsx", "error: cell B3 holds a formula"},
	} {
		content, err := os.ReadFile(filepath.Join("testdata", fixture[0]))
		testgraph.Must(t, err)
		all = append(all, sourcetest.Sample{Name: fixture[0], Content: string(content), Want: fixture[1]})
	}
	return append(all, sourcetest.Sample{Name: "cut", Content: raw(t, rawHeader+rawRows[0][0], rawTexts), Want: "error: cut short"})
}

func TestSamples(t *testing.T) {
	temporary := t.TempDir()
	all := samples(t)
	t.Run("read", func(t *testing.T) {
		t.Setenv("TMPDIR", temporary)
		sourcetest.Check(t, all)
	})
	if left, err := os.ReadDir(temporary); err != nil || len(left) > 0 {
		t.Errorf("temporary files are left: %v, %v", left, err)
	}
}

// TestLongSheets puts the interesting rows beyond the head.
func TestLongSheets(t *testing.T) {
	const count = 20_000
	random := testgraph.Seeded(1)
	var body strings.Builder
	var want []string
	for i := range count {
		source, target := random.IntN(1e9), random.IntN(1e9)
		note := map[bool]string{true: `<c t="str"><v>two&#10;lines</v></c>`}[i%1000 == 0]
		fmt.Fprintf(&body, `<row><c/><c><v>%d</v></c><c><v>%d</v></c>%s</row>`, source, target, note)
		want = append(want, fmt.Sprint(source, ">", target))
	}
	read := func(last, after string) (sourcetest.Reading, error) {
		header := strings.NewReplacer("<row>", "<row><c/>", "</row>", `<c t="str"><v>note</v></c></row>`).Replace(rawHeader)
		return sourcetest.Read(input.Options{},
			testgraph.WriteFile(t, "long", raw(t, header+body.String()+last+"</sheetData>"+after+"</worksheet>", rawTexts)))
	}
	got, err := read(`<row><c/><c t="str"><v>a</v></c><c><v>1</v></c></row><row><c r="C20003"><v>2</v></c></row>`,
		`<mergeCells><mergeCell ref="B20002:B20003"/></mergeCells>`)
	if want = slices.Sorted(slices.Values(append(want, "a>1", "a>2"))); err != nil || !slices.Equal(got.Items, want) {
		t.Errorf("got %d edges and error %v; want %d", len(got.Items), err, len(want))
	}
	for last, message := range map[string]string{
		`<row><c/><c><v>1</v></c></row>`:                    "row 20002: the row",
		`<row><c/><c><v>1</v></c><c><v>1E+17</v></c></row>`: "row 20002: cell C20002 holds the id",
		`<row><c><v>1</v></c></row>`:                        "row 20002: cell A20002 lies left",
		`<row><c/><c><v>1</v></c><c`:                        "damaged",
	} {
		if _, err := read(last, ""); !strings.Contains(fmt.Sprint(err), message) {
			t.Errorf("%s gives error %v; want %q", last, err, message)
		}
	}
}

func TestBomb(t *testing.T) {
	sourcetest.Check(t, []sourcetest.Sample{{Name: "bomb",
		Content: raw(t, rawHeader+strings.Repeat(" ", 40<<20)+rawEnd, rawTexts), Want: "error: unpacks to"}})
}

func FuzzRead(f *testing.F) { sourcetest.Fuzz(f, samples(f), "xlsx") }

// FuzzSheet gets past the checksums of the archive.
func FuzzSheet(f *testing.F) {
	for _, c := range rawRows {
		f.Add(rawHeader+c[0]+`</sheetData><mergeCell ref="A2:A3"/></worksheet>`, rawTexts)
	}
	path := testgraph.WriteFile(f, "book", "")
	f.Fuzz(func(t *testing.T, sheet, texts string) {
		_, err := sourcetest.Read(input.Options{}, testgraph.WriteFile(t, path, raw(t, sheet, texts)))
		if err != nil && !strings.HasPrefix(err.Error(), path+": ") {
			t.Errorf("the error names no file: %v", err)
		}
	})
}

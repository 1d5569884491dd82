package foreign_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

var samples = []sourcetest.Sample{
	{Name: "g", Content: "ORC\x11\x00\x00\x0a\x06", Want: "error: an ORC file"},
	{Name: "g", Content: "Obj\x01\x04\x14avro.codec", Want: "error: an Avro file"},
	{Name: "g", Content: "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", Want: "error: .xls"},
	{Name: "g", Content: "MATLAB 5.0 MAT-file", Want: "error: mmwrite"},
	{Name: "g", Content: "MATLAB 7.3 MAT-file", Want: "error: MATLAB 7.3"},
	{Name: "g.mat", Content: "\x00\x00\x00\x00\x02\x00\x00\x00\x02\x00\x00\x00\x00\x00\x00\x00\x02\x00\x00\x00A\x00",
		Want: "error: MATLAB"},
	{Name: "g", Content: "\x93NUMPY\x01\x00v\x00{'shape': (2, 14), }", Want: "error: numpy.load(f).T"},
	{Name: "g", Content: "\x93NUMPY\x01\x00v\x00{'shape': (9, 9), }", Want: "error: adjacency matrix"},
	{Name: "g", Content: "\x80\x04\x95", Want: "error: pickle"},
	{Name: "g", Content: "SQLite format 3\x00", Want: "error: sqlite3 -header"},
	{Name: "g", Content: "12345678DUCK@\x00\x00\x00\x00\x00\x00\x00", Want: "error: DuckDB"},
	{Name: "g", Content: "%PDF-1.7\n1 0 obj\n", Want: "error: PDF"},
	{Name: "g", Content: "\x89PNG\r\n\x1a\n", Want: "error: an image"},
	{Name: "g", Content: "1 2\r\n2 3\r\n3\x00 4\r\n", Want: "error: line 3: the text holds a zero byte"},
	{Name: "g", Content: "\x07\x00\x00\x03\x99\x05\x00\x00\x00", Want: "error: neither Parquet nor text"},
	{Name: "g", Content: "version https://git-lfs.github.com/spec/v1\noid sha256:0\n", Want: "error: git lfs pull"},
	{Name: "g", Content: "\n<!DOCTYPE html>\n<html lang=en>", Want: "error: an HTML page"},
	{Name: "g", Content: "<?xml version='1.0'?>\n<rdf:RDF xmlns:rdf='x'>", Want: "error: RDF/XML"},
	{Name: "g", Content: "<?xml version='1.0'?>\n<graph xmlns='http://www.cs.rpi.edu/XGMML'>", Want: "error: XGMML"},
	{Name: "g", Content: "DL\nN=3\ndata:\n", Want: "error: UCINET DL"},
	{Name: "g", Content: "nodedef>name VARCHAR\na\n", Want: "error: GDF"},
	{Name: "g", Content: "1 a\n2 b\n#\n1 2\n", Want: "error: TGF"},
	{Name: "g", Content: "#header\nLEDA.GRAPH\nstring\nint\n-1\n1\n|{a}|\n0\n", Want: "error: LEDA"},
	{Name: "g", Content: "*Node data\nID\na\n", Want: "error: VNA"},
	{Name: "g", Content: "(tlp \"2.3\"\n", Want: "error: Tulip"},
	{Name: "g", Content: "// note\n[[1, 2]]\n", Want: "error: JSON below a comment"},
	{Name: "g.g6", Content: "DQc\n", Want: "error: graph6"},
	{Name: "g", Content: ">>sparse6<<:Fa@x^\n", Want: "error: sparse6"},
	// Edge lists.
	{Name: "g", Content: "ORC1\tMCM2\nMCM2\tORC1\n", Want: "MCM2>ORC1 ORC1>MCM2"},
	{Name: "g", Content: "GIF89a PNG\n", Want: "GIF89a>PNG"},
	{Name: "g", Content: "MALLARD DUCK\n", Want: "MALLARD>DUCK"},
	{Name: "g", Content: "dl n\nn m\n", Want: "dl>n n>m"},
	{Name: "g", Content: "1 2\n2 3\n#\n2 1\n", Want: "1>2 2>1 2>3"},
	{Name: "g.mat", Content: "1 2\n", Want: "1>2"},
}

func TestForeign(t *testing.T) { sourcetest.Check(t, samples) }
func FuzzForeign(f *testing.F) { sourcetest.Fuzz(f, samples, "") }

func TestPacked(t *testing.T) {
	gzipped := func(content string) string {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		_, err := w.Write([]byte(content))
		testgraph.Must(t, errors.Join(err, w.Close()))
		return packed.String()
	}
	zipped := func(names ...string) string {
		var packed bytes.Buffer
		w := zip.NewWriter(&packed)
		for _, name := range names {
			_, err := w.Create(name)
			testgraph.Must(t, err)
		}
		testgraph.Must(t, w.Close())
		return packed.String()
	}
	var samples []sourcetest.Sample
	for content, want := range map[string]string{
		gzipped("X\n\x00\x00\x00\x03\x00\x04"):                         "readRDS",
		gzipped("\x80\x04\x95\x81\x00"):                                "pickle packed with gzip",
		gzipped("e.txt" + strings.Repeat("\x00", 252) + "ustar\x0000"): "tar -xf",
		gzipped("ARROW1\x00\x00\xff\xff"):                              "Arrow or Feather file, packed as a whole with gzip; unpack it",
		gzipped(zipped("xl/workbook.xml")):                             "unpack it",
		gzipped("nodedef>name\n"):                                      "GDF",
		zipped("mimetype", "content.xml"):                              ".ods",
		zipped("[Content_Types].xml", "xl/workbook.bin"):               ".xlsb",
		zipped("s/3.0.0.version", "s/networks/1.xgmml"):                ".cys",
		zipped("Project_xml", "Workspace_1_xml"):                       "Gephi",
	} {
		samples = append(samples, sourcetest.Sample{Name: "g", Content: content, Want: "error: " + want})
	}
	sourcetest.Check(t, samples)
}

// Package graphfile reads the classic graph formats and adjacency matrices, as streams.
//
// No library served: gonum reads only GEXF of these, and whole into memory.
package graphfile

import (
	"context"
	"io"

	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// kind says which parser reads a file.
type kind string

const (
	graphML       kind = "graphml"
	gexf          kind = "gexf"
	gml           kind = "gml"
	pajek         kind = "pajek"
	matrixMarket  kind = "mtx"
	lgl           kind = "lgl"
	adjacencyList kind = "adjlist"
	matrix        kind = "matrix"
	// numbered declares nodes 1 to reader.Nodes, and reads nothing.
	numbered kind = "numbered"
)

var parsers = map[kind]func(*document) error{
	graphML: parseXML, gexf: parseXML, gml: parseGML, pajek: parsePajek, matrixMarket: parseMatrixMarket,
	lgl: parseLGL, adjacencyList: parseAdjacencyList, matrix: parseMatrix,
	numbered: func(d *document) error { return d.declareNumbered(d.Nodes, 0) },
}

// reader reads a whole file.
type reader struct {
	Kind kind
	// These are for adjacency lists and matrices. SkipLines counts the lines above the first row.
	Delimiter byte
	Quoting   format.Quoting
	SkipLines int64
	Comments  string
	Layout    MatrixLayout
	Nodes     int64
}

func init() { format.Register(&reader{}) }

// maxNesting is far above real use.
const maxNesting = 1000

// document is a file being parsed.
type document struct {
	*reader
	*format.Sink
	// open starts the text again from the top.
	open func() (io.Reader, error)
	// unweighted is set if the values of a matrix are no weights.
	unweighted bool
}

// Read implements format.Reader.
func (r *reader) Read(ctx context.Context, out *format.Sink) error {
	return parsers[r.Kind](&document{reader: r, Sink: out, open: func() (io.Reader, error) { return out.Open(ctx) }})
}

// declareNumbered declares nodes 1 to n.
func (d *document) declareNumbered(n, line int64) error {
	err := d.CheckDeclared(line, n)
	if err == nil {
		if d.WantsAttributes() {
			d.NodeRow(line) // they have none
		}
		d.Numbered(1, n)
	}
	return err
}

func (d *document) lines() (*textstream.Lines, error) {
	text, err := d.open()
	return textstream.NewLines(d.Source.File.Path, text), err
}

// Package graphfile reads the classic graph formats and adjacency matrices, as streams.
//
// No library served: gonum reads only GEXF of these, and whole into memory.
package graphfile

import (
	"bytes"
	"context"
	"regexp"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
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
	ctx context.Context
	// rows is set by eachRow.
	rows *textfile.Rows
	// unweighted is set if the values of a matrix are no weights.
	unweighted bool
}

// Read implements format.Reader.
func (r *reader) Read(ctx context.Context, out *format.Sink) error {
	return parsers[r.Kind](&document{reader: r, Sink: out, ctx: ctx})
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

// isNumbered reports whether an id is one of 1 to n.
func isNumbered(id string, n int64) bool {
	number, isInteger := ids.Parse(id)
	return isInteger && number.Bits >= 1 && number.Bits <= uint64(n)
}

// weigh gives the next edges a weight, which may be empty.
func (d *document) weigh(line int64, weight string) {
	if !d.WantsAttributes() {
		return
	}
	if row := d.EdgeRow(line); !d.unweighted {
		kind := attribute.Spelt
		if strings.Contains(weight, ",") {
			kind = attribute.SpeltWithCommas
		}
		row.Add(attribute.Weight, kind, strings.TrimPrefix(weight, "+"))
	}
}

// The formats of this package.
var (
	GraphML = whole(graphML, matches(`(?s)^\s*(<[?!].*>\s*)?<(\w+:)?graphml[\s>/]`), []string{".graphml"})
	GEXF    = whole(gexf, matches(`(?s)^\s*(<[?!].*>\s*)?<(\w+:)?gexf[\s>/]`), []string{".gexf"})
	// GML may start with other keys, each with a number or a string.
	GML           = whole(gml, matches(`^(\s*(#[^\r\n]*[\r\n]|[A-Za-z]\w*\s+("[^"]*"|[\d.]+\s)))*\s*graph\s*\[`), []string{".gml"})
	Pajek         = whole(pajek, matches(`(?i)^(\s*(%|#|/\*)[^\r\n]*[\r\n])*\s*\*(network|vertices|description|date|arcs|edges|partition|vector|permutation|cluster)(\s|list|$)`), nil, "net")
	MatrixMarket  = whole(matrixMarket, matches(`(?i)^\s*%%?MatrixMarket\s`), nil, "matrixmarket", "matrix-market")
	LGL           = whole(lgl, func(probe *format.Probe) bool { return looksLikeLGL(probe.Top()) }, []string{".lgl"})
	AdjacencyList = whole(adjacencyList, nil, []string{".adjlist"})
	Matrix        = whole(matrix, nil, nil)
	KONECT        = format.Format{Name: "konect", Tabular: true, Survey: surveyKONECT, Recognises: func(probe *format.Probe) bool {
		return !probe.Options.Columns.NodeList && konectHeader.Match(probe.Top())
	}}
	// Table is any other text: an edge list or an adjacency matrix.
	Table = format.Format{Name: textfile.EdgeList.Name, Tabular: true, Survey: surveyTable}
)

func matches(pattern string) func(*format.Probe) bool {
	signature := regexp.MustCompile(pattern)
	return func(probe *format.Probe) bool { return signature.Match(probe.Top()) }
}

func whole(k kind, recognises func(*format.Probe) bool, extensions []string, synonyms ...string) format.Format {
	return format.Format{Name: string(k), Synonyms: synonyms, Recognises: recognises, Extensions: extensions, Survey: k.survey}
}

func (k kind) survey(_ context.Context, probe *format.Probe) (format.Survey, error) {
	r := &reader{Kind: k, Comments: probe.Options.CommentMarks()}
	if k == matrix || k == adjacencyList {
		sample, err := textfile.TakeSample(probe.Head, textfile.Options{Options: probe.Options})
		if err != nil && k == matrix {
			return format.Survey{}, err
		}
		r.Delimiter, r.Quoting, r.SkipLines = sample.Delimiter, sample.Quoting, max(probe.Options.SkipLines, sample.SkipLines)
		if k == adjacencyList && probe.Options.Header == format.HasHeader && len(sample.Rows) > 0 {
			r.SkipLines = sample.Rows[0].Line
		}
		r.Layout, _ = JudgeMatrix(sample)
	}
	if k == adjacencyList && probe.Options.Delimiter == 0 {
		r.Delimiter = listDelimiter(probe.Head.Text, r.Comments)
	}
	found := probe.Whole(r)
	declares := k == graphML || k == gexf || k == gml || k == pajek
	found.Splits[0].Labelled, found.Splits[0].Literal = declares, declares
	return found, nil
}

// listDelimiter finds the delimiter of an adjacency list, most of whose rows may have none.
func listDelimiter(text []byte, comments string) byte {
	for line := range bytes.Lines(text) {
		if at := bytes.IndexAny(line, ",;|"); at > 0 && !strings.Contains(comments, string(line[:1])) {
			return line[at]
		}
	}
	return textfile.Blanks
}

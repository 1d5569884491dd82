// Package dotfile reads Graphviz's DOT language, https://graphviz.org/doc/info/lang.html.
//
// gonum parses the text whole, so a file must fit in memory; mostText bounds it.
// gonum keeps no places, reads 1a as two ids, and lacks concatenation, lists of
// nodes and some spellings of keywords. So it gets a respelling of the text,
// with a number in place of each id.
package dotfile

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"regexp"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// Format is told by its opening, since .dot is also a Word template.
var Format = format.Format{Name: "dot", Synonyms: []string{"gv", "graphviz"}, Recognises: recognises, Survey: survey}

// afterAttributes matches what follows the brace in networkx's "graph theory {}" above more edges, and in its "graph theory {'weight': 1}".
var afterAttributes = regexp.MustCompile(`^('|\}\s*[^\s/#;])`)

func recognises(probe *format.Probe) bool {
	s := &scanner{rest: ids.View(probe.Head.Text)}
	found, err := readOpening(s)
	if err != nil {
		extension := probe.Extension()
		return found.begun && (extension == ".dot" || extension == ".gv" || found.directed && bytes.Contains(probe.Top(), []byte("->")))
	}
	return found.directed || found.strict || !afterAttributes.MatchString(s.rest)
}

var drawnDirection = regexp.MustCompile(`\bdir\s*=\s*"?(back|both|none)\b`)

func survey(_ context.Context, probe *format.Probe) (format.Survey, error) {
	if probe.Head.Source.Seekable() && probe.File.Size > mostText {
		return format.Survey{}, tooLarge(probe.File.Path)
	}
	found := probe.Whole(&reader{})
	found.Splits[0].Labelled, found.Splits[0].Literal = true, true
	if drawn := drawnDirection.FindSubmatch(probe.Head.Text); drawn != nil {
		found.Notices = []string{"dir=" + string(drawn[1]) + " only changes how an edge is drawn, and is ignored"}
	}
	return found, nil
}

const (
	// mostText bounds the text, once unpacked.
	mostText = 32 << 20
	// gonum recurses into subgraphs and along chains of edges, and a full stack would end the process.
	mostNesting = 100
	mostLinks   = 1 << 21
)

func tooLarge(path string) error {
	const convert = `gvpr 'E { print($.tail.name, "\t", $.head.name) }' PATH > edges.tsv`
	return fault.New(path, "the DOT is larger than the limit of %d MiB; list its edges with Graphviz: %s", mostText>>20, convert)
}

// reader reads a whole file.
type reader struct{}

func init() { format.Register(&reader{}) }

// Read implements format.Reader.
func (*reader) Read(ctx context.Context, out *format.Sink) error {
	stream, err := out.Open(ctx)
	if err != nil {
		return err
	}
	text, err := io.ReadAll(io.LimitReader(stream, mostText+1))
	if err != nil {
		return err
	}
	if len(text) > mostText {
		return tooLarge(out.Source.File.Path)
	}
	body := respelling{scanner: &scanner{file: out.Source.File.Path, rest: ids.View(text), line: 1}}
	if body.opening, err = readOpening(body.scanner); err != nil {
		return err
	}
	cut := body.respell()
	if cut != nil && !out.Glancing() {
		return cut
	}
	statements, err := body.parse()
	if err != nil {
		return err
	}
	g := newGraph(out, body.opening, body.ids)
	if err := g.addAll(ctx, statements, &g.root); err != nil {
		return err
	}
	return cmp.Or(g.declareNodes(), cut)
}

// opening is what stands before a graph's first brace.
type opening struct {
	// begun is set once the keyword graph or digraph has been read.
	begun, strict, directed bool
}

func readOpening(s *scanner) (found opening, err error) {
	t, err := s.next()
	if found.strict = t.symbol == "strict"; found.strict {
		t, err = s.next()
	}
	found.begun, found.directed = t.symbol == "graph" || t.symbol == "digraph", t.symbol == "digraph"
	if found.begun {
		if t, err = s.next(); t.symbol == identifier && err == nil {
			t, err = s.next()
		}
	}
	if err == nil && (!found.begun || t.symbol != "{") {
		err = s.refuse(t.line, `DOT starts like "digraph name {", and %s does not belong there`, t)
	}
	return found, err
}

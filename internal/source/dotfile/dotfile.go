// Package dotfile reads Graphviz's DOT language, https://graphviz.org/doc/info/lang.html.
//
// gonum parses the grammar, but takes a text whole, keeps no places, and lacks
// concatenation, lists of nodes and some spellings of keywords. So this package
// has its own lexer, and hands gonum a few statements at a time with a number
// in place of each id. Memory grows with the largest statement, with the nodes
// that have a statement or stand in a named subgraph, and with the edges that
// must be merged: all of a strict graph, and those that have a key.
package dotfile

import (
	"bytes"
	"cmp"
	"context"
	"regexp"

	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// Format is told by its opening, since .dot is also a Word template.
var Format = format.Format{Name: "dot", Synonyms: []string{"gv", "graphviz"}, Recognises: recognises, Survey: survey}

// afterAttributes matches what follows the brace in networkx's "graph theory {}" above more edges, and in its "graph theory {'weight': 1}".
var afterAttributes = regexp.MustCompile(`^('|\}\s*[^\s/#;])`)

func recognises(probe *format.Probe) bool {
	l := newLexer(probe.File.Path, bytes.NewReader(probe.Head.Text))
	found, err := readOpening(l)
	if err != nil {
		extension := probe.Extension()
		return found.begun && (extension == ".dot" || extension == ".gv" || found.directed && bytes.Contains(probe.Top(), []byte("->")))
	}
	const enough = 16
	rest, _ := l.text.Peek(enough) // less is left of a short file
	return found.directed || found.strict || !afterAttributes.Match(rest)
}

var drawnDirection = regexp.MustCompile(`\bdir\s*=\s*"?(back|both|none)\b`)

func survey(_ context.Context, probe *format.Probe) (format.Survey, error) {
	found := probe.Whole(&reader{})
	found.Splits[0].Labelled, found.Splits[0].Literal = true, true
	if drawn := drawnDirection.FindSubmatch(probe.Head.Text); drawn != nil {
		found.Notices = []string{"dir=" + string(drawn[1]) + " only changes how an edge is drawn, and is ignored"}
	}
	return found, nil
}

// The limits on one statement, of which a subgraph is one with all that it holds.
const (
	mostTokens = 1 << 22
	maxNesting = 100
)

// reader reads a whole file.
type reader struct{}

func init() { format.Register(&reader{}) }

// Read implements format.Reader.
func (*reader) Read(ctx context.Context, out *format.Sink) error {
	text, err := out.Open(ctx)
	if err != nil {
		return err
	}
	l := newLexer(out.Source.File.Path, text)
	kind, err := readOpening(l)
	if err != nil {
		return err
	}
	g := newGraph(out, kind)
	b := batcher{lexer: l, opening: kind, depth: 1, wantsAttributes: out.WantsAttributes()}
	for b.depth > 0 {
		cut := b.fill()
		if cut != nil && !out.Glancing() {
			return cut
		} else if cut != nil {
			b.closeOff()
		}
		statements, err := b.parse()
		if err != nil {
			return err
		}
		g.tokens = b.tokens
		if err := g.addAll(ctx, statements, &g.root); err != nil {
			return err
		}
		if cut != nil {
			return cmp.Or(g.declareNodes(), cut)
		}
	}
	if err := b.expectEnd(); err != nil {
		return err
	}
	return g.declareNodes()
}

// opening is what stands before a graph's first brace.
type opening struct {
	// begun is set once the keyword graph or digraph has been read.
	begun, strict, directed bool
}

func readOpening(l *lexer) (found opening, err error) {
	t, err := l.next()
	if found.strict = t.symbol == "strict"; found.strict {
		t, err = l.next()
	}
	found.begun, found.directed = t.symbol == "graph" || t.symbol == "digraph", t.symbol == "digraph"
	if found.begun {
		if t, err = l.next(); t.symbol == identifier && err == nil {
			t, err = l.next()
		}
	}
	if err == nil && (!found.begun || t.symbol != "{") {
		err = l.refuse(t.line, `DOT starts like "digraph name {", and %s does not belong there`, t)
	}
	return found, err
}

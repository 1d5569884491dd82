// Package dimacs reads the graphs of the DIMACS and PACE challenges.
//
// A line "p kind nodes edges" declares the nodes 1 to n. A line "a u v" is a
// directed edge, and "e u v" an undirected one, as is PACE's bare "u v".
// Many colouring instances list every edge from both ends. Where all edges
// are so listed, each pair of lines is one edge; finding that out takes a
// pass of its own. Memory grows with self-loops only.
package dimacs

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/wordlines"
)

// Format is told by its problem line alone: its extensions are also given to plain edge lists.
var Format = format.Format{Name: "dimacs", Synonyms: []string{"col", "pace"}, Recognises: recognises, Survey: survey}

func recognises(probe *format.Probe) bool {
	lines := wordlines.OfHead(probe)
	if lines.NextFilled(comments) != nil {
		return false
	}
	words := lines.Words()
	if len(words) < 4 || words[0] != "p" {
		return false
	}
	if _, endsInCount := wordlines.Count(words[len(words)-1]); !endsInCount {
		return false
	}
	if otherProblems[words[1]] != "" || slices.Contains(usualProblems, words[1]) || slices.Contains(paceProblems, words[1]) {
		return true
	}
	p, err := newParser(wordlines.OfHead(probe))
	return err == nil && p.each(func(edge) error { return nil }) == nil && p.listed > 0
}

func survey(_ context.Context, probe *format.Probe) (format.Survey, error) {
	p, err := newParser(wordlines.OfHead(probe))
	if err != nil {
		return format.Survey{}, err
	}
	found := probe.Whole(&reader{})
	found.Splits[0].Literal, found.Splits[0].Rows = true, min(found.Splits[0].Rows, 1+p.nodes+p.edges)
	found.MostNodes = p.nodes
	seen, mirrored := map[[2]int64]bool{}, false
	// The reading will meet any error again.
	_ = p.each(func(e edge) error {
		mirrored = mirrored || e.undirected && e.from != e.to && seen[[2]int64{e.to, e.from}]
		seen[[2]int64{e.from, e.to}] = true
		return nil
	})
	if mirrored {
		found.Notices = []string{"undirected edges are listed from both ends: if all are, each pair of lines is one edge; if only some, those are parallel edges, which --dedupe merges"}
	}
	return found, nil
}

// reader reads a whole file.
type reader struct{}

func init() { format.Register(&reader{}) }

// describe takes one value for a weight, and three for those of a minimum-cost flow.
func (e edge) describe(row *attribute.Row) {
	for i, value := range e.values {
		name := attribute.Unnamed(i + 3)
		switch len(e.values) {
		case 1:
			name = attribute.Weight
		case 3:
			name = [...]string{"lower_bound", "capacity", "cost"}[i]
		}
		row.Add(name, attribute.Spelt, value)
	}
}

// Read implements format.Reader.
func (*reader) Read(ctx context.Context, out *format.Sink) error {
	twice, err := listsTwice(ctx, out)
	if err != nil {
		return err
	}
	p, err := open(ctx, out)
	if err != nil {
		return err
	}
	if err := out.CheckDeclared(p.Number, p.nodes); err != nil {
		return err
	}
	out.Numbered(1, p.nodes)
	awaitsTwin := map[int64]bool{}
	err = p.each(func(e edge) error {
		if twice && e.from == e.to {
			if awaitsTwin[e.from] = !awaitsTwin[e.from]; !awaitsTwin[e.from] {
				return nil
			}
		}
		if twice && e.from > e.to {
			return nil
		}
		if out.WantsAttributes() {
			e.describe(out.EdgeRow(p.Number))
		}
		return out.Edge(p.Number, e.source, e.target, e.undirected)
	})
	if p.hasNodeLines {
		out.Lose("the lines about nodes")
	}
	if err != nil || p.listed == p.edges || twice && p.listed == 2*p.edges {
		return err
	}
	return p.Refuse("the file declares %d edges and has %d: it is cut short or damaged; if it is whole, put %[2]d in its p line", p.edges, p.listed)
}

func open(ctx context.Context, out *format.Sink) (*parser, error) {
	lines, err := wordlines.Open(ctx, out)
	if err != nil {
		return nil, err
	}
	return newParser(lines)
}

// listsTwice reports whether all edges are undirected, and listed as often from one end as from the other.
// It compares 128-bit sums over the two halves, so that it need not keep the edges.
func listsTwice(ctx context.Context, out *format.Sink) (bool, error) {
	p, err := open(ctx, out)
	if err != nil || out.Glancing() {
		return false, err
	}
	var excess, pairs int64
	var sums [2]uint64
	hasArc := false
	err = p.each(func(e edge) error {
		if !e.undirected {
			hasArc = true
			return io.EOF // the rest cannot change the answer
		}
		low, high := uint64(min(e.from, e.to)), uint64(max(e.from, e.to))
		first, second := ids.Mix(ids.Mix(low)+high), ids.Mix(ids.Mix(^high)+low)
		if e.from < e.to {
			excess, sums = excess+1, [2]uint64{sums[0] + first, sums[1] + second}
		} else if e.from > e.to {
			pairs, excess, sums = pairs+1, excess-1, [2]uint64{sums[0] - first, sums[1] - second}
		}
		return nil
	})
	return !hasArc && pairs > 0 && excess == 0 && sums == [2]uint64{}, err
}

const comments = "c%#"

var (
	usualProblems = []string{"sp", "max", "min", "asn", "edge", "edges", "col", "clq"}
	// paceProblems list their edges without a letter.
	paceProblems = []string{"tw", "td", "tdp", "tww", "cep", "ds", "vc"}
	// otherProblems share the layout, and are not graphs.
	otherProblems = map[string]string{
		"cnf": "a DIMACS formula", "wcnf": "a DIMACS formula", "hs": "a PACE hypergraph", "htd": "a PACE hypergraph",
		"aux": "a DIMACS file of coordinates or queries",
	}
)

// edge has its ends as numbers and as words.
type edge struct {
	from, to       int64
	source, target string
	undirected     bool
	// values follow the ends.
	values []string
}

type parser struct {
	*wordlines.Lines
	nodes, edges int64
	bare         bool
	// listed counts the edges so far.
	listed int64
	// hasNodeLines is set by a line that says something of a node.
	hasNodeLines bool
}

// newParser reads up to the problem line.
func newParser(lines *wordlines.Lines) (*parser, error) {
	if err := lines.NextFilled(comments); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	words := lines.Words()
	if len(words) > 1 && words[0] == "p" && otherProblems[words[1]] != "" {
		return nil, lines.Refuse("this is %s, not a graph; name the file that lists the edges, usually .gr or .col", otherProblems[words[1]])
	}
	if len(words) >= 4 && words[0] == "p" {
		nodes, hasNodes := wordlines.Count(words[2])
		if edges, hasEdges := wordlines.Count(words[3]); hasNodes && hasEdges {
			return &parser{Lines: lines, nodes: nodes, edges: edges, bare: slices.Contains(paceProblems, words[1])}, nil
		}
	}
	return nil, lines.Refuse(`DIMACS starts with a line such as "p sp 10 14", with the numbers of nodes and edges, not with %s`, fault.Quote(lines.Text))
}

// each visits the remaining edges.
func (p *parser) each(visit func(edge) error) error {
	return p.Each(comments, func() (err error) {
		words, undirected := p.Words(), true
		switch words[0] {
		case "n", "d", "v", "x": // supplies, weights, coordinates and parameters
			p.hasNodeLines = p.hasNodeLines || words[0] != "x"
			return nil
		case "p":
			return p.Refuse("a second p line starts another graph; keep one graph to a file")
		case "a", "e":
			undirected, words = words[0] == "e", words[1:]
		default:
			if !p.bare || len(words) != 2 {
				return p.Refuse("%s is not a DIMACS line, which starts with c, p, n, a or e", fault.Quote(p.Text))
			}
		}
		if len(words) < 2 {
			return p.Refuse("the edge %s lacks an end: the file is cut short or damaged", fault.Quote(p.Text))
		}
		p.listed++
		e := edge{source: words[0], target: words[1], undirected: undirected, values: words[2:]}
		if e.from, err = p.Node(e.source, p.nodes); err != nil {
			return err
		}
		if e.to, err = p.Node(e.target, p.nodes); err != nil {
			return err
		}
		return visit(e)
	})
}

package dimacs

import (
	"errors"
	"io"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/wordlines"
)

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
	// listed counts the edges so far, and arcs the directed ones among them.
	listed, arcs int64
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

func (p *parser) next() (e edge, more bool, err error) {
	for {
		if err := p.NextFilled(comments); errors.Is(err, io.EOF) {
			return e, false, nil
		} else if err != nil {
			return e, false, err
		}
		words := p.Words()
		switch words[0] {
		case "n", "d", "v", "x": // supplies, weights, coordinates and parameters
			p.hasNodeLines = p.hasNodeLines || words[0] != "x"
			continue
		case "p":
			return e, false, p.Refuse("a second p line starts another graph; keep one graph to a file")
		case "a", "e":
			e.undirected, words = words[0] == "e", words[1:]
		default:
			if e.undirected = true; !p.bare || len(words) != 2 {
				return e, false, p.Refuse("%s is not a DIMACS line, which starts with c, p, n, a or e", fault.Quote(p.Text))
			}
		}
		err = p.readEnds(&e, words)
		return e, true, err
	}
}

func (p *parser) readEnds(e *edge, words []string) (err error) {
	if len(words) < 2 {
		return p.Refuse("the edge %s lacks an end: the file is cut short or damaged", fault.Quote(p.Text))
	}
	if p.listed++; !e.undirected {
		p.arcs++
	}
	e.source, e.target, e.values = words[0], words[1], words[2:]
	if e.from, err = p.Node(e.source, p.nodes); err == nil {
		e.to, err = p.Node(e.target, p.nodes)
	}
	return err
}

func (p *parser) each(visit func(edge) error) error {
	for {
		e, more, err := p.next()
		if err != nil || !more {
			return err
		}
		if err := visit(e); err != nil {
			return err
		}
	}
}

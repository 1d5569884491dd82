package graphfile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// DIMACS is the format of the DIMACS and PACE challenges. It is told by its problem line alone,
// as its extensions are also given to plain edge lists.
//
// A line "p kind nodes edges" declares the nodes 1 to n. A line "a u v" is a directed edge, and "e u v" an undirected
// one, as is PACE's bare "u v". Many colouring instances list every edge from both ends. Where all edges are so listed,
// each pair of lines is one edge; finding that out takes a pass of its own. Memory grows with self-loops only.
var DIMACS = define(kind{
	name: "dimacs", synonyms: []string{"col", "pace"}, literal: true,
	recognises: isDIMACS, survey: surveyDIMACS, parse: parseDIMACS,
})

const dimacsComments = "c%#"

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

type dimacsParser struct {
	*document
	// problem is the word after p, if the line ends in a number.
	problem       string
	edges, listed int64

	// The current edge has fields, of which the first two are the numbers from and to.
	fields     []string
	from, to   int64
	undirected bool
}

// startDIMACS reads up to the problem line.
func startDIMACS(d *document) *dimacsParser {
	p, valid := &dimacsParser{document: d}, false
	d.next(dimacsComments)
	if words := d.words(); len(words) >= 4 && words[0] == "p" {
		d.nodes, p.edges, valid = twoCounts(words[2:])
		if _, endsInCount := count(words[len(words)-1]); endsInCount {
			p.problem = strings.Clone(words[1])
		}
	}
	if other := otherProblems[p.problem]; other != "" {
		d.refuse("this is %s, not a graph; name the file that lists the edges, usually .gr or .col", other)
	} else if !valid {
		d.refuse(`DIMACS starts with a line such as "p sp 10 14", with the numbers of nodes and edges, not with %s`, fault.Quote(d.text))
	}
	return p
}

func (p *dimacsParser) nextEdge() bool {
	for p.next(dimacsComments) {
		words := p.words()
		p.fields, p.undirected = words, words[0] != "a"
		switch words[0] {
		case "n", "d", "v": // supplies, weights and coordinates
			p.out.Lose("the lines about nodes")
			continue
		case "x": // parameters
			continue
		case "p":
			p.refuse("a second p line starts another graph; keep one graph to a file")
		case "a", "e":
			p.fields = words[1:]
		default:
			if !slices.Contains(paceProblems, p.problem) || len(words) != 2 {
				p.refuse("%s is not a DIMACS line, which starts with c, p, n, a or e", fault.Quote(p.text))
			}
		}
		if len(p.fields) < 2 {
			p.refuse("the edge %s lacks an end: the file is cut short or damaged", fault.Quote(p.text))
			return false
		}
		p.listed++
		p.from, p.to = p.declared(p.fields[0]), p.declared(p.fields[1])
		return p.err == nil
	}
	return false
}

func isDIMACS(probe *format.Probe) bool {
	p := startDIMACS(headOf(probe))
	if otherProblems[p.problem] != "" || slices.Contains(usualProblems, p.problem) || slices.Contains(paceProblems, p.problem) {
		return true
	}
	for p.nextEdge() {
	}
	return p.err == nil && p.problem != "" && p.listed > 0
}

func surveyDIMACS(probe *format.Probe, _ *reader, found *format.Survey) error {
	p := startDIMACS(headOf(probe))
	if p.err != nil {
		return p.err
	}
	found.MostNodes, found.Splits[0].Rows = p.nodes, min(found.Splits[0].Rows, 1+p.nodes+p.edges)
	seen := map[[2]int64]bool{}
	for found.Notices == nil && p.nextEdge() { // the reading will meet any error again
		if p.undirected && p.from != p.to && seen[[2]int64{p.to, p.from}] {
			found.Notices = []string{"undirected edges are listed from both ends: if all are, each pair of lines is one edge; " +
				"if only some, those are parallel edges, which --dedupe merges"}
		}
		seen[[2]int64{p.from, p.to}] = true
	}
	return nil
}

func parseDIMACS(d *document) {
	twice := !d.out.Glancing() && startDIMACS(d).listsTwice()
	d.rewind()
	p := startDIMACS(d)
	d.declareNodes()
	awaitsTwin := map[int64]bool{}
	for p.nextEdge() {
		if twice && p.from == p.to {
			awaitsTwin[p.from] = !awaitsTwin[p.from]
		}
		if !twice || p.from < p.to || p.from == p.to && awaitsTwin[p.from] {
			p.describe(p.fields[2:])
			d.edge(p.fields[0], p.fields[1], p.undirected)
		}
	}
	if p.listed != p.edges && (!twice || p.listed != 2*p.edges) {
		d.refuseCount("edges", p.edges, p.listed, "its p line")
	}
}

// listsTwice reports whether all edges are undirected, and listed as often from one end as from the other.
// It compares 128-bit sums over the two halves, so that it need not keep the edges.
func (p *dimacsParser) listsTwice() bool {
	type half struct{ count, sum, otherSum uint64 }
	var rising, falling half
	for p.nextEdge() {
		if !p.undirected {
			return false
		}
		own, low, high := &rising, uint64(min(p.from, p.to)), uint64(max(p.from, p.to))
		if p.from > p.to {
			own = &falling
		}
		if low != high {
			*own = half{own.count + 1, own.sum + ids.Mix(ids.Mix(low)+high), own.otherSum + ids.Mix(ids.Mix(^high)+low)}
		}
	}
	return rising == falling && rising.count > 0
}

// describe takes one value for a weight, and three for those of a minimum-cost flow.
func (p *dimacsParser) describe(values []string) {
	if !p.out.WantsAttributes() {
		return
	}
	row := p.out.EdgeRow(p.line)
	names := map[int][]string{1: {attribute.Weight}, 3: {"lower_bound", "capacity", "cost"}}[len(values)]
	for i, value := range values {
		row.Add(cmp.Or(wordAt(names, i), attribute.Unnamed(i+3)), attribute.Spelt, value)
	}
}

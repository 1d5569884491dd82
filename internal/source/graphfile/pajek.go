package graphfile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// Pajek is a network in sections, such as *Vertices and *Arcs, or a project that holds one.
var Pajek = define(kind{
	name: "pajek", synonyms: []string{"net"}, literal: true, labelled: true, parse: parsePajek,
	recognises: matches(`(?i)^(\s*(%|#|/\*)[^\r\n]*[\r\n])*\s*` +
		`\*(network|vertices|description|date|arcs|edges|partition|vector|permutation|cluster)(\s|list|$)`),
})

// pajekAsides are the other objects of a project file.
var pajekAsides = []string{"*partition", "*vector", "*permutation", "*cluster", "*hierarchy"}

type pajekParser struct {
	*document
	// fields are those of the current line, and empty at the end of the file.
	fields []string
	// firstMode counts the vertices of the first kind in a two-mode network, and is 0 in any other.
	firstMode int64
	// numbered means that every listed vertex is a number from 1 to nodes.
	numbered bool
}

func parsePajek(d *document) {
	p := pajekParser{document: d}
	if p.nextInSection() {
		d.refuse("%s comes before any section", fault.Quote(p.fields[0]))
	}
	// isOver is set once something other than the network has followed its links.
	var hasVertices, hasLinks, isOver, opensAside bool
	for len(p.fields) > 0 && d.err == nil {
		name, _, _ := strings.Cut(strings.ToLower(strings.Clone(p.fields[0])), ":")
		isAside := slices.Contains(pajekAsides, name)
		isLinks := slices.Contains([]string{"*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix"}, name)
		switch {
		case isAside || name == "*network":
			isOver = hasLinks
			if isAside {
				d.out.Lose("partitions, vectors and the like")
			}
			isAside = p.skipSection() == 0 && isAside // its values then follow under *Vertices
		case name == "*description" || name == "*date" || name == "*vertices" && opensAside:
			p.skipSection()
		case name != "*vertices" && !isLinks:
			d.refuse("unknown section %s", fault.Quote(p.fields[0]))
		case isOver || name == "*vertices" && hasVertices:
			d.refuse("the file holds more than one network; save each in a file of its own")
		case name == "*vertices":
			p.readVertices()
			hasVertices = true
		case name == "*matrix":
			p.readMatrix()
		default:
			p.readLinks(strings.HasPrefix(name, "*edges"), strings.HasSuffix(name, "list"))
		}
		hasLinks, opensAside = hasLinks || isLinks, isAside
	}
	if !hasLinks {
		d.refuseAt(0, "the file has no *Arcs, *Edges or *Matrix section: it is cut short, or holds no network; "+
			"if the network has no edges, add a line *Arcs")
	}
}

// nextInSection reads a line, and reports whether that is a row and not the heading of the next section.
func (p *pajekParser) nextInSection() bool {
	p.fields = p.fields[:0]
	for p.next("%#\x1a") {
		if !strings.HasPrefix(p.text, "/*") {
			p.fields = splitPajek(p.fields, p.text)
			return p.text[0] != '*'
		}
	}
	return false
}

func (p *pajekParser) skipSection() (rows int) {
	for p.nextInSection() {
		rows++
	}
	return rows
}

// splitPajek splits at blanks. A quoted word ends at a quote before a blank, so it may hold others.
func splitPajek(words []string, text string) []string {
	for ; text != ""; text = strings.TrimLeft(text, " \t") {
		start, end, skip := 0, strings.IndexAny(text, " \t"), 0
		if text[0] == '"' {
			start, end, skip = 1, -1, 1
			for i := 1; i < len(text) && end < 0; i++ {
				if text[i] == '"' && (i+1 == len(text) || text[i+1] == ' ' || text[i+1] == '\t') {
					end = i
				}
			}
		}
		if end < 0 {
			return append(words, text[start:])
		}
		words, text = append(words, text[start:end]), text[end+skip:]
	}
	return words
}

// relation returns the name or number that the current heading gives its links, if any.
func (p *pajekParser) relation() string {
	_, relation, _ := strings.Cut(strings.Join(p.fields, " "), ":")
	number, title, _ := strings.Cut(strings.TrimSpace(relation), " ")
	return strings.Clone(cmp.Or(title, number))
}

func (p *pajekParser) readVertices() {
	nodes, err := strconv.ParseInt(wordAt(p.fields, 1), 10, 64)
	if err != nil {
		p.refuse("*Vertices is not followed by their number")
	}
	if first, _ := count(wordAt(p.fields, 2)); first > 0 && first < nodes {
		p.firstMode = first
	}
	p.nodes, p.numbered = nodes, true
	listed := int64(0)
	for ; p.nextInSection(); listed++ {
		_, isNumbered := p.isDeclared(p.fields[0])
		p.numbered = p.numbered && isNumbered
		if p.out.WantsAttributes() {
			p.describeVertex(p.fields[min(2, len(p.fields)):])
		}
		p.node(p.fields[0], wordAt(p.fields, 1))
	}
	if p.numbered && listed < nodes {
		p.declareNodes()
	} else if listed != nodes {
		p.refuseCount("vertices", nodes, listed, "its *Vertices line")
	}
}

// readLinks reads rows of two ends and their attributes, or lists of a source and its targets.
func (p *pajekParser) readLinks(undirected, areLists bool) {
	promised, hasPromise := count(strings.Join(p.fields[1:], " "))
	usual, rows := p.relation(), int64(0)
	for ; p.nextInSection(); rows++ {
		relation, ends, rest := usual, p.fields, []string(nil)
		if !areLists {
			if number, isRelation := strings.CutSuffix(ends[0], ":"); isRelation {
				relation, ends = number, ends[1:]
			}
			ends, rest = []string{wordAt(ends, 0), wordAt(ends, 1)}, ends[min(2, len(ends)):]
		}
		if p.out.WantsAttributes() {
			p.describeLink(relation, rest)
		}
		for i, id := range ends {
			if p.numbered && id != "" {
				p.declared(id)
			}
			if i > 0 {
				p.edge(ends[0], id, undirected)
			}
		}
	}
	if hasPromise && !areLists && rows < promised {
		p.refuseCount("edges in a section", promised, rows, "its heading")
	}
}

// readMatrix has a row for each vertex of the first mode and a column for each of the second, if there are two.
func (p *pajekParser) readMatrix() {
	if p.relation() != "" {
		p.out.Lose("the relations of matrices")
	}
	rows, columns, cells := cmp.Or(p.firstMode, p.nodes), p.nodes-p.firstMode, int64(0)
	for p.nextInSection() {
		for _, cell := range p.fields {
			if cells < rows*columns && p.isEdge(cell) {
				p.weigh(cell)
				// A two-mode matrix cannot say a direction, and Pajek and igraph give it none.
				p.numberedEdge(cells/columns, p.firstMode+cells%columns, p.firstMode > 0)
			}
			cells++
		}
	}
	if cells != rows*columns {
		p.refuse("the matrix has %d cells, and *Vertices calls for %d rows of %d", cells, rows, columns)
	}
}

var pajekShapes = []string{"ellipse", "box", "diamond", "triangle", "cross", "empty"}

// describeVertex reads what follows a label in Pajek: coordinates, a shape, and pairs of a name and a value.
func (p *pajekParser) describeVertex(words []string) {
	row := p.out.NodeRow(p.line)
	for _, axis := range []string{"x", "y", "z"} {
		if edgebatch.IsNumber(wordAt(words, 0)) {
			row.Add(axis, attribute.Float, words[0])
			words = words[1:]
		}
	}
	if slices.Contains(pajekShapes, wordAt(words, 0)) || len(words)%2 == 1 && !strings.HasPrefix(words[len(words)-1], "[") {
		row.Add("shape", attribute.Text, words[0])
		words = words[1:]
	}
	addPairs(row, words)
}

// describeLink reads what follows the ends: a weight, and pairs.
func (p *pajekParser) describeLink(relation string, words []string) {
	row := p.out.EdgeRow(p.line)
	if edgebatch.IsNumber(wordAt(words, 0)) {
		row.Add(attribute.Weight, attribute.Spelt, words[0])
		words = words[1:]
	}
	row.Add("relation", attribute.Spelt, relation)
	addPairs(row, words)
}

// addPairs keeps a word that is left over, such as the times [1-5], under a name of its own.
func addPairs(row *attribute.Row, words []string) {
	for ; len(words) > 1; words = words[2:] {
		row.Add(words[0], attribute.Spelt, words[1])
	}
	if len(words) > 0 {
		row.Add("remark", attribute.Text, words[0])
	}
}

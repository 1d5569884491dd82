package graphfile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

type pajekParser struct {
	*document
	line    int64
	section string
	// relation is the name or number of the section's relation, if it has one.
	relation string

	hasVertices, hasLinks bool
	// isOver is set once something other than the network has followed its links.
	isOver           bool
	declared, listed int64
	// firstMode counts the vertices of the first kind in a two-mode network, and is 0 in any other.
	firstMode int64
	// numbered means that every listed vertex is a number from 1 to declared.
	numbered bool
	cells    int64 // of the current matrix
	// rows counts those of the current section; promised is how many its heading says, or -1.
	rows, promised int64
	words          []string
}

func parsePajek(d *document) error {
	lines, err := d.Lines(d.ctx)
	if err != nil {
		return err
	}
	p := pajekParser{document: d}
	err = format.UntilEOF(func() error {
		raw, err := lines.Next()
		text := strings.TrimSpace(ids.View(raw))
		p.line = lines.Number
		if err != nil || text == "" || strings.ContainsAny(text[:1], "%#\x1a") || strings.HasPrefix(text, "/*") {
			return err
		}
		p.words = splitPajek(p.words[:0], text)
		if text[0] == '*' {
			return p.startSection()
		}
		return p.readRow()
	})
	switch {
	case err != nil:
		return err
	case !p.hasLinks:
		return d.Refuse(0, "the file has no *Arcs, *Edges or *Matrix section: it is cut short, or holds no network; if the network has no edges, add a line *Arcs")
	}
	return p.endSection()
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

var (
	pajekLinks = []string{"*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix"}
	// pajekAsides are the other objects of a project file.
	pajekAsides = []string{"*partition", "*vector", "*permutation", "*cluster", "*hierarchy"}
)

func (p *pajekParser) startSection() error {
	if err := p.endSection(); err != nil {
		return err
	}
	name, _, _ := strings.Cut(strings.ToLower(strings.Clone(p.words[0])), ":")
	p.promised, p.relation = -1, ""
	if _, relation, found := strings.Cut(strings.Join(p.words, " "), ":"); found {
		number, title, _ := strings.Cut(strings.TrimSpace(relation), " ")
		p.relation = strings.Clone(cmp.Or(title, number))
	}
	if count, err := strconv.ParseInt(strings.Join(p.words[1:], " "), 10, 64); err == nil && count > 0 && (name == "*arcs" || name == "*edges") {
		p.promised = count
	}
	opensAside := slices.Contains(pajekAsides, p.section) && p.rows == 0
	p.section, p.cells, p.rows = name, 0, 0
	switch {
	case name == "*description" || name == "*date":
	case name == "*network":
		p.isOver = p.hasLinks
	case slices.Contains(pajekAsides, name):
		p.isOver = p.hasLinks
		p.Lose("partitions, vectors and the like")
	case name == "*vertices" && opensAside:
		p.section = "*aside"
	case name != "*vertices" && !slices.Contains(pajekLinks, name):
		return p.Refuse(p.line, "unknown section %s", fault.Quote(p.words[0]))
	case p.isOver || name == "*vertices" && p.hasVertices:
		return p.Refuse(p.line, "the file holds more than one network; save each in a file of its own")
	case name == "*vertices":
		return p.startVertices()
	default:
		p.hasLinks = true
	}
	return nil
}

func (p *pajekParser) startVertices() error {
	words := append(slices.Clip(p.words), "", "")
	count, err := strconv.ParseInt(words[1], 10, 64)
	if err != nil {
		return p.Refuse(p.line, "*Vertices is not followed by their number")
	}
	if first, _ := strconv.ParseInt(words[2], 10, 64); first > 0 && first < count {
		p.firstMode = first
	}
	p.hasVertices, p.declared, p.numbered = true, count, true
	return p.CheckDeclared(p.line, count)
}

// matrixShape has a row for each vertex of the first mode and a column for each of the second, if there are two.
func (p *pajekParser) matrixShape() (rows, columns int64) {
	return cmp.Or(p.firstMode, p.declared), p.declared - p.firstMode
}

func (p *pajekParser) endSection() error {
	rows, columns := p.matrixShape()
	switch {
	case p.section == "*vertices" && p.numbered && p.listed < p.declared:
		return p.declareNumbered(p.declared, p.line)
	case p.section == "*vertices" && p.listed != p.declared:
		return p.Refuse(p.line, "*Vertices declares %d, but %d are listed", p.declared, p.listed)
	case p.rows < p.promised:
		return p.Refuse(p.line, "the section declares %d edges and has %d: it is cut short", p.promised, p.rows)
	case p.section == "*matrix" && p.cells != rows*columns:
		return p.Refuse(p.line, "the matrix has %d cells, and *Vertices calls for %d rows of %d", p.cells, rows, columns)
	}
	return nil
}

func (p *pajekParser) readRow() error {
	p.rows++
	switch words := p.words; p.section {
	case "":
		return p.Refuse(p.line, "%s comes before any section", fault.Quote(words[0]))
	case "*vertices":
		p.listed, p.numbered = p.listed+1, p.numbered && isNumbered(words[0], p.declared)
		if p.WantsAttributes() {
			p.describeVertex(words[min(2, len(words)):])
		}
		return p.Node(p.line, words[0], strings.Join(words[1:min(2, len(words))], ""))
	case "*arcs", "*edges":
		relation := p.relation
		if number, isRelation := strings.CutSuffix(words[0], ":"); isRelation {
			relation, words = number, words[1:]
		}
		if p.WantsAttributes() {
			p.describeLink(relation, words[min(2, len(words)):])
		}
		return p.link(append(words, "", "")[:2])
	case "*arcslist", "*edgeslist":
		if p.WantsAttributes() {
			p.describeLink(p.relation, nil)
		}
		return p.link(words)
	case "*matrix":
		if p.relation != "" {
			p.Lose("the relations of matrices")
		}
		_, columns := p.matrixShape()
		for _, cell := range words {
			row, column := p.cells/max(columns, 1), p.firstMode+p.cells%max(columns, 1)
			// A two-mode matrix cannot say a direction, and Pajek and igraph give it none.
			if err := p.matrixCell(p.line, cell, row, column, p.firstMode > 0); err != nil {
				return err
			}
			p.cells++
		}
	}
	return nil
}

// link adds an edge from the first of ends to each of the others.
func (p *pajekParser) link(ends []string) error {
	for i, id := range ends {
		if p.numbered && id != "" && !isNumbered(id, p.declared) {
			return p.Refuse(p.line, "vertex %s is not among the %d declared", fault.Quote(id), p.declared)
		}
		if i > 0 {
			if err := p.Edge(p.line, ends[0], id, strings.HasPrefix(p.section, "*edges")); err != nil {
				return err
			}
		}
	}
	return nil
}

var pajekShapes = []string{"ellipse", "box", "diamond", "triangle", "cross", "empty"}

// describeVertex reads what follows a label in Pajek: coordinates, a shape, and pairs of a name and a value.
func (p *pajekParser) describeVertex(words []string) {
	row := p.NodeRow(p.line)
	for _, axis := range []string{"x", "y", "z"} {
		if len(words) > 0 && edgebatch.IsNumber(words[0]) {
			row.Add(axis, attribute.Float, words[0])
			words = words[1:]
		}
	}
	if len(words) > 0 && slices.Contains(pajekShapes, words[0]) || len(words)%2 == 1 && !strings.HasPrefix(words[len(words)-1], "[") {
		row.Add("shape", attribute.Text, words[0])
		words = words[1:]
	}
	addPairs(row, words)
}

// describeLink reads what follows the ends: a weight, and pairs.
func (p *pajekParser) describeLink(relation string, words []string) {
	row := p.EdgeRow(p.line)
	if len(words) > 0 && edgebatch.IsNumber(words[0]) {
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

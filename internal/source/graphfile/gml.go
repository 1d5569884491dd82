package graphfile

import (
	"cmp"
	"html"
	"iter"
	"slices"
	"strings"
	"unicode"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// GML is the Graph Modelling Language. A file may start with other keys than graph, each with a number or a string.
var GML = define(kind{
	name: "gml", extensions: []string{".gml"}, literal: true, labelled: true, parse: parseGML,
	recognises: matches(`^(\s*(#[^\r\n]*[\r\n]|[A-Za-z]\w*\s+("[^"]*"|[\d.]+\s)))*\s*graph\s*\[`),
})

// gmlParser reads pairs of a key and a value, which may be a list of more pairs.
type gmlParser struct {
	*document
	// rest is what is left of the current line, and depth counts the open lists.
	rest  string
	depth int
	// The current pair. key is in lower case, and spelt as the file has it.
	key, spelt string
	value      gmlToken
}

// gmlToken is a word, a string or a bracket. It is valid until the next, and zero at the end of the file.
type gmlToken struct {
	text   string
	quoted bool
}

var listStart, listEnd = gmlToken{text: "["}, gmlToken{text: "]"}

func parseGML(d *document) {
	// The direction may be given anywhere, so it is looked for first.
	undirected := true
	for p := range graphPairs(d) {
		if p.key == "directed" {
			undirected = p.value.text == "0" || strings.EqualFold(p.value.text, "false")
			break
		}
	}
	d.rewind()
	for p := range graphPairs(d) {
		switch {
		case p.value == listStart && p.key == "edge":
			ends := p.fields(false, "source", "target")
			d.edge(ends[0], ends[1], undirected)
		case p.value == listStart && p.key == "node":
			names := p.fields(true, "id", "label", "name")
			d.node(names[0], cmp.Or(names[1], names[2]))
		case p.key != "directed" && p.key != "multigraph":
			d.out.LoseGraphAttributes()
		}
	}
}

// graphPairs stops at each pair in the file's one graph.
func graphPairs(d *document) iter.Seq[*gmlParser] {
	return func(yield func(*gmlParser) bool) {
		p, found := &gmlParser{document: d}, false
		for p.nextPair(0) {
			if p.key != "graph" || p.value != listStart {
				continue
			}
			if found {
				d.refuse(manyGraphs)
			}
			found = true
			for p.nextPair(1) {
				if !yield(p) {
					return
				}
			}
		}
		if !found {
			d.refuseAt(0, "the file holds no graph in GML")
		}
	}
}

// nextPair reads on in the list at some depth, passing over what is left of the lists within it.
func (p *gmlParser) nextPair(depth int) bool {
	for p.depth > depth && p.err == nil {
		p.nextPair(p.depth)
	}
	key := p.token()
	switch {
	case p.err != nil || depth == 0 && key == gmlToken{}:
		return false
	case depth > 0 && key == listEnd:
		p.depth--
		return false
	case key.quoted || key == listStart || key == listEnd:
		p.refuse("%s stands where a key should", fault.Quote(key.text))
	}
	p.spelt = strings.Clone(key.text)
	p.key, p.value = strings.ToLower(p.spelt), p.token()
	switch p.value {
	case gmlToken{}:
		p.refuse("the GML is cut short")
	case listEnd:
		p.refuse("key %s has no value", fault.Quote(p.key))
	case listStart:
		p.depth++
		if p.depth > maxNesting {
			p.refuse("lists nest deeper than the limit of %d", maxNesting)
		}
	}
	return p.err == nil
}

func (p *gmlParser) token() gmlToken {
	// Blanks at the end of a line may lie within a string.
	p.rest = strings.TrimLeftFunc(p.rest, unicode.IsSpace)
	for p.rest == "" || p.rest[0] == '#' {
		if !p.nextLine() {
			return gmlToken{}
		}
		p.rest = strings.TrimLeftFunc(p.raw, unicode.IsSpace)
	}
	p.line = p.rows.Number
	if p.rest[0] == '"' {
		return gmlToken{html.UnescapeString(p.quoted()), true}
	}
	word := cmp.Or(upToAny(p.rest, " \t[]\""), p.rest[:1])
	p.rest = p.rest[len(word):]
	return gmlToken{text: word}
}

func (p *gmlParser) quoted() string {
	var text []byte
	start := p.rows.Number
	for p.rest = p.rest[1:]; ; {
		part, after, closed := strings.Cut(p.rest, `"`)
		text, p.rest = append(text, part...), after
		switch {
		// The format has no backslash escape, but some writers use one; a path may also end in a backslash.
		case closed && strings.HasSuffix(part, `\`) && !endsValue(after):
			text[len(text)-1] = '"'
		case closed:
			return string(text)
		case len(text) < textstream.MaxLineLength && p.nextLine():
			text, p.rest = append(text, '\n'), p.raw
		default:
			p.refuseAt(start, "a quote is never closed")
			return ""
		}
	}
}

// endsValue reports whether the rest of a line can follow a string.
func endsValue(rest string) bool {
	const near = 1 << 10
	rest = rest[:min(len(rest), near)]
	if rest != "" && !strings.ContainsAny(rest[:1], " \t]") {
		return false
	}
	return (strings.Count(rest, `"`)-strings.Count(rest, `\"`))%2 == 0
}

// fields reads a node or an edge, returns the values of some keys, and puts the place back at its start.
func (p *gmlParser) fields(isNode bool, keys ...string) (values [3]string) {
	start := p.rows.Number
	var row *attribute.Row
	if p.out.WantsAttributes() {
		row = p.out.TableRow(start, isNode)
	}
	for p.nextPair(2) {
		i := slices.Index(keys, p.key)
		if i >= 0 && p.value != listStart {
			values[i] = strings.Clone(p.value.text)
		}
		if isID := i == 0 || i == 1 && !isNode; row != nil && !isID {
			p.describe(row, p.spelt)
		}
	}
	p.line = start
	return values
}

// describe adds the current value to a row, or all that a list holds under names with dots.
func (p *gmlParser) describe(row *attribute.Row, name string) {
	switch text := p.value.text; {
	case p.value == listStart:
		for depth := p.depth; p.nextPair(depth); {
			p.describe(row, name+"."+p.spelt)
		}
	case slices.Contains([]string{"graphics.x", "graphics.y", "graphics.z"}, name):
		row.AddUnlessSaid(strings.TrimPrefix(name, "graphics."), attribute.Float, text)
	case p.value.quoted:
		row.Add(name, attribute.Text, text)
	case strings.Trim(text, "+-0123456789") == "":
		row.Add(name, attribute.Integer, text)
	default:
		row.Add(name, attribute.Float, text)
	}
}

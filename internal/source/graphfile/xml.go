package graphfile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// GraphML and GEXF differ in little that matters here, and share a parser.
var (
	GraphML = defineXML("graphml")
	GEXF    = defineXML("gexf")
)

func defineXML(root string) format.Format {
	return define(kind{
		name: root, extensions: []string{"." + root}, literal: true, labelled: true, parse: parseXML,
		recognises: matches(`(?s)^\s*(<[?!].*>\s*)?<(\w+:)?` + root + `[\s>/]`),
	})
}

// TokenLimit keeps a decoder of XML, which holds a whole tag or text, from holding gigabytes.
type TokenLimit struct {
	io.Reader
	// Taken counts the bytes read. Set it to 0 before each token.
	Taken int
}

// ErrLongToken is how a TokenLimit fails.
var ErrLongToken = fmt.Errorf("a tag or a text is longer than the limit of %d MiB", textstream.MaxLineLength>>20)

func (l *TokenLimit) Read(buffer []byte) (int, error) {
	if l.Taken > textstream.MaxLineLength {
		return 0, ErrLongToken
	}
	n, err := l.Reader.Read(buffer)
	l.Taken += n
	return n, err
}

// Attr returns the value of an XML attribute without a namespace, or "".
func Attr(tag xml.StartElement, name string) string {
	for _, attr := range tag.Attr {
		if attr.Name.Local == name && attr.Name.Space == "" {
			return attr.Value
		}
	}
	return ""
}

// valueOf is Attr for keywords and numbers, in which blanks mean nothing.
func valueOf(tag xml.StartElement, name string) string { return strings.TrimSpace(Attr(tag, name)) }

type xmlParser struct {
	*document
	limit   *TokenLimit
	decoder *xml.Decoder
	// depth counts the open elements.
	depth int
	keys  []*xmlKey
	// byID goes by scope as well, since GEXF and Cytoscape use one id for a node's key and an edge's.
	byID map[[2]string]*xmlKey
}

func parseXML(d *document) {
	p := xmlParser{document: d, limit: &TokenLimit{Reader: d.input}, byID: map[[2]string]*xmlKey{}}
	p.decoder = xml.NewDecoder(p.limit)
	p.decoder.Entity = xml.HTMLEntity
	p.decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	found := false
	for root := range p.children(nil) {
		for tag := range p.children(nil) {
			switch name := tag.Name.Local; {
			case root.Name.Local != d.Kind:
			case name == "key":
				p.declare(tag, valueOf(tag, "for"))
			case name == "graph" && found:
				d.refuse(manyGraphs)
			case name == "graph":
				found = true
				p.readGraph(tag, d.Kind == "gexf") // each format's default
			}
		}
	}
	if !found {
		d.refuseAt(0, "the file holds no <graph> in %s", d.Kind)
	}
}

// children gives the elements within the current one, and passes over what the caller does not read of them.
// If text is set, it collects what stands between them.
func (p *xmlParser) children(text *[]byte) iter.Seq[xml.StartElement] {
	return func(yield func(xml.StartElement) bool) {
		for own := p.depth; p.depth >= own; {
			switch token := p.token().(type) {
			case nil:
				return
			case xml.StartElement:
				if p.depth == own+1 && !yield(token) {
					return
				}
			case xml.CharData:
				if text == nil || p.depth != own {
					continue
				}
				*text = append(*text, token...)
				if len(*text) > textstream.MaxLineLength {
					p.refuse("%v", ErrLongToken)
				}
			}
		}
	}
}

// token returns nil at the end.
func (p *xmlParser) token() xml.Token {
	if p.err != nil {
		return nil
	}
	p.limit.Taken = 0
	token, err := p.decoder.Token()
	line, _ := p.decoder.InputPos()
	p.line = int64(line)
	switch token.(type) {
	case nil:
		p.explain(err)
	case xml.StartElement:
		p.depth++
		if p.depth > maxNesting {
			p.refuse("elements nest deeper than the limit of %d", maxNesting)
		}
	case xml.EndElement:
		p.depth--
	}
	return token
}

func (p *xmlParser) explain(err error) {
	_, fromStorage := errors.AsType[*storage.Error](err)
	_, explained := errors.AsType[*fault.Error](err)
	syntax, isSyntax := errors.AsType[*xml.SyntaxError](err)
	switch {
	case errors.Is(err, io.EOF) || fromStorage || explained:
		p.goesOn(err)
	case !isSyntax:
		p.refuse("%s", fault.Printable(err.Error()))
	case syntax.Msg == "invalid UTF-8":
		p.refuse("the text is not UTF-8; name its encoding, as in --encoding windows-1252")
	case strings.Contains(syntax.Msg, "unexpected EOF"):
		p.refuse("the XML is cut short")
	default:
		p.refuse("malformed XML: %s", fault.Printable(syntax.Msg[:min(len(syntax.Msg), 200)]))
	}
}

// readGraph reads a graph, or GEXF's list of its nodes or edges.
func (p *xmlParser) readGraph(graph xml.StartElement, undirected bool) {
	undirected = p.isUndirected(valueOf(graph, "edgedefault")+valueOf(graph, "defaultedgetype"), undirected)
	for tag := range p.children(nil) {
		switch tag.Name.Local {
		case "nodes", "edges":
			p.readGraph(tag, undirected)
		case "node":
			label := p.readItem(tag, undirected)
			p.node(Attr(tag, "id"), label)
		case "edge":
			direction := valueOf(tag, "directed")
			if p.Kind == "gexf" {
				direction = valueOf(tag, "type")
			}
			bothWays := p.isUndirected(direction, undirected)
			p.readItem(tag, undirected)
			p.edge(Attr(tag, "source"), Attr(tag, "target"), bothWays)
		case "hyperedge":
			p.refuse("hyperedges have no place in a directed network")
		case "attributes":
			for key := range p.children(nil) {
				p.declare(key, cmp.Or(valueOf(tag, "class"), "node"))
			}
		case "data":
			p.out.LoseGraphAttributes()
		}
	}
}

func (p *xmlParser) isUndirected(direction string, byDefault bool) bool {
	switch strings.ToLower(direction) {
	case "directed", "true", "1":
		return false
	case "undirected", "mutual", "false", "0":
		return true
	case "":
	default:
		p.refuse("%s is neither directed nor undirected", fault.Quote(direction))
	}
	return byDefault
}

// readItem reads what a node or an edge holds, gives the sink its attributes, and puts the place back at its start.
func (p *xmlParser) readItem(start xml.StartElement, undirected bool) (label string) {
	line, item := p.line, xmlItem{scope: start.Name.Local, label: Attr(start, "label")}
	for tag := range p.children(nil) {
		switch tag.Name.Local {
		case "graph", "nodes", "edges":
			p.out.Lose("the nesting of nodes in groups")
			p.readGraph(tag, undirected)
		case "data":
			p.readData(&item, p.keyOf(&item, valueOf(tag, "key")))
		default:
			if p.out.WantsAttributes() {
				p.describe(&item, tag)
			}
		}
	}
	p.line = line
	if p.out.WantsAttributes() {
		item.fill(p.out.TableRow(line, item.scope == "node"), start, p.keys)
	}
	return item.label
}

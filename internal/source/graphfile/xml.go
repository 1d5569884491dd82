package graphfile

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// xmlParser reads GraphML and GEXF, which differ in little that matters here.
type xmlParser struct {
	*document
	decoder *xml.Decoder
	open    []xmlElement
	graphs  int
	// labelKeys ranks GraphML's keys that hold a node's name; higher is better.
	labelKeys map[string]int
	// attributes is nil unless they are wanted.
	attributes *xmlAttributes
}

type xmlElement struct {
	name       string // empty inside data, where any XML may follow
	undirected bool   // by default, for edges below
	line       int64

	source, target string // of an edge
	bothWays       bool

	id, label string // of a node
	labelRank int    // of a node's label so far, or of the text in this element
	text      []byte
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

func parseXML(d *document) error {
	text, err := d.Open(d.ctx)
	if err != nil {
		return err
	}
	limit := &TokenLimit{Reader: text}
	p := xmlParser{document: d, decoder: xml.NewDecoder(limit), open: []xmlElement{{name: "/"}}, labelKeys: map[string]int{}}
	if d.WantsAttributes() {
		p.attributes = &xmlAttributes{out: d.Sink, byID: map[[2]string]*xmlKey{}, open: []xmlFrame{{}}}
	}
	p.decoder.Entity = xml.HTMLEntity
	p.decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	err = format.UntilEOF(func() error {
		limit.Taken = 0
		return p.next()
	})
	if err == nil && p.graphs == 0 {
		return d.Refuse(0, "the file holds no <graph> in %s", d.Kind)
	}
	return err
}

func (p *xmlParser) line() int64 {
	line, _ := p.decoder.InputPos()
	return int64(line)
}

func (p *xmlParser) next() error {
	token, err := p.decoder.Token()
	if err != nil {
		return p.explain(err)
	}
	top := &p.open[len(p.open)-1]
	if p.attributes != nil {
		p.attributes.take(token, top.line)
	}
	switch token := token.(type) {
	case xml.StartElement:
		if len(p.open) > maxNesting {
			return p.Refuse(p.line(), "elements nest deeper than the limit of %d", maxNesting)
		}
		element := xmlElement{undirected: top.undirected, line: p.line()}
		err = p.start(top.name, token, &element)
		p.open = append(p.open, element)
	case xml.CharData:
		if top.labelRank > 0 && top.name != "node" && len(top.text) <= ids.MaxLength {
			top.text = append(top.text, token...)
		}
	case xml.EndElement:
		p.open = p.open[:len(p.open)-1]
		err = p.end(*top)
	}
	return err
}

func (p *xmlParser) explain(err error) error {
	_, fromStorage := errors.AsType[*storage.Error](err)
	_, explained := errors.AsType[*fault.Error](err)
	syntax, isSyntax := errors.AsType[*xml.SyntaxError](err)
	switch {
	case errors.Is(err, io.EOF) || fromStorage || explained:
		return err
	case !isSyntax:
		return p.Refuse(p.line(), "%s", fault.Printable(err.Error()))
	case syntax.Msg == "invalid UTF-8":
		return p.Refuse(p.line(), "the text is not UTF-8; name its encoding, as in --encoding windows-1252")
	case strings.Contains(syntax.Msg, "unexpected EOF"):
		return p.Refuse(p.line(), "the XML is cut short")
	}
	return p.Refuse(p.line(), "malformed XML: %s", fault.Printable(syntax.Msg[:min(len(syntax.Msg), 200)]))
}

// valueOf is for keywords and numbers, in which blanks mean nothing.
func valueOf(tag xml.StartElement, name string) string {
	return strings.TrimSpace(Attr(tag, name))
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

func (p *xmlParser) start(parent string, tag xml.StartElement, element *xmlElement) (err error) {
	element.name = tag.Name.Local
	switch parent + " " + element.name {
	case "/ " + string(p.Kind), "graph nodes", "graph edges", "node nodes", "node edges":
	case "graphml key":
		if scope := valueOf(tag, "for"); scope != "edge" && scope != "graph" {
			p.labelKeys[valueOf(tag, "id")] = map[string]int{"label": 3, "name": 2}[strings.ToLower(valueOf(tag, "attr.name"))]
		}
	case "graphml graph", "gexf graph":
		p.graphs++
		if p.graphs > 1 {
			return p.Refuse(element.line, "the file holds more than one graph; save each in a file of its own")
		}
		element.undirected = p.Kind == gexf // each format's default
		fallthrough
	case "node graph", "edge graph":
		element.undirected, err = p.isUndirected(valueOf(tag, "edgedefault")+valueOf(tag, "defaultedgetype"), element.undirected)
	case "graph node", "nodes node":
		element.id, element.label = Attr(tag, "id"), Attr(tag, "label")
	case "graph edge", "edges edge":
		direction := valueOf(tag, map[kind]string{graphML: "directed", gexf: "type"}[p.Kind])
		element.source, element.target = Attr(tag, "source"), Attr(tag, "target")
		// An edge's attributes follow its tag, so it must then wait for its end.
		if element.bothWays, err = p.isUndirected(direction, element.undirected); err == nil && p.attributes == nil {
			return p.Edge(element.line, element.source, element.target, element.bothWays)
		}
	case "graph hyperedge":
		return p.Refuse(element.line, "hyperedges have no place in a directed network")
	case "node data":
		element.name, element.labelRank = "", p.labelKeys[valueOf(tag, "key")]
	case " NodeLabel": // where yEd puts it
		element.name, element.labelRank = "", 1
	default:
		element.name = ""
	}
	return err
}

func (p *xmlParser) isUndirected(direction string, byDefault bool) (bool, error) {
	switch strings.ToLower(direction) {
	case "":
		return byDefault, nil
	case "directed", "true", "1":
		return false, nil
	case "undirected", "mutual", "false", "0":
		return true, nil
	}
	return false, p.Refuse(p.line(), "%s is neither directed nor undirected", fault.Quote(direction))
}

func (p *xmlParser) end(element xmlElement) error {
	if element.name == "edge" && p.attributes != nil {
		return p.Edge(element.line, element.source, element.target, element.bothWays)
	}
	if element.name == "node" {
		return p.Node(element.line, element.id, element.label)
	}
	label := strings.TrimSpace(string(element.text))
	for i := len(p.open) - 1; i > 0 && label != ""; i-- {
		if owner := &p.open[i]; owner.name != "" {
			if owner.name == "node" && element.labelRank > owner.labelRank {
				owner.label, owner.labelRank = label, element.labelRank
			}
			break
		}
	}
	return nil
}

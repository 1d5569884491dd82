package graphfile

import (
	"cmp"
	"encoding/xml"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// xmlAttributes follows the tokens of GraphML or GEXF beside the parser, and collects what they say of nodes and edges.
type xmlAttributes struct {
	out  *format.Sink
	keys []*xmlKey
	// byID goes by scope as well, since GEXF and Cytoscape use one id for a node's key and an edge's.
	byID map[[2]string]*xmlKey
	open []xmlFrame
}

// xmlKey is a declared attribute.
type xmlKey struct {
	scope, name string
	kind        attribute.Kind
	byDefault   *string
}

// xmlOwner is a node or an edge.
type xmlOwner struct {
	scope  string
	fields []attribute.Field
	// builtIn fields are those that the format has its own syntax for. They often repeat a declared one.
	builtIn []attribute.Field
	given   map[*xmlKey]bool
}

type xmlFrame struct {
	tag string
	// scope is the class of GEXF's attributes.
	scope string
	owner *xmlOwner
	key   *xmlKey
	// inData is set in GraphML's data, where any XML may follow, and hasChildren once some has.
	inData, hasChildren bool
	keepsText           bool
	text                []byte
}

var xmlKinds = map[string]attribute.Kind{
	"boolean": attribute.Boolean, "bool": attribute.Boolean,
	"int": attribute.Integer, "integer": attribute.Integer, "long": attribute.Integer, "short": attribute.Integer, "byte": attribute.Integer, "biginteger": attribute.Integer,
	"float": attribute.Float, "double": attribute.Float, "bigdecimal": attribute.Float,
}

func (a *xmlAttributes) declare(scope, id, name, kind string) *xmlKey {
	key := &xmlKey{scope: cmp.Or(scope, "all"), name: cmp.Or(name, id), kind: cmp.Or(xmlKinds[strings.ToLower(kind)], attribute.Text)}
	a.keys, a.byID[[2]string{key.scope, id}] = append(a.keys, key), key
	return key
}

// keyOf takes the id of a key that was never declared for its name.
func (a *xmlAttributes) keyOf(owner *xmlOwner, id string) *xmlKey {
	key := cmp.Or(a.byID[[2]string{owner.scope, id}], a.byID[[2]string{"all", id}])
	if key == nil {
		key = &xmlKey{name: id, kind: attribute.Spelt}
	}
	if key.byDefault != nil {
		owner.given[key] = true
	}
	return key
}

// take sees each token before the parser. line is that of the innermost open element.
func (a *xmlAttributes) take(token xml.Token, line int64) {
	switch token := token.(type) {
	case xml.StartElement:
		a.start(token)
	case xml.CharData:
		if frame := &a.open[len(a.open)-1]; frame.keepsText {
			frame.text = append(frame.text, token...)
		}
	case xml.EndElement:
		a.end(line)
	}
}

func (a *xmlAttributes) start(tag xml.StartElement) {
	parent := &a.open[len(a.open)-1]
	frame := xmlFrame{tag: tag.Name.Local, owner: parent.owner, inData: parent.inData}
	parent.hasChildren = true
	switch {
	case frame.inData:
		frame.keepsText = a.readDrawing(frame.owner, tag)
	case frame.tag == "key":
		frame.key = a.declare(valueOf(tag, "for"), valueOf(tag, "id"), cmp.Or(valueOf(tag, "attr.name"), valueOf(tag, "yfiles.type")), valueOf(tag, "attr.type"))
	case frame.tag == "attributes":
		frame.scope = cmp.Or(valueOf(tag, "class"), "node")
	case frame.tag == "attribute":
		frame.key = a.declare(parent.scope, valueOf(tag, "id"), valueOf(tag, "title"), valueOf(tag, "type"))
	case frame.tag == "default":
		frame.key, frame.keepsText = parent.key, true
	case frame.tag == "node" || frame.tag == "edge":
		frame.owner = newXMLOwner(tag)
	case frame.tag == "graph" || frame.tag == "nodes" || frame.tag == "edges":
		frame.owner = nil
		if parent.owner != nil {
			a.out.Lose("the nesting of nodes in groups")
		}
	case frame.tag == "data":
		frame.inData = true
		if frame.owner != nil {
			frame.key, frame.keepsText = a.keyOf(frame.owner, valueOf(tag, "key")), true
		} else if parent.tag == "graph" {
			a.out.LoseGraphAttributes()
		}
	case frame.owner == nil || frame.tag == "attvalues":
	case frame.tag == "desc":
		frame.key, frame.keepsText = &xmlKey{name: frame.tag, kind: attribute.Text}, true
	case frame.tag == "attvalue":
		a.readValue(frame.owner, tag)
	case !a.readViz(frame.owner, tag):
		frame.owner = nil
		a.out.Lose("elements named " + fault.Quote(frame.tag))
	}
	a.open = append(a.open, frame)
}

// structural XML attributes make the graph itself.
var structural = []string{"source", "target", "directed", "type", "xmlns"}

func newXMLOwner(tag xml.StartElement) *xmlOwner {
	owner := &xmlOwner{scope: tag.Name.Local, given: map[*xmlKey]bool{}}
	for _, given := range tag.Attr {
		switch name := given.Name.Local; {
		case given.Name.Space != "" || slices.Contains(structural, name) || name == "id" && owner.scope == "node" || given.Value == "":
		case name == "label" || name == "pid":
			owner.addBuiltIn(name, attribute.Text, given.Value)
		default:
			owner.addBuiltIn(name, attribute.Spelt, given.Value)
		}
	}
	return owner
}

func (o *xmlOwner) addBuiltIn(name string, kind attribute.Kind, text string) {
	if text != "" {
		o.builtIn = append(o.builtIn, attribute.Field{Name: name, Kind: kind, Text: text})
	}
}

// readValue reads GEXF's attvalue.
func (a *xmlAttributes) readValue(owner *xmlOwner, tag xml.StartElement) {
	key := a.keyOf(owner, cmp.Or(valueOf(tag, "for"), valueOf(tag, "id")))
	if slices.ContainsFunc([]string{"start", "end", "startopen", "endopen", "timestamp"}, func(time string) bool { return valueOf(tag, time) != "" }) {
		a.out.Lose("the values of " + fault.Quote(key.name) + " that hold only for a time")
	} else if at := slices.IndexFunc(tag.Attr, func(given xml.Attr) bool { return given.Name.Local == "value" }); at >= 0 {
		owner.fields = append(owner.fields, attribute.Field{Name: key.name, Kind: key.kind, Text: tag.Attr[at].Value})
	}
}

// readViz reads GEXF's layout, under the names that Gephi gives it in GraphML.
func (a *xmlAttributes) readViz(owner *xmlOwner, tag xml.StartElement) (known bool) {
	switch name := tag.Name.Local; name {
	case "position":
		owner.addAll(tag, attribute.Float, "x", "y")
		if !edgebatch.IsZero(valueOf(tag, "z")) { // a flat layout has one too
			owner.addAll(tag, attribute.Float, "z")
		}
	case "color":
		owner.addAll(tag, attribute.Integer, "r", "g", "b")
		owner.addBuiltIn("alpha", attribute.Float, cmp.Or(valueOf(tag, "a"), valueOf(tag, "alpha")))
		owner.addBuiltIn(name, attribute.Text, valueOf(tag, "hex"))
	case "size", "thickness":
		owner.addBuiltIn(name, attribute.Float, valueOf(tag, "value"))
	case "shape":
		owner.addBuiltIn(name, attribute.Text, valueOf(tag, "value"))
		owner.addAll(tag, attribute.Text, "uri")
	default:
		return false
	}
	return true
}

func (o *xmlOwner) addAll(tag xml.StartElement, kind attribute.Kind, names ...string) {
	for _, name := range names {
		o.addBuiltIn(name, kind, valueOf(tag, name))
	}
}

// readDrawing reads yEd's layout, and reports an element whose text is a label.
func (a *xmlAttributes) readDrawing(owner *xmlOwner, tag xml.StartElement) (isLabel bool) {
	// A group is drawn twice, open and closed.
	lacks := func(name string) bool {
		return !slices.ContainsFunc(owner.builtIn, func(field attribute.Field) bool { return field.Name == name })
	}
	switch name := tag.Name.Local; {
	case owner == nil:
	case name == "Geometry" && lacks("x"):
		owner.addAll(tag, attribute.Float, "x", "y", "width", "height")
	case (name == "Fill" || name == "LineStyle") && lacks("color"):
		owner.addAll(tag, attribute.Text, "color")
	case name == "Shape" && lacks("shape"):
		owner.addBuiltIn("shape", attribute.Text, valueOf(tag, "type"))
	case name == "Arrows": // they tell activation from inhibition
		owner.addBuiltIn("source_arrow", attribute.Text, valueOf(tag, "source"))
		owner.addBuiltIn("target_arrow", attribute.Text, valueOf(tag, "target"))
	default:
		return name == "NodeLabel" || name == "EdgeLabel"
	}
	return false
}

// end closes an element. For a node or an edge, it gives the sink its row.
func (a *xmlAttributes) end(line int64) {
	frame := a.open[len(a.open)-1]
	a.open = a.open[:len(a.open)-1]
	switch text, isDrawing := string(frame.text), a.open[len(a.open)-1].inData; {
	case isDrawing:
		if frame.keepsText {
			frame.owner.addBuiltIn("label", attribute.Text, strings.TrimSpace(text))
		}
	case frame.tag == "node" || frame.tag == "edge":
		frame.owner.fill(a.out.TableRow(line, frame.tag == "node"), a.keys)
	case !frame.keepsText || frame.key == nil:
	case frame.tag == "default":
		if !frame.hasChildren && strings.TrimSpace(text) != "" {
			frame.key.byDefault = &text
		}
	case frame.hasChildren:
		a.out.Lose("the XML in " + fault.Quote(frame.key.name) + ", but for yEd's labels, places, sizes, colours, shapes and arrows")
	default:
		frame.owner.fields = append(frame.owner.fields, attribute.Field{Name: frame.key.name, Kind: frame.key.kind, Text: text})
	}
}

func (o *xmlOwner) fill(row *attribute.Row, keys []*xmlKey) {
	for _, field := range o.fields {
		row.Add(field.Name, field.Kind, field.Text)
	}
	for _, key := range keys {
		// GEXF declares the default of a weight, and gives its value in the tag.
		if key.byDefault != nil && !o.given[key] && (key.scope == o.scope || key.scope == "all") &&
			!slices.ContainsFunc(o.builtIn, func(field attribute.Field) bool { return field.Name == key.name && key.name == attribute.Weight }) {
			row.Add(key.name, key.kind, *key.byDefault)
		}
	}
	for _, field := range o.builtIn {
		row.AddUnlessSaid(field.Name, field.Kind, field.Text)
	}
}

package graphfile

import (
	"cmp"
	"encoding/xml"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// xmlKey is a declared attribute.
type xmlKey struct {
	scope, name string
	kind        attribute.Kind
	// byDefault is blank for none.
	byDefault string
	// labelRank is positive for GraphML's keys that hold a node's name; higher is better.
	labelRank int
}

// xmlItem is what the elements in a node or an edge say of it.
type xmlItem struct {
	scope, label string
	labelRank    int
	fields       []attribute.Field
	// builtIn fields are those that the format has its own syntax for. They often repeat a declared one.
	builtIn []attribute.Field
	// given are the keys that do not take their default.
	given []*xmlKey
}

var xmlKinds = map[string]attribute.Kind{
	"boolean": attribute.Boolean, "bool": attribute.Boolean,
	"int": attribute.Integer, "integer": attribute.Integer, "long": attribute.Integer,
	"short": attribute.Integer, "byte": attribute.Integer, "biginteger": attribute.Integer,
	"float": attribute.Float, "double": attribute.Float, "bigdecimal": attribute.Float,
}

// declare reads GraphML's key or GEXF's attribute.
func (p *xmlParser) declare(tag xml.StartElement, scope string) {
	key := &xmlKey{
		scope:     cmp.Or(scope, "all"),
		name:      cmp.Or(valueOf(tag, "attr.name"), valueOf(tag, "yfiles.type"), valueOf(tag, "title"), valueOf(tag, "id")),
		kind:      cmp.Or(xmlKinds[strings.ToLower(cmp.Or(valueOf(tag, "attr.type"), valueOf(tag, "type")))], attribute.Text),
		labelRank: map[string]int{"label": 3, "name": 2}[strings.ToLower(valueOf(tag, "attr.name"))],
	}
	p.keys = append(p.keys, key)
	p.byID[[2]string{key.scope, valueOf(tag, "id")}] = key
	for child := range p.children(nil) {
		if text, isPlain := p.readText(&xmlItem{}); child.Name.Local == "default" && isPlain {
			key.byDefault = text
		}
	}
}

// keyOf takes the id of a key that was never declared for its name.
func (p *xmlParser) keyOf(item *xmlItem, id string) *xmlKey {
	key := cmp.Or(p.byID[[2]string{item.scope, id}], p.byID[[2]string{"all", id}])
	if key == nil {
		return &xmlKey{name: id, kind: attribute.Spelt}
	}
	if key.byDefault != "" && !slices.Contains(item.given, key) {
		item.given = append(item.given, key)
	}
	return key
}

// readData reads an element whose text is the value of a key.
func (p *xmlParser) readData(item *xmlItem, key *xmlKey) {
	text, isPlain := p.readText(item)
	item.offerLabel(text, key.labelRank)
	if !p.out.WantsAttributes() {
		return
	}
	if isPlain {
		item.fields = append(item.fields, attribute.Field{Name: key.name, Kind: key.kind, Text: text})
	} else {
		p.out.Lose("the XML in " + fault.Quote(key.name) + ", but for yEd's labels, places, sizes, colours, shapes and arrows")
	}
}

func (item *xmlItem) offerLabel(text string, rank int) {
	if label := strings.TrimSpace(text); label != "" && rank > item.labelRank {
		item.label, item.labelRank = label, rank
	}
}

// readText returns the text of the current element. Any XML within it is taken for yEd's drawing of the item.
func (p *xmlParser) readText(item *xmlItem) (_ string, isPlain bool) {
	var text []byte
	isPlain = true
	for tag := range p.children(&text) {
		isPlain = false
		inner, _ := p.readText(item)
		if tag.Name.Local == "NodeLabel" {
			item.offerLabel(inner, 1)
		}
		if p.out.WantsAttributes() {
			item.addDrawing(tag, inner)
		}
	}
	return string(text), isPlain
}

// addDrawing keeps the first of each thing, since a group is drawn twice: open and closed.
func (item *xmlItem) addDrawing(tag xml.StartElement, text string) {
	switch name := tag.Name.Local; {
	case name == "Geometry" && !item.hasBuiltIn("x"):
		item.addAll(tag, attribute.Float, "x", "y", "width", "height")
	case (name == "Fill" || name == "LineStyle") && !item.hasBuiltIn("color"):
		item.addAll(tag, attribute.Text, "color")
	case name == "Shape" && !item.hasBuiltIn("shape"):
		item.addBuiltIn("shape", attribute.Text, valueOf(tag, "type"))
	case name == "Arrows": // they tell activation from inhibition
		item.addBuiltIn("source_arrow", attribute.Text, valueOf(tag, "source"))
		item.addBuiltIn("target_arrow", attribute.Text, valueOf(tag, "target"))
	case name == "NodeLabel" || name == "EdgeLabel":
		item.addBuiltIn("label", attribute.Text, strings.TrimSpace(text))
	}
}

// describe reads an element in a node or an edge. GEXF's layout gets the names that Gephi gives it in GraphML.
func (p *xmlParser) describe(item *xmlItem, tag xml.StartElement) {
	switch name := tag.Name.Local; name {
	case "desc":
		p.readData(item, &xmlKey{name: name, kind: attribute.Text})
	case "attvalues":
		for child := range p.children(nil) {
			p.describe(item, child)
		}
	case "attvalue":
		p.readValue(item, tag)
	case "position":
		item.addAll(tag, attribute.Float, "x", "y")
		if !edgebatch.IsZero(valueOf(tag, "z")) { // a flat layout has one too
			item.addAll(tag, attribute.Float, "z")
		}
	case "color":
		item.addAll(tag, attribute.Integer, "r", "g", "b")
		item.addBuiltIn("alpha", attribute.Float, cmp.Or(valueOf(tag, "a"), valueOf(tag, "alpha")))
		item.addBuiltIn(name, attribute.Text, valueOf(tag, "hex"))
	case "size", "thickness":
		item.addBuiltIn(name, attribute.Float, valueOf(tag, "value"))
	case "shape":
		item.addBuiltIn(name, attribute.Text, valueOf(tag, "value"))
		item.addAll(tag, attribute.Text, "uri")
	default:
		p.out.Lose("elements named " + fault.Quote(name))
	}
}

// readValue reads GEXF's attvalue.
func (p *xmlParser) readValue(item *xmlItem, tag xml.StartElement) {
	key := p.keyOf(item, cmp.Or(valueOf(tag, "for"), valueOf(tag, "id")))
	isGiven := func(name string) bool { return valueOf(tag, name) != "" }
	if slices.ContainsFunc([]string{"start", "end", "startopen", "endopen", "timestamp"}, isGiven) {
		p.out.Lose("the values of " + fault.Quote(key.name) + " that hold only for a time")
	} else if slices.ContainsFunc(tag.Attr, func(given xml.Attr) bool { return given.Name.Local == "value" }) {
		item.fields = append(item.fields, attribute.Field{Name: key.name, Kind: key.kind, Text: Attr(tag, "value")})
	}
}

func (item *xmlItem) addBuiltIn(name string, kind attribute.Kind, text string) {
	if text != "" {
		item.builtIn = append(item.builtIn, attribute.Field{Name: name, Kind: kind, Text: text})
	}
}

func (item *xmlItem) hasBuiltIn(name string) bool {
	return slices.ContainsFunc(item.builtIn, func(field attribute.Field) bool { return field.Name == name })
}

func (item *xmlItem) addAll(tag xml.StartElement, kind attribute.Kind, names ...string) {
	for _, name := range names {
		item.addBuiltIn(name, kind, valueOf(tag, name))
	}
}

// structural XML attributes make the graph itself.
var structural = []string{"source", "target", "directed", "type", "xmlns"}

// fill gives a row the item's values, the defaults of other keys, and what its own tag and its layout say besides.
func (item *xmlItem) fill(row *attribute.Row, own xml.StartElement, keys []*xmlKey) {
	for _, field := range item.fields {
		row.Add(field.Name, field.Kind, field.Text)
	}
	for _, key := range keys {
		// GEXF declares the default of a weight, and gives its value in the tag.
		isGiven := slices.Contains(item.given, key) || key.name == attribute.Weight && Attr(own, key.name) != ""
		if strings.TrimSpace(key.byDefault) != "" && !isGiven && (key.scope == item.scope || key.scope == "all") {
			row.Add(key.name, key.kind, key.byDefault)
		}
	}
	for _, given := range own.Attr {
		switch name := given.Name.Local; {
		case given.Name.Space != "" || slices.Contains(structural, name) || name == "id" && item.scope == "node" || given.Value == "":
		case name == "label" || name == "pid":
			row.AddUnlessSaid(name, attribute.Text, given.Value)
		default:
			row.AddUnlessSaid(name, attribute.Spelt, given.Value)
		}
	}
	for _, field := range item.builtIn {
		row.AddUnlessSaid(field.Name, field.Kind, field.Text)
	}
}

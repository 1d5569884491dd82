package jsongraph

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// graphReader reads a document that lists nodes and edges. Since its parts may
// stand in any order, it takes three passes: for the outline, for the nodes
// and what the edges call them, and for the edges.
type graphReader struct {
	// Bare is what the items are if the document is an array.
	Bare role
	// Fragments is set for CX.
	Fragments bool
	// Source and Target are empty for the usual keys, and Weight for none.
	Source, Target, Weight field
}

// document is a graph that is being read.
type document struct {
	*graphReader
	out      *format.Sink
	owner    string
	directed bool
	roster   roster
	// edgeKeys are the usual keys that the first edge has.
	edgeKeys [2]string
	// wrapper is the current item, if the node or edge is its data.
	wrapper gjson.Result
}

// link is an edge, with its ends as the file refers to them.
type link struct {
	line           int64
	source, target reference
	value          gjson.Result
}

func scan(ctx context.Context, out *format.Sink) (*scanner, error) {
	text, err := out.Open(ctx)
	s := newScanner(out.Source.File.Path, text)
	s.lose = out.Lose
	return s, err
}

// unlessHead lets the first passes over a head end where it does.
func unlessHead(out *format.Sink, s *scanner, err error) error {
	if out.Glancing() && s.cut {
		return nil
	}
	return err
}

func readOutline(ctx context.Context, out *format.Sink, bare role) (outline, error) {
	s, err := scan(ctx, out)
	if err != nil {
		return outline{}, err
	}
	found, err := outlineOf(s, bare)
	return found, unlessHead(out, s, err)
}

// Read implements format.Reader.
func (r *graphReader) Read(ctx context.Context, out *format.Sink) error {
	found, err := readOutline(ctx, out, r.Bare)
	if err != nil {
		return err
	}
	return r.read(ctx, out, found)
}

func (r *graphReader) read(ctx context.Context, out *format.Sink, found outline) (err error) {
	d := &document{graphReader: r, out: out, roster: roster{ends: map[string]int64{}}}
	if d.owner, err = found.owner(out.Source.File.Path); err != nil {
		return err
	}
	hasEdges := found.has(d.owner, edges) || found.has(d.owner, adjacency) || found.has(d.owner, elements)
	mayLackEdges := out.Glancing() || r.Fragments || strings.HasSuffix(d.owner, "/elements") // Cytoscape leaves out an empty list
	if !hasEdges && !mayLackEdges {
		return out.Refuse(0, "the JSON document has nodes, but no list named links or edges; rename its list of edges, or pass it as --nodes beside a file of edges")
	}
	d.directed, _ = found.direction(d.owner)
	if err := d.pass(ctx, d.roster.addNode, d.roster.addEnds); err != nil {
		return err
	}
	if err := d.roster.resolve(out); err != nil {
		return err
	}
	if err := d.pass(ctx, nil, d.deliver); err != nil {
		return err
	}
	if out.WantsAttributes() {
		return d.describeNodes(ctx)
	}
	return d.roster.declare(out)
}

func (d *document) deliver(l link) error {
	if d.out.WantsAttributes() {
		d.describeEdge(l)
	}
	source, target := d.roster.id(l.source), d.roster.id(l.target)
	if len(d.Weight) > 0 && isZero(d.Weight.in(l.value)) {
		return d.out.ZeroEdge(l.line, source, target)
	}
	directed := d.directed || l.source.isPosition // an adjacency list has an undirected edge at both ends
	if strings.Contains(l.value.Raw, `directed"`) && !l.source.isPosition {
		if is, said := truth(member(l.value, "directed")); said {
			directed = is
		} else if is, said := truth(member(l.value, "undirected")); said {
			directed = !is
		}
	}
	return d.out.Edge(l.line, source, target, !directed)
}

func isZero(weight gjson.Result) bool { return edgebatch.IsZero(cmp.Or(weight.Str, weight.Raw)) }

// pass visits the graph's edges, and its nodes if node is set.
func (d *document) pass(ctx context.Context, node func(line int64, key string, value gjson.Result) error, edge func(link) error) error {
	s, err := scan(ctx, d.out)
	if err != nil {
		return err
	}
	position := 0
	w := walker{scanner: s, item: func(in list, key string) error {
		if in.owner != d.owner || in.role == nodes && node == nil {
			return s.skip()
		}
		if in.role == adjacency {
			position, d.wrapper = position+1, gjson.Result{}
			return s.items(func() error { return d.readTarget(s, position-1, edge) })
		}
		s.peek()
		line := s.line
		item, err := s.take()
		if err != nil {
			return err
		}
		value, isEdge := d.unwrap(item, in.role)
		switch {
		case isEdge && key != "" && !value.IsObject():
			return s.refuse("%s maps each node to others, which is not read; %s", fault.Quote(in.name()), adjacencyAdvice("."+in.key))
		case isEdge:
			l, err := d.linkOf(line, value)
			if err != nil {
				return d.out.Refuse(line, "%v", err)
			}
			return edge(l)
		case node == nil:
			return nil
		}
		if err := node(line, key, value); err != nil {
			return d.out.Refuse(line, "%v", err)
		}
		return nil
	}}
	if d.out.WantsAttributes() {
		w.passed = d.loseGraphAttributes
	}
	return unlessHead(d.out, s, w.walk(d.Bare))
}

// unwrap takes Cytoscape's data out of an item, and tells edges from nodes.
func (d *document) unwrap(item gjson.Result, kind role) (value gjson.Result, isEdge bool) {
	value, d.wrapper = item, gjson.Result{}
	if strings.Contains(item.Raw, `"data":{`) && len(d.Source) < 2 {
		data := member(item, "data")
		standsAlone := hasEnds(item) || len(d.Source) > 0 && d.Source.in(item).Exists() || kind == nodes && member(item, "id").Exists()
		if data.IsObject() && !standsAlone {
			value, d.wrapper = data, item
		}
	}
	if kind == elements {
		group := member(item, "group").Str
		return value, group == "edges" || group != "nodes" && member(value, "source").Exists() && member(value, "target").Exists()
	}
	return value, kind == edges
}

// usualKeys are those of networkx, d3 and Cytoscape, of vis.js, of CX, and of others.
var usualKeys = [][2]string{
	{"source", "target"}, {"from", "to"}, {"s", "t"}, {"src", "dst"}, {"source_id", "target_id"}, {"sourceId", "targetId"}, {"from_id", "to_id"},
	{"source", "destination"}, {"src", "dest"}, {"src", "tgt"}, {"start", "end"}, {"startNode", "endNode"}, {"u", "v"}, {"v", "w"}, {"_from", "_to"}, {"1", "2"},
}

func findKeys(edge gjson.Result) (keys [2]string, found bool) {
	for _, keys := range usualKeys {
		if member(edge, keys[0]).Exists() && member(edge, keys[1]).Exists() {
			return keys, true
		}
	}
	return keys, false
}

func (d *document) linkOf(line int64, edge gjson.Result) (l link, err error) {
	// The first edge settles the keys, so that one without an end is not read by other keys.
	if d.edgeKeys[0] == "" && (len(d.Source) == 0 || len(d.Target) == 0) {
		var found bool
		if d.edgeKeys, found = findKeys(edge); !found {
			return l, fmt.Errorf("cannot tell which keys hold the ends of edge %s; name them with --source and --target (keys: %s)", fault.Quote(edge.Raw), fault.List(keysOf(edge)))
		}
	}
	l = link{line: line, value: edge}
	if l.source, err = endOf(edge, d.Source, d.edgeKeys[0]); err == nil {
		l.target, err = endOf(edge, d.Target, d.edgeKeys[1])
	}
	return l, err
}

func endOf(edge gjson.Result, given field, usual string) (reference, error) {
	if len(given) == 0 {
		return referenceOf(member(edge, usual))
	}
	end := given.in(edge)
	if !end.Exists() { // the dots may be a part of the key
		end = member(edge, given.String())
	}
	return referenceOf(end)
}

func (d *document) readTarget(s *scanner, position int, edge func(link) error) error {
	value, err := s.take()
	if err != nil {
		return err
	}
	if !value.IsObject() {
		return s.refuse(`"adjacency" should list objects with an id, as networkx's adjacency_data does; save a matrix as CSV instead`)
	}
	target, err := referenceOf(value)
	if err != nil {
		return s.refuse("%v", err)
	}
	return edge(link{line: s.line, source: reference{id: strconv.Itoa(position), isPosition: true}, target: target, value: value})
}

func (d *document) describeEdge(l link) {
	ends := []string{d.edgeKeys[0], d.edgeKeys[1]}
	for side, given := range []field{d.Source, d.Target} {
		if len(given) > 0 {
			ends[side] = given.String()
		}
	}
	if l.source.isPosition {
		ends = []string{"id"}
	}
	d.describe(d.out.EdgeRow(l.line), l.value, ends...)
}

// describeNodes takes one more pass, since only the edges show which key names the nodes.
func (d *document) describeNodes(ctx context.Context) error {
	if d.Fragments {
		d.out.Lose("what CX keeps in lists of its own: attributes and layout in version 1, and full names and defaults in version 2")
	}
	position := 0
	return d.pass(ctx, func(line int64, _ string, value gjson.Result) error {
		position++
		if position > len(d.roster.names) {
			return nil
		}
		row := d.out.NodeRow(line)
		if value.IsArray() { // networkx's G.nodes(data=True), or else a tuple that is an id
			value = value.Get("1")
		}
		if value.IsObject() {
			d.describe(row, value, d.roster.idKey)
		}
		return d.out.Node(line, d.roster.names[position-1], "")
	}, func(link) error { return nil })
}

// loseGraphAttributes knows where networkx, graphology and Cytoscape keep them.
func (d *document) loseGraphAttributes(owner string) {
	if owner == d.owner+"/graph" || owner == d.owner+"/attributes" || owner == "/data" && d.owner == "/elements" {
		d.out.LoseGraphAttributes()
	}
}

// describe also looks where graphology and CX2 keep attributes, and at what Cytoscape puts beside the data.
func (d *document) describe(row *attribute.Row, value gjson.Result, but ...string) {
	for _, key := range []string{"attributes", "v"} {
		if holder := value.Get(key); holder.IsObject() && !slices.Contains(but, key) {
			row.AddJSON(holder, nil)
			but = append(but, key)
		}
	}
	row.AddJSON(value, nil, but...)
	if !d.wrapper.IsObject() {
		return
	}
	each(d.wrapper.Get("position"), func(axis string, place gjson.Result) bool {
		row.AddUnlessSaid(axis, attribute.Float, place.Raw)
		return true
	})
	row.AddJSON(d.wrapper, nil, wrapperKeys...)
}

// wrapperKeys have been read, or hold only the state of a view.
var wrapperKeys = []string{"data", "position", "group", "selected", "selectable", "removed", "locked", "grabbed", "grabbable", "pannable"}

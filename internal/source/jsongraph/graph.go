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
	// ends are Source and Target, or else the usual keys that the first edge has.
	ends [2]field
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
	return newScanner(out.Source.File.Path, text, out.Lose), err
}

// pass walks the document once; a head may end where it does. visit is as in scanner.walk.
func (r *graphReader) pass(ctx context.Context, out *format.Sink, visit func(s *scanner, in list, key string)) (outline, error) {
	s, err := scan(ctx, out)
	if err != nil {
		return outline{}, err
	}
	found := s.walk(r.Bare, visit)
	if out.Glancing() && s.cut {
		return found, nil
	}
	return found, s.err
}

// Read implements format.Reader.
func (r *graphReader) Read(ctx context.Context, out *format.Sink) error {
	found, err := r.pass(ctx, out, nil)
	if err != nil {
		return err
	}
	return r.read(ctx, out, found)
}

func (r *graphReader) read(ctx context.Context, out *format.Sink, found outline) (err error) {
	d := &document{graphReader: r, out: out, ends: [2]field{r.Source, r.Target}, roster: roster{ends: map[string]int64{}}}
	if d.owner, err = found.owner(out.Source.File.Path); err != nil {
		return err
	}
	hasEdges := found.has(d.owner, edges) || found.has(d.owner, adjacency) || found.has(d.owner, elements)
	mayLackEdges := out.Glancing() || r.Fragments || strings.HasSuffix(d.owner, "/elements") // Cytoscape leaves out an empty list
	if !hasEdges && !mayLackEdges {
		return out.Refuse(0, "the JSON document has nodes, but no list named links or edges; "+
			"rename its list of edges, or pass it as --nodes beside a file of edges")
	}
	// This is where networkx, graphology and Cytoscape keep them.
	if has := found.described; has[d.owner+"/graph"] || has[d.owner+"/attributes"] || has["/data"] && d.owner == "/elements" {
		out.LoseGraphAttributes()
	}
	d.directed, _ = found.direction(d.owner)
	if err := d.visit(ctx, d.roster.addNode, d.roster.addEnds); err != nil {
		return err
	}
	if err := d.roster.resolve(out); err != nil {
		return err
	}
	if err := d.visit(ctx, nil, d.deliver); err != nil {
		return err
	}
	if out.WantsAttributes() {
		return d.describeNodes(ctx)
	}
	return d.roster.declare(out)
}

func (d *document) deliver(l link) error {
	if d.out.WantsAttributes() {
		d.describe(d.out.EdgeRow(l.line), l.value, d.ends[0].String(), d.ends[1].String())
	}
	source, target := d.roster.id(l.source), d.roster.id(l.target)
	if weight := d.Weight.in(l.value); len(d.Weight) > 0 && edgebatch.IsZero(cmp.Or(weight.Str, weight.Raw)) {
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

// visit passes over the graph's edges, and its nodes if node is set.
func (d *document) visit(ctx context.Context, node func(line int64, key string, value gjson.Result) error, edge func(link) error) error {
	position := 0
	_, err := d.pass(ctx, d.out, func(s *scanner, in list, key string) {
		if in.owner != d.owner || in.role == nodes && node == nil {
			return
		}
		if in.role == adjacency {
			d.readTargets(s, position, edge)
			position++
			return
		}
		item, line := s.take()
		var flaw error
		switch value, isEdge := d.unwrap(item, in.role); {
		case s.err != nil:
		case isEdge && key != "" && !value.IsObject():
			s.refuse("%s maps each node to others, which is not read; %s", fault.Quote(in.name()), adjacencyAdvice("."+in.key))
		case isEdge:
			l := link{line: line, value: value}
			if l.source, l.target, flaw = d.endsOf(value); flaw == nil {
				s.fail(edge(l))
			}
		case node != nil:
			flaw = node(line, key, value)
		}
		if flaw != nil {
			s.refuseAt(line, "%v", flaw)
		}
	})
	return err
}

// unwrap takes Cytoscape's data out of an item, and tells edges from nodes.
func (d *document) unwrap(item gjson.Result, kind role) (value gjson.Result, isEdge bool) {
	value, d.wrapper = item, gjson.Result{}
	if strings.Contains(item.Raw, `"data"`) && len(d.Source) < 2 {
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
	{"source", "target"}, {"from", "to"}, {"s", "t"}, {"src", "dst"}, {"source_id", "target_id"}, {"sourceId", "targetId"},
	{"from_id", "to_id"}, {"source", "destination"}, {"src", "dest"}, {"src", "tgt"}, {"start", "end"}, {"startNode", "endNode"},
	{"u", "v"}, {"v", "w"}, {"_from", "_to"}, {"1", "2"},
}

func findKeys(edge gjson.Result) (keys [2]string, found bool) {
	for _, keys := range usualKeys {
		if member(edge, keys[0]).Exists() && member(edge, keys[1]).Exists() {
			return keys, true
		}
	}
	return keys, false
}

func (d *document) endsOf(edge gjson.Result) (source, target reference, _ error) {
	// The first edge settles the keys, so that one without an end is not read by other keys.
	for side, given := range d.ends {
		if len(given) > 0 {
			continue
		}
		keys, found := findKeys(edge)
		if !found {
			return source, target, fmt.Errorf("cannot tell which keys hold the ends of edge %s; "+
				"name them with --source and --target (keys: %s)", fault.Quote(edge.Raw), fault.List(keysOf(edge)))
		}
		d.ends[side] = field{keys[side]}
	}
	source, badSource := referenceOf(d.ends[0].in(edge))
	target, badTarget := referenceOf(d.ends[1].in(edge))
	return source, target, cmp.Or(badSource, badTarget)
}

// readTargets reads the adjacency list of the node at a position.
func (d *document) readTargets(s *scanner, position int, edge func(link) error) {
	d.wrapper, d.ends = gjson.Result{}, [2]field{{"id"}, {"id"}}
	for range s.entries() {
		value, line := s.take()
		switch target, err := referenceOf(value); {
		case !value.IsObject():
			s.refuse(`"adjacency" should list objects with an id, as networkx's adjacency_data does; save a matrix as CSV instead`)
		case err != nil:
			s.refuse("%v", err)
		default:
			s.fail(edge(link{line: line, source: reference{id: strconv.Itoa(position), isPosition: true}, target: target, value: value}))
		}
	}
}

// describeNodes takes one more pass, since only the edges show which key names the nodes.
func (d *document) describeNodes(ctx context.Context) error {
	if d.Fragments {
		d.out.Lose("what CX keeps in lists of its own: attributes and layout in version 1, and full names and defaults in version 2")
	}
	position := 0
	return d.visit(ctx, func(line int64, _ string, value gjson.Result) error {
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
	for axis, place := range children(d.wrapper.Get("position")) {
		row.AddUnlessSaid(axis, attribute.Float, place.Raw)
	}
	row.AddJSON(d.wrapper, nil, wrapperKeys...)
}

// wrapperKeys have been read, or hold only the state of a view.
var wrapperKeys = []string{"data", "position", "group", "selected", "selectable", "removed", "locked", "grabbed", "grabbable", "pannable"}

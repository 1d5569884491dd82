// Package jsongraph reads JSON documents: graphs that list nodes and edges, and tables.
//
// Graphs are node-link JSON (networkx, d3, vis.js, graphology, JSON Graph
// Format), networkx's adjacency data, and Cytoscape's cyjs, CX and CX2. Their
// edges may refer to nodes by id, name or position, so memory grows with the
// nodes. Tables are arrays of objects or of arrays, perhaps under a key, and
// pandas' split, table and index orients, and JSON Lines; they are read a row at a time.
package jsongraph

import (
	"context"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// Format must be asked before JSON Lines, which takes all that starts like JSON.
var Format = format.Format{
	Name: "json", Synonyms: []string{"node-link", "nodelink", "cyjs", "cx", "cx2"}, Extensions: []string{".cyjs", ".cx2"},
	Tabular: true, Recognises: recognises, Survey: survey,
}

func init() {
	format.Register(&graphReader{})
	format.Register(&tableReader{})
}

func recognises(probe *format.Probe) bool {
	if !startsAsJSON(probe) {
		return false
	}
	h, err := headOf(probe)
	switch {
	case err != nil || !h.oneLine:
		return true
	case h.followed():
		return h.stranger() == deltaLog
	}
	return h.stranger() != "" || !h.isRecord(probe)
}

// documentKeys start a document that describes something.
var documentKeys = []string{"name", "version", "title", "description", "type", "error", "message", "status", "code", "$schema"}

// isRecord reports whether a value could be a line of JSON Lines.
func (h head) isRecord(probe *format.Probe) bool {
	wanted := probe.Options.Columns
	if h.IsArray() {
		_, item := first(h.Result)
		return item.Exists() && item.Type != gjson.JSON && !wanted.NodeList && (wanted.Source != "" || plainValues(h.Result) <= widestEdge)
	}
	var names []string
	var values []gjson.Result
	eachLeaf(h.Result, nil, func(at field, leaf gjson.Result) {
		if !leaf.IsArray() {
			names, values = append(names, at.String()), append(values, leaf)
		}
	})
	keys := keysOf(h.Result)
	isFlat := len(keys) > 1 && member(h.Result, keys[0]).Type != gjson.JSON && member(h.Result, keys[1]).Type != gjson.JSON
	switch {
	case hasEnds(h.Result) && isFlat:
		return true
	case h.isByColumn() && len(keys) > 1 || h.isByColumn() && h.cut || h.isByRow() || len(h.lists()) > 0 || h.graph(probe) != nil:
		return false
	case columns.NamesColumns(names, wanted) || wanted.Source != "" && isFlat || slices.Contains(Lines.Extensions, probe.Extension()):
		return true
	}
	isPair := isFlat && len(values) > 1 && values[0].Type == values[1].Type
	return isPair && !slices.Contains(documentKeys, keys[0]) && !slices.Contains(documentKeys, keys[1])
}

// lists finds the arrays of objects or arrays, and the empty lists of edges.
func (h head) lists() (paths []field) {
	eachLeaf(h.Result, nil, func(at field, leaf gjson.Result) {
		isSchema := at[0] == "schema" && h.Get("data").IsArray()
		_, item := first(leaf)
		mayBeEmpty := at.role() == edges || at[len(at)-1] == "data"
		if leaf.IsArray() && !isSchema && (item.Type == gjson.JSON || !item.Exists() && mayBeEmpty) {
			paths = append(paths, at)
		}
	})
	return paths
}

// graph is what a head shows of a document that is more than a table.
type graph struct {
	graphReader
	saysDirection bool
}

// graph returns nil unless the head has nodes, or edges and a word on direction.
func (h head) graph(probe *format.Probe) *graph {
	var g graph
	if h.IsArray() {
		_, item := first(h.Result)
		key, aspect := first(item)
		data := member(item, "data")
		aspects := []string{"numberVerification", "metaData", "nodes", "edges", "networkAttributes"}
		isEdge := member(data, "source").Exists() && member(data, "target").Exists()
		switch {
		case key == "CXVersion" || aspect.IsArray() && slices.Contains(aspects, key):
			g.Fragments = true
		case !hasEnds(item) && (isEdge || member(data, "id").Exists() && (h.cut || strings.Contains(h.Raw, `"source"`))):
			g.Bare = elements
		case member(item, "source").IsObject() && member(item, "target").IsObject():
			g.Bare = edges
		default:
			return nil
		}
		return &g
	}
	found := scanHead(probe).walk(other, nil) // the reading will meet any error again
	owner, err := found.owner(probe.File.Path)
	_, g.saysDirection = found.direction(owner)
	hasNodes := found.has(owner, nodes) || found.has(owner, elements) || found.has(owner, adjacency) || h.hasWholeNodes()
	if len(found.sizes) > 0 && (err != nil || g.saysDirection || hasNodes) {
		return &g
	}
	return nil
}

func hasEnds(edge gjson.Result) bool {
	_, found := findKeys(edge)
	return found
}

func namesAnEnd(key string) bool {
	isEither := func(keys [2]string) bool { return strings.EqualFold(key, keys[0]) || strings.EqualFold(key, keys[1]) }
	return slices.ContainsFunc(usualKeys, isEither) && !isIndex(key)
}

// hasWholeNodes reports d3's links after a simulation, and Cytoscape's edges.
func (h head) hasWholeNodes() bool {
	return h.Get("links.0.source").IsObject() || h.Get("edges.0.source").IsObject() || h.Get("elements.edges").Exists()
}

func survey(_ context.Context, probe *format.Probe) (format.Survey, error) {
	if strings.TrimSpace(string(probe.Top())) == "" && probe.Head.Whole {
		probe.FoundNoRows()
		return format.Survey{}, nil
	}
	h, err := headOf(probe)
	if err != nil {
		return format.Survey{}, err
	}
	if cause := h.stranger(); cause != "" {
		return format.Survey{}, fault.New(probe.File.Path, "%s", cause)
	}
	if g := h.graph(probe); g != nil && !probe.Options.Columns.NodeList && (!h.IsObject() || !hasEnds(h.Result)) {
		return g.survey(probe), nil
	}
	key, _ := first(h.Result)
	mayBeTable := len(h.lists()) > 0 || h.isByColumn() || h.isByRow() || h.isSplit() || namesAnEnd(key)
	if h.cut && h.IsObject() && !mayBeTable && !probe.Options.Columns.NodeList {
		return new(graph).survey(probe), nil // its lists may be further down
	}
	t, err := h.table(probe)
	if err != nil {
		return format.Survey{}, err
	}
	return t.survey(probe, probe.Head.Whole)
}

func (g *graph) survey(probe *format.Probe) format.Survey {
	fieldOf := func(name string) field {
		if name == "" || name == "none" {
			return nil
		}
		return strings.Split(name, ".")
	}
	wanted := probe.Options.Columns
	g.Source, g.Target, g.Weight = fieldOf(wanted.Source), fieldOf(wanted.Target), fieldOf(wanted.Weight)
	found := probe.Whole(&g.graphReader)
	found.Splits[0].Labelled, found.Splits[0].Literal = true, true
	found.Details = []string{"layout: a graph with nodes and edges"}
	if !g.saysDirection && probe.Head.Whole {
		found.Details = append(found.Details, "direction: not stated, so from source to target")
	}
	return found
}

// table finds the rows of a document.
func (h head) table(probe *format.Probe) (*table, error) {
	_, item := first(h.Result)
	paths := h.lists()
	switch {
	case h.Type != gjson.JSON:
		return nil, fault.New(probe.File.Path, "this is not a JSON object or array")
	case h.followed() && len(paths) == 0 && item.Type != gjson.JSON,
		h.IsObject() && (h.followed() && hasEnds(h.Result) || h.isRecord(probe)):
		return &table{tableReader: tableReader{Stream: true}, rows: h.stream()}, nil
	case h.IsArray() || h.isByRow():
		return &table{rows: h.rowsIn(h.Result)}, nil
	case h.isSplit():
		return &table{tableReader: tableReader{Path: field{"data"}}, rows: h.rowsIn(h.Get("data")), names: texts(h.Get("columns"))}, nil
	}
	wanted := edges
	if probe.Options.Columns.NodeList {
		wanted, paths = nodes, append(paths, field{"nodes"})
	}
	for _, path := range paths {
		if rows := path.in(h.Result); path.role() == wanted && rows.IsArray() {
			return &table{tableReader: tableReader{Path: path}, rows: h.rowsIn(rows)}, nil
		}
	}
	if paths = h.lists(); len(paths) != 1 {
		return nil, h.refusal(probe.File.Path)
	}
	rows := h.rowsIn(paths[0].in(h.Result))
	areBare := paths[0].String() == "data" || len(rows) > 0 && rows[0].IsArray()
	isPlainTable := h.Get("schema.fields").Exists() || len(keysOf(h.Result)) == 1 && areBare
	return &table{tableReader: tableReader{Path: paths[0]}, rows: rows, needsNames: !isPlainTable}, nil
}

package jsongraph

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// role is what the items of a list are.
type role byte

const (
	other role = iota
	nodes
	edges
	// adjacency is networkx's list of the targets of each node.
	adjacency
	// elements is Cytoscape.js's list of both nodes and edges.
	elements
)

func roleOf(key string) role {
	switch strings.ToLower(key) {
	case "nodes", "vertices":
		return nodes
	case "links", "edges", "arcs", "relationships", "edgelist", "edge_list":
		return edges
	case "adjacency":
		return adjacency
	case "elements":
		return elements
	}
	return other
}

// list is a list of nodes or edges. Its owner is the keys that lead to the object that holds it, each after a slash.
type list struct {
	owner, key string
	role       role
}

// outline is where a document has its lists, and what it says of direction.
type outline struct {
	// sizes counts the items of each list.
	sizes      map[list]int64
	directions map[string]bool
	// described has the owners of values that are no part of a graph.
	described map[string]bool
}

// mostLists keeps a document from filling the memory with lists that are no graph's.
const mostLists = 1000

// walker finds the parts of graphs in a document, in the order in which they stand.
type walker struct {
	*scanner
	outline
	visit func(s *scanner, in list, key string)
}

// walk reads a whole document, and returns what it has found even if it fails. If that is an array, bare says of what.
// visit, if set, may take an item of a list, which has a key if the list is an object.
func (s *scanner) walk(bare role, visit func(s *scanner, in list, key string)) outline {
	w := walker{s, outline{map[list]int64{}, map[string]bool{}, map[string]bool{}}, visit}
	switch {
	case s.peek() != '[':
		w.object("")
	case bare == other: // CX is an array of fragments of one object
		for range s.entries() {
			w.object("")
		}
	default:
		w.list(list{role: bare})
	}
	s.expectEnd()
	return w.outline
}

func (w *walker) list(in list) {
	size := w.sizes[in]
	for key := range w.entries() {
		size++
		if w.visit != nil {
			w.visit(w.scanner, in, key)
		}
	}
	w.sizes[in] = size
	if len(w.sizes) > mostLists {
		w.refuse("the document has more than %d lists of nodes and edges; keep one graph to a file", mostLists)
	}
}

func (w *walker) object(owner string) {
	const deepest = 4
	if w.peek() != '{' || w.decoder.StackDepth() > deepest {
		w.skip()
		return
	}
	for key := range w.entries() {
		switch next, kind := w.peek(), roleOf(key); {
		case kind != other && next == '[' || (kind == nodes || kind == edges) && next == '{':
			w.list(list{owner, key, kind})
		case next == '[' && slices.Contains([]string{"graphs", "cySubNetworks", "hyperedges", "status"}, key):
			w.otherList(owner, key)
		case next == '{':
			w.object(owner + "/" + key)
		case next != '[' && slices.Contains([]string{"directed", "is_directed", "isDirected", "type"}, key):
			w.readDirection(owner, key)
		case len(w.described) < mostLists:
			w.described[owner] = true
		}
	}
}

func (w *walker) otherList(owner, key string) {
	first := true
	for range w.entries() {
		switch {
		case key == "hyperedges":
			w.refuse("the graph has hyperedges, which are not read")
		case key == "status": // where CX tells that its writer failed
			if status, _ := w.take(); member(status, "success").Type == gjson.False {
				w.refuse("the document says that it was not written whole: its status has no success")
			}
		case first:
			w.object(owner + "/" + key)
		default:
			w.refuse("the document holds more than one graph; keep one to a file")
		}
		first = false
	}
}

func (w *walker) readDirection(owner, key string) {
	value, _ := w.take()
	directed, said := truth(value)
	if key == "type" { // graphology's options
		directed, said = value.Str == "directed", value.Str == "directed" || value.Str == "undirected"
	}
	if said && len(w.directions) < mostLists {
		w.directions[owner] = directed
	}
}

func truth(value gjson.Result) (is, said bool) {
	switch strings.ToLower(strings.Trim(value.Raw, `"`)) {
	case "true", "1":
		return true, true
	case "false", "0":
		return false, true
	}
	return false, false
}

// has reports a list of a role in the object that owner leads to.
func (o outline) has(owner string, kind role) bool {
	for in := range o.sizes {
		if in.owner == owner && in.role == kind {
			return true
		}
	}
	return false
}

// owner finds the graph: the outermost object with edges, or failing that with nodes.
// Lists further in are attributes.
func (o outline) owner(file string) (owner string, err error) {
	rank := func(in list) int {
		const afterAllEdges = mostLists
		if in.role == nodes {
			return afterAllEdges + strings.Count(in.owner, "/")
		}
		return strings.Count(in.owner, "/")
	}
	lists := slices.SortedFunc(maps.Keys(o.sizes), func(a, b list) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), strings.Compare(a.name(), b.name()))
	})
	if len(lists) == 0 {
		return "", fault.New(file, unknownGraph+": it has no list named nodes, links, edges or elements; "+
			"%s; if it maps each node to its targets, %s", keyAdvice, adjacencyAdvice("."))
	}
	var filled []string
	for _, in := range lists {
		if rank(in) == rank(lists[0]) && o.sizes[in] > 0 {
			owner, filled = in.owner, append(filled, in.name())
		}
	}
	switch len(filled) {
	case 0:
		return lists[0].owner, nil
	case 1:
		return owner, nil
	}
	return "", fault.New(file, "the JSON document has several lists that could be the graph (%s); "+
		"keep one with jq, as in jq 'del(.KEY)'", fault.List(filled))
}

func (l list) name() string { return strings.TrimPrefix(l.owner+"/"+l.key, "/") }

// direction asks the graph, its settings, and then the objects around it.
func (o outline) direction(owner string) (directed, said bool) {
	for {
		for _, settings := range []string{"", "/options", "/graph", "/data", "/attributes", "/metadata", "/meta"} {
			if directed, said = o.directions[owner+settings]; said {
				return directed, true
			}
		}
		if owner == "" {
			return true, false
		}
		owner = owner[:strings.LastIndexByte(owner, '/')]
	}
}

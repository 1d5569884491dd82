package jsongraph

import (
	"slices"
	"strings"

	"github.com/tidwall/gjson"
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

// walker finds the parts of graphs in a document, in the order in which they stand.
type walker struct {
	*scanner
	// item must consume an item of a list. It has a key if the list is an object.
	item func(in list, key string) error
	// opened, direction and passed may be nil.
	opened    func(in list)
	direction func(owner string, directed bool)
	// passed is told the owner of a value that is no part of a graph.
	passed func(owner string)
}

// walk reads a whole document.
func (w *walker) walk(bare role) (err error) {
	switch {
	case w.peek() != '[':
		err = w.object("")
	case bare == other: // CX is an array of fragments of one object
		err = w.items(func() error { return w.object("") })
	default:
		err = w.list(list{role: bare})
	}
	if err != nil {
		return err
	}
	return w.expectEnd()
}

func (w *walker) list(in list) error {
	if w.opened != nil {
		w.opened(in)
	}
	return w.entries(func(key string) error { return w.item(in, key) })
}

func (w *walker) object(owner string) error {
	const deepest = 4
	if w.peek() != '{' || w.depth > deepest {
		return w.skip()
	}
	return w.members(func(key string) error {
		next, kind := w.peek(), roleOf(key)
		switch {
		case kind != other && next == '[' || (kind == nodes || kind == edges) && next == '{':
			return w.list(list{owner, key, kind})
		case next == '[' && (key == "graphs" || key == "cySubNetworks"):
			return w.onlyGraph(owner + "/" + key)
		case next == '[' && key == "hyperedges":
			return w.items(func() error { return w.refuse("the graph has hyperedges, which are not read") })
		case next == '[' && key == "status":
			return w.items(w.status)
		case next == '{':
			return w.object(owner + "/" + key)
		case next != '[' && (slices.Contains(directedKeys, key) || key == "type"):
			return w.readDirection(owner, key)
		case w.passed != nil:
			w.passed(owner)
		}
		return w.skip()
	})
}

var directedKeys = []string{"directed", "is_directed", "isDirected"}

func (w *walker) onlyGraph(owner string) error {
	count := 0
	return w.items(func() error {
		count++
		if count > 1 {
			return w.refuse("the document holds more than one graph; keep one to a file")
		}
		return w.object(owner)
	})
}

// status is where CX tells that its writer failed.
func (w *walker) status() error {
	status, err := w.take()
	if err == nil && member(status, "success").Type == gjson.False {
		return w.refuse("the document says that it was not written whole: its status has no success")
	}
	return err
}

func (w *walker) readDirection(owner, key string) error {
	value, err := w.take()
	if directed, said := truth(value); err == nil && w.direction != nil {
		switch {
		case key != "type" && said:
			w.direction(owner, directed)
		case key == "type" && (value.Str == "directed" || value.Str == "undirected"): // graphology's options
			w.direction(owner, value.Str == "directed")
		}
	}
	return err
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

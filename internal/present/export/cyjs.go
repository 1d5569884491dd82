package export

import (
	"cmp"
	"encoding/json"
	"strconv"

	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
)

// Cytoscape shows a node's name, so that is the label where there is one. networkx knows
// a node by its value and a parallel edge by its key, and Cytoscape.js nests a node in its parent.
var cyjsDialect = dialect{
	start: newCyJS, foldsCase: true, lacksNaN: true,
	nodeNames: reserved{"id": {nameColumn}, "value": {nameColumn}, "name": {nameColumn, labelColumn}, "parent": nil},
	edgeNames: reserved{"id": nil, "source": nil, "target": nil, "key": nil, "directed": nil, "undirected": nil},

	multigraphNames: reserved{"key": {serialColumn}},
}

type cyjs struct {
	output
	header
	position numbers
	written  uint32
	// separator comes before the next item of a list.
	separator string
}

func newCyJS(out output, h header) writer {
	out.put(`{"data":{},"directed":true,"multigraph":`, strconv.FormatBool(h.multigraph), `,"elements":{"nodes":[`)
	return &cyjs{output: out, header: h, position: findNumbers(h.nodes, "x", "y")}
}

func jsonString(text string) string {
	quoted, _ := json.Marshal(text) // no string fails
	return string(quoted)
}

// jsonInfinities overflow to infinity in JavaScript, Java and Python.
var jsonInfinities = map[string]string{attribute.Infinity: "1e999", attribute.NegativeInfinity: "-1e999"}

func (w *cyjs) members(columns []attribute.Column, cells []attribute.Cell) {
	for _, cell := range cells {
		if column := columns[cell.Column]; column.Kind == attribute.Text {
			w.put(",", jsonString(column.Name), ":", jsonString(cell.Text))
		} else {
			w.put(",", jsonString(column.Name), ":", cmp.Or(jsonInfinities[cell.Text], cell.Text))
		}
	}
}

func (w *cyjs) startItem() {
	w.put(w.separator, "\n", `{"data":{`)
	w.separator = ","
}

func (w *cyjs) node(node uint32, cells []attribute.Cell) {
	id := w.id(node)
	w.startItem()
	w.put(`"id":`, jsonString(id), `,"value":`, jsonString(id), `,"name":`, jsonString(cmp.Or(textOf(cells, labelColumn), id)))
	w.members(w.nodes, cells[nameColumn+1:])
	w.put("}")
	if place := w.position.in(cells); place != nil {
		w.put(`,"position":{"x":`, place[0], `,"y":`, place[1], "}")
	}
	w.put("}")
}

func (w *cyjs) startEdges() {
	if w.written == 0 {
		w.put("\n", `],"edges":[`)
		w.separator = ""
	}
}

func (w *cyjs) edge(source, target uint32, cells []attribute.Cell) error {
	w.startEdges()
	w.startItem()
	w.put(`"source":`, jsonString(w.id(source)), `,"target":`, jsonString(w.id(target)))
	if w.multigraph {
		w.put(`,"key":`, number(w.written))
	}
	w.written++
	w.members(w.edges, cells)
	w.put("}}")
	return w.err()
}

func (w *cyjs) close() error {
	w.startEdges()
	w.put("\n]}}\n")
	return w.buffer.Flush()
}

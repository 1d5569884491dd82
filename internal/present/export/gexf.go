package export

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
)

var gexfDialect = dialect{
	start:     newGEXF,
	nodeNames: reserved{"id": {nameColumn}},
	edgeNames: reserved{"id": {serialColumn}, "key": nil}, // networkx fails on a key
}

// gexf is version 1.2, which all readers know. It repeats some attributes in the places where Gephi acts on them.
type gexf struct {
	output
	header
	nodeKeys, edgeKeys     []string
	position, depth, size  numbers
	nodeColour, edgeColour numbers
	weight                 numbers
	edgeLabel              int
	written                uint32
}

func newGEXF(out output, h header) writer {
	w := &gexf{
		output: out, header: h,
		position: findNumbers(h.nodes, "x", "y"), depth: findNumbers(h.nodes, "z"), size: findNumbers(h.nodes, "size"),
		nodeColour: findNumbers(h.nodes, "r", "g", "b"), edgeColour: findNumbers(h.edges, "r", "g", "b"),
		weight: findNumbers(h.edges, attribute.Weight), edgeLabel: find(h.edges, "label", attribute.Text),
	}
	out.put(`<?xml version="1.0" encoding="UTF-8"?>`, "\n",
		`<gexf xmlns="http://www.gexf.net/1.2draft" xmlns:viz="http://www.gexf.net/1.2draft/viz" version="1.2">`, "\n",
		`  <graph defaultedgetype="directed" mode="static">`, "\n")
	nodes := slices.Clone(h.nodes)
	nodes[labelColumn].Name = ""
	w.nodeKeys, w.edgeKeys = w.declare("node", nodes, len(nodeColumns), "v_"), w.declare("edge", h.edges, len(edgeColumns), "e_")
	out.put("    <nodes>\n")
	return w
}

func (w *gexf) declare(class string, columns []attribute.Column, own int, prefix string) []string {
	w.put(`    <attributes class="`, class, `" mode="static">`, "\n")
	defer w.put("    </attributes>\n")
	return declareKeys(columns, own, prefix, func(id, name, kind string) {
		w.put(`      <attribute id="`, id, `" title="`, name, `" type="`, kind, "\"/>\n")
	})
}

func (w *gexf) values(keys []string, cells []attribute.Cell) {
	w.put("<attvalues>")
	for _, cell := range cells {
		if key := keys[cell.Column]; key != "" {
			w.put(`<attvalue for="`, key, `" value="`, escape(cell.Text, false), `"/>`)
		}
	}
	w.put("</attvalues>")
}

func (w *gexf) colour(channels []string) {
	for _, channel := range channels {
		if _, err := strconv.ParseUint(channel, 10, 8); err != nil {
			return
		}
	}
	if channels != nil {
		w.put(`<viz:color r="`, channels[0], `" g="`, channels[1], `" b="`, channels[2], `"/>`)
	}
}

func (w *gexf) node(node uint32, cells []attribute.Cell) {
	id := w.id(node)
	w.put(`      <node id="`, escape(id, false), `" label="`, escape(cmp.Or(textOf(cells, labelColumn), id), false), `">`)
	w.values(w.nodeKeys, cells)
	w.colour(w.nodeColour.in(cells))
	if place := w.position.in(cells); place != nil {
		w.put(`<viz:position x="`, place[0], `" y="`, place[1], `" z="`, append(w.depth.in(cells), "0.0")[0], `"/>`)
		if size := w.size.in(cells); size != nil && size[0][0] != '-' { // without a layout, it is probably the size of something else
			w.put(`<viz:size value="`, size[0], `"/>`)
		}
	}
	w.put("</node>\n")
}

func (w *gexf) startEdges() {
	if w.written == 0 {
		w.put("    </nodes>\n    <edges>\n")
	}
}

func (w *gexf) edge(source, target uint32, cells []attribute.Cell) error {
	w.startEdges()
	w.put(`      <edge id="`, number(w.written), `" source="`, escape(w.id(source), false), `" target="`, escape(w.id(target), false), `"`)
	w.written++
	if label := textOf(cells, w.edgeLabel); label != "" {
		w.put(` label="`, escape(label, false), `"`)
	}
	if weight := w.weight.in(cells); weight != nil {
		w.put(` weight="`, weight[0], `"`)
	}
	w.put(">")
	w.values(w.edgeKeys, cells)
	w.colour(w.edgeColour.in(cells))
	w.put("</edge>\n")
	return w.err()
}

func (w *gexf) close() error {
	w.startEdges()
	w.put("    </edges>\n  </graph>\n</gexf>\n")
	return w.buffer.Flush()
}

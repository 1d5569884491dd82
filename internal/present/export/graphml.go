package export

import (
	"strconv"

	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
)

// xmlTypes are the same in GraphML and GEXF.
var xmlTypes = map[attribute.Kind]string{
	attribute.Boolean: "boolean", attribute.Integer: "long", attribute.Float: "double", attribute.Text: "string",
}

// declareKeys returns an id for each column. Ours go by their names. Those of the input, which
// may be any text, are numbered, but not as d3 or d7, which Gephi takes for yEd's labels.
func declareKeys(columns []attribute.Column, own int, prefix string, declare func(id, name, kind string)) []string {
	keys, declared := make([]string, len(columns)), 0
	for i, column := range columns {
		if column.Name == "" {
			continue
		}
		keys[i] = column.Name
		if i >= own {
			keys[i], declared = prefix+strconv.Itoa(declared), declared+1
		}
		declare(keys[i], escape(column.Name, false), xmlTypes[column.Kind])
	}
	return keys
}

type graphML struct {
	output
	header
	nodeKeys, edgeKeys []string
}

func newGraphML(out output, h header) writer {
	keyFor := func(owner string) func(id, name, kind string) {
		return func(id, name, kind string) {
			out.put(`  <key id="`, id, `" for="`, owner, `" attr.name="`, name, `" attr.type="`, kind, "\"/>\n")
		}
	}
	out.put(`<?xml version="1.0" encoding="UTF-8"?>`, "\n", `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">`, "\n")
	nodeKeys := declareKeys(h.nodes, len(nodeColumns), "v_", keyFor("node"))
	edgeKeys := declareKeys(h.edges, len(edgeColumns), "e_", keyFor("edge"))
	w := graphML{out, h, nodeKeys, edgeKeys}
	out.put(`  <graph edgedefault="directed">`, "\n")
	return w
}

func (w graphML) data(keys []string, cells []attribute.Cell) {
	for _, cell := range cells {
		w.put(`<data key="`, keys[cell.Column], `">`, escape(cell.Text, false), "</data>")
	}
}

func (w graphML) node(node uint32, cells []attribute.Cell) {
	w.put(`    <node id="`, escape(w.id(node), false), `">`)
	w.data(w.nodeKeys, cells)
	w.put("</node>\n")
}

func (w graphML) edge(source, target uint32, cells []attribute.Cell) error {
	w.put(`    <edge source="`, escape(w.id(source), false), `" target="`, escape(w.id(target), false), `">`)
	w.data(w.edgeKeys, cells)
	w.put("</edge>\n")
	return w.err()
}

func (w graphML) close() error {
	w.put("  </graph>\n</graphml>\n")
	return w.buffer.Flush()
}

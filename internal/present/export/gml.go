package export

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
)

var gmlDialect = dialect{
	start: newGML, spell: gmlKey,
	nodeNames: reserved{"id": {nameColumn}, "title": {labelColumn}},
	edgeNames: reserved{"source": nil, "target": nil, "key": nil}, // networkx refuses a key that repeats
}

var notInGMLKey = regexp.MustCompile(`\W`)

func gmlKey(name string) string {
	if name = notInGMLKey.ReplaceAllString(name, "_"); name[0] <= '9' || name[0] == '_' {
		return "x" + name
	}
	return name
}

// gml numbers nodes from 0, as the format wants integers. Their ids go to label,
// by which networkx knows a node, and to name, by which igraph does.
type gml struct {
	output
	header
}

func newGML(out output, h header) writer {
	out.put("graph [\n  directed 1\n")
	if h.multigraph {
		out.put("  multigraph 1\n")
	}
	return gml{out, h}
}

// quotable spells out a last backslash, which some readers would take for escaping the closing quote.
func quotable(text string) string {
	text, ends := strings.CutSuffix(escape(text, true), `\`)
	if ends {
		text += "&#92;"
	}
	return text
}

// gmlWords are as networkx spells them.
var gmlWords = map[string]string{
	"true": "1", "false": "0", attribute.NaN: "NAN", attribute.Infinity: "+INF", attribute.NegativeInfinity: "-INF",
}

func (w gml) pair(column attribute.Column, value string) {
	if column.Kind == attribute.Text {
		w.put(" ", column.Name, ` "`, quotable(value), `"`)
	} else {
		w.put(" ", column.Name, " ", cmp.Or(gmlWords[value], value))
	}
}

func (w gml) node(node uint32, cells []attribute.Cell) {
	w.put("  node [ id ", number(node), ` label "`, quotable(w.id(node)), `"`)
	for _, cell := range cells {
		column := w.nodes[cell.Column]
		if cell.Column == labelColumn {
			column.Name = "title"
		}
		w.pair(column, cell.Text)
	}
	w.put(" ]\n")
}

func (w gml) edge(source, target uint32, cells []attribute.Cell) error {
	w.put("  edge [ source ", number(source), " target ", number(target))
	for _, cell := range cells {
		w.pair(w.edges[cell.Column], cell.Text)
	}
	w.put(" ]\n")
	return w.err()
}

func (w gml) close() error {
	w.put("]\n")
	return w.buffer.Flush()
}

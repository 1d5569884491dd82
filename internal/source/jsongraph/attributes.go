package jsongraph

import (
	"context"
	"slices"

	"github.com/tidwall/gjson"

	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// describe gives the sink the other columns of a row.
func (r *tableReader) describe(out *format.Sink, line int64, row gjson.Result) {
	var read []string
	for _, column := range r.Fields {
		read = append(read, column.String())
	}
	out.TableRow(line, r.NodeList).AddJSON(row, out.Columns().Names, out.EndNames(read)...)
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
		if position++; position > len(d.roster.names) {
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
	if row.AddJSON(value, nil, but...); !d.wrapper.IsObject() {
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

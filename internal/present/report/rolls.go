package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/switchboard-dynamics/switchboard/schema"
)

// node is an id with its label, which is "" if it has none.
type node struct{ id, label string }

// nodeIn finds a missing label in the drawing, which is where results of earlier releases have theirs.
func nodeIn(p *schema.Profile, id, label string) node {
	if g := (*graph)(p.Drawing); label == "" && g != nil && slices.Contains(g.Nodes, id) {
		return g.node(slices.Index(g.Nodes, id))
	}
	return node{id, label}
}

func (g *graph) node(i int) node {
	if len(g.Labels) == 0 {
		return node{id: g.Nodes[i]}
	}
	return node{g.Nodes[i], g.Labels[i]}
}

// name is what the user knows the node by.
func (n node) name() string { return cmp.Or(n.label, n.id) }

func (n node) isLabelled() bool { return n.name() != n.id }

// inFull gives the id as well as the label.
func (n node) inFull() string {
	if n.isLabelled() {
		return shown(n.label, longestText) + " (" + shown(n.id, longestText) + ")"
	}
	return shown(n.id, longestText)
}

// row has the label first, and the id beside it.
func (n node) row(cells ...string) row {
	r := row{Name: shown(n.name(), longestText), Cells: cells}
	if n.isLabelled() {
		r.Remark = shown(n.id, longestText)
	}
	return r
}

// longestInRoll bounds a name in a roll, in characters. The table below it has more.
const longestInRoll = 32

// nameNodes names the first of so many nodes of a kind.
func (c *card) nameNodes(p *schema.Profile, first []schema.TopNode, total int64, kind string) {
	if len(first) == 0 {
		return
	}
	c.Roll = &roll{Caption: fmt.Sprintf("The %d of greatest degree, of %s", len(first), counted(total, kind))}
	if int64(len(first)) == total {
		c.Roll.Caption = plural(total, "The "+kind, "All "+counted(total, kind))
	}
	c.Details = &table{Caption: "Show their degrees", Columns: []string{"Node", "In", "Out"}}
	for _, top := range first {
		n := nodeIn(p, top.Node, top.Label)
		c.Roll.Entries = append(c.Roll.Entries, []string{shown(n.name(), longestInRoll)})
		c.Details.Rows = append(c.Details.Rows, n.row(humanize.Comma(top.InDegree), humanize.Comma(top.OutDegree)))
		if n.isLabelled() {
			c.Details.Caption = "Show their ids and degrees"
		}
	}
}

// nameEdges names the first of so many critical edges.
func (c *card) nameEdges(p *schema.Profile, total int64) {
	if len(p.CriticalEdges) == 0 {
		return
	}
	c.Roll = &roll{Caption: fmt.Sprintf("The first %d by id, of %s", len(p.CriticalEdges), counted(total, "critical edge"))}
	if int64(len(p.CriticalEdges)) == total {
		c.Roll.Caption = plural(total, "The critical edge", "All "+counted(total, "critical edge"))
	}
	inFull := &table{Caption: "Show their ids", Columns: []string{"Source, and target"}}
	for _, edge := range p.CriticalEdges {
		source, target := nodeIn(p, edge.Source, edge.SourceLabel), nodeIn(p, edge.Target, edge.TargetLabel)
		entry := []string{shown(source.name(), longestInRoll), shown(target.name(), longestInRoll)}
		c.Roll.Entries = append(c.Roll.Entries, entry)
		inFull.Rows = append(inFull.Rows, row{Name: source.inFull(), Remark: "→ " + target.inFull()})
		if entry[0] != source.inFull() || entry[1] != target.inFull() {
			c.Details = inFull
		}
	}
}

package dotfile

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/graph/formats/dot/ast"

	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
)

// settings are attributes by name. They are shared, so a change makes a copy.
type settings map[string]string

// defaults are for the nodes and edges that are made in a subgraph from now on.
type defaults struct{ node, edge settings }

func (g *graph) with(base settings, attributes []*ast.Attr) settings {
	if len(attributes) == 0 {
		return base
	}
	changed := settings{}
	maps.Copy(changed, base)
	for _, given := range attributes {
		changed[g.list(given.Key)[0].text] = g.list(given.Val)[0].text
	}
	return changed
}

func (g *graph) setDefaults(s *ast.AttrStmt, in *subgraph) {
	switch s.Kind {
	case ast.NodeKind:
		in.defaults.node = g.with(in.defaults.node, s.Attrs)
	case ast.EdgeKind:
		in.defaults.edge = g.with(in.defaults.edge, s.Attrs)
	default:
		g.out.LoseGraphAttributes()
	}
}

// meet gives nodes the defaults that hold where they first appear.
func (g *graph) meet(nodes []token, in *subgraph) {
	for _, node := range nodes {
		if _, met := g.described[node.text]; !met {
			if g.described[node.text] = in.defaults.node; len(in.defaults.node) > 0 {
				g.declared.add(node)
			}
		}
	}
}

func (s settings) fill(row *attribute.Row) {
	for _, name := range slices.Sorted(maps.Keys(s)) {
		if name != "label" || s[name] != `\N` { // Graphviz writes that for no label
			row.Add(name, attribute.Spelt, s[name])
		}
	}
}

// endsEdge reports whether the subgraph that has just been closed is the target of an edge.
func (b *batcher) endsEdge() bool {
	start := len(b.tokens) - 1
	for depth := 1; depth > 0 && start > 0; {
		start--
		switch b.tokens[start].symbol {
		case "}":
			depth++
		case "{":
			depth--
		}
	}
	for _, heading := range [][]string{{}, {"subgraph"}, {"subgraph", identifier}} {
		at := start - len(heading) - 1
		if at >= 0 && (b.tokens[at].symbol == "->" || b.tokens[at].symbol == "--") &&
			slices.EqualFunc(b.tokens[at+1:start], heading, func(t token, symbol string) bool { return t.symbol == symbol }) {
			return true
		}
	}
	return false
}

package dotfile

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/graph/formats/dot/ast"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// nodeSet keeps nodes in the order in which they came.
type nodeSet struct {
	nodes []token
	has   map[string]bool
}

func (s *nodeSet) add(node token) {
	if s.has == nil {
		s.has = map[string]bool{}
	}
	if !s.has[node.text] {
		s.has[node.text], s.nodes = true, append(s.nodes, node)
	}
}

// subgraph may be opened again by its name, inside the same parent.
type subgraph struct {
	nodeSet
	parent   *subgraph
	named    map[string]*subgraph
	defaults defaults
}

// graph gives statements their meaning.
type graph struct {
	opening
	out  *format.Sink
	root subgraph
	// tokens are those of the current statements, whose ids are indices in it.
	tokens []token
	// declared are the nodes that have a statement of their own.
	declared nodeSet
	labels   map[string]string
	// merged has the ends and the key of each edge that must not be repeated.
	merged map[[3]string]bool
	// described has the attributes of every node. It is nil unless they are wanted.
	described map[string]settings
}

func newGraph(out *format.Sink, kind opening) *graph {
	g := &graph{opening: kind, out: out, labels: map[string]string{}, merged: map[[3]string]bool{}}
	if out.WantsAttributes() {
		g.described = map[string]settings{}
	}
	return g
}

func (g *graph) addAll(ctx context.Context, statements []ast.Stmt, in *subgraph) (err error) {
	for _, statement := range statements {
		switch s := statement.(type) {
		case *ast.NodeStmt:
			g.addNodes(s, in)
		case *ast.AttrStmt:
			g.setDefaults(s, in)
		case *ast.Attr:
			g.out.LoseGraphAttributes()
		case *ast.EdgeStmt:
			err = g.addChain(ctx, s, in)
		case *ast.Subgraph:
			_, err = g.addSubgraph(ctx, s, in)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// list returns the token of an id, and those that commas join to it.
func (g *graph) list(id string) []token {
	start, _ := strconv.Atoi(id) // batcher.parse wrote it
	end := start + 1
	for end < len(g.tokens) && g.tokens[end].continuesList {
		end++
	}
	return g.tokens[start:end]
}

func (g *graph) attribute(attributes []*ast.Attr, name string) (value string, found bool) {
	for _, attribute := range attributes {
		if g.list(attribute.Key)[0].text == name {
			value, found = g.list(attribute.Val)[0].text, true
		}
	}
	return value, found
}

// mention makes nodes members of a subgraph and of those around it.
func (g *graph) mention(node *ast.Node, in *subgraph) []token {
	nodes := g.list(node.ID)
	if g.described != nil {
		g.meet(nodes, in)
	}
	for ; in.parent != nil; in = in.parent {
		for _, member := range nodes {
			in.add(member)
		}
	}
	return nodes
}

func (g *graph) addNodes(s *ast.NodeStmt, in *subgraph) {
	label, labelled := g.attribute(s.Attrs, "label")
	for _, node := range g.mention(s.Node, in) {
		if g.described != nil {
			g.described[node.text] = g.with(g.described[node.text], s.Attrs)
		}
		// A label may be a whole drawn table, which is no name.
		g.declared.add(node)
		if labelled && len(label)+strings.Count(label, `\N`)*len(node.text) <= ids.MaxLength {
			g.labels[node.text] = strings.ReplaceAll(label, `\N`, node.text)
		}
	}
}

func (g *graph) addSubgraph(ctx context.Context, s *ast.Subgraph, in *subgraph) (*subgraph, error) {
	inner := &subgraph{parent: in, defaults: in.defaults}
	if s.ID != "" {
		name := g.list(s.ID)[0].text
		if in.named == nil {
			in.named = map[string]*subgraph{}
		}
		if in.named[name] == nil {
			in.named[name] = inner
		}
		inner = in.named[name]
	}
	return inner, g.addAll(ctx, s.Stmts, inner)
}

// addChain joins every node of each end to every node of the next.
func (g *graph) addChain(ctx context.Context, s *ast.EdgeStmt, in *subgraph) error {
	var ends []*nodeSet
	for link := (&ast.Edge{Vertex: s.From, To: s.To}); link != nil; link = link.To {
		switch end := link.Vertex.(type) {
		case *ast.Node:
			ends = append(ends, &nodeSet{nodes: g.mention(end, in)})
		case *ast.Subgraph:
			inner, err := g.addSubgraph(ctx, end, in)
			if err != nil {
				return err
			}
			ends = append(ends, &inner.nodeSet)
		}
	}
	if g.described != nil {
		g.with(in.defaults.edge, s.Attrs).fill(g.out.EdgeRow(0))
	}
	key, _ := g.attribute(s.Attrs, "key")
	for i := 1; i < len(ends); i++ {
		if err := g.join(ctx, ends[i-1].nodes, ends[i].nodes, key); err != nil {
			return err
		}
	}
	return nil
}

func (g *graph) join(ctx context.Context, sources, targets []token, key string) error {
	if len(sources) == 0 || len(targets) == 0 { // an empty subgraph leaves the other end without an edge
		for _, node := range slices.Concat(sources, targets) {
			g.declared.add(node)
		}
	}
	for _, source := range sources {
		if len(targets) > 1 && ctx.Err() != nil {
			return ctx.Err()
		}
		for _, target := range targets {
			if g.isRepeat(source.text, target.text, key) {
				g.out.Lose("what later statements say of an edge that they repeat")
				continue
			}
			if err := g.out.Edge(target.line, source.text, target.text, !g.directed); err != nil {
				return err
			}
		}
	}
	return nil
}

func (g *graph) isRepeat(source, target, key string) bool {
	if g.strict {
		key = ""
	} else if key == "" {
		return false
	}
	if !g.directed && source > target {
		source, target = target, source
	}
	edge := [3]string{source, target, key}
	repeated := g.merged[edge]
	g.merged[edge] = true
	return repeated
}

// declareNodes comes last, since a later label replaces an earlier one.
func (g *graph) declareNodes() error {
	for _, node := range g.declared.nodes {
		if g.described != nil {
			g.described[node.text].fill(g.out.NodeRow(node.line))
		}
		if err := g.out.Node(node.line, node.text, g.labels[node.text]); err != nil {
			return err
		}
	}
	return nil
}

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
			g.described[node.text] = in.defaults.node
			if len(in.defaults.node) > 0 {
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

package graphfile

import (
	"bytes"
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"gonum.org/v1/gonum/graph/formats/dot"
	"gonum.org/v1/gonum/graph/formats/dot/ast"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// DOT is Graphviz's language, https://graphviz.org/doc/info/lang.html. It is told by its opening, since .dot is also a Word template.
// gonum parses the whole text, and keeps no places: only errors of syntax have a line.
var DOT = define(kind{
	name: "dot", synonyms: []string{"gv", "graphviz"}, literal: true, labelled: true,
	recognises: isDOT, survey: surveyDOT, parse: parseDOT,
})

const dotGap = `(?:\s|(?:#|//)[^\r\n]*[\r\n]|/\*(?:[^*]|\*+[^*/])*\*+/)*`

var (
	// dotOpening has the groups strict, di, and the brace after any name.
	dotOpening = regexp.MustCompile(`(?i)^` + dotGap + `(strict\b)?` + dotGap + `(di)?graph\b` + dotGap +
		`((?:"(?:[^"\\]|\\(?s:.))*"|<[^>]*>|[-.\w[:^ascii:]]*)` + dotGap + `\{)?`)
	// afterAttributes matches what follows the brace in networkx's "graph theory {}" above more edges, and in "graph theory {'weight': 1}".
	afterAttributes = regexp.MustCompile(`^('|\}\s*[^\s/#;])`)
	drawnDirection  = regexp.MustCompile(`\bdir\s*=\s*"?(back|both|none)\b`)
	gonumError      = regexp.MustCompile(`(?s)^(\d+):\d+: error: .*?; got: (?:unknown/invalid token )?(.*)`)
)

func isDOT(probe *format.Probe) bool {
	opening := dotOpening.FindSubmatch(probe.Head.Text)
	if opening == nil {
		return false
	}
	strict, directed, opened := opening[1] != nil, opening[2] != nil, opening[3] != nil
	if !opened {
		return probe.Extension() == ".dot" || probe.Extension() == ".gv" || directed && bytes.Contains(probe.Top(), []byte("->"))
	}
	return directed || strict || !afterAttributes.Match(probe.Head.Text[len(opening[0]):])
}

func surveyDOT(probe *format.Probe, _ *reader, found *format.Survey) error {
	if probe.File.Size > mostDOTBytes {
		return fault.New(probe.File.Path, "%s", largeDOT)
	}
	if drawn := drawnDirection.FindSubmatch(probe.Head.Text); drawn != nil {
		found.Notices = []string{"dir=" + string(drawn[1]) + " only changes how an edge is drawn, and is ignored"}
	}
	return nil
}

func parseDOT(d *document) {
	var text []byte
	for d.nextLine() {
		text = append(text, d.raw...)
		if d.rows.Ending != "" { // gonum knows only this one
			text = append(text, '\n')
		}
		if d.rows.Offset > mostDOTBytes {
			d.refuseAt(0, "%s", largeDOT)
		}
	}
	opening := dotOpening.FindSubmatch(text)
	if opening == nil || opening[3] == nil {
		d.refuseAt(0, `DOT starts like "digraph name {", and a name that holds blanks or signs needs double quotes`)
		return
	}
	g := &dotGraph{document: d, strict: opening[1] != nil, directed: opening[2] != nil}
	text = (&dotSpeller{document: d, directed: g.directed}).respell(ids.View(text))
	if d.err != nil {
		return
	}
	d.line = 0
	switch file, err := dot.ParseBytes(text); {
	case err != nil:
		refuseSyntax(d, err)
	case len(file.Graphs) > 1:
		d.refuse(manyGraphs)
	default:
		g.read(file.Graphs[0].Stmts)
	}
}

// refuseSyntax takes the line and the token from the text of gonum's error, whose type is not exported.
func refuseSyntax(d *document, err error) {
	parts := gonumError.FindStringSubmatch(err.Error())
	line, _ := count(wordAt(parts, 1))
	token, _ := strconv.Unquote(wordAt(parts, 2))
	if !utf8.ValidString(token) {
		d.fail(d.out.Source.RefuseEncoding(fault.Quote(token)).At("line", line))
	}
	d.refuseAt(line, "%s does not belong here in DOT; an id that is a keyword or holds signs needs double quotes", fault.Quote(token))
}

// unquote resolves what Graphviz does: an escaped quote, and no other escape.
func unquote(id string) string {
	if id[0] != '"' && id[0] != '<' {
		return id
	}
	inner := id[1 : len(id)-1]
	if id[0] == '"' {
		return strings.ReplaceAll(inner, `\"`, `"`)
	}
	return inner
}

// nodeSet keeps nodes in the order in which they came.
type nodeSet struct {
	nodes []string
	has   map[string]bool
}

func (s *nodeSet) add(node string) {
	if s.has == nil {
		s.has = map[string]bool{}
	}
	if !s.has[node] {
		s.has[node], s.nodes = true, append(s.nodes, node)
	}
}

// subgraph may be opened again by its name, inside the same parent.
type subgraph struct {
	nodeSet
	parent *subgraph
	named  map[string]*subgraph
	// The defaults are for the nodes and edges that are made in it from now on.
	nodeDefaults, edgeDefaults dotAttributes
}

// dotGraph gives statements their meaning.
type dotGraph struct {
	*document
	strict, directed bool
	// stated are the nodes that have a statement of their own, or that nothing else would deliver with their attributes.
	stated nodeSet
	labels map[string]string
	// merged has the ends and the key of each edge that must not be repeated.
	merged map[[3]string]bool
	// described has the attributes of every node, if they are wanted.
	described map[string]dotAttributes
}

func (g *dotGraph) read(statements []ast.Stmt) {
	g.labels, g.merged, g.described = map[string]string{}, map[[3]string]bool{}, map[string]dotAttributes{}
	g.addAll(statements, &subgraph{})
	for _, node := range g.stated.nodes { // last, since a later label replaces an earlier one
		if g.out.WantsAttributes() {
			g.described[node].fill(g.out.NodeRow(0))
		}
		g.node(node, g.labels[node])
	}
}

func (g *dotGraph) addAll(statements []ast.Stmt, in *subgraph) {
	for _, statement := range statements {
		switch s := statement.(type) {
		case *ast.NodeStmt:
			g.addNode(g.mention(s.Node, in), s.Attrs)
		case *ast.EdgeStmt:
			g.addChain(s, in)
		case *ast.Subgraph:
			g.addSubgraph(s, in)
		case *ast.AttrStmt:
			g.setDefaults(s, in)
		default:
			g.out.LoseGraphAttributes()
		}
	}
}

func (g *dotGraph) setDefaults(s *ast.AttrStmt, in *subgraph) {
	switch {
	case !g.out.WantsAttributes():
	case s.Kind == ast.NodeKind:
		in.nodeDefaults = in.nodeDefaults.with(s.Attrs)
	case s.Kind == ast.EdgeKind:
		in.edgeDefaults = in.edgeDefaults.with(s.Attrs)
	default:
		g.out.LoseGraphAttributes()
	}
}

// mention makes a node a member of a subgraph and of those around it. It gets the defaults that hold where it first appears.
func (g *dotGraph) mention(node *ast.Node, in *subgraph) string {
	id := unquote(node.ID)
	if _, met := g.described[id]; !met && g.out.WantsAttributes() {
		g.described[id] = in.nodeDefaults
		if len(in.nodeDefaults) > 0 {
			g.stated.add(id)
		}
	}
	for ; in.parent != nil; in = in.parent {
		in.add(id)
	}
	return id
}

func (g *dotGraph) addNode(id string, attributes []*ast.Attr) {
	g.stated.add(id)
	if g.out.WantsAttributes() {
		g.described[id] = g.described[id].with(attributes)
	}
	// A label may be a whole drawn table, which is no name.
	if label, found := lookUp(attributes, "label"); found && len(label)+strings.Count(label, `\N`)*len(id) <= ids.MaxLength {
		g.labels[id] = strings.ReplaceAll(label, `\N`, id)
	}
}

func (g *dotGraph) addSubgraph(s *ast.Subgraph, in *subgraph) *subgraph {
	inner := &subgraph{parent: in, nodeDefaults: in.nodeDefaults, edgeDefaults: in.edgeDefaults}
	if s.ID != "" {
		if in.named == nil {
			in.named = map[string]*subgraph{}
		}
		inner = cmp.Or(in.named[unquote(s.ID)], inner)
		in.named[unquote(s.ID)] = inner
	}
	g.addAll(s.Stmts, inner)
	return inner
}

// addChain joins every node of each end to every node of the next. An end is a subgraph or a list of
// nodes, which gonum sees as joined by undirected edges. A list that stands alone is a statement about its nodes.
func (g *dotGraph) addChain(s *ast.EdgeStmt, in *subgraph) {
	var ends []*nodeSet
	for link := (&ast.Edge{Directed: true, Vertex: s.From, To: s.To}); link != nil; link = link.To {
		node, isNode := link.Vertex.(*ast.Node)
		switch {
		case isNode && link.Directed:
			ends = append(ends, &nodeSet{nodes: []string{g.mention(node, in)}})
		case isNode:
			list := ends[len(ends)-1]
			list.nodes = append(list.nodes, g.mention(node, in))
		case link.Directed:
			ends = append(ends, &g.addSubgraph(link.Vertex.(*ast.Subgraph), in).nodeSet)
		}
	}
	if _, isList := s.From.(*ast.Node); isList && len(ends) == 1 {
		for _, id := range ends[0].nodes {
			g.addNode(id, s.Attrs)
		}
	}
	if g.out.WantsAttributes() {
		in.edgeDefaults.with(s.Attrs).fill(g.out.EdgeRow(0))
	}
	key, _ := lookUp(s.Attrs, "key")
	for i := 1; i < len(ends); i++ {
		g.join(ends[i-1].nodes, ends[i].nodes, key)
	}
}

func (g *dotGraph) join(sources, targets []string, key string) {
	if len(sources) == 0 || len(targets) == 0 { // an empty subgraph leaves the other end without an edge
		for _, node := range slices.Concat(sources, targets) {
			g.stated.add(node)
		}
	}
	for _, source := range sources {
		g.fail(g.stopped()) // two subgraphs can stand for billions of edges
		if g.err != nil {
			return
		}
		for _, target := range targets {
			if g.isRepeat(source, target, key) {
				g.out.Lose("what later statements say of an edge that they repeat")
			} else {
				g.edge(source, target, !g.directed)
			}
		}
	}
}

func (g *dotGraph) isRepeat(source, target, key string) bool {
	if g.strict {
		key = ""
	} else if key == "" {
		return false
	}
	if !g.directed && source > target {
		source, target = target, source
	}
	edge := [3]string{source, target, key}
	seen := g.merged[edge]
	g.merged[edge] = true
	return seen
}

func lookUp(attributes []*ast.Attr, name string) (value string, found bool) {
	for _, given := range slices.Backward(attributes) {
		if unquote(given.Key) == name {
			return unquote(given.Val), true
		}
	}
	return "", false
}

// dotAttributes are shared, so a change makes a copy.
type dotAttributes map[string]string

func (a dotAttributes) with(attributes []*ast.Attr) dotAttributes {
	if len(attributes) == 0 {
		return a
	}
	changed := dotAttributes{}
	maps.Copy(changed, a)
	for _, given := range attributes {
		changed[unquote(given.Key)] = unquote(given.Val)
	}
	return changed
}

func (a dotAttributes) fill(row *attribute.Row) {
	for _, name := range slices.Sorted(maps.Keys(a)) {
		if name != "label" || a[name] != `\N` { // Graphviz writes that for no label
			row.Add(name, attribute.Spelt, a[name])
		}
	}
}

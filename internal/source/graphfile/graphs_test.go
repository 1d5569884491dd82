package graphfile_test

import (
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

type sample = sourcetest.Sample

func with(options input.Options, s sample) sample {
	s.Options = options
	return s
}

// unnamed samples must be recognised by their content.
func unnamed(content, want string) sample { return sample{Name: "graph", Content: content, Want: want} }

const graphML = `<?xml version="1.0" encoding="ISO-8859-1"?><!-- note -->
<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><key id="k" for="node" attr.name="label"/><key id="w" attr.name="weight"/>
<graph edgedefault="directed">
  <node id="a"><data key="w">3</data><data key="k">Ren` + "\xe9" + ` &amp; Co</data></node>
  <node id="b"><data key="g"><y:ShapeNode><y:NodeLabel>Bee</y:NodeLabel><node id="drawing"/></y:ShapeNode></data></node>
  <node id="c"><graph edgedefault="undirected"><node id="d"/><edge source="c" target="d"/></graph></node>
  <edge source="a" target="b"/><edge source="b" target="c" directed="false"/>
</graph></graphml>`

var xmlGraphs = []sample{
	unnamed(graphML, "a=René & Co a>b b=Bee b>c c c>b c>d d d>c"),
	unnamed(`<gexf><graph><nodes><node id="1" label="one"><nodes><node id="3"/></nodes></node></nodes>
		<edges><edge source="1" target="2"/><edge source="2" target="3" type="directed"/></edges></graph></gexf>`, "1=one 1>2 2>1 2>3 3"),
	unnamed(graphML[:len(graphML)-12], "error: line 8: the XML is cut short"),
	unnamed("<graphml><graph/><graph/></graphml>", "error: more than one graph"),
	unnamed("<graphml><graph><hyperedge/></graph></graphml>", "error: hyperedges"),
	unnamed("<graphml><graph>\n<edge source='1'/></graph></graphml>", "error: line 2: the edge lacks"),
	unnamed("<graphml>"+strings.Repeat("<a>", 2000), "error: nest deeper"),
	unnamed("<html><body>404</body></html>", "error: not GraphML or GEXF"),
}

var gmlGraphs = []sample{
	unnamed("Creator \"me [x]\"\n# note\ngraph\n[ node [ id 1 label \"A &quot;b&quot;\" source \"x\" graphics [ id 9 ] ] "+
		"node[id 3 label \"two\nlines\"]\n"+
		"edge [ target 2 source 1 ] directed 1 ]", "1=A \"b\" 1>2 3=two\nlines"),
	unnamed(`graph [ node [ id 1 label "say \"hi\"" ] node [ id 2 label "C:\" ]`+"\n"+` edge [ source 1 target 2 ] ]`,
		`1=say "hi" 1>2 2=C:\ 2>1`),
	unnamed("graph [ directed 1\nedge [ source 1 target 2 ]", "error: line 2: the GML is cut short"),
	unnamed("graph [ node [ label \"x\" ] ]", "error: the node has no id"),
	unnamed("graph [ "+strings.Repeat("a [ ", 2000), "error: nest deeper"),
}

var pajekGraphs = []sample{
	unnamed("% note\r\n*Network x\r\n*Vertices 4\r\n 1 \"A \"B\"\" 0.1 0.2\r\n 2 two\r\n*Arcs :1 \"r\"\r\n1 2 5\r\n*Edgeslist\r\n3 1 2\r\n"+
		"*Partition p\r\n*Vertices 4\r\n1\r\n",
		`1 1=A "B" 1>2 1>3 2 2=two 2>3 3 3>1 3>2 4`),
	unnamed("*vertices 2\n*matrix\n0 1\n0 0.0\n", "1 1>2 2"),
	unnamed("*Vertices 2\nx X\ny Y\n*Arcslist\nx y x\n", "x=X x>x x>y y=Y"),
	unnamed("*Vertices 2\n*Arcs\n1 3\n", `error: line 3: node "3" is not from 1 to 2`),
	unnamed("*Vertices 3\n1 a\n", "error: cut short"),
	unnamed("*Vertices 2\n*Arcs 2\n1 2\n", "error: declares 2"),
	unnamed("*Vertices 2\n1\n1\n", "error: holds no network"),
	unnamed("*Date \"3/4/2021\"\n*Description \"made up\"\n*Vertices 2\n*Arcs\n1 2\n", "1 1>2 2"),
	unnamed("*Vector v\n*Vertices 3\n7\n8\n9\n*Cluster c\n5\n*Network n\n*Vertices 2\n*Arcs\n1 2\n", "1 1>2 2"),
	unnamed("*Vertices 2\n*Partition p\n*Vertices 2\n1\n1\n*Arcs\n1 2\n", "1 1>2 2"),
	unnamed("*Vector v\n*Vertices 1\n7\n", "error: holds no network"),
	unnamed("*Network a\n*Arcs\n1 2\n*Network b\n*Arcs\n2 1\n", "error: line 5: the file holds more than one network"),
	unnamed("*Vertices 2\n*Arcs\n1 2\n*Vector v\n*Vertices 2\n1\n1\n*Vertices 2\n*Arcs\n",
		"error: line 8: the file holds more than one network"),
	unnamed("*Vertices 5 2\n*Matrix\n1 0 0\n0 0 1\n", "1 1>3 2 2>5 3 3>1 4 5 5>2"),
	unnamed("*Vertices 5 2\n*Matrix\n1 0 0\n", "error: calls for 2 rows of 3"),
	unnamed("*Vertices 4000000000\n*Arcs\n", "error: the limit"),
}

const marketBanner = "%%MatrixMarket matrix "

var marketGraphs = []sample{
	unnamed(marketBanner+"coordinate real general\n% note\n3 3 1\n1 2 0.5\n", "1 1>2 2 3"),
	unnamed(marketBanner+"coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n", "1 1>2 2 2>1 2>2"),
	unnamed(marketBanner+"array integer general\n2 2\n0\n0\n7\n0\n", "1 1>2 2"),
	unnamed(marketBanner+"array real skew-symmetric\n3 3\n0\n0\n1\n", "1 2 2>3 3 3>2"),
	unnamed(marketBanner+"coordinate real general\n3 3 2\n1 2 1\n", "error: cut short"),
	unnamed(marketBanner+"coordinate real general\n3 3 1\n0 2 1\n", `error: line 3: node "0"`),
	unnamed(marketBanner+"coordinate pattern general\n%\n% 3 3 2\n1 2\n2 1\n", "1 1>2 2 2>1 3"),
	unnamed(marketBanner+"coordinate integer general\n%3 3 2\n1 1 7\n2 1 7\n", "1 1>1 2 2>1 3"),
	unnamed(marketBanner+"coordinate integer general\n% 3 3 2\n2 2 1\n2 1 7\n", "1 2 2>1"),
	unnamed(marketBanner+"coordinate pattern general\n% 3 3 3\n1 2\n2 1\n", "error: declares 3 entries and has 2"),
	unnamed(marketBanner+"coordinate real general\n3 4 0\n", "error: square"),
	unnamed(marketBanner+"coordinate real general\n9999999999 9999999999 0\n", "error: the limit"),
}

var lists = []sample{
	unnamed("% asym unweighted\n% 2 4 4\n1 2\n2 3 1 99\n", "1 1>2 2 2>3 3 4"),
	unnamed("% sym unweighted\n1 2\n", "1>2 2>1"),
	unnamed("% bip unweighted\n1 1\n", "error: bipartite"),
	unnamed("# a\nb 0.5\nc\n# d\n", "a a>b a>c d"),
	unnamed("# 1\n2 5\n# 2\n3 5\n", "1 1>2 2 2>3"),
	unnamed("# edges\n1 2\n# more\n2 3\n", "1>2 2>3"),
	{Name: "g.adjlist", Content: "# note\n1 2 3\n2\n3: 1\n", Want: "1 1>2 1>3 2 3 3>1"},
	with(input.Options{Format: "adjlist"}, unnamed("a\nb: c, d\ne,a,,\n", "a b b>c b>d e e>a")),
	with(input.Options{Options: format.Options{Columns: columns.Wanted{Source: "x"}}},
		unnamed("*Vertices 1\n*Arcs\n", "error: has no columns")),
}

const namedPath = "a a>b b b>c c"

var matrices = []sample{
	unnamed("0 1 0\n0 0 1\n0 0 0\n", "1 1>2 2 2>3 3 ! adjacency matrix"),
	unnamed("0.0e0,2.5,0\n0,0,7\n0,0,0\n", "1 1>2 2 2>3 3"),
	unnamed(",a,b,c\na,0,1,0\nb,0,0,1\nc,0,0,0\n", namedPath),
	unnamed("Food web,,,\nprey,c,b,a\na,,3,\nb,0.5,,\n", namedPath),
	unnamed("\"a\" \"b\" \"c\"\n\"a\" 0 1 0\n\"b\" 0 0 1\n\"c\" 0 0 0\n", namedPath),
	unnamed("a\tb\tc\n0\t1\t0\n0\t0\t1\n0\t0\t0\n", namedPath),
	unnamed("a;0;1;0\nb;0;0;1\nc;0;0;0\n", namedPath),
	unnamed(",0,1,2\n0,0,1,0\n1,0,0,1\n2,0,0,0\n", "0 0>1 1 1>2 2"),
	unnamed("0,1,2\n0,1,0\n0,0,1\n0,0,0\n", "0 0>1 1 1>2 2"),
	unnamed(",u,v\nu,0,1\nv,0,0\n", "u u>v v"),
	unnamed("1 2 1\n2 3 1\n3 1 1\n", "1>2 2>3 3>1 ! --input-format matrix"),
	unnamed("0 1\n1 0\n", "0>1 1>0"),
	unnamed("x,y,w\n1,2,1\n2,3,1\n3,1,1\n", "1>2 2>3 3>1"),
	unnamed("5 0 2\n0 3 0\n1 0 0\n", "error: pass --input-format matrix or --input-format edgelist"),
	unnamed("0 1 0 0\n0 0 1 1\n", "error: --input-format matrix"),
	unnamed(",V1,V2,V3\n1,0,1,0\n2,0,0,1\n3,0,0,0\n", "1 1>2 2 2>3 3"),
	unnamed(",X7,X5,X6\n5,0,0,1\n6,1,0,0\n7,0,0,0\n", "5 5>6 6 6>7 7"),
	unnamed(",IL.1,TNF,a.b\nIL-1,0,1,0\nTNF,0,0,1\na.b,1,0,0\n", "IL-1 IL-1>TNF TNF TNF>a.b a.b a.b>IL-1"),
	unnamed(",a.b,a.b.1,c,d\na-b,0,1,0,0\na b,0,0,1,0\nc,1,0,0,0\nd,1,0,0,0\n", "error: check.names"),
	unnamed(",a,b,c\na,0,NA,0\nb,0,0,1\nc,0,0,0\n", `error: line 2: cell "NA"`),
	with(input.Options{Format: "matrix"}, unnamed("0 1\n0 0\n", "1 1>2 2")),
	with(input.Options{Format: "matrix"}, unnamed("0 1 0\n0 0 1\n", "error: must be square")),
}

func TestXML(t *testing.T)          { sourcetest.Check(t, xmlGraphs) }
func TestGML(t *testing.T)          { sourcetest.Check(t, gmlGraphs) }
func TestPajek(t *testing.T)        { sourcetest.Check(t, pajekGraphs) }
func TestMatrixMarket(t *testing.T) { sourcetest.Check(t, marketGraphs) }
func TestLists(t *testing.T)        { sourcetest.Check(t, lists) }
func TestMatrices(t *testing.T)     { sourcetest.Check(t, matrices) }

func TestBlanksArePartOfAnID(t *testing.T) {
	sourcetest.Check(t, []sample{
		unnamed(`<graphml><graph><node id="a"/><node id="a "/><edge source=" a" target="a "/></graph></graphml>`, " a>a  a a "),
		unnamed(`<gexf><graph><nodes><node id="a" label="a "/></nodes>`+
			`<edges><edge source="a" target="a " type="directed"/></edges></graph></gexf>`, "a=a  a>a "),
		unnamed("graph [ directed 1 edge [ source \" a\" target \"a \nb \" ] ]", " a>a \nb "),
		unnamed("*Arcs\n\" a\" \"a \"\n", " a>a "),
		unnamed(`digraph { " a" -> "a " }`, " a>a "),
		unnamed(`{"nodes": [{"id": " a"}, {"id": "a "}], "links": [{"source": " a", "target": "a "}]}`, " a  a>a  a "),
	})
}

func FuzzXML(f *testing.F)          { sourcetest.Fuzz(f, xmlGraphs, "") }
func FuzzGML(f *testing.F)          { sourcetest.Fuzz(f, gmlGraphs, "gml") }
func FuzzPajek(f *testing.F)        { sourcetest.Fuzz(f, pajekGraphs, "pajek") }
func FuzzMatrixMarket(f *testing.F) { sourcetest.Fuzz(f, marketGraphs, "mtx") }
func FuzzLists(f *testing.F)        { sourcetest.Fuzz(f, lists, "") }
func FuzzAdjacency(f *testing.F)    { sourcetest.Fuzz(f, lists, "adjlist") }
func FuzzMatrix(f *testing.F)       { sourcetest.Fuzz(f, matrices, "matrix") }
func FuzzTable(f *testing.F)        { sourcetest.Fuzz(f, matrices, "") }

// TestLargeMatrix has more than the head that detection sees.
func TestLargeMatrix(t *testing.T) {
	const n = 700
	var text strings.Builder
	for row := range n {
		cells := []byte(strings.Repeat("0,", n))
		cells[2*((row+1)%n)] = '1'
		text.Write(append(cells[:2*n-1], '\n'))
	}
	got, err := sourcetest.Read(input.Options{}, testgraph.WriteFile(t, "matrix.csv", text.String()))
	if err != nil || strings.Count(got.String(), ">") != n || !strings.Contains(got.String(), " 700>1 ") {
		t.Errorf("got %.100v and %v", got, err)
	}
}

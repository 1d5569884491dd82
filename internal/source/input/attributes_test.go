package input_test

import (
	"bytes"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/parquet-go/parquet-go"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testlake"
)

// attributesIn returns sorted items such as `a>b{n=1 s="x"}`, and after " ! " what is lost.
func attributesIn(t *testing.T, path string) string {
	read, err := sourcetest.Read(input.Options{IDs: ids.Text}, path)
	testgraph.Must(t, err)
	task, err := block.Value[input.AttributeTask](block.FromValue(0, read.Plan.AttributeTasks()[0])) // as a worker gets it
	testgraph.Must(t, err)
	var nodes, edges attribute.Table
	var owners, items []string
	lost := map[string]bool{}
	add := func(table *attribute.Table, row *attribute.Row, owner string) {
		table.Add(row, []uint32{uint32(len(owners))})
		owners = append(owners, strings.Clone(owner))
	}
	testgraph.Must(t, input.ReadAttributes(t.Context(), task, input.AttributeConsumer[string]{
		Lost: func(_, what string) { lost[what] = true },
		Nodes: func(named []string, row *attribute.Row) error {
			for _, node := range named {
				add(&nodes, row, node)
			}
			return nil
		},
		Edges: func(sources, targets []string, row *attribute.Row) error {
			for i, source := range sources {
				add(&edges, row, source+">"+targets[i])
			}
			return nil
		},
	}))
	for _, table := range []*attribute.Table{&nodes, &edges} {
		table.Seal()
		for row := range table.Len() {
			var pairs []string
			for _, cell := range table.AppendCells(nil, row) {
				if table.Columns[cell.Column].Kind == attribute.Text {
					cell.Text = strconv.Quote(cell.Text)
				}
				pairs = append(pairs, table.Columns[cell.Column].Name+"="+cell.Text)
			}
			items = append(items, owners[table.Owner(row)]+"{"+strings.Join(pairs, " ")+"}")
		}
	}
	slices.Sort(items)
	return strings.Join(append([]string{strings.Join(items, " ")}, slices.Sorted(maps.Keys(lost))...), " ! ")
}

const wholeGraph = " ! the attributes of the graph as a whole"

var attributeSamples = []sourcetest.Sample{
	{Name: "a.csv", Content: "n,source,target,note,n\n1,a,b,\"x,\ny\",5\n,b,c,007,\n", Want: `a>b{n=1 n_2=5 note="x,\ny"} b>c{note="007"}`},
	{Name: "commas.csv", Content: "source;target;w\na;b;1,5\nb;c;2\n", Want: `a>b{w=1.5} b>c{w=2.0}`},
	{Name: "bare.txt", Content: "1 2 0.5\n2 3 1.5\n", Want: `1>2{column_3=0.5} 2>3{column_3=1.5}`},
	{
		Name: "r.txt", Content: "\"from\" \"to\" \"w\"\n\"1\" \"a\" \"b\" 5\n\"2\" \"b\" \"c\" NA\n",
		Want: `a>b{column_1=1 w=5} b>c{column_1=2}`,
	},
	{Name: "a.edgelist", Content: "a b {'w': 2, 'k': 'x y'}\nb c {}\n", Want: `a>b{k="x y" w=2}`},
	{Name: "a.ncol", Content: "a b 2\nb c\n", Want: `a>b{weight=2}`},
	{Name: "a.lgl", Content: "# a\nb 2\nc\n", Want: `a>b{weight=2}`},
	{Name: "out.konect", Content: "% asym posweighted\n1 2 3 99\n", Want: `1>2{time=99 weight=3}`},
	{Name: "day=3/part.csv", Content: "source,target,w\na,b,1\n", Want: `a>b{day=3 w=1}`},
	{
		Name:    "a.jsonl",
		Content: `{"source":"a","target":"b","code":"12","on":true}` + "\n" + `{"source":"b","target":"c","at":{"x":1.0}}` + "\n",
		Want:    `a>b{code="12" on=true} b>c{at.x=1.0}`,
	},
	{
		Name: "python.jsonl", Content: "[1, 2, Infinity]\n[2, 3, NaN]\n[3, 4, -Infinity]\n",
		Want: `1>2{column_3=Infinity} 3>4{column_3=-Infinity}`,
	},
	{
		Name: "python.json", Content: `[{"source": 1, "target": 2, "w": Infinity, "n": 1}]`,
		Want: `1>2{n=1} ! the value Infinity, which is not JSON`,
	},
	{Name: "split.json", Content: `{"columns":["source","target","w"],"data":[["a","b",1],["b","c",null]]}`, Want: `a>b{w=1}`},
	{
		Name: "links.json", Content: `{"directed":false,"graph":{"name":"g"},"links":[{"source":"a","target":"b","w":1}],` +
			`"nodes":[{"id":"a","n":2},{"id":"b"}]}`,
		Want: `a>b{w=1} a{n=2} b>a{w=1}` + wholeGraph,
	},
	{
		Name: "d3.json", Content: `{"nodes":[{"name":"a","group":1},{"name":"b","group":2}],"links":[{"source":1,"target":0,"value":3}]}`,
		Want: `a{group=1} b>a{value=3} b{group=2}`,
	},
	{
		Name: "a.cyjs", Content: `{"data":{},"elements":{"nodes":[{"data":{"id":"a","n":1},"position":{"x":1,"y":2},"selected":false},` +
			`{"data":{"id":"b"}}],"edges":[{"data":{"source":"a","target":"b","interaction":"pd"}}]}}`,
		Want: `a>b{interaction="pd"} a{n=1 x=1.0 y=2.0}`,
	},
	{Name: "a.sif", Content: "a\tpd\tb\tc\nd\nb\t1\tc\n", Want: `a>b{interaction="pd"} a>c{interaction="pd"} b>c{interaction="1"}`},
	{Name: "a.graphml", Content: `<graphml><key id="c" for="node" attr.name="colour" attr.type="string"><default>red</default></key>
		<key id="w" for="all" attr.name="w" attr.type="double"><default>1</default></key>
<key id="s" for="edge" attr.name="code" attr.type="string"/>
		<graph edgedefault="directed"><data key="w">3</data><node id="a"><data key="c"> &lt;b&gt; </data></node>
<node id="b"><data key="w">2</data></node>
		<edge source="a" target="b" directed="false"><data key="s">12</data></edge>
<edge source="a" target="b"><data key="w">7</data></edge></graph></graphml>`,
		Want: `a>b{code="12" w=1.0} a>b{w=7.0} a{colour=" <b> " w=1.0} b>a{code="12" w=1.0} b{colour="red" w=2.0}` + wholeGraph},
	{Name: "a.gexf", Content: `<gexf xmlns:viz="v"><graph defaultedgetype="directed">
		<attributes class="node"><attribute id="0" title="on" type="boolean"><default>true</default></attribute></attributes>
		<attributes class="edge"><attribute id="0" title="n" type="integer"/></attributes>
		<nodes><node id="a" label="A"><attvalues><attvalue for="0" value="false"/></attvalues><viz:position x="1" y="2" z="0"/></node>
<node id="b"/></nodes>
		<edges><edge source="a" target="b" weight="0.5"><attvalues><attvalue for="0" value="4"/></attvalues></edge>
		<edge source="b" target="a"><attvalues><attvalue for="0" value="4" start="2001"/></attvalues></edge></edges></graph></gexf>`,
		Want: `a>b{n=4 weight=0.5} a{label="A" on=false x=1.0 y=2.0} b{on=true} ! the values of "n" that hold only for a time`},
	{
		Name: "a.gml", Content: `graph [ directed 1 name "g" node [ id 1 Code "12" graphics [ x 1 fill "red" ] ] node [ id 2 ] ` +
			`edge [ value 2 source 1 target 2 w 1.5 ] ]`,
		Want: `1>2{value=2 w=1.5} 1{Code="12" graphics.fill="red" x=1.0}` + wholeGraph,
	},
	{
		Name: "a.dot", Content: `digraph { rankdir=LR; a; node [shape=box]; a -> {b c} [w=2]; ` +
			`subgraph { edge [color=red]; c -> d } d -> a; b [shape=oval] }`,
		Want: `a>b{w=2} a>c{w=2} b{shape="oval"} c>d{color="red"} c{shape="box"} d{shape="box"}` + wholeGraph,
	},
	{
		Name: "a.net", Content: "*Vertices 3\n1 \"A\" 0.1 0.2 box ic Red\n2 B box [1-5]\n3 C\n*Arcs :1 \"likes\"\n1 2 3 c Blue\n" +
			"*Edges\n2 3\n*Arcs\n3 1 -1\n",
		Want: `1>2{c="Blue" relation="likes" weight=3} 1{ic="Red" shape="box" x=0.1 y=0.2} 2{remark="[1-5]" shape="box"} 3>1{weight=-1}`,
	},
	{
		Name: "a.mtx", Content: "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 1.500\n",
		Want: `1>2{weight=1.500} 2>1{weight=1.500}`,
	},
	{
		Name: "skew.mtx", Content: "%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 0.5\n",
		Want: ` ! the values of a complex or skew-symmetric matrix`,
	},
	{Name: "matrix.csv", Content: ",a,b,c\na,0,2,0\nb,0,0,3\nc,0,0,0\n", Want: `a>b{weight=2} b>c{weight=3}`},
	{Name: "a.gr", Content: "p sp 2 1\na 1 2 7\n", Want: `1>2{weight=7}`},
	{
		Name: "a.graph", Content: "3 2 111\n9 5 2 7\n9 6 1 7 3 8\n9 4 2 8\n",
		Want: `1>2{weight=7} 1{size=9 weight=5} 2>1{weight=7} 2>3{weight=8} 2{size=9 weight=6} 3>2{weight=8} 3{size=9 weight=4}`,
	},
	{Name: "a.tntp", Content: "<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 1\n<END OF METADATA>\n" +
		"~\tInit node\tTerm node\tFree flow\t;\n\t1\t2\t6.5\t;\n", Want: `1>2{Free flow=6.5}`},
	{Name: "a.nt", Content: "<x:a> <x:p> <x:b> .\n<x:a> <x:q> \"v\" .\n", Want: `x:a>x:b{predicate="x:p"} ! literals`},
}

func TestAttributesOfText(t *testing.T) {
	for _, s := range attributeSamples {
		t.Run(filepath.Base(s.Name), func(t *testing.T) {
			dir := t.TempDir()
			testgraph.WriteFile(t, filepath.Join(dir, s.Name), s.Content)
			if got := attributesIn(t, dir); got != s.Want {
				t.Errorf("got  %s\nwant %s", got, s.Want)
			}
		})
	}
}

func TestAttributesOfBinaryFiles(t *testing.T) {
	type row struct {
		Code   string   `parquet:"code,dict"`
		Source int64    `parquet:"source"`
		Target int64    `parquet:"target"`
		W      *float32 `parquet:"w,optional"`
		Tags   []int32  `parquet:"tags,list"`
	}
	asParquet := testgraph.Parquet(t, []row{
		{"12", 1, 2, new(float32(0.1)), nil}, {"7", 2, 3, nil, []int32{1, 2}}, {"12", 3, 1, new(float32(2)), nil},
	}, parquet.MaxRowsPerRowGroup(2))

	kinds := arrow.PrimitiveTypes
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "code", Type: &arrow.DictionaryType{IndexType: kinds.Int8, ValueType: arrow.BinaryTypes.String}},
		{Name: "source", Type: kinds.Int64},
		{Name: "target", Type: kinds.Int64}, {Name: "w", Type: kinds.Float32, Nullable: true},
		{Name: "tags", Type: arrow.ListOf(kinds.Int32), Nullable: true},
	}, nil)
	batch, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(
		`[{"code":"12","source":1,"target":2,"w":0.1}, {"code":"7","source":2,"target":3,"tags":[1,2]}, `+
			`{"code":"12","source":3,"target":1,"w":2}]`))
	testgraph.Must(t, err)
	var asArrow bytes.Buffer
	stream := ipc.NewWriter(&asArrow, ipc.WithSchema(schema))
	testgraph.Must(t, stream.Write(batch))
	testgraph.Must(t, stream.Close())

	lake := testlake.NewDelta(t, "source long", "target long", "code string", "day long partition")
	lake.Add("a.parquet", asParquet, `"day":"5"`)
	lake.Delete("a.parquet", 1)
	lake.Commit()

	const table = `1>2{code="12" w=0.1} 2>3{code="7"} 3>1{code="12" w=2.0} ! column "tags", which holds lists`
	const weights = `0>1{weight=1.0} 0>3{weight=2.0} 1>2{weight=3.0} 2>0{weight=4.0} 3>3{weight=5.0} 4>1{weight=6.0}`
	for path, want := range map[string]string{
		testgraph.WriteFile(t, "a.parquet", asParquet):      table,
		testgraph.WriteFile(t, "a.arrows", asArrow.Bytes()): table,
		lake.Dir:                  `1>2{code="12" day=5} 3>1{code="12" day=5}`,
		"../npz/testdata/csr.npz": weights,
		"../npz/testdata/dia.npz": weights,
		"../npz/testdata/bsr.npz": strings.ReplaceAll(weights, ".0", ""),
		"../npz/testdata/coo.npz": " ! values of NumPy's type <c8",
	} {
		if got := attributesIn(t, path); got != want {
			t.Errorf("%s:\ngot  %s\nwant %s", filepath.Base(path), got, want)
		}
	}
}

// FuzzAttributes wants no panic, and attributes only for the nodes and edges that a plain reading finds.
func FuzzAttributes(f *testing.F) {
	for _, s := range attributeSamples {
		f.Add([]byte(s.Content))
	}
	f.Add([]byte("digraph { node [shape=box]; a -> {}; b -> c }"))
	path := testgraph.WriteFile(f, "fuzz", "")
	f.Fuzz(func(t *testing.T, content []byte) {
		testgraph.Must(t, os.WriteFile(path, content, 0o600))
		read, err := sourcetest.Read(input.Options{IDs: ids.Text}, path)
		if err != nil || len(read.Items) > 900 { // it may have left some out
			return
		}
		all := " " + read.String() + " "
		consumer := input.AttributeConsumer[string]{
			Lost: func(_, _ string) {},
			Nodes: func(nodes []string, _ *attribute.Row) error {
				for _, node := range nodes {
					if !slices.ContainsFunc([]string{" " + node + " ", " " + node + "=", " " + node + ">", ">" + node + " "},
						func(item string) bool { return strings.Contains(all, item) }) {
						t.Errorf("node %q is not among %q", node, read.Items)
					}
				}
				return nil
			},
			Edges: func(sources, targets []string, _ *attribute.Row) error {
				for i, source := range sources {
					if !slices.Contains(read.Items, source+">"+targets[i]) {
						t.Errorf("edge %q>%q is not among %q", source, targets[i], read.Items)
					}
				}
				return nil
			},
		}
		for _, task := range read.Plan.AttributeTasks() {
			if err := input.ReadAttributes(t.Context(), task, consumer); err != nil && !strings.HasPrefix(err.Error(), path+": ") {
				t.Errorf("the error names no file: %v", err)
			}
		}
	})
}

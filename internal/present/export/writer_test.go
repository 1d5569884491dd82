package export

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// startPair starts a file of the nodes id and z, whose nodes and edges both have the given columns.
func startPair(w io.Writer, format Format, id string, given ...attribute.Column) writer {
	return dialects[format].start(newOutput(w), header{
		id:    func(node uint32) string { return []string{holdable(id), "z"}[node] },
		nodes: slices.Concat(nodeColumns, given), edges: slices.Concat(edgeColumns, given), multigraph: true,
	})
}

// writePair gives the first node a label, and it and the first edge a value for each column.
func writePair(t *testing.T, format Format, id, label string, given []attribute.Column, values ...string) string {
	node := []attribute.Cell{{Column: nameColumn, Text: holdable(id)}, {Column: labelColumn, Text: holdable(label)}}
	var edge []attribute.Cell
	for i, value := range values {
		node = append(node, attribute.Cell{Column: len(nodeColumns) + i, Text: value})
		edge = append(edge, attribute.Cell{Column: len(edgeColumns) + i, Text: value})
	}
	var text strings.Builder
	w := startPair(&text, format, id, given...)
	w.node(0, node)
	w.node(1, []attribute.Cell{{Column: nameColumn, Text: "z"}})
	testgraph.Must(t, errors.Join(w.edge(0, 1, edge), w.edge(1, 0, nil), w.close()))
	return text.String()
}

func TestWriterOutputReadsBack(t *testing.T) {
	spellings := map[string]string{
		// What XML cannot hold becomes a Go literal, and so does such a literal, lest two ids become one.
		"": `""`, `""`: `"\"\""`, "a\x00": `"a\x00"`, `"a\x00"`: `"\"a\\x00\""`,
		"\xff": `"\xff"`, "\u0085": `"\u0085"`, "\uffff": `"\uffff"`,
	}
	for _, text := range []string{
		"a b", `"a"`, "it's", "<a>&", "&amp;", "&#65;", "]]>", "a ] # [", "a\tb\r\nc", "Zoë 東 🙂", `a\b`, `C:\`, `a\"b`,
	} {
		spellings[text] = text
	}
	for text, spelt := range spellings {
		named := []string{spelt + "=" + spelt, spelt + ">z", "z>" + spelt, "z=z"}
		for format, want := range map[Format][]string{
			GraphML: named, GEXF: named, CyJS: named,
			GML: {"0=" + spelt, "0>1", "1>0", "1=z"}, // its nodes are numbers, labelled with their ids
		} {
			got, err := sourcetest.Read(input.Options{}, testgraph.WriteFile(t, "graph", writePair(t, format, text, text, nil)))
			slices.Sort(want)
			if err != nil || !slices.Equal(got.Items, want) {
				t.Errorf("%q in %s reads back as %q and %v, want %q", text, format, got.Items, err, want)
			}
		}
	}
}

// TestWriterAttributes covers what reading back passes over.
func TestWriterAttributes(t *testing.T) {
	const integer, float = attribute.Integer, attribute.Float
	given := []attribute.Column{
		{Name: "on", Kind: attribute.Boolean}, {Name: "note", Kind: attribute.Text},
		{Name: "far", Kind: float}, {Name: "Weight", Kind: float},
		{Name: "x", Kind: float}, {Name: "y", Kind: integer}, {Name: "size", Kind: integer},
		{Name: "r", Kind: integer}, {Name: "g", Kind: integer}, {Name: "b", Kind: integer},
	}
	for format, parts := range map[Format][]string{
		GraphML: {
			`<key id="v_0" for="node" attr.name="on" attr.type="boolean"/>`, `<key id="e_5" for="edge" attr.name="y" attr.type="long"/>`,
			`<data key="label">é&lt;</data><data key="v_0">true</data><data key="v_1">&quot;1&#10;</data><data key="v_2">-Infinity</data>`,
		},
		GML: {"multigraph 1", `name "a" title "&#233;&lt;" on 1 note "&quot;1&#10;" far -INF Weight 0.5`},
		GEXF: {
			`<attribute id="e_2" title="far" type="double"/>`, `<node id="a" label="é&lt;">`, `<attvalue for="v_1" value="&quot;1&#10;"/>`,
			`</attvalues><viz:color r="1" g="2" b="3"/><viz:position x="1.5" y="2" z="0.0"/><viz:size value="9"/></node>`,
			`<edge id="0" source="a" target="z" weight="0.5">`, `<edge id="1" source="z" target="a">`,
		},
		CyJS: {
			`{"id":"a","value":"a","name":"é\u003c","label":"é\u003c","on":true,"note":"\"1\n","far":-1e999,`,
			`"b":3},"position":{"x":1.5,"y":2}}`,
			`{"data":{"source":"z","target":"a","key":1}}`,
		},
	} {
		file := writePair(t, format, "a", "é<", given, "true", "\"1\n", attribute.NegativeInfinity, "0.5", "1.5", "2", "9", "1", "2", "3")
		for _, part := range parts {
			if !strings.Contains(file, part) {
				t.Errorf("%s is not in\n%s", part, file)
			}
		}
	}
	file := writePair(t, GEXF, "a", "a", given[4:], "1.5", "2", "-9", "1", "2", "256")
	if strings.Contains(file, "<viz:size") || strings.Contains(file, "<viz:color") {
		t.Errorf("GEXF's schema forbids a size or a colour in\n%s", file)
	}
}

func TestWriterReportsAFailedWrite(t *testing.T) {
	reader, closed := io.Pipe()
	reader.Close()
	for format := range dialects {
		w := startPair(closed, format, strings.Repeat("x", 1<<16)) // more than is buffered
		w.node(0, []attribute.Cell{{Column: nameColumn}})
		if next, last := w.edge(0, 0, nil), w.close(); !errors.Is(next, io.ErrClosedPipe) || !errors.Is(last, io.ErrClosedPipe) {
			t.Errorf("%s: edge returns %v, and close %v", format, next, last)
		}
	}
}

package jsongraph_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

var noneMissing = input.Options{Missing: edgebatch.ParseMissing("none")}

var samples = []sourcetest.Sample{
	// Node-link.
	{Name: "g.json", Content: `{"directed": true, "graph": {"edges": [[7, 8]], "directed": false}, ` +
		`"nodes": [{"id": 1, "w": NaN}, {"id": 2}, {"id": 3}], "links": [{"source": 1, "target": 2.0}]}`,
		Want: "1 1>2 2 3"},
	{Name: "g.json", Content: `{"edges": [{"source": "a", "target": "b"}], ` +
		`"nodes": [{"id": "a", "label": "A"}, {"id": "b"}], "directed": false}`,
		Want: "a=A a>b b b>a"},
	{Name: "g.json", Content: `{"nodes": [{"id": [0, "x"]}, {"id": 1.5}], "edges": [{"source": [0,"\u0078"], "target": 1.5}]}`,
		Want: `1.5 [0,"x"] [0,"x"]>1.5`},
	{Name: "g.json", Content: `{"nodes": [], "links": [{"source": 9007199254740993, "target": 18446744073709551615}]}`,
		Want: "9007199254740993>18446744073709551615"},
	{Name: "g.json", Content: `{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}`, Want: "a=a b=b b>a"},
	{Name: "g.json", Content: `{"nodes": [{"name": "a"}, {"name": "a"}], "links": [{"source": 1, "target": 0}]}`, Want: "0=a 1=a 1>0"},
	{Name: "g.json", Content: `{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": "b", "target": "a"}]}`, Want: "a=a b=b b>a"},
	{Name: "g.json", Content: `{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 0, "target": 1}]}`, Want: "a a>b b"},
	{Name: "g.json", Content: `{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 0, "target": 1}]}`,
		Want: "error: all could be positions"},
	{Name: "g.json", Content: `{"nodes": [{"gene": "a"}, {"gene": "b"}], "links": [{"source": "a", "target": "b"}]}`, Want: "a a>b b"},
	{Name: "g.json", Content: `{"nodes": [{"id": "a"}, {"id": "b"}], ` +
		`"links": [{"source": {"id": "a", "index": 0}, "target": {"id": "b", "index": 1}}]}`,
		Want: "a a>b b"},
	{Name: "g.json", Content: `{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b"}]}`, Want: `error: refers to "b"`},
	{Name: "g.json", Content: `{"nodes": ["a", "b", "c"], "edges": [["a", "b"]]}`, Want: "a a>b b c"},
	{Name: "g.json", Content: `{"nodes": [1, 2], "edges": [{"x": 1, "y": 2}]}`, Want: "error: name them with --source and --target"},
	{Name: "g.json", Content: `{"nodes": [1, 2], "edges": [{"x": 1, "y": 2}]}`, Want: "1 2 2>1",
		Options: input.Options{Options: format.Options{Columns: columns.Wanted{Source: "y", Target: "x"}}}},
	{Name: "g.json", Content: `{"nodes": [{"id": "a"}], "links": [{"source": 1, "target": 2}]}`,
		Want: "error: neither the id, the name nor the position"},
	{Name: "g.json", Content: `{"nodes": [{"id": 1}, {"id": "1"}], "links": []}`, Want: "error: cannot keep apart"},
	{Name: "g.json", Content: "{\"nodes\": [1, 2], \"links\": [{\"source\": 1, \"target\": 2},\n{\"source\": 1}]}",
		Want: "error: line 2: the edge lacks"},
	{Name: "g.json", Content: `{"nodes": [1], "links": [{"source": 1, "target": 7.2e17}]}`, Want: "error: lost its last digits"},
	{Name: "g.json", Content: `{"nodes": [1, 2], "ties": [[1, 2]]}`, Want: "error: no list named links or edges"},
	{Name: "g.json", Content: `{"nodes": [1, 2], "links": [[1, 2]], "edges": [[2, 1]]}`, Want: "error: several lists"},
	// Its relatives.
	{Name: "g.json", Content: `{"nodes": [{"id": 1}, {"id": 2}], "edges": [{"from": 1, "to": 2}]}`, Want: "1 1>2 2"},
	{Name: "g.json", Content: `{"options": {"type": "mixed"}, "nodes": [{"key": "a", "attributes": {"label": "A"}}, {"key": "b"}], ` +
		`"edges": [{"source": "a", "target": "b", "undirected": true}]}`,
		Want: "a=A a>b b b>a"},
	{Name: "g.json", Content: `{"graphs": [{"directed": false, "nodes": {"a": {"label": "A"}, "b": {}}, ` +
		`"edges": [{"source": "a", "target": "b", "directed": true}]}]}`,
		Want: "a=A a>b b"},
	{Name: "g.json", Content: `{"graphs": [{"nodes": [], "edges": []}, {"nodes": [], "edges": []}]}`, Want: "error: more than one graph"},
	{Name: "g.json", Content: `{"directed": false, "nodes": [{"id": 1}, {"id": 0}], "adjacency": [[{"id": 0}], [{"id": 1}]]}`,
		Want: "0 0>1 1 1>0"},
	{Name: "g.json", Content: `{"data": {"name": "n"}, ` +
		`"elements": {"nodes": [{"data": {"id": "7", "name": "A"}}, {"data": {"id": "8"}}], ` +
		`"edges": [{"data": {"id": "9", "source": "7", "target": "8"}}]}}`,
		Want: "7=A 7>8 8"},
	{Name: "g.json", Content: `{"directed": false, "elements": [{"data": {"source": "a", "target": "b"}}, {"data": {"id": "a"}}, ` +
		`{"group": "nodes", "data": {"id": "b"}}]}`,
		Want: "a a>b b b>a"},
	{Name: "g.json", Content: `[{"data": {"id": "a"}}, {"data": {"id": "b"}}, {"data": {"id": "e", "source": "a", "target": "b"}}]`,
		Want: "a a>b b"},
	{Name: "g.json", Content: `[{"data": {"source": "a", "target": "b"}}, {"data": {"id": "a"}}, {"data": {"id": "b"}}]`, Want: "a a>b b"},
	{Name: "g.json", Content: `[{"numberVerification": []}, {"nodes": [{"@id": 4, "n": "A"}]}, ` +
		`{"edges": [{"@id": 1, "s": 4, "t": 5}]}, {"nodes": [{"@id": 5}]}]`,
		Want: "4=A 4>5 5"},
	{Name: "g.json", Content: `[{"CXVersion": "2.0"}, {"nodes": [{"id": 0, "v": {"name": "A"}}]}, ` +
		`{"edges": [{"id": 0, "s": 0, "t": 0}]}, {"status": [{"success": true}]}]`,
		Want: "0=A 0>0"},
	// Tables.
	{Name: "g.json", Content: "[\n {\"w\": [1], \"dst\": 2, \"src\": 1},\n {\"src\": 2, \"dst\": \"3\"}\n]\n", Want: "1>2 2>3"},
	{Name: "g.json", Content: `[[1, 2], [2, 3, {"w": 1}]]`, Want: "1>2 2>3"},
	{Name: "g.json", Content: `[["a", "b", 0.5], ["b", "c", 1.5]]`, Want: "a>b b>c"},
	{Name: "g.json", Content: `[["target", "source"], [1, 2]]`, Want: "2>1"},
	{Name: "g.json", Content: `{"edges": [[1, 2]]}`, Want: "1>2"},
	{Name: "g.json", Content: `{"count": 1, "result": {"rows": [{"from": "a", "to": "b"}]}}`, Want: "a>b"},
	{Name: "g.json", Content: "{\n\"source\": 1, \"target\": 2\n}\n{\n\"source\": 2, \"target\": 3\n}", Want: "1>2 2>3"},
	{Name: "g.json", Content: `[{"source": {"name": "A", "id": 1}, "target": {"name": "B", "id": 2}}]`, Want: "1>2"},
	{Name: "g.json", Content: `{"columns": ["target", "source"], "index": [0], "data": [[1, 2]]}`, Want: "2>1"},
	{Name: "g.json", Content: `{"schema": {"fields": [{"name": "index"}]}, "data": [{"index": 0, "source": 1, "target": 2}]}`, Want: "1>2"},
	{Name: "g.json", Content: `{"0": {"source": 1, "target": 2}, "1": {"source": 2, "target": 3}}`, Want: "1>2 2>3"},
	{Name: "g.json", Content: "[]", Want: ""},
	{Name: "g.json", Content: `[{"source": 1, "target": NaN}, {"source": 1, "target": 2}]`, Want: "1>2",
		Options: input.Options{SkipInvalid: true}},
	{Name: "g.json", Content: `[{"source": 1, "target": 2.5}]`, Want: "error: neither a whole number nor text",
		Options: input.Options{Options: format.Options{Columns: columns.Wanted{Source: "source", Target: "target"}}}},
	{Name: "g.json", Content: "[[1, 2], [2, 3, 1]]", Want: "error: adjacency list"},
	{Name: "g.json", Content: "[[0, 1, 0], [0, 0, 1], [0, 0, 0]]", Want: "error: adjacency matrix"},
	{Name: "g.json", Content: "[[0, 1, 2, 3], [1, 2, 3, 0]]", Want: "error: transpose"},
	{Name: "g.json", Content: `{"source": {"0": 1, "1": 2}, "target": {"0": 2, "1": 3}}`, Want: `error: orient="records"`},
	{Name: "g.json", Content: `{"source": [1, 2], "target": [2, 3]}`, Want: `error: orient="records"`},
	{Name: "g.json", Content: `{"a": ["b", "c"], "b": []}`, Want: "error: maps each node"},
	// Damage.
	{Name: "g.json", Content: "[[1, 2],\n[2, 3]", Want: "error: line 2: the JSON is cut short"},
	{Name: "g.json", Content: "[[1, 2],\r\n[2, 3],]", Want: "error: line 2: the JSON is damaged"},
	{Name: "g.json", Content: "[[1, 2], [2, 03]]", Want: "error: damaged: invalid character '3'"},
	{Name: "g.json", Content: "[\n[1, 2]]\n[[2, 3]]", Want: "error: line 3: more follows"},
	{Name: "g.json", Content: `[["\ud800", "\ud801"]]`, Want: "error: surrogate"},
	{Name: "g.json", Content: strings.Repeat("[", 20_000), Want: "error: exceeded max depth"},
	{Name: "g.json", Content: `[["NaN", "a\"Infinity", -Infinity], ["I", "-", NaN]]` + "\x1a", Want: `I>- NaN>a"Infinity`,
		Options: noneMissing},
	// Other documents.
	{Name: "g.json", Content: `{"format-version": 2, "table-uuid": "u", "location": "s3://b"}`, Want: "error: Iceberg"},
	{Name: "g.json", Content: "{\"commitInfo\": {\"timestamp\": 1, \"operation\": \"WRITE\"}}\n{\"add\": {\"path\": \"p\"}}",
		Want: "error: Delta"},
	{Name: "g.json", Content: `{"format_version": 1, "nodes": 3, "edges": 2}`, Want: "error: summary of a result"},
	{Name: "g.json", Content: `{"@context": {}, "@graph": []}`, Want: "error: JSON-LD"},
	{Name: "g.json", Content: `{"name": "x", "version": "1"}`, Want: "error: not a graph"},
	{Name: "g.json", Content: `{"type": "FeatureCollection", "features": [{"type": "Feature", "id": "a"}]}`, Want: "error: --source"},
	{Name: "g.json", Content: `{"a": 1, "a": [1]}`, Want: "error: not a graph"},
	// JSON Lines.
	{Name: "g.json", Content: `{"source": 1, "target": 2, "nodes": [{"id": 5}]}`, Want: "1>2"},
	{Name: "g.json", Content: "[1, 2]", Want: "1>2"},
	{Name: "g.json", Content: `{"edge": {"from": 1, "to": 2}}`, Want: "1>2"},
	{Name: "g.json", Content: `{"source": {"id": 1}, "target": {"id": 2}}`, Want: "1>2",
		Options: input.Options{Options: format.Options{Columns: columns.Wanted{Source: "source.id", Target: "target.id"}}}},
}

func TestJSON(t *testing.T) { sourcetest.Check(t, samples) }
func FuzzJSON(f *testing.F) { sourcetest.Fuzz(f, samples, "") }

// TestPastTheHead has documents of one line, of which planning sees only the start.
func TestPastTheHead(t *testing.T) {
	const n = 30_000
	list := func(item string) string {
		var items []string
		for i := range n {
			items = append(items, strings.NewReplacer("I", strconv.Itoa(i), "J", strconv.Itoa((i+1)%n)).Replace(item))
		}
		return "[" + strings.Join(items, ",") + "]"
	}
	nodes, links := list(`{"id":"nI"}`), list(`{"source":"nI","target":"nJ"}`)
	for text, want := range map[string]int{
		links:                     n,
		`{"edges":` + links + `}`: n,
		`{"nodes":` + nodes + `,"links":` + links + `,"directed":false}`:                                      2 * n,
		`{"links":` + links + `,"directed":false}`:                                                            2 * n,
		`{"links":` + list(`{"source":I,"target":J}`) + `,"nodes":` + nodes + `}`:                             n,
		`{"layout":` + list(`1000000.I`) + `,"nodes":` + nodes + `,"links":` + links + `}`:                    n,
		`{"columns":["source","target"],"index":` + list("1000000I") + `,"data":` + list(`["nI","nJ"]`) + `}`: n,
	} {
		got, err := sourcetest.Read(input.Options{}, testgraph.WriteFile(t, "g.json", text))
		if err != nil || strings.Count(got.String(), ">") != want || !strings.Contains(got.String(), " n7>n8 ") {
			t.Errorf("%.60q gives %.100v and %v", text, got, err)
		}
		_, err = sourcetest.Read(input.Options{}, testgraph.WriteFile(t, "g.json", text[:len(text)-1]))
		if err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("%.60q without its end gives %v", text, err)
		}
	}
}

func TestNodeLists(t *testing.T) {
	nodes := input.Options{Options: format.Options{Columns: columns.Wanted{NodeList: true}}}
	sourcetest.Check(t, []sourcetest.Sample{
		{Name: "n.json", Content: `["a", "b"]`, Want: "a b", Options: nodes},
		{Name: "n.json", Content: `[{"label": "A", "id": 1}]`, Want: "1=A", Options: nodes},
		{Name: "n.json", Content: `{"nodes": [{"id": 1}], "links": []}`, Want: "1", Options: nodes},
	})
}

// TestHeadEndsAnywhere moves the end of the head through each byte of a row.
func TestHeadEndsAnywhere(t *testing.T) {
	const row = `{"source":"a\"","target":"b","w":[NaN,-Infinity,true,1e-3]}`
	var samples []sourcetest.Sample
	for inHead := range len(row) {
		start := `{"edges":[` + row + "," + row + ","
		text := start + strings.Repeat(" ", textstream.HeadSize-len(start)-inHead) + row + "]}"
		samples = append(samples, sourcetest.Sample{Name: "g.json", Content: text, Want: `a">b a">b a">b`})
	}
	sourcetest.Check(t, samples)
}

func TestLongItem(t *testing.T) {
	text := "[[1, 2],\n[2, 3],\n[3, \"" + strings.Repeat("x", textstream.MaxLineLength+1<<20) + `"]]`
	sourcetest.Check(t, []sourcetest.Sample{{Name: "g.json", Content: text, Want: "error: longer than the limit of 64 MiB"}})
}

package pipelines

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/uuid"
	"github.com/parquet-go/parquet-go"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func sortedEdges[T cmp.Ordered](graph testgraph.Graph[T]) testgraph.Graph[T] {
	return slices.SortedFunc(slices.Values(graph), func(a, b testgraph.Edge[T]) int {
		return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Target, b.Target))
	})
}

func TestConvertKeepsEveryEdge(t *testing.T) {
	t.Parallel()
	graph := testgraph.Rename(testgraph.Awkward(testgraph.Seeded(1), 80_000), testgraph.Named)
	path := testgraph.WriteFile(t, "edges.csv", graph.Text())
	for _, in := range []Input{{}, {Reverse: true, DropLoops: true, Dedupe: true}} {
		in.Paths = []string{path}
		dir := t.TempDir()
		summary, err := Convert(t.Context(), ConvertParams{Input: in, Output: Output{Dir: dir}, Execution: Execution{Memory: mebibyte}})
		must(t, err)
		want := applyOptions(graph, in)
		if !slices.Equal(sortedEdges(readShards[string](t, dir)), sortedEdges(want)) ||
			summary.Edges != int64(len(want)) || len(summary.Parts) < 2 {
			t.Errorf("%+v: got other edges, in %d parts", in, len(summary.Parts))
		}
		_, before := printed(t, DriversParams{Input: in})
		if _, after := printed(t, from(dir)); after.Nodes != before.Nodes || after.Drivers != before.Drivers {
			t.Errorf("%+v: got %+v, and %+v before converting", in, after, before)
		}
	}
}

func TestLabelsAcrossPartitions(t *testing.T) {
	t.Parallel()
	const n = 20_000
	graph, text := testgraph.Awkward(testgraph.Seeded(2), n), []byte("graph [ directed 1\n")
	for node := range n {
		text = fmt.Appendf(text, "node [ id %d label \"name %[1]d\" ]\n", node)
	}
	for _, e := range graph {
		text = fmt.Appendf(text, "edge [ source %d target %d ]\n", e.Source, e.Target)
	}
	params, dir := from(testgraph.WriteFile(t, "graph", append(text, ']'))), t.TempDir()
	params.Execution.Memory = mebibyte
	committed(t, params, dir)
	checkDriversTable(t, dir, testgraph.Solve(graph))
	for _, row := range testgraph.ReadTable[struct {
		Node  int64  `parquet:"node"`
		Label string `parquet:"label,optional"`
	}](t, filepath.Join(dir, "drivers")) {
		if row.Label != fmt.Sprint("name ", row.Node) {
			t.Fatalf("got %+v", row)
		}
	}
}

func checkIDSurvives[T comparable](t *testing.T, source, target T, idType string) {
	type edge struct{ Source, Target T }
	dir := t.TempDir()
	file := testgraph.Parquet(t, []edge{{source, target}})
	params := from(testgraph.WriteFile(t, "e.parquet", file))
	params.Input.Missing = "none"
	summary := committed(t, params, dir)
	part := filepath.Join(dir, summary.Parts[0].Path)
	rows, err := parquet.ReadFile[struct {
		Node T `parquet:"node"`
	}](part)
	if err != nil || len(rows) != 1 || rows[0].Node != source || summary.IDType != idType {
		t.Errorf("%v came out as %v of type %s (%v)", source, rows, summary.IDType, err)
	}
}

func TestNodeKeepsItsType(t *testing.T) {
	t.Parallel()
	checkIDSurvives(t, int32(-5), 0, "int32")
	checkIDSurvives(t, uint32(1<<32-1), 0, "uint32")
	checkIDSurvives(t, int64(-1<<63), 0, "int64")
	checkIDSurvives(t, uint64(1<<64-1), 0, "uint64")
	checkIDSurvives(t, "=a\n\"\x1b\x00", "", "text")
	checkIDSurvives(t, [2]byte{0xff, 0}, [2]byte{}, "bytes")
	checkIDSurvives(t, uuid.MustParse("f47ac10b-58cc-4372-a567-0e02b2c3d479"), uuid.Nil, "uuid")
}

package sink_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/kerneltest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

var (
	classes  = []string{"even", "odd"}
	classed  = sink.Declare("classed", sink.Shape{Schema: sink.EdgeSchema(classes), Line: sink.Line{Nodes: 2, WordsAfter: 1}})
	optional = sink.Declare("optional", sink.Shape{})
)

func contents(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	testgraph.Must(t, err)
	return string(text)
}

func TestPrintMergesPartsInOrder(t *testing.T) {
	graph := testgraph.Awkward(testgraph.Seeded(1), 300)
	checkPrint[uint64](t, testgraph.Rename(graph, testgraph.Extreme), ids.Int64)
	checkPrint[uint64](t, testgraph.Rename(graph, testgraph.Sparse), ids.Uint64)
	checkPrint[string](t, testgraph.Rename(graph, testgraph.Named), ids.Text)
}

func checkPrint[K ids.Key, T ids.ID](t *testing.T, graph testgraph.Graph[T], idType ids.Type) {
	const threads = 3 // each writes a part
	step := kernel.NewStep(kerneltest.New[K](t).Config, nil)
	layout := sink.Layout{Fate: sink.Printed, Format: tablefile.Parquet, IDs: tablefile.Type(idType)}
	w := sink.NewEdgeWriter[K](step, layout, classed, classes, threads)
	classOf := func(e testgraph.Edge[T]) uint8 { return uint8(len(fmt.Sprint(e)) % 2) }
	for i, e := range graph {
		w.Add(i%threads, ids.FromID[K](e.Source), ids.FromID[K](e.Target), classOf(e))
	}
	testgraph.Must(t, w.Finish(t.Context()))
	slices.SortFunc(graph, func(a, b testgraph.Edge[T]) int {
		return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Target, b.Target))
	})
	var got, want strings.Builder
	for _, e := range graph {
		fmt.Fprintf(&want, "%v\t%v\t%s\n", e.Source, e.Target, classes[classOf(e)])
	}
	parts := step.Reported().Files
	err := sink.Print(t.Context(), &got, sink.Layout{IDs: tablefile.Type(idType)}, classed, parts)
	if err != nil || len(parts) != threads || got.String() != want.String() {
		t.Errorf("%s: %d parts give error %v and\n%s\nwant\n%s", idType, len(parts), err, &got, &want)
	}
}

func TestEdgeWriterEndsAPartWhenItIsFull(t *testing.T) {
	const full = 1 << 15
	for fate, want := range map[sink.Fate][]int64{sink.Stored: {full, 10}, sink.Dropped: nil} {
		step := kernel.NewStep(kerneltest.New[uint64](t).Config, nil)
		w := sink.NewEdgeWriter[uint64](step, sink.Layout{Fate: fate, Format: tablefile.CSV, IDs: tablefile.Uint64}, classed, nil, 2)
		for node := range uint64(full + 10) {
			w.Add(0, node, node, 0)
			testgraph.Must(t, w.WriteIfFull(t.Context(), 0))
		}
		testgraph.Must(t, w.Finish(t.Context()))
		parts := step.Reported().Files
		if !slices.EqualFunc(parts, want, func(part kernel.File, rows int64) bool { return part.Rows == rows }) {
			t.Errorf("fate %d: got parts %v, want rows %v", fate, parts, want)
		}
	}
}

func TestDeclaredNodesKeepTheirLabels(t *testing.T) {
	for idType, order := range map[ids.Type]string{ids.Int64: "2,two\n3,\n10,ten\n", ids.Text: "10,ten\n2,two\n3,\n"} {
		// Of a node's two labels, the greater is kept.
		read, err := sourcetest.Read(input.Options{IDs: idType},
			testgraph.WriteFile(t, "a.gml", `graph [ directed 1 node [ id 10 label "ten" ] node [ id 2 label "two" ] node [ id 3 ] `+
				`edge [ source 2 target 10 ] ]`),
			testgraph.WriteFile(t, "b.gml", `graph [ directed 1 node [ id 2 label "deux" ] ]`))
		testgraph.Must(t, err)
		job, tasks := kerneltest.New[string](t), kerneltest.Blocks{{block.FromValue(kernel.TaskKind, read.Plan.Tasks(1)[0])}}
		job.IDs, job.Partitions = idType, 1
		layout := sink.Layout{Fate: sink.Stored, Format: tablefile.CSV, IDs: tablefile.Type(idType), Labelled: true}
		declared := kerneltest.PerBundle(job, sink.WriteShards{Layout: layout}, tasks)
		kerneltest.PerPartition(job, sink.WriteDeclared{Layout: layout}, declared, kerneltest.PerBundle(job, sink.ReadNames{}, tasks))
		var got string
		for _, file := range job.Files {
			got += contents(t, file.Path)
		}
		if want := "source,target\n2,10\nnode,label\n" + order; got != want {
			t.Errorf("%s: got %q, want %q", idType, got, want)
		}
	}
}

func TestCommit(t *testing.T) {
	for name, c := range map[string]struct {
		written []int // parts of the optional table
		want    string
	}{
		"an empty table has a schema, unless it is optional": {nil, "classed/part-00000-r.csv source,target,class"},
		"parts are numbered in order, without gaps": {
			[]int{7, 2}, "classed/part-00000-r.csv source,target,class optional/part-00000-r.csv part 2 optional/part-00001-r.csv part 7",
		},
	} {
		layout := sink.Layout{Fate: sink.Stored, Format: tablefile.CSV, IDs: tablefile.Int64}
		s := sink.Sink{Layout: layout, Tables: []sink.Table{classed, optional}, Dir: t.TempDir()}
		dir, err := s.OpenDir(t.Context())
		testgraph.Must(t, err)
		step := kernel.NewStep(kernel.Config{Dir: filepath.Join(s.Dir, resultdir.WorkName)}, nil)
		for _, number := range c.written {
			column := tablefile.Counts("part", func(int) uint64 { return uint64(number) })
			testgraph.Must(t, s.Open(optional).WritePart(t.Context(), step, optional, number, 1, []tablefile.Column{column}))
		}
		testgraph.Must(t, s.Commit(t.Context(), dir, resultdir.Staged{Run: "r", Summarise: func(parts []resultdir.Part) ([]byte, error) {
			return json.Marshal(resultdir.Committed{FormatVersion: resultdir.FormatVersion, Run: "r", Parts: parts})
		}}, step.Reported()))
		dir, err = s.OpenDir(t.Context())
		testgraph.Must(t, err)
		var got []string
		for _, part := range dir.Previous.Parts {
			got = append(append(got, part.Path), strings.Fields(contents(t, filepath.Join(s.Dir, part.Path)))...)
		}
		if strings.Join(got, " ") != c.want || dir.Damage != nil {
			t.Errorf("%s: got %s and damage %v", name, got, dir.Damage)
		}
		testgraph.WriteFile(t, filepath.Join(s.Dir, "classed", "stray.csv"), "")
		if _, err := s.OpenDir(t.Context()); !strings.Contains(fmt.Sprint(err), "no part of a committed result") {
			t.Errorf("a stray file gives error %v", err)
		}
	}
}

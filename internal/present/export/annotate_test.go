package export_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/edgeclass"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/walk"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/present/export"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/kerneltest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// annotatedGML returns what Annotate writes and counts.
func annotatedGML[K ids.Key](t *testing.T, graph testgraph.Graph[K], model walk.Model, fate sink.Fate) (string, edgeclass.Tally) {
	job, edges := kerneltest.New[K](t), kerneltest.Edges(graph)
	nodes := kerneltest.PerPartition(job, degree.Classify{}, kerneltest.PerBundle(job, degree.Count{}, edges))
	links := kerneltest.PerBundle(job, component.ContractEdges{}, edges)
	labels := kerneltest.PerPartition(job, component.Finish{Trace: new(true)}, kerneltest.Blocks{kerneltest.All(nodes, links)})
	// No edge of these graphs is an exception to the marks of its ends.
	marks := kerneltest.Pick[edgeclass.Marks](kerneltest.PerPartition(job, edgeclass.MarkNodes{Partitions: 1}, nodes, labels))
	annotate := export.Annotate{Model: model, Layout: sink.Layout{Fate: fate, Format: tablefile.Format(export.GML)}}
	kerneltest.PerPartition(job, annotate, kerneltest.Blocks{kerneltest.All(edges, nodes, marks)})
	var text []byte
	for _, file := range job.Group(string(export.Table)) {
		content, err := os.ReadFile(file.Path)
		testgraph.Must(t, err)
		text = append(text, content...)
	}
	return string(text), edgeclass.TallyIn(job.Counts)
}

func TestAnnotate(t *testing.T) {
	const switchboard = `graph [
  directed 1
  multigraph 1
  node [ id 0 label "1" name "1" is_driver 1 role "critical" ]
  node [ id 1 label "2" name "2" is_driver 1 role "critical" ]
  node [ id 2 label "3" name "3" is_driver 0 role "redundant" ]
  node [ id 3 label "4" name "4" is_driver 1 role "critical" ]
  edge [ source 0 target 1 edge_class "distinguished" path_type "open walk" path_indices 0 path_order 0 ]
  edge [ source 1 target 2 edge_class "distinguished" path_type "open walk" path_indices 0 path_order 1 ]
  edge [ source 1 target 2 edge_class "distinguished" path_type "open walk" path_indices 1 path_order 0 ]
  edge [ source 3 target 3 edge_class "distinguished" path_type "closed walk" path_indices 2 path_order 0 ]
]
`
	// A matching takes one of two parallel edges, and the other is on no path.
	const liu = `graph [
  directed 1
  multigraph 1
  node [ id 0 label "1" name "1" is_driver 1 role "critical" removal "neutral" ]
  node [ id 1 label "2" name "2" is_driver 0 role "redundant" removal "indispensable" ]
  node [ id 2 label "3" name "3" is_driver 0 role "redundant" removal "neutral" ]
  node [ id 3 label "4" name "4" is_driver 0 role "redundant" removal "neutral" ]
  edge [ source 0 target 1 edge_class "critical" path_type "stem" path_indices 0 path_order 0 ]
  edge [ source 1 target 2 edge_class "ordinary" path_type "stem" path_indices 0 path_order 1 ]
  edge [ source 3 target 3 edge_class "critical" path_type "bud" path_indices 1 path_order 0 ]
  edge [ source 1 target 2 edge_class "ordinary" ]
]
`
	graph := testgraph.Graph[int64]{{Source: 4, Target: 4}, {Source: 2, Target: 3}, {Source: 1, Target: 2}, {Source: 2, Target: 3}}
	for _, c := range []struct {
		model walk.Model
		fate  sink.Fate
		want  string
		tally edgeclass.Tally
	}{
		{walk.Model{}, sink.Stored, switchboard, edgeclass.Tally{edgeclass.Distinguished: 4}},
		{walk.Model{}, sink.Dropped, "", edgeclass.Tally{edgeclass.Distinguished: 4}},
		{walk.Model{Liu: true}, sink.Stored, liu, edgeclass.Tally{edgeclass.Ordinary: 2, edgeclass.Critical: 2}},
	} {
		check := func(got string, tally edgeclass.Tally) {
			t.Helper()
			if got != c.want || tally != c.tally {
				t.Errorf("got %v and\n%s\nwant %v and\n%s", tally, got, c.tally, c.want)
			}
		}
		check(annotatedGML(t, testgraph.Rename(graph, func(node int64) uint64 { return uint64(node) }), c.model, c.fate))
		check(annotatedGML(t, testgraph.Rename(graph, func(node int64) string { return fmt.Sprint(node) }), c.model, c.fate))
	}
}

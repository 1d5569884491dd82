package pipelines

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/schema"
)

// labelled writes a graph with a table of nodes, in which every node but each seventh has a label.
func labelled(t *testing.T, graph testgraph.Graph[int64]) (in Input, labelOf func(int64) string) {
	labelOf = func(node int64) string {
		if node%7 == 0 {
			return ""
		}
		return fmt.Sprintf("gene-%d", node)
	}
	var table strings.Builder
	table.WriteString("id,name\n")
	for _, node := range graph.Nodes() {
		fmt.Fprintf(&table, "%d,%s\n", node, labelOf(node))
	}
	nodesFile := testgraph.WriteFile(t, filepath.Join(t.TempDir(), "nodes.csv"), table.String())
	return Input{Paths: []string{testgraph.WriteShards(t, graph, 3)}, Nodes: nodesFile}, labelOf
}

// printers run each command that prints nodes.
var printers = map[string]func(context.Context, EdgesParams) error{
	"drivers": func(ctx context.Context, p EdgesParams) error {
		_, err := Drivers(ctx, DriversParams{Input: p.Input, Output: p.Output, Execution: p.Execution, Model: p.Model})
		return err
	},
	"nodes": func(ctx context.Context, p EdgesParams) error { _, err := Nodes(ctx, NodesParams(p)); return err },
	"edges": func(ctx context.Context, p EdgesParams) error { _, err := Edges(ctx, p); return err },
	"paths": func(ctx context.Context, p EdgesParams) error { _, err := Paths(ctx, PathsParams(p)); return err },
}

func TestALookupTableGivesWhatAListOfJustTheNodesDoes(t *testing.T) {
	t.Parallel()
	graph := slices.Concat(testgraph.Islands(testgraph.Seeded(1), 300)...)
	listed, labelOf := labelled(t, graph)
	type row struct {
		Symbol string `parquet:"symbol"`
		ID     *int64 `parquet:"gene_id,optional"`
	}
	rows := []row{{"unmapped", nil}, {"spare", new(slices.Max(graph.Nodes()) + 1)}}
	for _, node := range graph.Nodes() {
		rows = append(rows, row{labelOf(node), &node})
	}
	genes := testgraph.WriteFile(t, filepath.Join(t.TempDir(), "genes.parquet"), testgraph.Parquet(t, rows))
	looked := Input{Paths: listed.Paths, Names: genes}
	for name, run := range printers {
		execution := Execution{Memory: mebibyte}
		execution.tuning.SharesJobs = name == "edges"
		if name == "drivers" {
			execution.Runner = "prism"
		}
		var got, want strings.Builder
		must(t, run(t.Context(), EdgesParams{Input: listed, Model: Liu, Output: Output{Print: &want, Labels: true}}))
		must(t, run(t.Context(), EdgesParams{Input: looked, Model: Liu, Output: Output{Print: &got, Labels: true}, Execution: execution}))
		if got.String() != want.String() {
			t.Errorf("%s: got\n%.200s\nwant\n%.200s", name, &got, &want)
		}
	}
}

func TestLabelsTakeThePlaceOfIDsInPrint(t *testing.T) {
	t.Parallel()
	in, labelOf := labelled(t, slices.Concat(testgraph.Islands(testgraph.Seeded(1), 300)...))
	for name, run := range printers {
		for i, model := range []string{Switchboard, Liu} {
			execution := Execution{tuning: launcher.Tuning{SharesJobs: i == len(name)%2}}
			var plain, got strings.Builder
			must(t, run(t.Context(), EdgesParams{Input: in, Model: model, Output: Output{Print: &plain}, Execution: execution}))
			execution.Memory = mebibyte
			must(t, run(t.Context(), EdgesParams{Input: in, Model: model, Output: Output{Print: &got, Labels: true}, Execution: execution}))
			want := regexp.MustCompile(`-?\d+`).ReplaceAllStringFunc(plain.String(), func(id string) string {
				node, _ := strconv.ParseInt(id, 10, 64)
				return cmp.Or(labelOf(node), id)
			})
			if got.String() != want || want == plain.String() {
				t.Errorf("%s in the %s model: got\n%.200s\nwant\n%.200s", name, model, &got, want)
			}
		}
	}
}

type labelledEdge struct {
	Source      int64  `parquet:"source"`
	Target      int64  `parquet:"target"`
	SourceLabel string `parquet:"source_label,optional"`
	TargetLabel string `parquet:"target_label,optional"`
}

func TestTablesOfEdgesCarryLabels(t *testing.T) {
	t.Parallel()
	graph := slices.Concat(testgraph.Islands(testgraph.Seeded(2), 4000)...)
	in, labelOf := labelled(t, graph)
	for name, execution := range map[string]Execution{"edges": {Memory: mebibyte, Runner: "prism"}, "paths": {}} {
		dir := t.TempDir()
		must(t, printers[name](t.Context(), EdgesParams{Input: in, Output: Output{Dir: dir}, Execution: execution}))
		rows := testgraph.ReadTable[labelledEdge](t, filepath.Join(dir, name))
		if len(rows) != len(graph) || slices.ContainsFunc(rows, func(e labelledEdge) bool {
			return e.SourceLabel != labelOf(e.Source) || e.TargetLabel != labelOf(e.Target)
		}) {
			t.Errorf("%s: got %d rows of %d, or other labels", name, len(rows), len(graph))
		}
	}
}

func TestTheProfileNamesWhatMatters(t *testing.T) {
	t.Parallel()
	islands := testgraph.Islands(testgraph.Seeded(3), 400)
	for _, model := range []string{Switchboard, Liu} {
		graph, classes := classed(islands, same, EdgesParams{Model: model})
		in, labelOf := labelled(t, graph)
		var want []schema.NamedEdge
		for _, edge := range slices.Compact(classes) {
			if edge.Class == "critical" && len(want) < degree.MostTop {
				want = append(want, schema.NamedEdge{
					Source: fmt.Sprint(edge.Source), SourceLabel: labelOf(edge.Source),
					Target: fmt.Sprint(edge.Target), TargetLabel: labelOf(edge.Target),
				})
			}
		}
		edges, err := Edges(t.Context(), EdgesParams{Input: in, Model: model, Output: Output{Dir: t.TempDir()}})
		must(t, err)
		if !slices.Equal(edges.Profile.CriticalEdges, want) {
			t.Errorf("%s: got %v, want %v", model, edges.Profile.CriticalEdges, want)
		}

		dir := t.TempDir()
		nodes, err := Nodes(t.Context(), NodesParams{
			Input: in, Model: model, Output: Output{Dir: dir}, Execution: Execution{Memory: mebibyte},
		})
		must(t, err)
		rows := testgraph.ReadTable[roleRow[int64]](t, filepath.Join(dir, "nodes"))
		slices.SortFunc(rows, func(a, b roleRow[int64]) int {
			return cmp.Or(cmp.Compare(b.In+b.Out, a.In+a.Out), cmp.Compare(a.Node, b.Node))
		})
		top := map[string][]schema.TopNode{}
		var greatestIn int64
		for _, row := range rows {
			for _, word := range []string{row.Role, row.Removal} {
				greatestIn = max(greatestIn, row.In)
				if len(top[word]) < degree.MostTop {
					top[word] = append(top[word], schema.TopNode{
						Node: fmt.Sprint(row.Node), InDegree: row.In, OutDegree: row.Out, Label: labelOf(row.Node),
					})
				}
			}
		}
		p := nodes.Profile
		if !slices.Equal(p.TopCritical, top["critical"]) || !slices.Equal(p.TopIndispensable, top["indispensable"]) ||
			*p.GreatestInDegree != greatestIn {
			t.Errorf("%s: got %v and %v, want %v", model, p.TopCritical, p.TopIndispensable, top)
		}
	}
}

func TestVerifyTakesLabelsInPartitions(t *testing.T) {
	t.Parallel()
	in, _ := labelled(t, slices.Concat(testgraph.Islands(testgraph.Seeded(4), 6000)...))
	list, summary := printed(t, DriversParams{Input: in, Output: Output{Labels: true}})
	at := strings.Index(list, "gene-")
	taken, rest, _ := strings.Cut(list[at:], "\n")
	in.Stdin = strings.NewReader(list[:at] + rest)
	got := verified(t, VerifyParams{Input: in, Drivers: "-", Execution: Execution{Memory: mebibyte, Threads: 2}})
	if got.Drivers != summary.Drivers-1 || !slices.Equal(got.MissingLabels, []string{taken}) {
		t.Errorf("got %d drivers of %d, and %v missing; want %s", got.Drivers, summary.Drivers, got.MissingLabels, taken)
	}
}

func TestAFileHasWhatIsPrinted(t *testing.T) {
	t.Parallel()
	islands := slices.Concat(testgraph.Islands(testgraph.Seeded(5), 9000)...)
	graph := testgraph.Rename(islands, func(node int64) string { return fmt.Sprint("n", node) })
	params := EdgesParams{
		Input:     Input{Paths: []string{testgraph.WriteShards(t, graph, 3)}},
		Execution: Execution{Memory: mebibyte, Threads: 2},
	}
	for name, fields := range map[string]int{"drivers": 1, "nodes": 2, "edges": 3} {
		var want, got strings.Builder
		params.Output = Output{Print: &want}
		must(t, printers[name](t.Context(), params))
		params.Output = Output{File: filepath.Join(t.TempDir(), "table.tsv")}
		must(t, printers[name](t.Context(), params))
		table, err := os.ReadFile(params.Output.File)
		must(t, err)
		for _, row := range slices.Collect(strings.Lines(string(table)))[1:] {
			got.WriteString(strings.Join(strings.Fields(row)[:fields], "\t") + "\n")
		}
		if got.String() != want.String() {
			t.Errorf("%s: got\n%.200s\nwant\n%.200s", name, &got, &want)
		}
	}
}

func TestLabelsThatFollowManyEdges(t *testing.T) {
	t.Parallel()
	links := strings.Repeat(`{"source":1,"target":2},`, 20_000) + `{"source":1,"target":2}`
	for rest, want := range map[string]string{`,"nodes":[{"id":1,"label":"ann"},{"id":2}]`: "ann\n", "": "1\n"} {
		params := from(testgraph.WriteFile(t, "graph.json", `{"links":[`+links+"]"+rest+"}"))
		params.Output.Labels = true
		if got, _ := printed(t, params); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

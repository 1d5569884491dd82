package pipelines

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// exported returns what Export prints and logs.
func exported(t *testing.T, params ExportParams, format string) (graph, log string) {
	t.Helper()
	var out, told strings.Builder
	params.Output.Print, params.Output.Format, params.Execution.Logger = &out, format, slog.New(slog.NewTextHandler(&told, nil))
	must(t, errorOf(Export(t.Context(), params)))
	return out.String(), told.String()
}

// elements are those of cyjs. Their values are as JSON spells them, which shows their types.
type elements struct {
	Nodes, Edges []struct{ Data map[string]json.RawMessage }
}

// valuesIn returns a sorted line for each node and each edge, of the values that it has of some keys.
func valuesIn(t *testing.T, cyjs string, keys ...string) (lines []string) {
	t.Helper()
	var document struct{ Elements elements }
	must(t, json.Unmarshal([]byte(cyjs), &document))
	for _, element := range append(document.Elements.Nodes, document.Elements.Edges...) {
		var values []string
		for _, key := range keys {
			if value, isThere := element.Data[key]; isThere {
				values = append(values, string(value))
			}
		}
		if values != nil {
			lines = append(lines, strings.Join(values, " "))
		}
	}
	slices.Sort(lines)
	return lines
}

func TestExportKeepsEachRowWithItsEdge(t *testing.T) {
	t.Parallel()
	type row struct {
		Source int64 `parquet:"source"`
		Target int64 `parquet:"target"`
		Serial int   `parquet:"serial"`
	}
	for seed := range 32 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := testgraph.Seeded(seed)
			in := Input{Reverse: seed&1 != 0, Dedupe: seed&2 != 0, DropLoops: seed&4 != 0}
			if seed&8 != 0 {
				in.Where = "serial >= 20"
			}
			graph := testgraph.Random(random, 12, 120)
			csv, typed, nodes := "serial,source,target\n", []row(nil), "id,square\n"
			var want []string
			for _, node := range append(graph.Nodes(), 99) {
				nodes, want = nodes+fmt.Sprintf("%d,%d\n", node, node*node), append(want, fmt.Sprintf(`"%d" %d`, node, node*node))
			}
			seen := map[testgraph.Edge[int64]]bool{}
			for serial, edge := range graph {
				if random.IntN(2) == 0 {
					csv += fmt.Sprintf("%d,%d,%d\n", serial, edge.Source, edge.Target)
				} else {
					typed = append(typed, row{edge.Source, edge.Target, serial})
				}
				if in.Where != "" && serial < 20 || in.DropLoops && edge.Source == edge.Target || in.Dedupe && seen[edge] {
					continue
				}
				seen[edge] = true
				if in.Reverse {
					edge.Source, edge.Target = edge.Target, edge.Source
				}
				want = append(want, fmt.Sprintf(`"%d" "%d" %d`, edge.Source, edge.Target, serial))
			}
			in.Paths = []string{testgraph.WriteFile(t, "a.csv", csv), testgraph.WriteFile(t, "b.parquet", testgraph.Parquet(t, typed))}
			in.Nodes = testgraph.WriteFile(t, "nodes.csv", nodes)
			params := ExportParams{Input: in, Model: []string{Switchboard, Liu}[seed/16]}
			params.Execution.tuning.SharesJobs = seed%3 == 1
			if seed%9 == 6 {
				params.Execution.Runner = "prism"
			}
			cyjs, log := exported(t, params, "cyjs")
			got := valuesIn(t, cyjs, "id", "square", "source", "target", "serial")
			if !slices.Equal(got, slices.Sorted(slices.Values(want))) {
				t.Errorf("got\n%q\nwant\n%q", got, slices.Sorted(slices.Values(want)))
			}
			if strings.Contains(log, "--dedupe has merged") != in.Dedupe {
				t.Errorf("the log is\n%s", log)
			}
			slices.Reverse(params.Input.Paths)
			if again, _ := exported(t, params, "cyjs"); again != cyjs {
				t.Error("the order of the files matters")
			}
		})
	}
}

func TestExportRolesMatchReference(t *testing.T) {
	t.Parallel()
	for seed := range 12 {
		graph := testgraph.Awkward(testgraph.Seeded(seed), 25)
		roles := testgraph.Roles(graph)
		liuRoles, removals := testgraph.LiuRoles(graph)
		want := map[string][]string{}
		for _, node := range graph.Nodes() {
			want[Switchboard] = append(want[Switchboard], fmt.Sprintf(`"%d" %q`, node, roles[node]))
			want[Liu] = append(want[Liu], fmt.Sprintf(`"%d" %q %q`, node, liuRoles[node], removals[node]))
		}
		for model, want := range want {
			cyjs, _ := exported(t, ExportParams{Input: from(testgraph.WriteShards(t, graph, 2)).Input, Model: model}, "cyjs")
			if got := valuesIn(t, cyjs, "id", "role", "removal"); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
				t.Errorf("seed %d, %s: got %q; want %q", seed, model, got, want)
			}
		}
	}
}

func TestExportOfAnExportLosesAndRepeatsNothing(t *testing.T) {
	t.Parallel()
	params := ExportParams{Model: Liu, Input: Input{
		Paths: []string{testgraph.WriteFile(t, "edges.csv",
			"source,target,a,note,w\na,b,2,007,0.5\na,b,1,\"<\"\"é&amp;\n\",1e-9\nb,c,,12,\nc,c,3,,2\n")},
		Nodes: testgraph.WriteFile(t, "nodes.csv", "id,role,big\na,kinase,9007199254740993\nd,,1\n"),
	}}
	keys := []string{"a", "note", "w", "big", "input_role", "role", "removal", "edge_class", "path_type"}
	direct, _ := exported(t, params, "cyjs")
	want := valuesIn(t, direct, keys...)
	if !slices.Contains(want, `9007199254740993 "kinase" "critical" "neutral"`) ||
		!slices.Contains(want, `1 "\u003c\"é\u0026amp;\n" 1.0e-9 "ordinary" "stem"`) {
		t.Fatalf("got %q", want)
	}
	repeated := regexp.MustCompile(`input_(input|is_driver|removal|edge_class|path_)`)
	for _, format := range []string{"graphml", "gml", "gexf", "cyjs"} {
		first, _ := exported(t, params, format)
		second, _ := exported(t, ExportParams{Model: Liu, Input: from(testgraph.WriteFile(t, "graph", first)).Input}, "cyjs")
		if got := valuesIn(t, second, keys...); !slices.Equal(got, want) || repeated.MatchString(second) {
			t.Errorf("%s: got\n%q\nwant\n%q\nin %s", format, got, want, second)
		}
	}
}

func TestExportBudgetsAttributes(t *testing.T) {
	t.Parallel()
	text := []byte("source,target,note\n")
	for i := range 2000 {
		text = fmt.Appendf(text, "%d,%d,%s\n", i, i+1, strings.Repeat("x", 600))
	}
	params := ExportParams{
		Input:     from(testgraph.WriteFile(t, "edges.csv", text)).Input,
		Execution: Execution{Memory: mebibyte},
		File:      filepath.Join(t.TempDir(), "out.graphml"),
	}
	wantError(t, errorOf(Export(t.Context(), params)), "budget of 1.0 MiB", "--memory", "--attributes=false")
	if _, err := os.Stat(params.File); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a part of the file is left: %v", err)
	}
	params.File, params.WithoutAttributes = "", true
	if graph, _ := exported(t, params, "gml"); strings.Contains(graph, "xxx") || strings.Count(graph, "edge [") != 2000 {
		t.Errorf("got %.500s", graph)
	}
}

// TestExportOfAnEarlierRelease has a result without roles, whose options differ from today's. Never regenerate its files.
func TestExportOfAnEarlierRelease(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/export-1")))
	stored, err := resultdir.Read(t.Context(), dir, resultdir.SummaryName)
	if err != nil || len(stored.Parts) != 1 {
		t.Fatalf("got %+v and error %v", stored, err)
	}
	export := func(overwrite bool) (*Summary, error) {
		in := Input{Paths: []string{"-"}, Stdin: strings.NewReader("source,target,sign\na,b,+\n")}
		return Export(t.Context(), ExportParams{Input: in, Output: Output{Dir: dir, Overwrite: overwrite}})
	}
	wantError(t, errorOf(export(false)), "--overwrite replaces it")
	for _, isCurrent := range []bool{false, true} {
		summary, err := export(!isCurrent)
		must(t, err)
		graph, err := os.ReadFile(filepath.Join(dir, summary.Parts[0].Path))
		must(t, err)
		if summary.UpToDate != isCurrent || !strings.Contains(string(graph), `attr.name="sign"`) {
			t.Errorf("up to date: %v; want %v\n%s", summary.UpToDate, isCurrent, graph)
		}
	}
}

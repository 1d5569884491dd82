package pipelines

import (
	"cmp"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"

	"github.com/switchboard-dynamics/switchboard/internal/engine/runners"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

const mebibyte = 1 << 20

var must = testgraph.Must

func TestMain(m *testing.M) {
	runners.InProcessPrism = prism.Execute
	storage.Disk = hookedDisk{storage.Disk}
	if plan := os.Getenv(childVariable); plan != "" {
		runChild(plan)
	}
	slog.SetDefault(slog.New(slog.DiscardHandler)) // Prism's
	os.Exit(m.Run())
}

func from(paths ...string) DriversParams { return DriversParams{Input: Input{Paths: paths}} }

// printed runs Drivers and returns what it prints.
func printed(t *testing.T, params DriversParams) (string, *Summary) {
	t.Helper()
	var out strings.Builder
	params.Output.Print = &out
	summary, err := Drivers(t.Context(), params)
	must(t, err)
	return out.String(), summary
}

// committed runs Drivers into dir.
func committed(t *testing.T, params DriversParams, dir string) *Summary {
	t.Helper()
	params.Output.Dir = dir
	summary, err := Drivers(t.Context(), params)
	must(t, err)
	return summary
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got error %v; want one with %q", err, part)
		}
	}
}

func checkCounts[T cmp.Ordered](t *testing.T, got *Summary, want testgraph.Answer[T], edges int) {
	t.Helper()
	counts := []int64{got.Nodes, got.Edges, got.Divergent, got.Convergent, got.Balanced, got.BalancedComponents, got.Drivers}
	wanted := []int64{
		want.Divergent + want.Convergent + want.Balanced, int64(edges),
		want.Divergent, want.Convergent, want.Balanced, want.Components, int64(len(want.Drivers)),
	}
	if !slices.Equal(counts, wanted) {
		t.Fatalf("nodes, edges, divergent, convergent, balanced, components, drivers: got %v, want %v", counts, wanted)
	}
}

// checkPrinted compares a run's output and summary with the reference.
func checkPrinted[T cmp.Ordered](t *testing.T, params DriversParams, graph testgraph.Graph[T]) *Summary {
	t.Helper()
	want := testgraph.Solve(graph)
	got, summary := printed(t, params)
	checkCounts(t, summary, want, len(graph))
	if got != testgraph.Lines(want.Drivers) {
		t.Fatalf("got drivers\n%.300s\nwant\n%.300s", got, testgraph.Lines(want.Drivers))
	}
	return summary
}

type driverRow[T cmp.Ordered] struct {
	Node   T      `parquet:"node"`
	Reason string `parquet:"reason"`
	In     int64  `parquet:"in_degree"`
	Out    int64  `parquet:"out_degree"`
}

func checkDriversTable[T cmp.Ordered](t *testing.T, dir string, want testgraph.Answer[T]) {
	t.Helper()
	var nodes []T
	for _, row := range testgraph.ReadTable[driverRow[T]](t, filepath.Join(dir, "drivers")) {
		wanted := driverRow[T]{row.Node, "divergent", want.In[row.Node], want.Out[row.Node]}
		if wanted.In == wanted.Out {
			wanted.Reason = "balanced_component"
		}
		nodes = append(nodes, row.Node)
		if row != wanted {
			t.Fatalf("got row %v, want %v", row, wanted)
		}
	}
	slices.Sort(nodes)
	if !slices.Equal(nodes, want.Drivers) {
		t.Fatalf("the table has %d drivers, and not the %d wanted", len(nodes), len(want.Drivers))
	}
}

type nodeRow[T cmp.Ordered] struct {
	Node      T      `parquet:"node"`
	In        int64  `parquet:"in_degree"`
	Out       int64  `parquet:"out_degree"`
	Class     string `parquet:"class"`
	Component *T     `parquet:"component,optional"`
	Driver    bool   `parquet:"driver"`
}

func checkNodesTable[T cmp.Ordered](t *testing.T, dir string, want testgraph.Answer[T]) {
	t.Helper()
	rows := testgraph.ReadTable[nodeRow[T]](t, filepath.Join(dir, "nodes"))
	if nodes := want.Divergent + want.Convergent + want.Balanced; int64(len(rows)) != nodes {
		t.Fatalf("got %d rows, want %d", len(rows), nodes)
	}
	for _, row := range rows {
		_, isDriver := slices.BinarySearch(want.Drivers, row.Node)
		component, inComponent := want.Component[row.Node]
		class := []string{"convergent", "balanced", "divergent"}[1+cmp.Compare(row.Out, row.In)]
		if row.In != want.In[row.Node] || row.Out != want.Out[row.Node] || row.Class != class || row.Driver != isDriver ||
			(row.Component != nil) != inComponent || inComponent && *row.Component != component {
			t.Fatalf("got row %+v; want driver %v, in component %v (%v)", row, isDriver, inComponent, component)
		}
	}
}

// logged collects a run's notices and stages.
func logged(params *DriversParams) *strings.Builder {
	log := new(strings.Builder)
	params.Execution.Logger = slog.New(slog.NewTextHandler(log, nil))
	return log
}

func change[T any](t *testing.T, variable *T, value T) {
	before := *variable
	*variable = value
	t.Cleanup(func() { *variable = before })
}

package pipelines

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func readShards[T cmp.Ordered](t *testing.T, dir string) (graph testgraph.Graph[T]) {
	paths, err := filepath.Glob(filepath.Join(dir, "*.parquet"))
	must(t, err)
	for _, path := range paths {
		rows, err := parquet.ReadFile[testgraph.Edge[T]](path)
		must(t, err)
		graph = append(graph, rows...)
	}
	return graph
}

func generated(t *testing.T, network Network, execution Execution) string {
	dir := t.TempDir()
	_, err := Generate(t.Context(), GenerateParams{Network: network, Output: Output{Dir: dir}, Execution: execution})
	must(t, err)
	return dir
}

func TestGenerateDependsOnlyOnTheSeed(t *testing.T) {
	t.Parallel()
	network := Network{Model: "social", Nodes: 2000, Planted: 9, Seed: 7, Shards: 5}
	dir := generated(t, network, Execution{Threads: 1})
	want := readShards[int64](t, dir)
	checkPrinted(t, from(dir), want)
	network.Shards = 3
	if !slices.Equal(readShards[int64](t, generated(t, network, Execution{Runner: "prism", Threads: 4})), want) {
		t.Error("another runner, threads and shards give other rows")
	}
	network.Seed++
	if slices.Equal(readShards[int64](t, generated(t, network, Execution{})), want) {
		t.Error("another seed gives the same rows")
	}
}

func checkSortedRelabelling[T cmp.Ordered](t *testing.T, network Network, want *Summary) {
	dir := generated(t, network, Execution{})
	graph := readShards[T](t, dir)
	got := checkPrinted(t, from(dir), graph)
	bySource := func(a, b testgraph.Edge[T]) int { return cmp.Compare(a.Source, b.Source) }
	if !slices.IsSortedFunc(graph, bySource) || got.Nodes != want.Nodes || got.Drivers != want.Drivers {
		t.Errorf("%s ids: unsorted, or another graph", network.IDs)
	}
}

func TestGenerateIDsAndOrder(t *testing.T) {
	t.Parallel()
	network := Network{Model: "power-law", Nodes: 3000, Gamma: 2.2, Shards: 4}
	_, want := printed(t, from(generated(t, network, Execution{})))
	network.Order, network.IDs = "source", "sparse"
	checkSortedRelabelling[int64](t, network, want)
	network.IDs = "text"
	checkSortedRelabelling[string](t, network, want)
}

func TestGenerateReplacesOnlyItsOwnShards(t *testing.T) {
	t.Parallel()
	params := GenerateParams{Network: Network{Model: "regular", Nodes: 10, Degree: 2, Shards: 3}}
	params.Output.Dir = generated(t, params.Network, Execution{})
	params.Network.Shards = 1
	_, err := Generate(t.Context(), params)
	wantError(t, err, "--overwrite")
	params.Output.Overwrite = true
	_, err = Generate(t.Context(), params)
	must(t, err)
	if len(entryNames(t, params.Output.Dir)) != 2 {
		t.Errorf("the directory holds %v", entryNames(t, params.Output.Dir))
	}
	must(t, os.WriteFile(filepath.Join(params.Output.Dir, "mine.parquet"), nil, 0o666))
	_, err = Generate(t.Context(), params)
	wantError(t, err, "mine.parquet")
}

package degree

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/kerneltest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// TestShardsOfTextAndIntegersInTurn has threads count from the readers' own buffers, as only a job does otherwise.
func TestShardsOfTextAndIntegersInTurn(t *testing.T) {
	dir, byDictionary := t.TempDir(), parquet.DefaultEncoding(&parquet.RLEDictionary)
	var graph testgraph.Graph[string]
	for shard := range 12 {
		numbered := testgraph.Awkward(testgraph.Seeded(shard), 300)
		spelt := testgraph.Rename(numbered, func(node int64) string { return fmt.Sprint(node) })
		file := testgraph.Parquet(t, numbered, byDictionary)
		if shard%2 == 0 {
			spelt = testgraph.Rename(numbered, testgraph.Named)
			file = testgraph.Parquet(t, spelt, byDictionary)
		}
		graph = append(graph, spelt...)
		testgraph.WriteFile(t, filepath.Join(dir, fmt.Sprintf("part-%02d.parquet", shard)), file)
	}
	files, err := listing.List(t.Context(), []string{dir}, listing.Options{})
	testgraph.Must(t, err)
	plan, err := input.NewPlan(t.Context(), input.Files{Edges: files}, input.Options{})
	testgraph.Must(t, err)
	tasks, want := kerneltest.Blocks{{block.FromValue(kernel.TaskKind, plan.Tasks(1)[0])}}, testgraph.Solve(graph)
	for _, threads := range []int{1, 4} {
		job := kerneltest.New[string](t)
		job.Threads, job.Memory = threads, 64<<20
		nodes := merge[string](kernel.NewStep(job.Config, nil), kerneltest.All(kerneltest.PerBundle(job, Count{}, tasks))).Entries
		for _, node := range nodes {
			if int64(node.Value.in) != want.In[node.Key] || int64(node.Value.out) != want.Out[node.Key] {
				t.Fatalf("%d threads: node %q has degrees %+v", threads, node.Key, node.Value)
			}
		}
		if int64(len(nodes)) != want.Divergent+want.Convergent+want.Balanced {
			t.Errorf("%d threads: got %d nodes", threads, len(nodes))
		}
	}
}

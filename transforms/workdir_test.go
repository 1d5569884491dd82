package transforms_test

import (
	"context"
	"os"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/testing/passert"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/util/grpcx"

	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/transforms/components"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/drivers"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
)

func TestABundleTooLargeForFlinkNeedsAWorkDir(t *testing.T) {
	defer func(most int64) { stream.MostInBundle = most }(stream.MostInBundle)
	stream.MostInBundle = 20_000
	graph := testgraph.Rename(testgraph.Awkward(testgraph.Seeded(1), 4000), testgraph.Sparse)
	input := testgraph.WriteShards(t, graph, 1)
	run := func(ctx context.Context, dir string) (edges.Set, error) {
		pipeline, s := beam.NewPipelineWithRoot()
		all, err := edges.Read(ctx, s, edges.ReadParams{Paths: []string{input}, Budget: edges.Budget{WorkDir: dir}})
		testgraph.Must(t, err)
		if dir != "" {
			stream.JobOf(all).BundleLimit = 200
		}
		nodes := degrees.Count(s, all)
		found, err := components.Find(s, all, nodes, components.Params{})
		testgraph.Must(t, err)
		passert.EqualsList(s, beam.DropValue(s, drivers.Select(s, nodes, found)), testgraph.Solve(graph).Drivers)
		_, err = beam.Run(ctx, "direct", pipeline)
		return all, err
	}
	onFlink, elsewhere, dir := grpcx.WriteWorkerID(t.Context(), "1-1"), grpcx.WriteWorkerID(t.Context(), "sdk-0-0"), t.TempDir()
	if _, err := run(onFlink, ""); err == nil || !strings.Contains(err.Error(), "set Budget.WorkDir") {
		t.Errorf("got %v", err)
	}
	_, err := run(elsewhere, "")
	testgraph.Must(t, err)
	all, err := run(onFlink, dir)
	testgraph.Must(t, err)
	before, _ := os.ReadDir(dir)
	if folder, err := before[0].Info(); err != nil || folder.Mode()&0o066 != 0 {
		t.Errorf("others may list %v (%v)", folder, err)
	}
	testgraph.Must(t, edges.RemoveWorkFiles(t.Context(), all))
	if after, _ := os.ReadDir(dir); len(before) != 1 || len(after) != 0 {
		t.Errorf("the folder held %v, and then %v", before, after)
	}
}

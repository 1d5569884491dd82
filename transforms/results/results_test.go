package results_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/transforms/components"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/drivers"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
	"github.com/switchboard-dynamics/switchboard/transforms/results"
)

func TestTooFewEdgesReplaceNoResult(t *testing.T) {
	input, dir := filepath.Join(t.TempDir(), "edges.csv"), t.TempDir()
	for _, c := range []struct {
		rows        string
		allowShrink bool
		refusal     string
	}{
		{"1,2,1\n3,4,1\n5,6,1\n", false, ""},
		{"1,2,0\n", true, "the input has no edge"},
		{"1,2,1\n", false, "found 3 edges for the result here, and now finds only 1"},
		{"1,2,1\n", true, ""},
	} {
		testgraph.WriteFile(t, input, "source,target,w\n"+c.rows)
		before, _ := os.ReadFile(filepath.Join(dir, "summary.json"))
		pipeline, s := beam.NewPipelineWithRoot()
		all, err := edges.Read(t.Context(), s, edges.ReadParams{Paths: []string{input}, Where: "w > 0"})
		testgraph.Must(t, err)
		out, err := results.To(all, results.Params{Dir: dir})
		drivers.Write(s, degrees.Count(s, all), components.Found{}, out)
		params := results.CommitParams{Overwrite: true, AllowShrink: c.allowShrink}
		testgraph.Must(t, errors.Join(err, results.Commit(t.Context(), s, out, params)))

		_, err = beam.Run(t.Context(), "direct", pipeline)
		after, _ := os.ReadFile(filepath.Join(dir, "summary.json"))
		isRefused := err != nil && strings.Contains(err.Error(), c.refusal)
		if isRefused != (c.refusal != "") || isRefused != (string(before) == string(after)) {
			t.Errorf("%+v: got %v and the summary %s", c, err, after)
		}
	}
}

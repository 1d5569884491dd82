package edges_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/testing/passert"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
)

func TestReadFilters(t *testing.T) {
	dir := t.TempDir()
	for zone, content := range map[string]string{"zone=9": "\x00 never opened", "zone=10": "source,target,w\na,b,1\nc,d,2\n"} {
		testgraph.Must(t, os.Mkdir(filepath.Join(dir, zone), 0o777))
		testgraph.WriteFile(t, filepath.Join(dir, zone, "part.csv"), content)
	}
	pipeline, s := beam.NewPipelineWithRoot()
	params := edges.ReadParams{Paths: []string{dir}, Where: "zone > 9 AND w > 1", Warn: errors.New}
	all, err := edges.Read(t.Context(), s, params)
	testgraph.Must(t, err)
	passert.Equals(s, beam.DropValue(s, degrees.Unpack(s, degrees.Count(s, all))), "c", "d")
	_, err = beam.Run(t.Context(), "direct", pipeline)
	testgraph.Must(t, err)

	for where, want := range map[string]string{"zone > 10": "no row matches", "zone >": "ends too early"} {
		params.Where = where
		if _, err := edges.Read(t.Context(), s, params); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", where, err, want)
		}
	}
}

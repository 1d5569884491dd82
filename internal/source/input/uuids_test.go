package input_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// oneEdge is a Parquet file, in which a uuid.UUID is annotated as one.
func oneEdge[S, T any](t *testing.T, source S, target T) []byte {
	type edge struct {
		Source S `parquet:"source"`
		Target T `parquet:"target"`
	}
	return testgraph.Parquet(t, []edge{{source, target}})
}

var first, second = uuid.UUID{0xaa, 15: 1}, uuid.UUID{0xbb, 15: 2}

func TestBinaryIDsBesideUUIDs(t *testing.T) {
	a, b := first, second
	annotated, bare := oneEdge(t, a, b), oneEdge(t, b[:], a[:])
	for name, c := range map[string]struct {
		shards  [][]byte
		options input.Options
		want    string
		ids     tablefile.Type
	}{
		"shards":       {shards: [][]byte{annotated, bare}, want: "A>B B>A", ids: tablefile.UUID},
		"fixed length": {shards: [][]byte{annotated, oneEdge(t, [16]byte(b), [16]byte(a))}, want: "A>B B>A", ids: tablefile.UUID},
		"columns":      {shards: [][]byte{oneEdge(t, a, a[:])}, want: "A>A", ids: tablefile.UUID},
		"spelt":        {shards: [][]byte{oneEdge(t, a.String(), b.String()), bare}, want: "A>B B>A", ids: tablefile.Text},
		"other bytes":  {shards: [][]byte{annotated, oneEdge(t, b[:], []byte("x"))}, want: "A>B B>x", ids: tablefile.Bytes},
		"as text": {
			shards: [][]byte{annotated, oneEdge(t, b[:], []byte("x"))}, options: input.Options{IDs: ids.Text}, want: "A>B B>x",
			ids: tablefile.Text,
		},
		"no sign of a UUID": {
			shards: [][]byte{oneEdge(t, "x", []byte("sixteen letters!"))}, want: "x>sixteen letters!", ids: tablefile.Bytes,
		},
		"missing": {
			shards: [][]byte{annotated, oneEdge(t, a[:], uuid.Nil[:])}, want: "A>B", ids: tablefile.UUID,
			options: input.Options{Missing: edgebatch.ParseMissing(uuid.Nil.String()), SkipInvalid: true},
		},
	} {
		dir := t.TempDir()
		for i, shard := range c.shards {
			testgraph.WriteFile(t, filepath.Join(dir, fmt.Sprint(i, ".parquet")), shard)
		}
		got, err := sourcetest.Read(c.options, dir)
		testgraph.Must(t, err)
		if edges := strings.NewReplacer(a.String(), "A", b.String(), "B").Replace(got.String()); edges != c.want || got.Plan.IDs != c.ids {
			t.Errorf("%s: got %q as %s, want %q as %s", name, edges, got.Plan.IDs, c.want, c.ids)
		}
	}
}

func TestRememberedShardsAreReadAgainWhenUUIDsMix(t *testing.T) {
	for _, shards := range [][2][]byte{
		{oneEdge(t, first[:], second[:]), oneEdge(t, first, second)},
		{oneEdge(t, first.String(), second.String()), oneEdge(t, first[:], second[:])},
	} {
		dir := t.TempDir()
		var memory *input.Memory
		var spellings [2]string
		for i, shard := range shards {
			testgraph.Must(t, os.WriteFile(filepath.Join(dir, fmt.Sprint(i, ".parquet")), shard, 0o666))
			files, err := listing.List(t.Context(), []string{dir}, listing.Options{})
			testgraph.Must(t, err)
			plan, err := input.NewPlan(t.Context(), input.Files{Edges: files, Memory: memory}, input.Options{})
			testgraph.Must(t, err)
			memory, spellings[i] = plan.Memory(), plan.Spelling()
		}
		if spellings[0] == spellings[1] {
			t.Errorf("ids are spelt as %s before and after, so the earlier counts would be reused", spellings[0])
		}
	}
}

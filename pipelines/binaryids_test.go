package pipelines

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/parquet-go/parquet-go"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func binaryEdge(t *testing.T, source, target string) Input {
	t.Helper()
	type edge struct {
		Source []byte `parquet:"source"`
		Target []byte `parquet:"target"`
	}
	path := filepath.Join(t.TempDir(), "hashes.parquet")
	must(t, parquet.WriteFile(path, []edge{{[]byte(source), []byte(target)}}))
	return Input{Paths: []string{path}}
}

func TestInspectTakesTheBytesThatARunTakes(t *testing.T) {
	t.Parallel()
	found, err := Inspect(t.Context(), InspectParams{Input: binaryEdge(t, "\xff\xfe", "\x00a")})
	must(t, err)
	if found.IDType != "bytes" || found.FirstEdges[0] != [2]string{"\xff\xfe", "\x00a"} {
		t.Errorf("got %+v", found)
	}
}

func TestDriversMayHaveLostTheAnnotationOfTheirUUIDs(t *testing.T) {
	t.Parallel()
	type edge struct{ Source, Target uuid.UUID }
	type driver struct {
		Node []byte `parquet:"node"`
	}
	source := uuid.UUID{1}
	edges := testgraph.WriteFile(t, "edges.parquet", testgraph.Parquet(t, []edge{{source, uuid.UUID{2}}}))
	drivers := testgraph.WriteFile(t, "drivers.parquet", testgraph.Parquet(t, []driver{{source[:]}}))
	verdict, err := Verify(t.Context(), VerifyParams{Input: Input{Paths: []string{edges}}, Drivers: drivers})
	must(t, err)
	if !verdict.Controllable {
		t.Errorf("got %+v", verdict)
	}
}

func TestJSONHasIDsInBase64OnlyIfOneIsNotUTF8(t *testing.T) {
	t.Parallel()
	nobody := testgraph.WriteFile(t, "drivers.txt", "")
	for source, want := range map[string][]string{
		"\xff\xfe": {`"first_edges_base64":[["//4=","AGE="]]`, `"missing_base64":["//4="]`},
		"\ufffd":   nil,
	} {
		in := binaryEdge(t, source, "\x00a")
		found, err := Inspect(t.Context(), InspectParams{Input: in})
		must(t, err)
		verdict, err := Verify(t.Context(), VerifyParams{Input: in, Drivers: nobody})
		must(t, err)
		both, err := json.Marshal(struct {
			Found   *Inspection
			Verdict *VerifySummary
		}{found, verdict})
		must(t, err)
		if strings.Count(string(both), `_base64"`) != len(want) {
			t.Errorf("%q: want %d keys in Base64: %s", source, len(want), both)
		}
		for _, part := range want {
			if !strings.Contains(string(both), part) {
				t.Errorf("%q: no %s in %s", source, part, both)
			}
		}
	}
}

package pipelines

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/switchboard-dynamics/switchboard/internal/engine/reading"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func wantWarning(t *testing.T, summary *Summary, part string) {
	t.Helper()
	if got := strings.Join(summary.Warnings, "\n"); summary.Warnings == nil || !strings.Contains(got, part) || (part == "") != (got == "") {
		t.Errorf("got warnings %q, want %q", summary.Warnings, part)
	}
}

// chain is rows of one long path, between a first and a last line.
func chain(first, row string, rows int, last string) []byte {
	text := []byte(first)
	for i := range rows {
		text = fmt.Appendf(text, row, i, i+1)
	}
	return append(text, last...)
}

func TestRefusalsBeyondTheHead(t *testing.T) {
	t.Parallel()
	const address = "0xab%038x"
	for name, c := range map[string]struct {
		text   []byte
		cause  string
		settle func(*Input)
		nodes  int64
	}{
		"NA in a later range": {
			chain("src,dst\n", address+","+address+"\n", 110_000, "NA,x\n"),
			`line 110002: id "NA"`, func(in *Input) { in.Missing, in.SkipInvalid = "NA", true }, 110_001,
		},
		"hex twins": {
			chain("src,dst\n", address+","+address+"\n", 9000, fmt.Sprintf("0xAB%038x,x\n", 7)),
			"differ only in case", func(in *Input) { in.FoldHex = new(true) }, 9002,
		},
		"other counts": {chain("40002\n", "%d %d\n", 40_000, ""), "may be cut short", func(in *Input) { in.SkipLines = 1 }, 40_001},
		"counts": {
			chain("40001 40000\n", "%d %d\n", 40_000, ""), "line 1: 40001 and 40000", func(in *Input) { in.SkipLines = 1 }, 40_001,
		},
	} {
		for _, runner := range []string{"direct", "prism"} {
			t.Run(name+" "+runner, func(t *testing.T) {
				params := from(testgraph.WriteFile(t, "edges.txt", c.text))
				params.Execution = Execution{Runner: runner, Memory: 8 * mebibyte}
				_, err := Drivers(t.Context(), params)
				wantError(t, err, c.cause)
				if runner == "prism" {
					return
				}
				c.settle(&params.Input)
				if _, summary := printed(t, params); summary.Nodes != c.nodes {
					t.Errorf("got %d nodes, want %d", summary.Nodes, c.nodes)
				}
			})
		}
	}
}

func TestLeavingOutEveryRowIsRefused(t *testing.T) {
	t.Parallel()
	params := from(testgraph.WriteFile(t, "edges.csv", "source,target\n1,\n2,\n"))
	params.Input.SkipInvalid = true
	_, err := Drivers(t.Context(), params)
	wantError(t, err, "left out every row (2)")
}

func TestCapitalsAloneAreNoDoubt(t *testing.T) {
	t.Parallel()
	_, summary := printed(t, from(testgraph.WriteFile(t, "edges.txt", chain("", "0xAb%038x,0xAb%038x\n", 9000, "0xcd,0xEF\n"))))
	wantWarning(t, summary, "")
}

func TestStoredWarningsAreRepeatedAndStrictFailsOnThem(t *testing.T) {
	t.Parallel()
	shards, dir := t.TempDir(), t.TempDir()
	testgraph.WriteFile(t, filepath.Join(shards, "a.csv"), "1,2\n")
	leftover := testgraph.WriteFile(t, filepath.Join(shards, "b.csv.tmp"), "2,3\n")
	params := from(shards)
	committed(t, params, dir)
	log := logged(&params)
	summary := committed(t, params, dir)
	if !summary.UpToDate || len(summary.Warnings) != 1 || !strings.Contains(log.String(), reading.WarningKey+"=true") {
		t.Errorf("got %+v and %s", summary, log)
	}
	params.Input.Strict, params.Output.Dir = true, dir
	_, err := Drivers(t.Context(), params)
	wantError(t, err, "b.csv.tmp", "--strict")
	must(t, os.Remove(leftover))
	wantWarning(t, committed(t, params, dir), "")
}

func TestEmptyInputReplacesNothing(t *testing.T) {
	t.Parallel()
	dir, good := t.TempDir(), testgraph.WriteFile(t, "edges.csv", "1,2\n")
	before := committed(t, from(good), dir)
	var gzipped bytes.Buffer
	must(t, gzip.NewWriter(&gzipped).Close())
	for _, in := range []Input{
		{Paths: []string{"-"}, Stdin: strings.NewReader("")},
		{Paths: []string{"-"}, Stdin: &gzipped},
		{Paths: []string{"-", good}, Stdin: strings.NewReader("\n")},
		{Paths: []string{testgraph.WriteFile(t, "empty.csv", "")}, NodeCount: 5},
		{Paths: []string{good}, Nodes: "-", Stdin: strings.NewReader("")},
	} {
		_, err := Drivers(t.Context(), DriversParams{Input: in, Output: Output{Dir: dir, Overwrite: true}})
		wantError(t, err, "the input is empty", "is left as it is")
	}
	if after := committed(t, from(good), dir); after.Run != before.Run {
		t.Errorf("got %+v", after)
	}
	graph := testgraph.WriteFile(t, "graph.graphml", "kept")
	nothing := Input{Paths: []string{"-"}, Stdin: strings.NewReader("")}
	_, err := Export(t.Context(), ExportParams{Input: nothing, File: graph, Output: Output{Overwrite: true}})
	wantError(t, err, "is left as it is")

	params := from(testgraph.WriteFile(t, "header.csv", "source,target\n"))
	params.Output = Output{Dir: dir, Overwrite: true, AllowShrink: true}
	_, err = Drivers(t.Context(), params)
	wantError(t, err, "the input has no edge", "is left as it is")
	wantWarning(t, committed(t, params, t.TempDir()), "")
}

func TestResultsOfOtherReadingRulesAreMadeAgainWithoutOverwrite(t *testing.T) {
	t.Parallel()
	params, dir := from(testgraph.WriteFile(t, "edges.txt", "1 2\n")), t.TempDir()
	committed(t, params, dir)
	path := filepath.Join(dir, "summary.json")
	stored, err := os.ReadFile(path)
	must(t, err)
	// The last release had no change time in a version, and so another fingerprint.
	stored = regexp.MustCompile(`("version": "\d+)-[-\d]+`).ReplaceAll(stored, []byte("$1"))
	older := strings.NewReplacer(`"reading"`, `"unknown"`, `"fingerprint": "`, `"fingerprint": "0`)
	testgraph.WriteFile(t, path, older.Replace(string(stored)))
	other := params
	other.Input.Reverse, other.Output.Dir = true, dir
	_, err = Drivers(t.Context(), other)
	wantError(t, err, "--overwrite")
	if first, second := committed(t, params, dir), committed(t, params, dir); first.UpToDate || !second.UpToDate {
		t.Errorf("up to date %v, then %v", first.UpToDate, second.UpToDate)
	}
}

// TestFalseBoundsHideNoEdge has a footer that denies the one edge which joins two cycles.
func TestFalseBoundsHideNoEdge(t *testing.T) {
	t.Parallel()
	const far = 0x1122334455
	graph := testgraph.Graph[int64]{
		{Source: 1, Target: 2}, {Source: 2, Target: 1},
		{Source: far, Target: far + 1}, {Source: far + 1, Target: far},
		{Source: far + 2, Target: 1}, {Source: 1, Target: far + 2}, {Source: far + 2, Target: far}, {Source: far, Target: far + 2},
	}
	file := testgraph.Parquet(t, graph, parquet.MaxRowsPerRowGroup(1))
	footer := len(file) - 8 - int(binary.LittleEndian.Uint32(file[len(file)-8:]))
	lying := slices.Clone(file[footer:])
	for _, id := range []uint64{far, far + 2} {
		lying = bytes.ReplaceAll(lying, binary.LittleEndian.AppendUint64(nil, id), binary.LittleEndian.AppendUint64(nil, 1<<50))
	}
	for _, content := range [][]byte{file, slices.Concat(file[:footer], lying)} {
		checkPrinted(t, from(testgraph.WriteFile(t, "e.parquet", content)), graph)
	}
}

func TestOwnCSVReadsBack(t *testing.T) {
	t.Parallel()
	for name, nodes := range map[string][]string{
		"text": {
			"=1+1", "'a", "#tag", " padded ", "a,b", "line\nbreak", `"quoted"`, `\N`, "NA", "",
			"source", "target", "#N/A", "---", "\x1b", "José", `back\`, "%x",
		},
		"numbers": {"2", "2.0", "NA", "-5", "1e+05", "100000", "007", "7.20576E+17"},
	} {
		t.Run(name, func(t *testing.T) {
			var graph testgraph.Graph[string]
			for i, node := range nodes {
				graph = append(graph,
					testgraph.Edge[string]{Source: node, Target: nodes[(i+1)%len(nodes)]},
					testgraph.Edge[string]{Source: node, Target: nodes[i/2]})
			}
			in := Input{Paths: []string{testgraph.WriteShards(t, graph, 1)}, Missing: "none", IDType: "text"}
			first, second := t.TempDir(), t.TempDir()
			_, err := Edges(t.Context(), EdgesParams{Input: in, Output: Output{Dir: first, Format: "csv"}})
			must(t, err)
			committed(t, DriversParams{Input: in, WriteNodes: true, Output: Output{Format: "csv"}}, second)
			want, _ := printed(t, DriversParams{Input: in})

			back := Input{Paths: []string{filepath.Join(first, "edges")}, Nodes: filepath.Join(second, "nodes"), Strict: true}
			got, summary := printed(t, DriversParams{Input: back})
			if got != want || summary.Nodes != int64(len(nodes)) || summary.Edges != int64(len(graph)) {
				t.Errorf("got %q of %d nodes and %d edges, want %q", got, summary.Nodes, summary.Edges, want)
			}
			for _, drivers := range []string{second, filepath.Join(second, "drivers"), filepath.Join(second, "drivers", "*.csv")} {
				if got, err := Verify(t.Context(), VerifyParams{Input: in, Drivers: drivers}); err != nil || !got.Controllable {
					t.Errorf("%s gives %+v and %v", drivers, got, err)
				}
			}
		})
	}
}

func TestInspectReadsOnlyHeads(t *testing.T) {
	t.Parallel()
	endless := io.MultiReader(strings.NewReader("n,to_user,from_user\n"), repeating("5,2.0,1\n"))
	found, err := Inspect(t.Context(), InspectParams{Input: Input{Paths: []string{"-"}, Stdin: endless}})
	must(t, err)
	file := found.Files[0]
	if file.Path != "standard input" || file.Columns.Source != "from_user" || found.IDType != "int64" ||
		found.FirstEdges[4] != [2]string{"1", "2"} {
		t.Errorf("got %+v", found)
	}
}

type repeating string

func (r repeating) Read(buffer []byte) (n int, err error) {
	for n+len(r) <= len(buffer) {
		n += copy(buffer[n:], r)
	}
	return n, nil
}

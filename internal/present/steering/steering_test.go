package steering

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/model/dynamics"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

var plain = Graph{
	Nodes: []string{"a", "b", "#c"}, IDs: tablefile.Text,
	Edges: []dynamics.Edge{{Source: 0, Target: 1}, {Source: 0, Target: 1}, {Source: 2, Target: 0}},
}

func TestStatesAsPeopleWriteThem(t *testing.T) {
	for _, text := range []string{
		"a,b,1\na,b,-2\n#c,a,0.5\n",
		"#c a .5\r\n\r\na  b  1\r\na b −2",
		"# my states, by hand, today\nSource;Target;State\na;b;1\n;;\n#c; a; 5e-1\na;b;-2;\n",
		"# source target state\na b 1\na b -2\n#c a .5\n",
		"\tsource\ttarget\tvalue\n0\ta\tb\t1\n1\ta\tb\t-2\n2\t#c\ta\t.5\n",
		"goal\tstart\ttarget\tsource\n1\t9\tb\ta\n-2\t9\tb\ta\n0.5\t9\ta\t#c\n",
		"\"a\",\"b\",\"1\"\n\"a\",\"b\",\"-2\"\n\"#c\",\"a\",\"0.5\"\n",
	} {
		if got, err := plain.ReadState("f", []byte(text), "goal"); err != nil || !slices.Equal(got, []float64{1, -2, 0.5}) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}

func TestBadStatesAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"":                      "f: edge a → b has no state (3 of 3 edges have none)",
		"a,b,1\na,b,1\n":        "f: edge #c → a has no state (1 of 3",
		"1\n2\n3\n":             "f: line 1: a row is a source, a target and a state",
		"a,b,1\n\nb,a,1\n":      `f: line 3: the graph has no edge from "b" to "a"`,
		"a,b,1\na,b,1\na,b,1\n": `line 3: every edge from "a" to "b" has a state already`,
		"a,b,NaN\n":             `line 1: state "NaN" is not a number`,
		"a,b,1e300\n":           `line 1: state "1e300" is not a number`,
		"a;b;0,5\n":             `line 1: state "0,5" is not a number`,
		"a,b,1\na,b,0,5\n":      "line 2: expected 3 fields and found 4",
		"a,b,1\na,b\n":          "line 2: expected 3 fields and found 2",
	} {
		if _, err := plain.ReadState("f", []byte(text), "start"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestAGoalMayLeaveEdgesFree(t *testing.T) {
	for _, text := range []string{"a,b,2\n", "#c,a,\na,b,2\n", "a b 2\na b NA\n", "source\ttarget\tgoal\tfinal\na\tb\t2\t7\na\tb\t\t7\n"} {
		got, err := plain.ReadState("f", []byte(text), "goal")
		if err != nil || got[0] != 2 || !slices.Equal(dynamics.Targeted(got), []int{0}) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"": "no edge is given a goal", "source,target,state\na,b,\n": "no edge is given a goal", "a,b,1\na,b\n": "expected 3 fields",
	} {
		if _, err := plain.ReadState("f", []byte(text), "goal"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestStatesByLabel(t *testing.T) {
	swapped := Graph{Nodes: []string{"1", "2", "3", "4", "5"}, Labels: []string{"2", "1", "MYC", "twin", "twin"}, IDs: tablefile.Int64}
	swapped.Edges = []dynamics.Edge{{Source: 0, Target: 1}, {Source: 1, Target: 0}, {Source: 2, Target: 3}}
	for _, c := range []struct {
		text    string
		byLabel bool
		want    []int
	}{{"1,2,9\n", false, []int{0}}, {"1,2,9\n", true, []int{1}}, {"1,2,9\nMYC,4,9\n", false, []int{1, 2}}} {
		swapped.ByLabel = c.byLabel
		if got, err := swapped.ReadState("f", []byte(c.text), "goal"); err != nil || !slices.Equal(dynamics.Targeted(got), c.want) {
			t.Errorf("%+v: got %v, %v", c, got, err)
		}
	}
	_, err := swapped.ReadState("f", []byte("MYC,twin,9\n"), "goal")
	if err == nil || !strings.Contains(err.Error(), `line 1: "twin" is the label of both "4" and "5"`) {
		t.Errorf("got %v", err)
	}
}

// awkwardCourse is a path through ids that mean something to a spreadsheet, a terminal or a browser.
func awkwardCourse(t *testing.T) Course {
	graph := Graph{IDs: tablefile.Text, Nodes: []string{"=1+1", "<script>", "\x1b[2J", "a,\"b\"\n", " '", "\uffff\xff", ""}}
	for node := range graph.Nodes[1:] {
		graph.Edges = append(graph.Edges, dynamics.Edge{Source: node, Target: node + 1})
	}
	random := testgraph.Seeded(1)
	system := dynamics.NewSystem(dynamics.Network{Edges: graph.Edges, IsDriver: append([]bool{true}, make([]bool, 6)...)}, random)
	run, err := system.Integrate(t.Context(), dynamics.RandomState(6, random), 1, func(inputs []float64, time float64) { inputs[0] = time })
	testgraph.Must(t, err)
	return Course{graph, system, dynamics.RandomState(6, random), run}
}

func TestFinalTableReadsBackAndIdsStayText(t *testing.T) {
	course := awkwardCourse(t)
	var table strings.Builder
	testgraph.Must(t, course.WriteFinal(&table))
	if text := table.String(); !strings.Contains(text, "\n1,'=1+1,") || strings.Contains(text, "\x1b") {
		t.Errorf("got %s", text)
	}
	for role, want := range map[string][]float64{"start": course.States[0], "goal": course.Goal} {
		if got, err := course.ReadState("f", []byte(table.String()), role); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v; want %v", role, got, err, want)
		}
	}
}

func TestPlotIsWellFormedAndIdsStayText(t *testing.T) {
	course := awkwardCourse(t)
	course.Nodes[5] = "\uffff"
	var svg bytes.Buffer
	testgraph.Must(t, course.WritePlot(&svg))
	shown := false
	for decoder := xml.NewDecoder(&svg); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		testgraph.Must(t, err)
		if text, isText := token.(xml.CharData); isText && string(text) == "1: =1+1 → <script>" {
			shown = true
		}
	}
	if !shown {
		t.Error("the legend lacks the first edge")
	}
}

func TestAFileThatAppearsIsNotReplaced(t *testing.T) {
	path, course := t.TempDir(), awkwardCourse(t)
	summarise := func(parts []resultdir.Part) ([]byte, error) {
		return resultdir.Marshal(resultdir.Committed{FormatVersion: 1, Run: "r", Parts: parts})
	}
	dir, err := OpenDir(t.Context(), path, nil)
	testgraph.Must(t, err)
	testgraph.Must(t, dir.Write(t.Context(), "r", course, summarise))

	rivals := filepath.Join(path, "inputs.csv")
	testgraph.Must(t, os.Remove(rivals))
	dir, err = OpenDir(t.Context(), path, nil)
	testgraph.Must(t, err)
	testgraph.WriteFile(t, rivals, "a rival's")
	if err := dir.Write(t.Context(), "r", course, summarise); err == nil || !strings.Contains(err.Error(), "another run") {
		t.Errorf("got %v", err)
	}
	if dir, err = OpenDir(t.Context(), path, nil); err != nil || dir.Holds("") {
		t.Errorf("the rival's file passes for a part of the result (%v)", err)
	}
	if kept, _ := os.ReadFile(rivals); string(kept) != "a rival's" {
		t.Error("the rival's file was replaced")
	}
}

// fullDisk has room for only so many more files.
type fullDisk struct {
	storage.Backend
	room int
}

func (d *fullDisk) Create(ctx context.Context, path string, write func(io.Writer) error) error {
	d.room--
	if d.room < 0 {
		return syscall.ENOSPC
	}
	return d.Backend.Create(ctx, path, write)
}

func TestAFullDiskLeavesTheOldResult(t *testing.T) {
	path, course, disk := t.TempDir(), awkwardCourse(t), storage.Disk
	t.Cleanup(func() { storage.Disk = disk })
	write := func(run string) error {
		dir, err := OpenDir(t.Context(), path, nil)
		testgraph.Must(t, err)
		return dir.Write(t.Context(), run, course, func(parts []resultdir.Part) ([]byte, error) {
			return resultdir.Marshal(resultdir.Committed{FormatVersion: 1, Run: run, Fingerprint: run, Parts: parts})
		})
	}
	testgraph.Must(t, write("old"))
	for room := range len(files) + 2 {
		storage.Disk = &fullDisk{disk, room}
		if err := write("new"); !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("with room for %d files: got %v", room, err)
		}
		dir, err := OpenDir(t.Context(), path, nil)
		testgraph.Must(t, err)
		if entries, _ := os.ReadDir(path); !dir.Holds("old") || len(entries) != len(files)+1 {
			t.Errorf("with room for %d files: the directory holds %v, not just the old result", room, entries)
		}
	}
}

func FuzzReadState(f *testing.F) {
	f.Add("source,target,state\na,b,1\na,b,2\n#c,a,3\n")
	f.Add("\"a\n\t;")
	f.Fuzz(func(t *testing.T, text string) {
		if state, err := plain.ReadState("f", []byte(text), "goal"); err == nil && len(state) != len(plain.Edges) {
			t.Errorf("got %v", state)
		}
	})
}

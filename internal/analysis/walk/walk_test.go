package walk_test

import (
	"maps"
	"os"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/walk"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/kerneltest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func write[K ids.Key](t *testing.T, w walk.Write, graph testgraph.Graph[K]) (*kerneltest.Job, kerneltest.Blocks) {
	job, edges := kerneltest.New[K](t), kerneltest.Edges(graph)
	nodes := kerneltest.PerPartition(job, degree.Classify{}, kerneltest.PerBundle(job, degree.Count{}, edges))
	return job, kerneltest.PerPartition(job, w, kerneltest.Blocks{kerneltest.All(edges, nodes)})
}

// follow returns the first node of each path, and how many copies of each edge no path takes.
func follow[K ids.Key](
	t *testing.T, model walk.Model, graph testgraph.Graph[K],
) (counts kernel.Counts, firsts map[K]int64, left map[testgraph.Edge[K]]int) {
	job, out := write(t, walk.Write{Model: model, Layout: sink.Layout{Fate: sink.Emitted}}, graph)
	firsts, left = map[K]int64{}, map[testgraph.Edge[K]]int{}
	for _, edge := range graph {
		left[edge]++
	}
	paths, isClosed := map[uint64][]K{}, map[uint64]bool{}
	for _, packed := range kerneltest.All(kerneltest.Pick[walk.Steps](out)) {
		walk.EachStep(packed, func(number, step uint64, closed bool, source, target K) {
			if step == 0 {
				paths[number], isClosed[number] = []K{source}, closed
				firsts[source]++
			}
			edge, path := testgraph.Edge[K]{Source: source, Target: target}, paths[number]
			left[edge]--
			if left[edge] < 0 || len(path) != int(step)+1 || path[step] != source {
				t.Fatalf("step %d along %v cannot follow %v in %v", step, edge, path, graph)
			}
			paths[number] = append(path, target)
		})
	}
	for number, path := range paths {
		if isClosed[number] != (path[0] == path[len(path)-1]) {
			t.Fatalf("path %v is said to be closed: %v", path, isClosed[number])
		}
	}
	maps.DeleteFunc(left, func(_ testgraph.Edge[K], copies int) bool { return copies == 0 })
	return job.Counts, firsts, left
}

func TestPathsAreTheFewest(t *testing.T) {
	for seed := range 15 {
		graph := testgraph.Awkward(testgraph.Seeded(seed), 1+20*seed)
		checkPaths(t, testgraph.Rename(graph, testgraph.Sparse))
		checkPaths(t, testgraph.Rename(graph, testgraph.Named))
	}
}

func checkPaths[K ids.Key](t *testing.T, graph testgraph.Graph[K]) {
	answer, want, surplus := testgraph.Solve(graph), map[K]int64{}, int64(0)
	for _, driver := range answer.Drivers {
		want[driver] = max(1, answer.Out[driver]-answer.In[driver])
		surplus += answer.Out[driver] - answer.In[driver]
	}
	counts, firsts, left := follow(t, walk.Model{}, graph)
	if len(left) > 0 || !maps.Equal(firsts, want) || counts[walk.OpenWalks] != surplus || counts[walk.ClosedWalks] != answer.Components {
		t.Fatalf("walks start at %v, leave %v and count %v; want them from %v", firsts, left, counts, want)
	}

	// An isolated node keeps a perfect matching from being cut open for a driver.
	counts, _, left = follow(t, walk.Model{Liu: true, Unnamed: 1}, graph)
	taken, size := len(graph), testgraph.MatchingSize(graph)
	for _, copies := range left {
		taken -= copies
	}
	if taken != size || counts[walk.OpenWalks] != int64(len(graph.Nodes())-size) {
		t.Fatalf("%d stems and their buds take %d edges of %v, want %d", counts[walk.OpenWalks], taken, graph, size)
	}
}

func TestWrittenPaths(t *testing.T) {
	graph := testgraph.Graph[string]{
		{Source: "a", Target: "b"}, {Source: "b", Target: "c"}, {Source: "x", Target: "y\t"}, {Source: "y\t", Target: "x"},
	}
	for want, w := range map[string]walk.Write{
		"open\ta\tb\tc\nclosed\tx\t\"y\\t\"\tx\n": {Layout: sink.Layout{Fate: sink.Printed}},
		"stem\ta\tb\tc\nbud\tx\t\"y\\t\"\tx\n":    {Layout: sink.Layout{Fate: sink.Printed}, Model: walk.Model{Liu: true}},
		"walk,step,source,target\n0,0,a,b\n0,1,b,c\n1,0,x,\"\"\"y\\t\"\"\"\n1,1,\"\"\"y\\t\"\"\",x\n": {
			Layout: sink.Layout{Fate: sink.Stored, Format: tablefile.CSV, IDs: tablefile.Text},
		},
		"": {},
	} {
		job, _ := write(t, w, graph)
		var got []byte
		for _, file := range job.Files {
			text, err := os.ReadFile(file.Path)
			testgraph.Must(t, err)
			got = append(got, text...)
		}
		if string(got) != want || job.Counts[walk.OpenWalks] != 1 || job.Counts[walk.ClosedWalks] != 1 {
			t.Errorf("got %q and counts %v, want %q", got, job.Counts, want)
		}
	}
}

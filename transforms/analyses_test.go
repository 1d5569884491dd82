package transforms_test

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/testing/passert"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/pipelines"
	"github.com/switchboard-dynamics/switchboard/transforms/components"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/drivers"
	"github.com/switchboard-dynamics/switchboard/transforms/edgeclasses"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
	"github.com/switchboard-dynamics/switchboard/transforms/matching"
	"github.com/switchboard-dynamics/switchboard/transforms/paths"
	"github.com/switchboard-dynamics/switchboard/transforms/results"
)

func init() {
	registerCollector[int64]()
	registerCollector[uint64]()
	registerCollector[string]()
}

func registerCollector[T ids.ID]() {
	beam.RegisterDoFn(&collectFn[edgeclasses.Edge[T]]{})
	beam.RegisterDoFn(&collectFn[paths.Step[T]]{})
	beam.RegisterDoFn(&spellNodeFn[T]{})
}

// collected has the elements that reach a collectFn, on workers that share the test's process.
var collected sync.Map

type collectFn[E any] struct{ Name string }

func (fn *collectFn[E]) ProcessElement(element E) { collected.Store(&element, fn.Name) }

// collect returns a function that gives the elements once the job has run. A shuffle makes the runner encode them.
func collect[E any](s beam.Scope, elements beam.PCollection) func() []E {
	name := fmt.Sprint(rand.Uint64())
	beam.ParDo0(s, &collectFn[E]{name}, beam.Reshuffle(s, elements))
	return func() (all []E) {
		for element, owner := range collected.Range {
			if owner == name {
				all = append(all, *element.(*E))
				collected.Delete(element)
			}
		}
		return all
	}
}

type spellNodeFn[T ids.ID] struct{}

func (*spellNodeFn[T]) ProcessElement(node T, degree degrees.Degree) string {
	return fmt.Sprint(node, " ", degree.In, degree.Out)
}

func start[T ids.ID](t *testing.T, graph testgraph.Graph[T], estimate int64) (*beam.Pipeline, beam.Scope, edges.Set) {
	pipeline, s := beam.NewPipelineWithRoot()
	pairs := beam.ParDo(s, &emitEdgesFn[T]{graph}, beam.Impulse(s))
	all, err := edges.FromPairs(s, pairs, edges.PairsParams{Edges: estimate, Budget: edges.Budget{Memory: 1 << 20, Threads: 2}})
	testgraph.Must(t, err)
	return pipeline, s, all
}

func checkClasses[T ids.ID](t *testing.T, got []edgeclasses.Edge[T], graph testgraph.Graph[T], classes []string) {
	t.Helper()
	left := map[edgeclasses.Edge[T]]int{}
	for i, edge := range graph {
		left[edgeclasses.Edge[T]{Source: edge.Source, Target: edge.Target, Class: classes[i]}]++
	}
	for _, edge := range got {
		left[edge]--
		if left[edge] < 0 {
			t.Fatalf("got %v, which the reference lacks", edge)
		}
	}
	if len(got) != len(graph) {
		t.Fatalf("got %d edges of %d", len(got), len(graph))
	}
}

// checkWalks checks that the steps join up, and returns the numbers of open and closed walks.
func checkWalks[T ids.ID](t *testing.T, steps []paths.Step[T]) (walks map[bool]int64) {
	t.Helper()
	slices.SortFunc(steps, func(a, b paths.Step[T]) int { return cmp.Or(cmp.Compare(a.Walk, b.Walk), cmp.Compare(a.Step, b.Step)) })
	walks = map[bool]int64{}
	for i, step := range steps {
		if step.Step == 0 {
			walks[step.Closed]++
		} else if before := steps[i-1]; before.Walk != step.Walk || before.Step+1 != step.Step || before.Target != step.Source {
			t.Fatalf("%v follows %v", step, before)
		}
	}
	return walks
}

func checkAnalyses[T ids.ID](t *testing.T, runner string, graph testgraph.Graph[T], seed int) {
	// The larger estimate says that the marks will not fit one worker.
	pipeline, s, all := start(t, graph, []int64{500, 20_000}[seed%2])
	nodes, want := degrees.Count(s, all), testgraph.Solve(graph)
	var spelt []string
	var surplus int64
	for _, node := range graph.Nodes() {
		spelt, surplus = append(spelt, fmt.Sprint(node, " ", want.In[node], want.Out[node])), surplus+max(0, want.Out[node]-want.In[node])
	}
	passert.EqualsList(s, beam.ParDo(s, &spellNodeFn[T]{}, degrees.Unpack(s, nodes)), spelt)

	marks, err := edgeclasses.Mark(s, all, nodes, components.Params{Join: seed%4 < 2, Rounds: seed % 5 / 2})
	testgraph.Must(t, err)
	classes := collect[edgeclasses.Edge[T]](s, edgeclasses.Unpack(s, edgeclasses.Classify(s, all, marks)))
	unmatched, classed := matching.Classify(s, all, nodes)
	matched := testgraph.MatchingSize(graph)
	passert.Count(s, beam.DropValue(s, matching.Select(s, unmatched)), "drivers", max(1, len(spelt)-matched))
	liuClasses := collect[edgeclasses.Edge[T]](s, edgeclasses.Unpack(s, classed))
	walks := collect[paths.Step[T]](s, paths.Find(s, all, nodes, paths.Params{}))
	stems := collect[paths.Step[T]](s, paths.Find(s, all, nodes, paths.Params{Liu: true}))
	_, err = beam.Run(t.Context(), runner, pipeline)
	testgraph.Must(t, err)

	checkClasses(t, classes(), graph, testgraph.Classes(graph))
	checkClasses(t, liuClasses(), graph, testgraph.LiuClasses(graph))
	steps := walks()
	if counts := checkWalks(t, steps); len(steps) != len(graph) || counts[false] != surplus || counts[true] != want.Components {
		t.Errorf("got %d steps in walks %v; want %d, %d open and %d closed", len(steps), counts, len(graph), surplus, want.Components)
	}
	steps = stems()
	checkWalks(t, steps)
	if len(steps) != min(matched, len(spelt)-1) && len(steps) != matched {
		t.Errorf("stems and buds have %d edges, and a maximum matching %d", len(steps), matched)
	}
}

func TestAnalysesMatchReference(t *testing.T) {
	for runner, seeds := range map[string]int{"direct": 60, "prism": 3} {
		for seed := range seeds {
			t.Run(fmt.Sprint(runner, seed), func(t *testing.T) {
				graph := testgraph.Awkward(testgraph.Seeded(seed), 20+seed)
				switch seed % 3 {
				case 0:
					checkAnalyses(t, runner, testgraph.Rename(graph, testgraph.Extreme), seed)
				case 1:
					checkAnalyses(t, runner, testgraph.Rename(graph, testgraph.Sparse), seed)
				default:
					checkAnalyses(t, runner, testgraph.Rename(graph, testgraph.Named), seed)
				}
			})
		}
	}
}

func TestAGraphThatDoesNotFitOneWorkerIsRefused(t *testing.T) {
	pipeline, s, all := start(t, testgraph.Permutation(testgraph.Seeded(1), 20_000), 20_000)
	matching.Find(s, all, degrees.Count(s, all))
	if _, err := beam.Run(t.Context(), "direct", pipeline); err == nil || !strings.Contains(err.Error(), "needs the graph on one worker") {
		t.Errorf("got %v", err)
	}
}

// writeAll builds a pipeline that commits every table of the switchboard model.
func writeAll(t *testing.T, graph testgraph.Graph[int64], dir string, params results.CommitParams) (*beam.Pipeline, error) {
	pipeline, s, all := start(t, graph, 500)
	out, err := results.To(all, results.Params{Dir: dir})
	testgraph.Must(t, err)
	nodes := degrees.Count(s, all)
	search, err := components.Start(s, all, nodes, components.Params{Rounds: 1})
	testgraph.Must(t, err)
	found, err := components.Find(s, all, nodes, components.Params{})
	testgraph.Must(t, err)
	drivers.Write(s, nodes, found, out)
	drivers.WriteNodes(s, nodes, components.Members(s, search), out)
	marks, err := edgeclasses.Mark(s, all, nodes, components.Params{})
	testgraph.Must(t, err)
	edgeclasses.Write(s, all, marks, out)
	paths.Write(s, all, nodes, paths.Params{}, out)
	return pipeline, results.Commit(t.Context(), s, out, params)
}

func checkResult(t *testing.T, dir string, graph testgraph.Graph[int64]) {
	t.Helper()
	type node struct {
		Node   int64 `parquet:"node"`
		Driver bool  `parquet:"driver"`
	}
	type edge struct {
		Source int64 `parquet:"source"`
	}
	var listed, flagged []int64
	for _, row := range testgraph.ReadTable[node](t, filepath.Join(dir, "drivers")) {
		listed = append(listed, row.Node)
	}
	for _, row := range testgraph.ReadTable[node](t, filepath.Join(dir, "nodes")) {
		if row.Driver {
			flagged = append(flagged, row.Node)
		}
	}
	slices.Sort(listed)
	slices.Sort(flagged)
	if want := testgraph.Solve(graph).Drivers; !slices.Equal(listed, want) || !slices.Equal(flagged, want) {
		t.Errorf("got drivers %v and %v, want %v", listed, flagged, want)
	}
	for _, table := range []string{"edges", "paths"} {
		if rows := testgraph.ReadTable[edge](t, filepath.Join(dir, table)); len(rows) != len(graph) {
			t.Errorf("%s has %d rows for %d edges", table, len(rows), len(graph))
		}
	}
	if entries, _ := filepath.Glob(filepath.Join(dir, "[a-z]*")); len(entries) != 5 {
		t.Errorf("want four tables and a summary; got %v", entries)
	}
}

func TestResultsAreCommittedWhole(t *testing.T) {
	dir, graph := t.TempDir(), testgraph.Awkward(testgraph.Seeded(1), 200)
	run := func(runner string, pipeline *beam.Pipeline) error {
		_, err := beam.Run(t.Context(), runner, pipeline)
		return err
	}
	empty, err := writeAll(t, nil, dir, results.CommitParams{})
	testgraph.Must(t, err)
	rival, err := writeAll(t, graph, dir, results.CommitParams{})
	testgraph.Must(t, errors.Join(err, run("direct", empty)))
	if err := run("direct", rival); err == nil || !strings.Contains(err.Error(), "another run committed") {
		t.Errorf("the later of two rivals got %v", err)
	}
	if _, err := writeAll(t, graph, dir, results.CommitParams{}); err == nil || !strings.Contains(err.Error(), "Overwrite") {
		t.Errorf("got %v", err)
	}

	replacement, err := writeAll(t, graph, dir, results.CommitParams{Overwrite: true})
	testgraph.Must(t, errors.Join(err, run("prism", replacement)))
	checkResult(t, dir, graph)

	input := pipelines.Input{Paths: []string{testgraph.WriteShards(t, graph, 1)}}
	verdict, err := pipelines.Verify(t.Context(), pipelines.VerifyParams{Input: input, Drivers: dir})
	if err != nil || !verdict.Controllable {
		t.Errorf("verify gave %+v and %v", verdict, err)
	}
	changes, err := pipelines.Diff(t.Context(), pipelines.DiffParams{Old: dir, New: dir})
	if err != nil || changes.Kept != int64(len(testgraph.Solve(graph).Drivers)) {
		t.Errorf("diff gave %+v and %v", changes, err)
	}
}

func TestARepeatedCommitChangesNothing(t *testing.T) {
	dir, graph := t.TempDir(), testgraph.Awkward(testgraph.Seeded(2), 100)
	pipeline, err := writeAll(t, graph, dir, results.CommitParams{})
	testgraph.Must(t, err)
	for range 2 {
		_, err = beam.Run(t.Context(), "direct", pipeline)
		testgraph.Must(t, err)
		checkResult(t, dir, graph)
	}
}

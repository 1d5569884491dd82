package transforms_test

import (
	"fmt"
	"log/slog"
	"os"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/testing/passert"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/transforms/components"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/drivers"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
)

func TestMain(m *testing.M) {
	beam.RegisterDoFn(&emitEdgesFn[int64]{})
	beam.RegisterDoFn(&emitEdgesFn[uint64]{})
	beam.RegisterDoFn(&emitEdgesFn[string]{})
	beam.Init()
	slog.SetDefault(slog.New(slog.DiscardHandler))
	os.Exit(m.Run())
}

type emitEdgesFn[T ids.ID] struct{ Graph testgraph.Graph[T] }

func (fn *emitEdgesFn[T]) ProcessElement(_ []byte, emit func(T, T)) {
	for _, e := range fn.Graph {
		emit(e.Source, e.Target)
	}
}

func checkPairs[T ids.ID](t *testing.T, runner string, graph testgraph.Graph[T], params components.Params) {
	pipeline, s := beam.NewPipelineWithRoot()
	pairs := beam.ParDo(s, &emitEdgesFn[T]{graph}, beam.Impulse(s))
	all, err := edges.FromPairs(s, pairs, edges.PairsParams{Edges: 5000, Budget: edges.Budget{Memory: 1 << 20, Threads: 2}})
	testgraph.Must(t, err)
	nodes := degrees.Count(s, all)
	found, err := components.Find(s, all, nodes, params)
	testgraph.Must(t, err)
	passert.EqualsList(s, beam.DropValue(s, drivers.Select(s, nodes, found)), testgraph.Solve(graph).Drivers)
	_, err = beam.Run(t.Context(), runner, pipeline)
	testgraph.Must(t, err)
}

func TestOwnEdgesMatchReference(t *testing.T) {
	for runner, seeds := range map[string]int{"direct": 90, "prism": 6} {
		for seed := range seeds {
			t.Run(fmt.Sprint(runner, seed), func(t *testing.T) {
				graph := testgraph.Awkward(testgraph.Seeded(seed), 20+10*seed)
				params := components.Params{Join: seed%2 == 0, Rounds: seed % 5}
				switch seed % 3 {
				case 0:
					checkPairs(t, runner, testgraph.Rename(graph, testgraph.Extreme), params)
				case 1:
					checkPairs(t, runner, testgraph.Rename(graph, testgraph.Sparse), params)
				default:
					checkPairs(t, runner, testgraph.Rename(graph, testgraph.Named), params)
				}
			})
		}
	}
}

func TestCountersForTheConsole(t *testing.T) {
	pipeline, s := beam.NewPipelineWithRoot()
	all, err := edges.Read(t.Context(), s, edges.ReadParams{Paths: []string{"../testdata/sample.csv"}})
	testgraph.Must(t, err)
	degrees.Count(s, all)
	result, err := beam.Run(t.Context(), "direct", pipeline)
	testgraph.Must(t, err)
	counters := map[string]int64{}
	for _, counter := range result.Metrics().AllMetrics().Counters() {
		counters[counter.Name()] += counter.Result()
	}
	if counters["edges_read"] != 10 || counters["nodes_classified"] != 9 {
		t.Errorf("got counters %v", counters)
	}
}

func TestAnEmptyIDIsMissing(t *testing.T) {
	for _, skip := range []bool{false, true} {
		pipeline, s := beam.NewPipelineWithRoot()
		graph := testgraph.Graph[string]{{Source: "a", Target: "b"}, {Source: "", Target: "a"}}
		pairs := beam.ParDo(s, &emitEdgesFn[string]{graph}, beam.Impulse(s))
		all, err := edges.FromPairs(s, pairs, edges.PairsParams{SkipInvalid: skip})
		testgraph.Must(t, err)
		nodes := degrees.Count(s, all)
		found, err := components.Find(s, all, nodes, components.Params{})
		testgraph.Must(t, err)
		passert.EqualsList(s, beam.DropValue(s, drivers.Select(s, nodes, found)), []string{"a"})
		_, err = beam.Run(t.Context(), "direct", pipeline)
		if skip && err != nil || !skip && (err == nil || !strings.Contains(err.Error(), "lacks an id")) {
			t.Errorf("with SkipInvalid %v, got %v", skip, err)
		}
	}
}

func TestArgumentsAreCheckedWhileBuilding(t *testing.T) {
	_, s := beam.NewPipelineWithRoot()
	pairs := beam.ParDo(s, &emitEdgesFn[int64]{}, beam.Impulse(s))
	one, _ := edges.FromPairs(s, pairs, edges.PairsParams{})
	another, _ := edges.FromPairs(s, pairs, edges.PairsParams{})
	second := func(_ edges.Set, err error) error { return err }
	_, mismatched := components.Find(s, one, degrees.Count(s, another), components.Params{})
	for want, err := range map[string]error{
		"needs KV<T, T>":  second(edges.FromPairs(s, beam.Create(s, 1), edges.PairsParams{})),
		"at least 1MiB":   second(edges.FromPairs(s, pairs, edges.PairsParams{Budget: edges.Budget{Memory: 5}})),
		"no file matches": second(edges.Read(t.Context(), s, edges.ReadParams{Paths: []string{"absent"}})),
		"no input":        second(edges.Read(t.Context(), s, edges.ReadParams{})),
		"not counted":     mismatched,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}

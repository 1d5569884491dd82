package pipelines

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// One run must find what the commands do, each in a run of its own.
func TestAnOverviewAgreesWithTheCommands(t *testing.T) {
	for seed := range 4 {
		chainLegs(t, seed%2 == 1)
		in, _ := labelled(t, slices.Concat(testgraph.Islands(testgraph.Seeded(seed), []int{15, 400}[seed/2])...))
		in.Dedupe = seed == 3
		c := command{name: "report", input: in, options: Options{Seed: 5}, needs: needs{nodes: true, edges: true, members: true, profile: true}}
		got, err := analyse(t.Context(), c, func(a *analysis, o *overview) error { return o.compute(t.Context(), a, new(3)) })
		must(t, err)

		var want []summary
		add := func(s summary, err error) {
			must(t, err)
			want = append(want, s)
		}
		for _, model := range []string{Switchboard, Liu} {
			add(Nodes(t.Context(), NodesParams{Input: in, Model: model, Output: Output{Dir: t.TempDir()}}))
			add(Edges(t.Context(), EdgesParams{Input: in, Model: model, Output: Output{Dir: t.TempDir()}}))
			add(Paths(t.Context(), PathsParams{Input: in, Model: model, Output: Output{Dir: t.TempDir()}}))
			add(Significance(t.Context(), SignificanceParams{Input: in, Model: model, Output: Output{Dir: t.TempDir()}, Trials: new(3), Seed: 5}))
		}
		numbers := func(s summary) string {
			*s.provenance() = Provenance{}
			data, err := json.Marshal(s)
			must(t, err)
			return string(data)
		}
		if len(got.findings) != len(want) {
			t.Fatalf("got %d findings", len(got.findings))
		}
		for i, found := range got.findings {
			if got, want := numbers(found.summary), numbers(want[i]); got != want {
				t.Errorf("seed %d, %s: got\n%s\nwant\n%s", seed, found.command, got, want)
			}
		}
	}
}

package stream

import (
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// Flink needs this shape; see private.
func TestAFlattenAloneReadsItsInputs(t *testing.T) {
	pipeline, s := beam.NewPipelineWithRoot()
	job := new(Job)
	shuffled, plain := Deal(s, job, []int{1, 2}), Deal(s, job, []int{3})
	merged := Merge(s, shuffled, plain)
	Flatten(s, shuffled, plain)
	Flatten(s, merged, merged)
	edges, _, err := pipeline.Build()
	testgraph.Must(t, err)

	producers, readers := map[*graph.Node]graph.Opcode{}, map[*graph.Node]int{}
	var flattened []*graph.Node
	for _, edge := range edges {
		for _, out := range edge.Output {
			producers[out.To] = edge.Op
		}
		for _, in := range edge.Input {
			readers[in.From]++
			if edge.Op == graph.Flatten {
				flattened = append(flattened, in.From)
			}
		}
	}
	if len(flattened) != 6 {
		t.Fatalf("three flattens have %d inputs", len(flattened))
	}
	for _, in := range flattened {
		if producers[in] != graph.ParDo || readers[in] != 1 {
			t.Errorf("an input comes from a %s and has %d readers", producers[in], readers[in])
		}
	}
}

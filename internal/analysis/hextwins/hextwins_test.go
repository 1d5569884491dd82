package hextwins_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/hextwins"
	"github.com/switchboard-dynamics/switchboard/internal/source/hexcase"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/kerneltest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func TestTwins(t *testing.T) {
	for nodes, twins := range map[string]string{
		"0xab 0xAB":                           "0xAB 0xab",
		"0xAb 0xaB":                           "0xAb 0xaB",
		"0Xab 0xab":                           "0Xab 0xab",
		"0xab 0xaB 0xAb 0xAB":                 "0xAB 0xAb", // the least pair, in whatever order they come
		"00:1a:2b:3c:4d:5e 00:1A:2B:3C:4D:5E": "00:1A:2B:3C:4D:5E 00:1a:2b:3c:4d:5e",
		"0xAB 0xac 0xAD":                      "",
		"0xAB 0xAB":                           "",
		"face Face FACE":                      "", // words are not numbers
	} {
		want := "<nil>"
		if id, other, found := strings.Cut(twins, " "); found {
			want = hexcase.Twins("edges.csv", id, other).Error()
		}
		for seed := range 4 {
			var graph testgraph.Graph[string]
			for node := range strings.FieldsSeq(nodes) {
				graph = append(graph, testgraph.Edge[string]{Source: "hub", Target: node})
			}
			job := kerneltest.New[string](t)
			job.Partitions = 1 << (seed % 3)
			counted := kerneltest.PerBundle(job, degree.Count{}, kerneltest.Edges(graph.Shuffled(testgraph.Seeded(seed))))
			spellings := kerneltest.PerBundle(job, hextwins.Route{}, kerneltest.PerPartition(job, degree.Classify{}, counted))
			var refusal error
			job.Check = func(err error) { refusal = cmp.Or(refusal, err) }
			kerneltest.PerPartition(job, hextwins.Compare{File: "edges.csv"}, spellings)
			if fmt.Sprint(refusal) != want {
				t.Errorf("%s, seed %d: got %v, want %v", nodes, seed, refusal, want)
			}
		}
	}
}

package component_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/kerneltest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// The ways to start a search.
const broadcast, join, alone = "broadcast", "join", "alone"

func TestChainAgreesWithTheReference(t *testing.T) {
	for seed := range 36 {
		graph := testgraph.Awkward(testgraph.Seeded(seed), 1+10*seed)
		start := []string{broadcast, join, alone}[seed%3]
		rounds := []int{0, 1, 3, 12}[seed/3%4]
		t.Run(fmt.Sprintf("seed %d %s rounds %d", seed, start, rounds), func(t *testing.T) {
			checkChain(t, testgraph.Rename(graph, dense), start, rounds)
			checkChain(t, testgraph.Rename(graph, testgraph.Sparse), start, rounds)
			checkChain(t, testgraph.Rename(graph, testgraph.Named), start, rounds)
		})
	}
}

// dense ids reach the end of their type.
func dense(node int64) uint64 { return math.MaxUint64 - uint64(node) }

// This graph is large enough to be shared among threads, and for a table that does not contract its edges.
func TestMutualEdges(t *testing.T) {
	const nodes = 300_000
	random := testgraph.Seeded(1)
	var graph testgraph.Graph[int64]
	for pair := range nodes / 2 {
		a, b := random.Int64N(nodes), random.Int64N(nodes)
		graph = append(graph, testgraph.Edge[int64]{Source: a, Target: b})
		if pair%1000 != 0 { // some components are unbalanced
			graph = append(graph, testgraph.Edge[int64]{Source: b, Target: a})
		}
	}
	renamed := testgraph.Rename(graph.Shuffled(random), dense)
	answer := testgraph.Solve(renamed)
	for start, rounds := range map[string]int{broadcast: 0, join: 2, alone: 0} {
		t.Run(start, func(t *testing.T) { checkAnswer(t, renamed, answer, start, rounds) })
	}
}

// search returns what each step has set aside.
func search(job *kerneltest.Job, edges kerneltest.Blocks, start string, rounds int) (asides []kerneltest.Blocks) {
	nodes, trace := kerneltest.PerPartition(job, degree.Classify{}, kerneltest.PerBundle(job, degree.Count{}, edges)), new(true)
	var state kerneltest.Blocks
	switch start {
	case join:
		state = kerneltest.Pick[component.Unsettled](nodes, kerneltest.PerBundle(job, component.ContractEdges{Nodes: 1000}, edges))
	case alone:
		search := component.SearchAlone{AllBalanced: degree.AllBalanced(job.Counts), Trace: trace}
		settled := kerneltest.PerPartition(job, search, kerneltest.Blocks{kerneltest.All(nodes, edges)})
		state, asides = kerneltest.Pick[component.Unsettled](settled), append(asides, settled)
	case broadcast:
		followed := kerneltest.PerPartition(job, component.FollowWitnesses{Trace: trace}, kerneltest.Blocks{kerneltest.All(nodes)})
		links := kerneltest.WithBroadcast(job, component.Rescan{AllBalanced: degree.AllBalanced(job.Counts)}, edges, followed)
		state, asides = kerneltest.Pick[component.Unsettled](followed, links), append(asides, followed)
	}
	for number := range rounds {
		round := component.Round{Number: number, Owners: job.Partitions, Trace: trace}
		chosen := kerneltest.PerPartition(job, component.Choose{Round: round}, state)
		links := kerneltest.PerPartition(job, component.Relink{Round: round}, chosen)
		state, asides = links, append(asides, chosen)
	}
	return append(asides, kerneltest.PerPartition(job, component.Finish{Trace: trace}, kerneltest.Blocks{kerneltest.All(state)}))
}

func checkChain[K ids.Key](t *testing.T, graph testgraph.Graph[K], start string, rounds int) {
	checkAnswer(t, graph, testgraph.Solve(graph), start, rounds)
}

func checkAnswer[K ids.Key](t *testing.T, graph testgraph.Graph[K], answer testgraph.Answer[K], start string, rounds int) {
	job := kerneltest.New[K](t)
	asides := search(job, kerneltest.Edges(graph), start, rounds)

	got, want := map[K]component.Members[K]{}, map[K]component.Members[K]{}
	for _, least := range answer.Component {
		want[least] = component.Members[K]{Size: want[least].Size + 1, Least: least, Degree: uint64(answer.Out[least])}
	}
	for found := range block.Records[K, component.Cluster[K]](kerneltest.All(asides...), component.FoundKind) {
		got[found.Name] = found.Members
	}
	if !maps.Equal(got, want) || job.Counts[component.Count] != answer.Components {
		t.Fatalf("got %d components, counted as %d, that are not the %d wanted", len(got), job.Counts[component.Count], len(want))
	}

	var labels kerneltest.Blocks
	for _, aside := range slices.Backward(asides) {
		unwound := kerneltest.PerPartition(job, component.Unwind{}, kerneltest.Pick[component.Renames](aside), labels)
		labels = kerneltest.Pick[component.Labels](aside, unwound)
	}
	members := map[K]K{}
	for label := range component.LabelsIn[K](kerneltest.All(labels), component.LabelsKind) {
		members[label.Name] = label.Label
	}
	if !maps.Equal(members, answer.Component) || block.Count(kerneltest.All(labels), component.LabelsKind) != len(members) {
		t.Fatalf("got %d members that are not the %d wanted, each once", len(members), len(answer.Component))
	}
}

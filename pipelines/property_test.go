package pipelines

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// TestMatchesReference varies everything that must not matter.
func TestMatchesReference(t *testing.T) {
	t.Parallel()
	for runner, seeds := range map[string]int{"direct": 64, "prism": 16} {
		var contracted, spilt int
		for seed := range seeds {
			t.Run(fmt.Sprintf("%s/%d", runner, seed), func(t *testing.T) {
				random := testgraph.Seeded(seed)
				size, execution := 1+random.IntN([]int{8, 60, 2000}[seed%3]), Execution{Runner: runner, Threads: 1 + random.IntN(5)}
				execution.tuning.SharesJobs = (seed+seed/16)%2 == 1
				if seed/4%4 == 3 { // too large for one worker
					size, execution.Memory = 20_000+random.IntN(10_000), mebibyte
				} else if random.IntN(2) == 0 {
					execution.Memory = mebibyte << random.IntN(4)
				}
				graph := testgraph.Awkward(random, size)
				var summary *Summary
				switch seed % 4 {
				case 0:
					summary = checkAllOutputs(t, seed, execution, graph)
				case 1:
					summary = checkAllOutputs(t, seed, execution, testgraph.Rename(graph, testgraph.Extreme))
				case 2:
					summary = checkAllOutputs(t, seed, execution, testgraph.Rename(graph, testgraph.Sparse))
				default:
					named := testgraph.Rename(append(graph, testgraph.Cycle([]int{2})...), testgraph.Named)
					summary = checkAllOutputs(t, seed, execution, named)
				}
				contracted += min(1, summary.Rounds/2)
				spilt += int(min(1, summary.Timings.Jobs[0].Spills))
			})
		}
		if !t.Failed() && (contracted == 0 || spilt == 0) {
			t.Errorf("%s: %d cases took several rounds and %d spilt; want some of each", runner, contracted, spilt)
		}
	}
}

func checkAllOutputs[T cmp.Ordered](t *testing.T, seed int, execution Execution, graph testgraph.Graph[T]) *Summary {
	random := testgraph.Seeded(-seed)
	params := from(testgraph.WriteShards(t, graph, 1+random.IntN(6)))
	if random.IntN(4) == 0 {
		params = from(testgraph.WriteFile(t, "edges.csv", graph.Text()))
	}
	params.Execution = execution
	if random.IntN(2) == 0 {
		return checkPrinted(t, params, graph)
	}
	params.WriteNodes = true
	dir, want := t.TempDir(), testgraph.Solve(graph)
	summary := committed(t, params, dir)
	checkCounts(t, summary, want, len(graph))
	checkDriversTable(t, dir, want)
	checkNodesTable(t, dir, want)
	return summary
}

func TestEdgeOptionsMatchReference(t *testing.T) {
	t.Parallel()
	for seed := range 24 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			graph := testgraph.Rename(testgraph.Awkward(testgraph.Seeded(seed), []int{50, 400, 15_000}[seed/8]), testgraph.Named)
			params := from(testgraph.WriteShards(t, graph, 3))
			if seed/8 == 1 {
				params = from(testgraph.WriteFile(t, "edges.csv", graph.Text()))
			}
			params.Input.Reverse, params.Input.Dedupe, params.Input.DropLoops = seed&1 != 0, seed&2 != 0, seed&4 != 0
			params.Execution.Memory = mebibyte
			params.Execution.tuning.SharesJobs = seed%3 == 1
			if seed == 7 {
				params.Execution.Runner = "prism"
			}
			before := testgraph.Solve(graph)
			graph = applyOptions(graph, params.Input)
			want := testgraph.Solve(graph)
			// A node keeps its place when its only edge is a dropped loop.
			isolated := before.Divergent + before.Convergent + before.Balanced - want.Divergent - want.Convergent - want.Balanced
			want.Balanced += isolated
			got, summary := printed(t, params)
			checkCounts(t, summary, want, len(graph))
			if got != testgraph.Lines(want.Drivers) || summary.Isolated != isolated {
				t.Errorf("wrong drivers, or %d isolated nodes for %d", summary.Isolated, isolated)
			}
		})
	}
}

func applyOptions[T cmp.Ordered](graph testgraph.Graph[T], in Input) (kept testgraph.Graph[T]) {
	seen := map[testgraph.Edge[T]]bool{}
	for _, e := range graph {
		if in.Reverse {
			e.Source, e.Target = e.Target, e.Source
		}
		if (!in.Dedupe || !seen[e]) && (!in.DropLoops || e.Source != e.Target) {
			kept = append(kept, e)
		}
		seen[e] = true
	}
	return kept
}

func TestScaleOutInOneMebibyte(t *testing.T) {
	t.Parallel()
	const n = 500_000
	random := testgraph.Seeded(1)
	cycle := testgraph.Cycle(random.Perm(n)).Shuffled(random)
	inOrder := make([]int, n/4)
	var hub testgraph.Graph[int64]
	for node := range n {
		inOrder[node/4] = node / 4
		hub = append(hub, testgraph.Cycle([]int{n / 2, n + node})...)
	}
	permutation := testgraph.Permutation(random, n)
	for _, c := range []struct {
		name       string
		graph      testgraph.Graph[int64]
		drivers    []int64
		components int64
	}{
		{"shuffled cycle", cycle, []int64{0}, 1},
		{"sorted cycle", testgraph.Cycle(inOrder), []int64{0}, 1},
		{"cycle with a pendant edge", append(slices.Clip(cycle), testgraph.Edge[int64]{Source: 777, Target: n}), []int64{777}, 0},
		{"permutation", permutation, cycleMinima(permutation), int64(len(cycleMinima(permutation)))},
		{"symmetric hub", hub.Shuffled(random), []int64{n / 2}, 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			params := from(testgraph.WriteShards(t, c.graph, 4))
			params.Execution.Memory = mebibyte
			got, summary := printed(t, params)
			t.Logf("%d rounds in %d jobs", summary.Rounds, len(summary.Timings.Jobs))
			if got != testgraph.Lines(c.drivers) || summary.BalancedComponents != c.components {
				t.Errorf("got drivers %.100q and %d components; want %v and %d", got, summary.BalancedComponents, c.drivers, c.components)
			}
			if summary.Rounds < 2 || summary.Rounds > 30 {
				t.Errorf("took %d rounds; want from 2 to 30", summary.Rounds)
			}
		})
	}
}

func cycleMinima(permutation testgraph.Graph[int64]) (minima []int64) {
	next, seen := make([]int64, len(permutation)), make([]bool, len(permutation))
	for _, e := range permutation {
		next[e.Source] = e.Target
	}
	for start := range int64(len(next)) {
		if !seen[start] {
			minima = append(minima, start)
		}
		for node := start; !seen[node]; node = next[node] {
			seen[node] = true
		}
	}
	return minima
}

func TestNodesTableAfterSeveralJobsOfRounds(t *testing.T) {
	t.Parallel()
	graph := testgraph.Permutation(testgraph.Seeded(2), 500_000)
	params, dir := from(testgraph.WriteShards(t, graph, 2)), t.TempDir()
	params.WriteNodes, params.Execution.Memory = true, mebibyte
	if jobs := committed(t, params, dir).Timings.Jobs; len(jobs) < 4 {
		t.Errorf("got jobs %v; want the rounds to span two", jobs)
	}
	checkNodesTable(t, dir, testgraph.Solve(graph))
}

func TestShufflesThatDoNotFitGoThroughFiles(t *testing.T) {
	t.Parallel()
	random := testgraph.Seeded(3)
	graph := make(testgraph.Graph[int64], 400_000)
	for i := range graph {
		graph[i] = testgraph.Edge[int64]{Source: random.Int64N(700), Target: random.Int64N(700)}
	}
	graph = append(graph, testgraph.Rename(testgraph.Permutation(random, 100_000), func(node int64) int64 { return -1 - node<<30 })...)
	for _, runner := range []string{"direct", "prism"} {
		params := from(testgraph.WriteShards(t, graph, 2))
		params.Input.Dedupe, params.Execution.Runner = true, runner
		params.Execution.tuning.MachineMemory = 8 * mebibyte
		jobs := checkPrinted(t, params, applyOptions(graph, params.Input)).Timings.Jobs
		if jobs[0].ParkedBytes == 0 || jobs[1].ParkedBytes == 0 {
			t.Errorf("%s: got jobs %v; want blocks parked in two", runner, jobs)
		}
	}
}

func TestTasksInWorkFiles(t *testing.T) {
	t.Parallel()
	graph := testgraph.Awkward(testgraph.Seeded(5), 300)
	params := from(testgraph.WriteShards(t, graph, 5))
	params.Execution.tuning = launcher.Tuning{InlineLimit: 1, SharesJobs: true}
	checkPrinted(t, params, graph)
}

package pipelines

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/schema"
)

// history is a folder of shards that changes from night to night.
type history[T cmp.Ordered] struct {
	t      *testing.T
	dir    string
	name   func(int64) T
	asText bool
	shards map[int]testgraph.Graph[int64]
	writes int64
}

func newHistory[T cmp.Ordered](t *testing.T, name func(int64) T) *history[T] {
	return &history[T]{t: t, dir: t.TempDir(), name: name, shards: map[int]testgraph.Graph[int64]{}}
}

func plain(node int64) int64 { return node }

func (h *history[T]) path(number int) string {
	return filepath.Join(h.dir, fmt.Sprintf("day=%d", number), "part."+map[bool]string{false: "parquet", true: "csv"}[h.asText])
}

// put gives each version a time of its own, however coarse the clock.
func (h *history[T]) put(number int, graph testgraph.Graph[int64]) {
	content := testgraph.Parquet(h.t, testgraph.Rename(graph, h.name))
	if h.asText {
		content = testgraph.Rename(graph, h.name).Text()
	}
	h.shards[number], h.writes = graph, h.writes+1
	must(h.t, os.Chtimes(testgraph.WriteFile(h.t, h.path(number), content), time.Time{}, time.Unix(h.writes, 0)))
}

func (h *history[T]) remove(number int) {
	delete(h.shards, number)
	must(h.t, os.Remove(h.path(number)))
}

func (h *history[T]) graph() (all testgraph.Graph[int64]) {
	for _, number := range slices.Sorted(maps.Keys(h.shards)) {
		all = append(all, h.shards[number]...)
	}
	return all
}

// run makes an incremental run, checks it against the reference, and returns the shards that it opened.
func (h *history[T]) run(params DriversParams, dir string) (summary *Summary, opened []string) {
	h.t.Helper()
	var mutex sync.Mutex
	params.Input.Paths, params.Incremental = []string{h.dir}, true
	withHook(h.t, true, func(call, path string) error {
		mutex.Lock()
		defer mutex.Unlock()
		if call == "open" && strings.HasPrefix(path, h.dir+"/") && !slices.Contains(opened, path) {
			opened = append(opened, path)
		}
		return nil
	}, func() { summary = committed(h.t, params, dir) })
	graph := testgraph.Rename(h.graph(), h.name)
	want := testgraph.Solve(graph)
	checkCounts(h.t, summary, want, len(graph))
	checkDriversTable(h.t, dir, want)
	if params.WriteNodes {
		checkNodesTable(h.t, dir, want)
	}
	if r := summary.Incremental; r.EdgesRead+r.EdgesReused != summary.Edges || int(r.FilesRead+r.FilesReused) != len(h.shards) {
		h.t.Fatalf("got %+v of %d edges in %d files", r, summary.Edges, len(h.shards))
	}
	return summary, opened
}

// checkLikeFresh compares all of a summary that does not describe the run itself.
func checkLikeFresh(t *testing.T, got *Summary, params DriversParams) {
	t.Helper()
	params.Incremental, params.Execution = false, Execution{now: params.Execution.now}
	spell := func(s Summary) string {
		s.Provenance = schema.Provenance{IDType: s.IDType, Warnings: s.Warnings, Fingerprint: s.Fingerprint}
		s.Incremental, s.Rounds = nil, 0
		data, err := json.Marshal(s)
		must(t, err)
		return string(data)
	}
	if got, want := spell(*got), spell(*committed(t, params, t.TempDir())); got != want {
		t.Fatalf("got\n%s\nand from a fresh run\n%s", got, want)
	}
}

// TestIncrementalMatchesReference goes through histories in which balanced components form across shards, merge, break and return.
func TestIncrementalMatchesReference(t *testing.T) {
	t.Parallel()
	ways := map[string]int{}
	for seed := range 24 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			switch seed % 4 {
			case 0:
				followHistory(newHistory(t, plain), seed, ways)
			case 1:
				followHistory(newHistory(t, testgraph.Extreme), seed, ways)
			case 2:
				followHistory(newHistory(t, testgraph.Sparse), seed, ways)
			default:
				followHistory(newHistory(t, func(node int64) string { return "n" + testgraph.Named(node) }), seed, ways)
			}
		})
	}
	for _, way := range []string{
		"degrees", "degrees carry", "degrees carry components members", "old shards searched", "too large to carry",
	} {
		if ways[way] == 0 && !t.Failed() {
			t.Errorf("no night went the way of %q: %v", way, ways)
		}
	}
}

func followHistory[T cmp.Ordered](h *history[T], seed int, ways map[string]int) {
	random, dir, nodes, nights := testgraph.Seeded(seed), h.t.TempDir(), []int{6, 30, 300}[seed%3], 10
	params := from(h.dir)
	if seed >= 22 {
		nodes, nights = 25_000, 4
	} else if seed >= 20 {
		params.Execution.Runner, nights = "prism", 4
	}
	h.asText = seed%5 == 3 && seed%4 != 2
	// Shards are cut from one graph, so that its components are whole only while all their shards are there.
	whole, unused := testgraph.Awkward(random, nodes), map[int]testgraph.Graph[int64]{}
	for number := range 5 {
		unused[number] = whole[number*len(whole)/5 : (number+1)*len(whole)/5]
		if number < 4 {
			h.put(number, unused[number])
		}
	}
	for night := range nights {
		if night > 0 {
			h.alter(random, nodes, unused)
		}
		params.WriteNodes, params.Execution.Threads = random.IntN(2) == 0, 1+random.IntN(4)
		params.Execution.Memory = []int64{mebibyte, 8 * mebibyte, 0}[random.IntN(3)]
		if nodes > 1000 && night == 1 {
			params.Execution.Memory = mebibyte
			h.put(4, unused[4])
		}
		chains := (seed+night)%3 == 1
		params.Execution.tuning.SharesJobs = chains
		summary, _ := h.run(params, dir)
		if night%3 == 1 {
			checkLikeFresh(h.t, summary, params)
		}
		names := convert(summary.Timings.Jobs, func(job schema.Job) string { return job.Name })
		jobs := strings.TrimSuffix(strings.Join(names, " "), " nodes")
		switch reuse := summary.Incremental; {
		case reuse.FilesReused == 0 || chains:
		case strings.HasPrefix(jobs, "degrees components"):
			ways["too large to carry"]++
		case reuse.FilesSearched > 0:
			ways["old shards searched"]++
		default:
			ways[jobs]++
		}
	}
}

func (h *history[T]) alter(random *rand.Rand, nodes int, unused map[int]testgraph.Graph[int64]) {
	for range 1 + random.IntN(2) {
		present := slices.Sorted(maps.Keys(h.shards))
		one, next := present[random.IntN(len(present))], max(present[len(present)-1], 4)+1
		tour := testgraph.Cycle([]int{random.IntN(nodes), random.IntN(nodes), random.IntN(nodes)}[:1+random.IntN(3)])
		switch random.IntN(7) {
		case 0: // merges components
			h.put(next, tour)
		case 1: // breaks one
			h.put(next, tour[:1])
		case 2: // is on its own
			h.put(next, testgraph.Rename(testgraph.Awkward(random, 8), func(node int64) int64 { return node + int64(nodes+8*next) }))
		case 3:
			h.put(one, slices.Concat(h.shards[one][min(1, len(h.shards[one])):], tour))
		case 4:
			if len(present) > 1 {
				h.remove(one)
			}
		default: // all is as at first, so the components return
			for number, graph := range unused {
				if !slices.Equal(h.shards[number], graph) || !slices.Contains(present, number) {
					h.put(number, graph)
				}
			}
		}
	}
}

func edgesOf(ends ...int64) (graph testgraph.Graph[int64]) {
	for pair := range slices.Chunk(ends, 2) {
		graph = append(graph, testgraph.Edge[int64]{Source: pair[0], Target: pair[1]})
	}
	return graph
}

func TestIncrementalOpensOnlyWhatChanged(t *testing.T) {
	t.Parallel()
	for _, asText := range []bool{false, true} {
		h, dir := newHistory(t, plain), t.TempDir()
		h.asText = asText
		// A component with chords, a cluster that its witnesses cannot rule out, and a star. The largest shard stays.
		h.put(8, edgesOf(1, 2, 2, 1, 2, 3, 10, 11, 11, 10, 12, 13, 12, 14, 12, 15, 12, 16, 12, 17, 12, 18, 12, 19, 12, 20))
		h.put(7, edgesOf(3, 1, 1, 2, 10, 12, 12, 10))
		h.put(6, edgesOf(12, 21))
		h.run(DriversParams{}, dir)
		for _, night := range []struct {
			what   string
			number int
			edges  testgraph.Graph[int64]
		}{
			{"edges between unbalanced nodes", 9, edgesOf(12, 13, 40, 41)},
			{"a node that turns balanced beside an unbalanced one", 10, edgesOf(41, 12)},
			{"a component of new nodes", 11, edgesOf(50, 51, 51, 50, 51, 52, 52, 51)},
			{"a component that breaks", 12, edgesOf(50, 12)},
			{"a shard that is rewritten", 9, edgesOf(12, 14, 40, 41)},
			{"the oldest shard leaving", 6, nil},
		} {
			want := []string{h.path(night.number)}
			if night.edges == nil {
				want = nil
				h.remove(night.number)
			} else {
				h.put(night.number, night.edges)
			}
			summary, opened := h.run(DriversParams{}, dir)
			checkLikeFresh(t, summary, from(h.dir))
			if !slices.Equal(opened, want) || summary.Incremental.FilesSearched > 0 {
				t.Errorf("%s: opened %v, and reports %+v", night.what, opened, summary.Incremental)
			}
		}
	}
}

func TestIncrementalMergesManyGroups(t *testing.T) {
	t.Parallel()
	h, dir, random := newHistory(t, plain), t.TempDir(), testgraph.Seeded(1)
	whole := testgraph.Awkward(random, 300)
	const nights, shards = 4, 50
	for number := range nights * shards {
		h.put(number, whole[number*len(whole)/(nights*shards):(number+1)*len(whole)/(nights*shards)])
		if number%shards == shards-1 {
			if summary, _ := h.run(DriversParams{WriteNodes: true}, dir); summary.Incremental.FilesRead != shards {
				t.Fatalf("got %+v", summary.Incremental)
			}
		}
	}
	if files := entryNames(t, filepath.Join(dir, "_state")); len(files) > 140 {
		t.Errorf("the state has %d files", len(files))
	}
	for number := 0; number < nights*shards; number += 10 {
		h.remove(number)
	}
	summary, _ := h.run(DriversParams{WriteNodes: true}, dir)
	if summary.Incremental.FilesRead == 0 || summary.Incremental.FilesReused < shards {
		t.Errorf("want the rest of some merged groups read again; got %+v", summary.Incremental)
	}
}

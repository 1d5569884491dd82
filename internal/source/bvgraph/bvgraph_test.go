package bvgraph_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/bvgraph"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func (f files) write(t testing.TB) string {
	base := filepath.Join(t.TempDir(), "web")
	testgraph.WriteFile(t, base+".properties", f.properties)
	if f.offsets != nil {
		testgraph.WriteFile(t, base+".offsets", f.offsets)
	}
	return testgraph.WriteFile(t, base+".graph", f.graph)
}

func plan(t testing.TB, path string) *input.Plan {
	listed, err := listing.List(t.Context(), []string{path}, listing.Options{})
	testgraph.Must(t, err)
	planned, err := input.NewPlan(t.Context(), input.Files{Edges: listed}, input.Options{})
	testgraph.Must(t, err)
	return planned
}

func visit(ctx context.Context, planned *input.Plan, each func(edgebatch.Batch[uint64])) error {
	for _, split := range planned.Splits {
		visitor := edgebatch.Visitor[uint64]{Visit: each, Advance: func(edgebatch.Progress) {}}
		if err := format.Read(ctx, split, edgebatch.Rules{IDs: ids.Uint64}, visitor); err != nil {
			return err
		}
	}
	return nil
}

// checkLists wants every edge in order, and the nodes without one declared.
func checkLists(t *testing.T, planned *input.Plan, want [][]int) {
	t.Helper()
	got, declared := make([][]int, len(want)), make([]int, len(want))
	testgraph.Must(t, visit(t.Context(), planned, func(batch edgebatch.Batch[uint64]) {
		for i, source := range batch.Sources {
			got[source] = append(got[source], int(batch.Targets[i]))
		}
		for _, node := range batch.Nodes {
			declared[node]++
		}
	}))
	for node, list := range want {
		if !slices.Equal(got[node], list) || declared[node] != 1-min(len(list), 1) {
			t.Fatalf("node %d is declared %d times with successors %v; want %v", node, declared[node], got[node], list)
		}
	}
}

func TestRoundTrips(t *testing.T) {
	divided := 0
	for seed := range 300 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := testgraph.Seeded(seed)
			pick := func(choices ...int) int { return choices[random.IntN(len(choices))] }
			e := encoding{
				window: pick(0, 1, 2, 7, 8, 16), chain: pick(0, 1, 3, 3, 10, 1<<31-1),
				leastInterval: pick(0, 2, 3, 4), k: pick(1, 2, 3, 5, 7), codes: map[string]string{},
			}
			for _, component := range []string{"OUTDEGREES", "REFERENCES", "BLOCK_COUNT", "BLOCKS", "INTERVALS", "RESIDUALS", "OFFSETS"} {
				if random.IntN(2) == 0 {
					codes := []string{"GAMMA", "DELTA", "UNARY", "ZETA", "GOLOMB", "NIBBLE"}
					e.codes[component] = codes[random.IntN(len(codes))]
				}
			}
			lists := webLike(random, pick(0, 1, 5, 100, 700))
			written := e.encode(random, lists)
			if seed%4 == 0 {
				written.offsets = nil
			}
			bvgraph.SetPartEdges(t, int64(pick(1, 50, 1000)))
			planned := plan(t, written.write(t))
			divided += min(len(planned.Splits)-1, 1)
			checkLists(t, planned, lists)
		})
	}
	if divided < 50 {
		t.Errorf("only %d graphs were divided", divided)
	}
}

func TestFilesLargerThanABuffer(t *testing.T) {
	random := testgraph.Seeded(1)
	lists := webLike(random, 60_000)
	for hub := range 3 {
		lists[hub*20] = random.Perm(len(lists))[:3000]
		slices.Sort(lists[hub*20])
	}
	path := usual.encode(random, lists).write(t)
	checkLists(t, plan(t, path), lists)
	bvgraph.SetPartEdges(t, 300_000)
	checkLists(t, plan(t, path), lists)
}

// The fixtures were written by WebGraph 3.6.10, from the lists that are made again here.
func TestFilesOfWebGraph(t *testing.T) {
	lists := make([][]int, 120)
	for node := range lists {
		for successor := range lists {
			inInterval := node%3 == 0 && successor > node && successor < node+7
			if node%7 != 3 && ((node/4*31+successor*successor)%23 == 0 || (node+successor*5)%61 == 0 || inInterval) {
				lists[node] = append(lists[node], successor)
			}
		}
	}
	bvgraph.SetPartEdges(t, 100)
	for _, name := range []string{"default", "delta", "golomb", "nibble", "plain"} {
		t.Run(name, func(t *testing.T) { checkLists(t, plan(t, filepath.Join("testdata", name+".graph")), lists) })
	}
}

func TestCNR2000(t *testing.T) {
	surplus, edges := map[uint64]int{}, 0
	path := testgraph.Shared(t, "networks", "more", "cnr-2000.graph")
	testgraph.Must(t, visit(t.Context(), plan(t, path), func(batch edgebatch.Batch[uint64]) {
		for i, source := range batch.Sources {
			surplus[source]++
			surplus[batch.Targets[i]]--
		}
		edges += len(batch.Sources)
	}))
	divergent := 0
	for _, d := range surplus {
		divergent += min(max(d, 0), 1)
	}
	if got, want := [3]int{len(surplus), edges, divergent}, [3]int{325_557, 3_216_152, 152_664}; got != want {
		t.Errorf("nodes, edges and divergent nodes are %v; want %v", got, want)
	}
}

func small() files { return usual.encode(testgraph.Seeded(1), [][]int{{1, 2}, {1, 2}, {}, {}, {0}}) }

func TestProperties(t *testing.T) {
	const whole = "0>1 0>2 1>1 1>2 2 3 4>0"
	for _, c := range []struct{ old, changed, want string }{
		{"dsi.webgraph", "dsi.big.webgraph", whole},
		{"graphclass=", "graphclass = class ", whole},
		{"\n", "\r\n", whole},
		{"maxrefcount=3", "", whole},
		{"version=0", "version=1\nendianness=big", whole},
		{"zetak=3\ncompressionflags=", "zetak=5\ncompressionflags=RESIDUALS_ZETA3", whole},
		{"version=0", "version=1\nendianness=little", `endianness "little"`},
		{"version=0", "version=2", `version "2"`},
		{"webgraph.BVGraph", "webgraph.EFGraph", `WebGraph's "EFGraph"`},
		{"webgraph.BVGraph", "webgraph.labelling.BitStreamArcLabelledImmutableGraph", "ArcLabelled"},
		{"graphclass", "class", "names no graphclass"},
		{"flags=", "flags=RESIDUALS_PI2", `flag "RESIDUALS_PI2"`},
		{"windowsize=7", "windowsize=99999999", "the limits are 0 and 65536"},
		{"arcs=5", "", "lacks the entry arcs"},
		{"arcs=5", "arcs=6", "it has 5 edges"},
		{"arcs=5", "arcs=4", "more than the 4 edges"},
		{"nodes=5", "nodes=4", "goes on after the 4 nodes"},
		{"nodes=5", "nodes=6", "node 5: the file ends before"},
		{"nodes=5", "nodes=2", "node 0: a successor is not a node"},
		{"nodes=5", "nodes=5000000000", "too short"},
	} {
		written := small()
		written.properties, written.offsets = strings.ReplaceAll(written.properties, c.old, c.changed), nil
		got, err := sourcetest.Read(input.Options{}, written.write(t))
		if c.want == whole && (err != nil || got.String() != whole) || c.want != whole && !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("with %q: got %q and error %v; want %q", c.changed, got, err, c.want)
		}
	}
}

func TestIDsAsText(t *testing.T) {
	got, err := sourcetest.Read(input.Options{IDs: ids.Text, Reverse: true}, small().write(t))
	if want := "0>4 1>0 1>1 2 2>0 2>1 3"; err != nil || got.String() != want {
		t.Errorf("got %q and error %v; want %q", got, err, want)
	}
}

func TestGraphsWithoutProperties(t *testing.T) {
	random := testgraph.Seeded(1)
	sourcetest.Check(t, []sourcetest.Sample{
		{Name: "web.graph", Content: string(usual.encode(random, webLike(random, 50)).graph), Want: "error: without its .properties file"},
		{Name: "text.graph", Content: "source,target\na,b\n", Want: "a>b"},
		{Name: "wide.graph", Content: "\xff\xfef\x00r\x00o\x00m\x00,\x00t\x00o\x00\n\x00\x10\x04,\x00b\x00\n\x00", Want: "\u0410>b"},
	})
}

// Damage to the offsets, or a graph cut short, gives an error or the right graph.
func TestDamage(t *testing.T) {
	bvgraph.SetPartEdges(t, 200)
	random := testgraph.Seeded(2)
	lists := webLike(random, 150)
	sound := usual.encode(random, lists)
	want, err := sourcetest.Read(input.Options{}, sound.write(t))
	testgraph.Must(t, err)
	refused := func(what string, damaged files) {
		if _, err := sourcetest.Read(input.Options{}, damaged.write(t)); err == nil || !strings.Contains(err.Error(), "web.graph: ") {
			t.Errorf("%s gives error %v", what, err)
		}
	}
	for at := range sound.offsets {
		damaged := sound
		damaged.offsets = slices.Clone(sound.offsets)
		damaged.offsets[at] ^= 1 << random.IntN(8)
		refused(fmt.Sprint("a flipped bit in byte ", at), damaged)
	}
	for size := 0; size < len(sound.graph); size += 1 + size/20 {
		refused(fmt.Sprint("a graph cut at ", size), files{graph: sound.graph[:size], properties: sound.properties})
		refused(fmt.Sprint("a divided graph cut at ", size),
			files{graph: sound.graph[:size], properties: sound.properties, offsets: sound.offsets})
	}
	refused("stale offsets", files{graph: sound.graph, properties: sound.properties, offsets: usual.encode(random, lists).offsets})
	sound.properties = strings.Replace(sound.properties, "maxrefcount=3", "maxrefcount=0", 1)
	if got, err := sourcetest.Read(input.Options{}, sound.write(t)); err == nil && got.String() != want.String() {
		t.Error("a wrong maxrefcount gives another graph")
	}
}

func TestCancellation(t *testing.T) {
	random := testgraph.Seeded(3)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	batches := 0
	err := visit(ctx, plan(t, usual.encode(random, webLike(random, 20_000)).write(t)), func(edgebatch.Batch[uint64]) {
		batches++
		cancel()
	})
	if !errors.Is(err, context.Canceled) || batches > 2 {
		t.Errorf("got error %v after %d batches", err, batches)
	}
}

func FuzzRead(f *testing.F) {
	bvgraph.SetPartEdges(f, 40)
	for seed := range 4 {
		random := testgraph.Seeded(seed)
		e := usual
		e.codes = map[string]string{"RESIDUALS": []string{"ZETA", "DELTA", "GOLOMB", "NIBBLE"}[seed]}
		written := e.encode(random, webLike(random, 40))
		f.Add(written.graph, written.properties, written.offsets[:seed%2*len(written.offsets)])
	}
	base := filepath.Join(f.TempDir(), "web")
	f.Fuzz(func(t *testing.T, graph []byte, properties string, offsets []byte) {
		testgraph.WriteFile(t, base+".properties", properties)
		testgraph.WriteFile(t, base+".offsets", offsets)
		if len(offsets) == 0 {
			testgraph.Must(t, os.Remove(base+".offsets"))
		}
		path := testgraph.WriteFile(t, base+".graph", graph)
		if _, err := sourcetest.Read(input.Options{Format: "bvgraph"}, path); err != nil && !strings.HasPrefix(err.Error(), path+": ") {
			t.Errorf("the error names no file: %v", err)
		}
	})
}

func benchmarkRead(b *testing.B, path string) {
	planned, edges := plan(b, path), 0
	for b.Loop() {
		testgraph.Must(b, visit(b.Context(), planned, func(batch edgebatch.Batch[uint64]) { edges += len(batch.Sources) }))
	}
	b.ReportMetric(float64(edges)/b.Elapsed().Seconds(), "edges/s")
}

func BenchmarkCNR2000(b *testing.B) {
	benchmarkRead(b, testgraph.Shared(b, "networks", "more", "cnr-2000.graph"))
}

// BenchmarkScattered is like a social network, whose successors are nearly all residuals.
func BenchmarkScattered(b *testing.B) {
	random, lists := testgraph.Seeded(1), make([][]int, 100_000)
	for node := range lists {
		for successor := random.IntN(5000); successor < len(lists); successor += 1 + random.IntN(1<<random.IntN(16)) {
			lists[node] = append(lists[node], successor)
		}
	}
	benchmarkRead(b, encoding{window: 7, leastInterval: 4, k: 3}.encode(random, lists).write(b))
}

func BenchmarkPlan(b *testing.B) {
	const nodes = 1 << 20
	random := testgraph.Seeded(1)
	path := usual.encode(random, webLike(random, nodes)).write(b)
	for b.Loop() {
		plan(b, path)
	}
	b.ReportMetric(float64(b.N)*nodes/b.Elapsed().Seconds(), "nodes/s")
}

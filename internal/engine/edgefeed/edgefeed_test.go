package edgefeed_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/kerneltest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// drain returns what a feed delivers, spelt and sorted, and what it reports.
func drain[K ids.Key](t *testing.T, feed *edgefeed.Feed[K], blocks [][]byte) (items []string, _ kernel.Report, err error) {
	byThread := make([][]string, 2)
	feed.Step = kernel.NewStep(kernel.Config{Threads: len(byThread)}, nil)
	feed.Visit = func(thread int, batch edgebatch.Batch[K]) {
		for i, source := range batch.Sources {
			byThread[thread] = append(byThread[thread], fmt.Sprint(source, ">", batch.Targets[i]))
		}
		for _, node := range batch.Nodes {
			byThread[thread] = append(byThread[thread], fmt.Sprint(node))
		}
	}
	feed.Done = func(context.Context) error {
		items = slices.Sorted(slices.Values(slices.Concat(byThread...)))
		return nil
	}
	for _, packed := range blocks {
		err = cmp.Or(err, feed.Add(t.Context(), 0, packed))
	}
	err = cmp.Or(err, feed.Finish(t.Context()))
	return items, feed.Step.Reported(), err
}

func TestFeedTakesEveryFormOfEdges(t *testing.T) {
	packed := kerneltest.All(kerneltest.Edges(testgraph.Graph[string]{{Source: "a", Target: "b"}, {Source: "b", Target: "c"}}, "z"))
	var file block.File
	for _, one := range packed {
		file = file.Append(0, one)
	}
	saved, err := storage.Disk.Stat(t.Context(), testgraph.WriteFile(t, "saved", file.Seal()))
	testgraph.Must(t, err)
	read, err := sourcetest.Read(input.Options{}, testgraph.WriteFile(t, "edges.csv", "source,target\nx,y\ny,y\n"))
	testgraph.Must(t, err)
	task := block.FromValue(kernel.TaskKind, read.Plan.Tasks(1)[0])
	blocks := slices.Concat(kernel.NameFiles([]kernel.File{{File: saved}}), [][]byte{task}, packed)

	for rereads, rows := range map[bool]int64{false: 2, true: 0} {
		items, report, err := drain(t, &edgefeed.Feed[string]{Rereads: rereads}, blocks)
		if got := strings.Join(items, " "); err != nil || got != "a>b a>b b>c b>c x>y y>y z z" || report.Counts[edgefeed.RowsRead] != rows {
			t.Errorf("rereading %v: got %s, counts %v and error %v", rereads, got, report.Counts, err)
		}
	}
	full := errors.New("full")
	for _, one := range blocks[:3] {
		failing := &edgefeed.Feed[string]{After: func(context.Context, int) error { return full }}
		if _, _, err := drain(t, failing, [][]byte{one}); !errors.Is(err, full) {
			t.Errorf("kind %d: got error %v, want that of After", block.KindOf(one), err)
		}
	}
}

func TestFeedCutsALargeBlockIntoBatches(t *testing.T) {
	var blocks [][]byte
	var want []string
	collect := func(_ int, packed []byte) { blocks = append(blocks, packed) }
	out := block.NewRouter[uint64](edgefeed.EdgesKind, block.Route{Partitions: 1, Buffer: 1 << 20, Emit: collect})
	for node := range uint64(edgebatch.BatchSize + 5) {
		edgefeed.Edge[uint64]{Source: node, Target: node + 1}.Encode(out.In(0))
		want = append(want, fmt.Sprint(node, ">", node+1))
	}
	out.Flush()
	slices.Sort(want)
	if got, _, err := drain(t, new(edgefeed.Feed[uint64]), blocks); err != nil || len(blocks) != 1 || !slices.Equal(got, want) {
		t.Errorf("got %d edges from %d blocks and error %v, want %d", len(got), len(blocks), err, len(want))
	}
}

func TestDealAndDistinctKeepOneCopyOfEachEdge(t *testing.T) {
	for _, c := range []struct{ nodes, partitions int }{{1, 4}, {300, 4}, {12_000, 1}} { // the last outgrows its piles
		graph := testgraph.Awkward(testgraph.Seeded(c.nodes), c.nodes)
		graph = append(graph, graph[:len(graph)/3]...)
		checkDistinct(t, testgraph.Rename(graph, testgraph.Sparse), c.partitions)
		checkDistinct(t, testgraph.Rename(graph, testgraph.Named), c.partitions)
	}
}

func checkDistinct[K ids.Key](t *testing.T, graph testgraph.Graph[K], partitions int) {
	var declared K
	want := []string{fmt.Sprint(declared)}
	for _, edge := range graph {
		want = append(want, fmt.Sprint(edge.Source, ">", edge.Target))
	}
	want = slices.Compact(slices.Sorted(slices.Values(want)))
	job := kerneltest.New[K](t)
	dealt := kerneltest.PerBundle(job, edgefeed.Deal{Partitions: partitions}, kerneltest.Edges(graph, declared))
	if got, _, err := drain(t, new(edgefeed.Feed[K]), kerneltest.All(dealt)); err != nil || !slices.Equal(slices.Compact(got), want) {
		t.Fatalf("%d items were dealt, with error %v; want %d", len(got), err, len(want))
	}
	distinct := kerneltest.All(kerneltest.PerPartition(job, edgefeed.Distinct{}, dealt), kerneltest.Pick[edgefeed.Declared](dealt))
	if got, _, err := drain(t, new(edgefeed.Feed[K]), distinct); err != nil || !slices.Equal(got, want) {
		t.Fatalf("%d items are left, with error %v; want %d", len(got), err, len(want))
	}
}

func TestDealSpreadsAHub(t *testing.T) {
	var star testgraph.Graph[uint64]
	for leaf := range uint64(1000) {
		star = append(star, testgraph.Edge[uint64]{Target: leaf})
	}
	job := kerneltest.New[uint64](t)
	for number, blocks := range kerneltest.PerBundle(job, edgefeed.Deal{Partitions: job.Partitions}, kerneltest.Edges(star)) {
		if edges := block.Count(blocks, edgefeed.EdgesKind); edges > len(star)/3 {
			t.Errorf("partition %d has %d edges", number, edges)
		}
	}
}

func TestDealKeepsBusyPairsOutOfTheShuffle(t *testing.T) {
	var payments testgraph.Graph[int64]
	for row := range int64(40_000) {
		payments = append(payments, testgraph.Edge[int64]{Source: row % 3, Target: row % 7})
	}
	integers, texts := kerneltest.New[uint64](t), kerneltest.New[string](t)
	for _, dealt := range []kerneltest.Blocks{
		kerneltest.PerBundle(integers, edgefeed.Deal{Partitions: 4}, kerneltest.Edges(testgraph.Rename(payments, testgraph.Sparse))),
		kerneltest.PerBundle(texts, edgefeed.Deal{Partitions: 4}, kerneltest.Edges(testgraph.Rename(payments, testgraph.Named))),
	} {
		if edges := block.Count(kerneltest.All(dealt), edgefeed.EdgesKind); edges < 21 || edges > len(payments)/4 {
			t.Errorf("%d edges were dealt for 21 pairs", edges)
		}
	}
}

func TestAfterFollowsDeclaredNodesToo(t *testing.T) {
	refusal := errors.New("refused")
	feed := edgefeed.Feed[uint64]{
		Step: kernel.NewStep(kernel.Config{Threads: 1}, nil), Visit: func(int, edgebatch.Batch[uint64]) {},
		After: func(context.Context, int) error { return refusal }, Done: func(context.Context) error { return nil },
	}
	nodes := block.NewRouter[uint64](block.Kinds[edgefeed.Declared]()[0], block.Route{Partitions: 1, Emit: func(_ int, packed []byte) {
		testgraph.Must(t, feed.Add(t.Context(), 0, packed))
	}})
	nodes.In(0).ID(7)
	nodes.Flush()
	if err := feed.Finish(t.Context()); !errors.Is(err, refusal) {
		t.Errorf("got %v", err)
	}
}

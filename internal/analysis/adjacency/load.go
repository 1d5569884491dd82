package adjacency

import (
	"context"
	"errors"
	"math/bits"
	"slices"
	"sync"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// Named is a graph whose nodes are numbered in order of id, with each node's
// targets in order. So it does not depend on how the input was sharded or read.
type Named[K ids.Key] struct {
	Graph
	IDs []K
}

// Whole is what a kernel needs to hold a graph.
type Whole = block.And[edgefeed.Graph, degree.Nodes]

// Load builds a graph from Whole blocks, if it fits. Knowing the degrees, it reads the edges once.
func Load[K ids.Key](ctx context.Context, step *kernel.Step, blocks [][]byte, need Need) (*Named[K], error) {
	g, count := nodesIn[K](blocks)
	if err := need.Check(int64(len(g.IDs)), count, 0, step.Memory); err != nil {
		return nil, err
	}
	g.Targets = make([]uint32, count, count+int64(g.Nodes())) // so that an edge can be added to each node without a copy of all
	if err := g.place(ctx, step, blocks); err != nil {
		return nil, err
	}
	const run = 1 << 12
	spares := make([][]uint32, step.Threads)
	return g, parallel.Each(ctx, len(g.IDs)/run+1, step.Threads, func(_ context.Context, thread, i int) error {
		for u := i * run; u < min((i+1)*run, len(g.IDs)); u++ {
			sortNodes(g.From(uint32(u)), g.Nodes(), &spares[thread])
		}
		return nil
	})
}

func nodesIn[K ids.Key](blocks [][]byte) (_ *Named[K], edges int64) {
	var count int
	for _, kind := range degree.Classes {
		count += block.Count(blocks, kind)
	}
	keys, degrees := make([]K, 0, count), make([][2]uint32, 0, count)
	for _, kind := range degree.Classes {
		for node := range block.Records[K, degree.Node[K]](blocks, kind) {
			keys, degrees = append(keys, node.ID), append(degrees, [2]uint32{uint32(node.In), uint32(node.Out)})
			edges += int64(node.Out)
		}
	}
	g := &Named[K]{Graph{Starts: make([]uint32, count+1), In: make([]uint32, count)}, make([]K, count)}
	for u, position := range ids.Order(keys) {
		g.IDs[u], g.In[u], g.Starts[u+1] = keys[position], degrees[position][0], g.Starts[u]+degrees[position][1]
	}
	return g, edges
}

var errOtherEdges = errors.New("the input's edges differ from those that were counted")

type placeBuffers struct {
	places, targets [edgebatch.BatchSize]uint32
	err             error
}

// place stores each edge's target in the next free place of its source.
func (g *Named[K]) place(ctx context.Context, step *kernel.Step, blocks [][]byte) error {
	// The two lie together so that a node costs one cache miss.
	type room struct{ next, end uint32 }
	rooms := make([]room, g.Nodes())
	for u := range rooms {
		rooms[u] = room{g.Starts[u], g.Starts[u+1]}
	}
	var mutex sync.Mutex
	claim := func(sources []uint32) bool {
		mutex.Lock()
		defer mutex.Unlock()
		for i, u := range sources {
			if int(u) >= len(rooms) || rooms[u].next == rooms[u].end {
				return false
			}
			sources[i] = rooms[u].next
			rooms[u].next++
		}
		return true
	}
	index, buffers := hashtable.NewIndex(g.IDs, step.Threads), make([]placeBuffers, step.Threads)
	feed := &edgefeed.Feed[K]{
		Step: step, Rereads: true,
		Visit: func(thread int, batch edgebatch.Batch[K]) {
			b := &buffers[thread]
			places, targets := b.places[:len(batch.Sources)], b.targets[:len(batch.Sources)]
			index.FindAll(places, batch.Sources)
			index.FindAll(targets, batch.Targets)
			if slices.Contains(targets, hashtable.Missing) || !claim(places) {
				b.err = errOtherEdges
				return
			}
			scatter(g.Targets, places, targets)
		},
		After: func(_ context.Context, thread int) error { return buffers[thread].err },
		Done: func(context.Context) error {
			if slices.ContainsFunc(rooms, func(r room) bool { return r.next != r.end }) {
				return errOtherEdges
			}
			return nil
		},
	}
	return feed.Deliver(ctx, blocks)
}

// scatter prefetches, because stores that miss the cache would be made one at a time.
func scatter(array, places, values []uint32) {
	const run = 64
	for start := -run; start < len(places); start += run {
		bigarray.PrefetchAt(array, places[min(start+run, len(places)):min(start+2*run, len(places))])
		for i := max(start, 0); i < min(start+run, len(places)); i++ {
			array[places[i]] = values[i]
		}
	}
}

// sortNodes sorts numbers below n, by radix where there are enough for that to pay.
func sortNodes(nodes []uint32, n uint32, spare *[]uint32) {
	const radixPaysFrom = 48
	if len(nodes) < radixPaysFrom {
		slices.Sort(nodes)
		return
	}
	*spare = slices.Grow((*spare)[:0], len(nodes))
	from, to := nodes, (*spare)[:len(nodes)]
	for shift := 0; shift < bits.Len32(n); shift += 8 {
		var starts [1 << 8]uint32
		for _, node := range from {
			starts[uint8(node>>shift)]++
		}
		var sum uint32
		for digit, count := range starts {
			starts[digit], sum = sum, sum+count
		}
		for _, node := range from {
			digit := uint8(node >> shift)
			to[starts[digit]] = node
			starts[digit]++
		}
		from, to = to, from
	}
	copy(nodes, from)
}

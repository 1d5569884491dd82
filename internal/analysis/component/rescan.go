package component

import (
	"context"
	"slices"
	"sync"

	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/unionfind"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// Rescan reads the out-edges of the candidates, which every worker is given.
// An edge to another candidate links their clusters; any other rules its
// cluster out. It emits at most one record a cluster.
type Rescan struct {
	kernel.WithBroadcast[edgefeed.Graph, Candidates, Links]
	// AllBalanced says that the graph has no unbalanced node, so that reading
	// can stop once everything is one cluster.
	AllBalanced bool
}

// Start returns the kernel for one bundle.
func (r Rescan) Start(step *kernel.Step, candidates [][]byte) kernel.Accumulator {
	return kernel.ByKey(step.Config, newRescanner[uint64], newRescanner[string])(step, candidates, r)
}

type rescanner[K ids.Key] struct {
	*hashtable.Bloom[K]                     // of the candidates with unseen edges, if they are few
	clusters            hashtable.Lookup[K] // outside for all but candidates
	names               []K                 // of the clusters, without outside
	forest              unionfind.Forest
}

type rescanBuffers[K ids.Key] struct {
	sources, targets []K
	from, to         [block.Run]uint32
}

// mostForBloom is the most candidates for a Bloom filter, since one that is larger than the cache is no quicker than the index.
const mostForBloom = 1 << 20

func newRescanner[K ids.Key](step *kernel.Step, candidates [][]byte, options Rescan) kernel.Accumulator {
	r := new(rescanner[K])
	feed := r.feed(step, r.read(candidates, step.Threads), 0, options.AllBalanced)
	feed.Done = func(context.Context) error {
		r.emit(step.Route())
		return nil
	}
	return feed
}

// feed takes the nodes with unseen edges, and the number of clusters that have none.
func (r *rescanner[K]) feed(step *kernel.Step, wanted []K, settled int, allBalanced bool) *edgefeed.Feed[K] {
	buffers := make([]rescanBuffers[K], step.Threads)
	feed := &edgefeed.Feed[K]{
		Step: step, Rereads: true,
		Visit: func(thread int, batch edgebatch.Batch[K]) { r.add(&buffers[thread], batch) },
		Enough: func() bool {
			open := r.forest.Sets() - 1 - settled
			return open == 0 || open == 1 && allBalanced
		},
	}
	if len(wanted) <= mostForBloom {
		r.Bloom, feed.Only = hashtable.NewBloom(wanted), r
	}
	return feed
}

// read returns the candidates with unseen edges, or more than mostForBloom.
func (r *rescanner[K]) read(candidates [][]byte, threads int) (wanted []K) {
	count := block.Count(candidates, candidatesKind)
	all := bigarray.Make[K](count)
	clusters := bigarray.Make[uint32](count + 1)
	var namers [][]uint32
	var mutex sync.Mutex
	block.Share(candidates, candidatesKind, threads, func(share [][]byte, i int) {
		var naming []uint32
		var unseen []K
		for records := range block.Each[K](share, candidatesKind) {
			c := candidate[K]{}.Decode(records)
			all[i], clusters[i+1] = c.id, c.cluster
			if c.namesCluster {
				naming = append(naming, uint32(i))
			}
			i++
			if c.unseenEdges {
				unseen = append(unseen, c.id)
			}
		}
		mutex.Lock()
		defer mutex.Unlock()
		namers = append(namers, naming)
		if len(wanted) <= mostForBloom {
			wanted = append(wanted, unseen...)
		}
	})
	positions := slices.Concat(namers...)
	r.names = bigarray.Make[K](len(positions))
	for _, i := range positions {
		r.names[clusters[i+1]-1] = all[i]
	}
	r.clusters = hashtable.NewIndex(all, threads).Through(clusters, threads)
	r.forest.Grow(len(r.names) + 1)
	return wanted
}

// HasAny implements edgebatch.Filter. It must be nearly exact, as one false hit costs a page.
func (r *rescanner[K]) HasAny(sources []K) (has bool) {
	r.Pass(sources, func(i int) bool {
		has = r.clusters.Value(sources[i]) != outside
		return !has
	})
	return has
}

func (r *rescanner[K]) add(b *rescanBuffers[K], batch edgebatch.Batch[K]) {
	sources, targets := batch.Sources, batch.Targets
	if r.Bloom != nil {
		b.sources, b.targets = b.sources[:0], b.targets[:0]
		r.Pass(batch.Sources, func(i int) bool {
			b.sources, b.targets = append(b.sources, batch.Sources[i]), append(b.targets, batch.Targets[i])
			return true
		})
		sources, targets = b.sources, b.targets
	}
	for start := 0; start < len(sources); start += block.Run {
		end := min(start+block.Run, len(sources))
		from, to := r.clusters.Values(b.from[:], sources[start:end]), r.clusters.Values(b.to[:], targets[start:end])
		links := 0
		for i, source := range from {
			target := to[i]
			from[links], to[links] = source, target
			if min(source, source^target) != 0 { // from a candidate, and out of its cluster
				links++
			}
		}
		r.forest.UnionAll(from[:links], to[:links])
	}
}

func (r *rescanner[K]) emit(route block.Route) {
	r.clusters = hashtable.Lookup[K]{} // to free its memory
	sets, count := r.forest.Number()
	ruledOut := block.NewRouter[K](clustersKind, route)
	for i, name := range r.names {
		if sets[i+1] == outside {
			Cluster[K]{Name: name}.Encode(ruledOut.To(name))
		}
	}
	ruledOut.Flush()
	proposals := block.NewRouter[K](proposalsKind, route)
	propose(r.names, sets[1:], count, 0, proposals)
	proposals.Flush()
}

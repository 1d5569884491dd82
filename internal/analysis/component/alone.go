package component

import (
	"context"
	"math/bits"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// SearchAlone is FollowWitnesses, Rescan and Finish in one, for a job whose only worker
// would run them all. It builds their tables once, and packs nothing in between.
type SearchAlone struct {
	kernel.PerPartition[block.And[degree.Balanced, edgefeed.Graph], block.And[Links, Settled]]
	AllBalanced bool // as for Rescan
	Trace       *bool
}

// Run takes everything as one partition, whose balanced nodes must fit in memory. It leaves no Links.
func (s SearchAlone) Run(ctx context.Context, step *kernel.Step, all kernel.Partition) error {
	return kernel.ByKey(step.Config, searchAlone[uint64], searchAlone[string])(ctx, step, all.Blocks, s)
}

func searchAlone[K ids.Key](ctx context.Context, step *kernel.Step, blocks [][]byte, options SearchAlone) error {
	balanced := Follow[K](blocks, step.Threads)
	r := &rescanner[K]{clusters: balanced.Index.Through(balanced.withOutside, step.Threads)}
	balanced.Index, balanced.Witnesses = nil, nil // to free their memory
	r.forest.Grow(balanced.Count)
	wanted, settled := balanced.withUnseenEdges()
	feed := r.feed(step, wanted, settled, options.AllBalanced)
	feed.Done = func(context.Context) error { return nil }
	if err := feed.Deliver(ctx, blocks); err != nil {
		return err
	}
	r.clusters = hashtable.Lookup[K]{}

	sets, count := r.forest.Number()
	parallel.Spans(len(balanced.Clusters), 16*block.Run, step.Threads, func(_, start, end int) {
		bigarray.Gather(sets, balanced.Clusters[start:end])
	})
	balanced.Count = count
	balanced.emit(step, balanced.sumUp(step.Threads), *options.Trace)
	return nil
}

// withUnseenEdges returns the open nodes that have any, or more than mostForBloom. It also counts the open clusters that have none.
func (f *Followed[K]) withUnseenEdges() (wanted []K, settled int) {
	unseen := make([]uint64, f.Count/64+1)
	for i, cluster := range f.Clusters {
		bit := min(uint64(cluster), f.Degrees[i]-1, 1)
		unseen[cluster/64] |= bit << (cluster % 64)
		if len(wanted) <= mostForBloom && bit != 0 {
			wanted = append(wanted, f.Nodes[i])
		}
	}
	settled = f.Count - 1
	for _, word := range unseen {
		settled -= bits.OnesCount64(word)
	}
	return wanted, settled
}

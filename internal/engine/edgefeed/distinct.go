package edgefeed

import (
	"context"
	"math/bits"
	"slices"
	"sync"

	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// Distinct keeps one copy of each edge in a partition that Deal filled.
type Distinct struct {
	kernel.PerPartition[Edges, Edges]
}

// Run handles one partition.
func (Distinct) Run(_ context.Context, step *kernel.Step, partition kernel.Partition) error {
	kernel.ByKey(step.Config, distinct[uint64], distinct[string])(step, partition)
	return nil
}

// sifter cuts a partition into piles that fit the cache, and looks for repeats in each.
// It owns the piles, but their text ids point into the partition's blocks.
type sifter[K ids.Key] struct {
	piles [][]hashedEdge[K]
	slots []uint32 // 0, or a position in a pile plus 1
}

type hashedEdge[K ids.Key] struct {
	Edge[K]
	hash uint32
}

// sifters are reused, as fresh memory for each partition costs more than the lookups.
var sifters sync.Pool

func distinct[K ids.Key](step *kernel.Step, partition kernel.Partition) {
	s, reused := sifters.Get().(*sifter[K])
	if !reused {
		s = new(sifter[K])
	}
	defer sifters.Put(s)
	s.reset(min(block.Count(partition.Blocks, EdgesKind), int(step.ThreadMemory()/step.RecordMemory())))
	var hashes [block.Run]uint64
	for sources, targets := range block.PairsIn[K](partition.Blocks, EdgesKind) {
		s.add(hashEdges(hashes[:], sources, targets), sources, targets)
	}
	out := block.NewRouter[K](EdgesKind, step.RouteHere(partition.Number))
	var sources, targets [block.Run]K
	for _, pile := range s.piles {
		for run := range slices.Chunk(s.sift(pile), block.Run) {
			for i := range run {
				sources[i], targets[i] = run[i].Source, run[i].Target
			}
			out.AppendPairs(0, sources[:len(run)], targets[:len(run)])
		}
		if ids.IsText[K]() { // or the pool would keep the blocks alive
			clear(pile[:cap(pile)])
		}
	}
	out.Flush()
}

// reset makes room for about so many edges.
func (s *sifter[K]) reset(edges int) {
	const cached, mostPiles = 1 << 13, 256
	count := min(1<<bits.Len(uint(edges/cached)), mostPiles)
	room := edges/count + edges/count/8 + 16
	if len(s.piles) != count || cap(s.piles[0]) < room {
		room += room / 8
		all := bigarray.Make[hashedEdge[K]](count * room)
		s.piles = make([][]hashedEdge[K], count)
		for i := range s.piles {
			s.piles[i] = all[i*room : i*room : (i+1)*room]
		}
	}
	for i := range s.piles {
		s.piles[i] = s.piles[i][:0]
	}
}

func (s *sifter[K]) add(hashes []uint64, sources, targets []K) {
	piles := s.piles
	sources, targets = sources[:len(hashes)], targets[:len(hashes)]
	for i, hash := range hashes {
		pile := &piles[hash>>32&uint64(len(piles)-1)]
		if len(*pile) == cap(*pile) { // sifting it now keeps repeats from taking memory
			*pile = s.sift(*pile)
			*pile = slices.Grow(*pile, len(*pile)/2+1)
		}
		// Filling the edge in place spares a copy, which would wait for these stores.
		*pile = (*pile)[:len(*pile)+1]
		last := &(*pile)[len(*pile)-1]
		last.Source, last.Target, last.hash = sources[i], targets[i], uint32(hash)
	}
}

// sift removes repeats in place. Its table is mostly empty, so that the first slot settles nearly every edge.
func (s *sifter[K]) sift(pile []hashedEdge[K]) []hashedEdge[K] {
	size := 1 << bits.Len(uint(len(pile))*4)
	s.slots = slices.Grow(s.slots[:0], size)[:size]
	clear(s.slots)
	slots, mask, kept := s.slots, uint32(size-1), uint32(0)
edges:
	for i := range pile {
		edge := &pile[i]
		at := edge.hash & mask
		for ; slots[at] != 0; at = (at + 1) & mask {
			if other := &pile[slots[at]-1]; other.hash == edge.hash && other.Source == edge.Source && other.Target == edge.Target {
				continue edges
			}
		}
		pile[kept] = *edge
		kept++
		slots[at] = kept
	}
	return pile[:kept]
}

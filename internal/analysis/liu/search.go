package liu

import (
	"context"
	"math"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

type bitSet []uint64

func newBitSet(n uint32) bitSet       { return make(bitSet, n/64+1) }
func (b bitSet) has(node uint32) bool { return b[node/64]>>(node%64)&1 != 0 }
func (b bitSet) add(node uint32)      { b[node/64] |= 1 << (node % 64) }

// search looks for augmenting paths. Its sets are of targets, and are bits so that they stay in the cache.
type search struct {
	*Matching
	taken bitSet
	// lookedAhead marks the sources whose targets are all taken, as they then always will be.
	lookedAhead bitSet
	// No augmenting path will ever pass a dead target. Closed ones are dead, or seen in
	// this phase; spent ones were seen by an earlier search of the phase and are not dead.
	dead, closed, spent bitSet
	backwards           bool

	path []frame
	seen []uint32 // by this search
}

// frame is a source on the path, with the edges that it has still to try.
type frame struct{ source, first, end uint32 }

func newSearch(m *Matching) *search {
	n := m.graph.Nodes()
	return &search{
		Matching: m, taken: newBitSet(n), lookedAhead: newBitSet(n), dead: newBitSet(n), closed: newBitSet(n), spent: newBitSet(n),
	}
}

// matchGreedily lets the sources with the fewest edges choose first, each the free target
// that has the fewest. It returns the sources that found none.
func (s *search) matchGreedily() (left []uint32) {
	g := s.graph
	degrees := make([]uint64, g.Nodes())
	for u := range degrees {
		degrees[u] = uint64(g.Out(uint32(u)))
	}
	for _, u := range ids.Order(degrees) {
		const enoughChoices = 16
		best, fewest, choices := uint32(none), uint32(math.MaxUint32), 0
		for _, v := range g.From(u) {
			if s.taken.has(v) {
				continue
			}
			if g.In[v] < fewest {
				best, fewest = v, g.In[v]
			}
			choices++
			if choices == enoughChoices {
				break
			}
		}
		if best != none {
			s.next[u], s.previous[best] = best, u
			s.taken.add(best)
		} else if g.Out(u) > 0 {
			left = append(left, u)
		}
	}
	return left
}

// exhaust matches all the roots that can be.
func (s *search) exhaust(ctx context.Context, roots []uint32) (err error) {
	for len(roots) > 0 && err == nil {
		roots, err = s.phase(ctx, roots)
	}
	return err
}

// phase searches from each root, and returns those that may yet be matched.
// The first search either augments or proves its root hopeless, so each phase gains.
func (s *search) phase(ctx context.Context, roots []uint32) ([]uint32, error) {
	copy(s.closed, s.dead)
	clear(s.spent)
	s.backwards = !s.backwards
	left := roots[:0]
	for _, root := range roots {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		augmented, blocked := s.from(root)
		fate := s.dead
		if augmented || blocked {
			fate = s.spent
		}
		for _, v := range s.seen {
			fate.add(v)
		}
		if blocked && !augmented {
			left = append(left, root)
		}
	}
	return slices.Clip(left), nil
}

// from also reports whether an earlier search of the phase stood in the way.
func (s *search) from(root uint32) (augmented, blocked bool) {
	g := s.graph
	s.path, s.seen = s.path[:0], s.seen[:0]
	for u := root; ; {
		s.path = append(s.path, frame{u, g.Starts[u], g.Starts[u+1]})
		if free := s.freeTarget(u); free != none {
			s.augment(free)
			return true, blocked
		}
		v := uint32(none)
		for v == none {
			if len(s.path) == 0 {
				return false, blocked
			}
			top := &s.path[len(s.path)-1]
			if v = s.nextOpen(top, &blocked); v == none {
				s.path = s.path[:len(s.path)-1]
			}
		}
		s.closed.add(v)
		s.seen, u = append(s.seen, v), s.previous[v]
	}
}

func (s *search) freeTarget(u uint32) uint32 {
	if !s.lookedAhead.has(u) {
		for _, v := range s.graph.From(u) {
			if !s.taken.has(v) {
				return v
			}
		}
		s.lookedAhead.add(u)
	}
	return none
}

func (s *search) nextOpen(f *frame, blocked *bool) uint32 {
	for f.first < f.end {
		var v uint32
		if s.backwards {
			f.end--
			v = s.graph.Targets[f.end]
		} else {
			v = s.graph.Targets[f.first]
			f.first++
		}
		if !s.closed.has(v) {
			return v
		}
		*blocked = *blocked || s.spent.has(v)
	}
	return none
}

// augment gives the last source of the path a free target, and each other one its successor's.
func (s *search) augment(target uint32) {
	s.taken.add(target)
	s.closed.add(target)
	s.seen = append(s.seen, target)
	for _, f := range slices.Backward(s.path) {
		s.previous[target] = f.source
		target, s.next[f.source] = s.next[f.source], target
	}
}

// Package reach answers many questions of reachability in one acyclic graph.
//
// Labels, made in two passes over the arcs, settle nearly all of them at once. The
// rest take a search that the same labels prune, which at worst visits the whole graph.
package reach

import (
	"cmp"
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
)

// Graph has nodes from 0, and every arc leads to a lower one.
type Graph interface {
	Nodes() uint32
	// Successors appends those of a node, perhaps with repeats. It is called from several goroutines.
	Successors(to []uint32, u uint32) []uint32
	// Cost is about the time that Successors takes.
	Cost(u uint32) uint32
}

// Question asks whether a path leads from one node to another.
type Question struct{ From, To uint32 }

// Answer takes 32 bytes a node, and a byte more for each thread that searches.
func Answer(ctx context.Context, g Graph, questions []Question, threads int) ([]bool, error) {
	answers := make([]bool, len(questions))
	if len(questions) == 0 {
		return answers, nil
	}
	all, err := newLabels(ctx, g)
	if err != nil {
		return nil, err
	}
	const run = 1 << 8
	searches := make([]search, threads)
	err = parallel.Each(ctx, len(questions)/run+1, threads, func(ctx context.Context, thread, i int) error {
		for q := i * run; q < min((i+1)*run, len(questions)) && ctx.Err() == nil; q++ {
			answers[q] = searches[thread].finds(g, all, questions[q])
		}
		return ctx.Err()
	})
	return answers, err
}

type label struct {
	// below and above have a bit for each landmark that the node reaches, and that reaches it.
	below, above uint32
	// lowest is the lowest node that it reaches, and depth the length of the longest path to it.
	lowest, depth uint32
	// In a spanning forest of those paths, its subtree has size places from first on.
	first, size uint32
}

type labels []label

func newLabels(ctx context.Context, g Graph) (labels, error) {
	all, parents := make(labels, g.Nodes()), make([]uint32, g.Nodes())
	for bit, u := range landmarks(g) {
		all[u].below, all[u].above = 1<<bit, 1<<bit
	}
	var next []uint32
	for u := g.Nodes(); u > 0 && ctx.Err() == nil; {
		u--
		next = g.Successors(next[:0], u)
		for _, v := range next {
			all[v].above |= all[u].above
			if all[v].depth <= all[u].depth {
				all[v].depth, parents[v] = all[u].depth+1, u
			}
		}
	}
	for u := uint32(0); u < g.Nodes() && ctx.Err() == nil; u++ {
		l := &all[u]
		l.lowest = u
		l.size++
		next = g.Successors(next[:0], u)
		for _, v := range next {
			l.below, l.lowest = l.below|all[v].below, min(l.lowest, all[v].lowest)
		}
		if l.depth > 0 { // first is counted from the parent's, until that is known
			parent := &all[parents[u]]
			l.first, parent.size = parent.size+1, parent.size+l.size
		}
	}
	var placed uint32
	for u := range slices.Backward(all) {
		if l := &all[u]; l.depth > 0 {
			l.first += all[parents[u]].first
		} else {
			l.first, placed = placed, placed+l.size
		}
	}
	return all, ctx.Err()
}

// landmarks returns the costliest nodes. Labels settle every question that starts at one, so no search looks at their arcs.
func landmarks(g Graph) []uint32 {
	const most = 32
	var best []uint32
	for u := range g.Nodes() {
		if len(best) < most || g.Cost(u) > g.Cost(best[most-1]) {
			at, _ := slices.BinarySearchFunc(best, u, func(a, b uint32) int { return cmp.Compare(g.Cost(b), g.Cost(a)) })
			best = slices.Insert(best, at, u)
			best = best[:min(len(best), most)]
		}
	}
	return best
}

// settle reports whether u reaches v, if their labels can tell.
func (all labels) settle(u, v uint32) (reaches, known bool) {
	from, to := &all[u], &all[v]
	if to.first-from.first < from.size || from.below&to.above != 0 {
		return true, true
	}
	return false, u < v || from.depth >= to.depth || from.lowest > to.lowest || to.below&^from.below != 0 || from.above&^to.above != 0
}

// search holds the buffers of one goroutine.
type search struct {
	isSeen           []bool
	seen, open, next []uint32
}

func (s *search) finds(g Graph, all labels, q Question) bool {
	if reaches, known := all.settle(q.From, q.To); known {
		return reaches
	}
	if s.isSeen == nil {
		s.isSeen = make([]bool, len(all))
	}
	for _, u := range s.seen {
		s.isSeen[u] = false
	}
	for s.seen, s.open = s.seen[:0], append(s.open[:0], q.From); len(s.open) > 0; {
		last := len(s.open) - 1
		s.next, s.open = g.Successors(s.next[:0], s.open[last]), s.open[:last]
		for _, v := range s.next {
			if s.isSeen[v] {
				continue
			}
			s.isSeen[v], s.seen = true, append(s.seen, v)
			if reaches, known := all.settle(v, q.To); reaches {
				return true
			} else if !known {
				s.open = append(s.open, v)
			}
		}
	}
	return false
}

package liu

import (
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/reach"
	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
)

// Bypassed returns those nodes that every maximum matching both enters and leaves, but whose removal costs it only one edge.
//
// Removing such a node frees the source before it and the target after it. One edge is won back just if
// an alternating path joins those two: if that source reaches the node in the graph of Classes.
func (c *Classes) Bypassed(ctx context.Context, threads int) (nodes []uint32, err error) {
	var asked []uint32
	var questions []reach.Question
	for u := range c.graph.Nodes() {
		if c.MaySpareTarget(u) || !c.inCore(u) || !c.inCore(c.previous[u]) {
			continue
		}
		if from, to := c.component[c.previous[u]], c.component[u]; from == to {
			nodes = append(nodes, u)
		} else if from > to {
			asked, questions = append(asked, u), append(questions, reach.Question{From: from, To: to})
		}
	}
	if len(questions) == 0 {
		return nodes, nil
	}
	answers, err := reach.Answer(ctx, c.condense(), questions, threads)
	for i, reaches := range answers {
		if reaches {
			nodes = append(nodes, asked[i])
		}
	}
	return nodes, err
}

// inCore reports whether every maximum matching has both a source and its target. No path between two such sources leaves them.
func (c *Classes) inCore(u uint32) bool { return !c.fromFree.has(u) && !c.toFree.has(u) }

// core is the graph of strong components. It has arcs only within the core, and holds no copy of them.
type core struct {
	*Classes
	// ofTarget is the component of each target's source, or none.
	ofTarget []uint32
	// edges counts the out-edges of each component's sources.
	edges []uint32
}

func (c *Classes) condense() core {
	g := core{c, adjacency.Filled(c.graph.Nodes(), none), make([]uint32, len(c.starts)-1)}
	for _, u := range c.members {
		if c.inCore(u) {
			g.ofTarget[c.next[u]] = c.component[u]
			g.edges[c.component[u]] += c.graph.Out(u)
		}
	}
	return g
}

func (g core) Nodes() uint32                { return uint32(len(g.edges)) }
func (g core) Cost(component uint32) uint32 { return g.edges[component] }

func (g core) Successors(to []uint32, component uint32) []uint32 {
	if g.edges[component] == 0 {
		return to
	}
	const ample = 1 << 16
	first, limit := len(to), len(to)+ample
	for _, u := range g.members[g.starts[component]:g.starts[component+1]] {
		before := len(to)
		to = append(to, g.graph.From(u)...)
		bigarray.Gather(g.ofTarget, to[before:])
		to = to[:before+len(slices.DeleteFunc(to[before:], func(other uint32) bool { return other == none || other == component }))]
		if len(to) > limit { // so that a giant component takes memory by its successors, not its edges
			slices.Sort(to[first:])
			to = to[:first+len(slices.Compact(to[first:]))]
			limit = 2*len(to) + ample
		}
	}
	return to
}

// Package liu solves the nodal dynamics of Liu, Slotine and Barabási
// ("Controllability of complex networks", 2011).
//
// A matching is a set of edges no two of which share a source or a target. The
// drivers are the nodes that a maximum matching leaves without an in-edge, or
// one node if there is none such.
package liu

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
)

const none = adjacency.None

// Matching is a maximum matching.
type Matching struct {
	graph *adjacency.Graph
	// next and previous are the far ends of each node's matched out- and in-edge, or none.
	next, previous []uint32
}

// Maximum returns the same matching for the same graph. It follows Pothen and
// Fan, with the fairness of Duff, Kaya and Uçar ("Design, implementation, and
// analysis of maximum transversal algorithms", 2011): phases of depth-first
// searches that share no node. A phase takes linear time and, in practice, few
// are needed. Unlike push-relabel, it needs no second copy of the edges.
func Maximum(ctx context.Context, g *adjacency.Graph) (*Matching, error) {
	m := &Matching{graph: g, next: adjacency.Filled(g.Nodes(), none), previous: adjacency.Filled(g.Nodes(), none)}
	s := newSearch(m)
	if err := s.exhaust(ctx, s.matchGreedily()); err != nil {
		return nil, err
	}
	return m, nil
}

// Graph returns the graph that was matched.
func (m *Matching) Graph() *adjacency.Graph { return m.graph }

// Unmatched returns the nodes without a matched in-edge, in order.
func (m *Matching) Unmatched() (nodes []uint32) {
	for v, u := range m.previous {
		if u == none {
			nodes = append(nodes, uint32(v))
		}
	}
	return nodes
}

// Drivers returns the unmatched nodes or, failing any, the first. If the network has
// further isolated nodes, then those are its unmatched nodes and it needs no other.
func (m *Matching) Drivers(furtherNodes bool) []uint32 {
	if drivers := m.Unmatched(); len(drivers) > 0 || furtherNodes || len(m.next) == 0 {
		return drivers
	}
	return []uint32{0}
}

// Paths yields a stem from each driver, along matched edges, and then the buds:
// the cycles that are left, each from its first node back to it. The slice is reused.
func (m *Matching) Paths(drivers []uint32, visit func(bud bool, nodes []uint32) error) error {
	seen := make([]bool, len(m.next))
	var nodes []uint32
	follow := func(first uint32, bud bool) error {
		nodes = nodes[:0]
		for u := first; u != none && !seen[u]; u = m.next[u] {
			nodes, seen[u] = append(nodes, u), true
		}
		if bud {
			nodes = append(nodes, first)
		}
		return visit(bud, nodes)
	}
	for _, driver := range drivers {
		if err := follow(driver, false); err != nil {
			return err
		}
	}
	for u := range uint32(len(seen)) {
		if !seen[u] {
			if err := follow(u, true); err != nil {
				return err
			}
		}
	}
	return nil
}

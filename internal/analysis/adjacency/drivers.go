package adjacency

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/base/unionfind"
)

// Wiring is a graph on the nodes from 0. Its edges may be made on demand, as few are asked for.
type Wiring interface {
	Nodes() uint32
	Degrees(u uint32) (in, out uint64)
	// Target returns the far end of a node's nth out-edge.
	Target(u uint32, nth uint64) uint32
}

// Drivers returns the drivers of the switchboard model, in order.
func Drivers(ctx context.Context, g Wiring) (drivers []uint32, err error) {
	forest, err := joinBalanced(ctx, g)
	if err != nil {
		return nil, err
	}
	for u := range g.Nodes() {
		if in, out := g.Degrees(u); out > in || out == in && in > 0 && forest.Find(u+1) == u+1 {
			drivers = append(drivers, u)
		}
	}
	return drivers, nil
}

// Components returns the first node of each node's balanced component, or None.
func Components(ctx context.Context, g Wiring) ([]uint32, error) {
	forest, err := joinBalanced(ctx, g)
	if err != nil {
		return nil, err
	}
	components := Filled(g.Nodes(), None)
	for u := range g.Nodes() {
		if in, out := g.Degrees(u); out == in && in > 0 && forest.Find(u+1) > 0 {
			components[u] = forest.Find(u+1) - 1
		}
	}
	return components, nil
}

// joinBalanced returns a forest in which node u is member u+1, and member 0 stands for all unbalanced nodes.
func joinBalanced(ctx context.Context, g Wiring) (*unionfind.Forest, error) {
	forest := new(unionfind.Forest)
	forest.Grow(int(g.Nodes()) + 1)
	for u := range g.Nodes() {
		in, out := g.Degrees(u)
		if in != out {
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		// As many edges leave a cluster as enter it, so out-edges are enough to rule it out.
		for nth := range out {
			v := g.Target(u, nth)
			if in, out := g.Degrees(v); in != out {
				forest.Union(u+1, 0)
				break
			}
			forest.Union(u+1, v+1)
		}
	}
	return forest, nil
}

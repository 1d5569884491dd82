package simulation

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/unionfind"
)

// wiring is a graph whose degrees are at hand, and whose edges are made on demand.
type wiring struct {
	in, out []uint64
	target  func(node, nth uint64) uint64
}

// driverFraction counts divergent nodes and balanced components exactly.
//
// Outside a balanced component, a path leads from every balanced node to an
// unbalanced one. So only out-edges of balanced nodes matter, and of each node's
// only those up to the first that ends at an unbalanced node.
func (w wiring) driverFraction(ctx context.Context) (float64, error) {
	// Member 0 stands for all unbalanced nodes, and member i+1 for node i.
	const unbalanced = 0
	var clusters unionfind.Forest
	clusters.Grow(len(w.in) + 1)
	divergent, unjoined := 0, 1
	for node, in := range w.in {
		if w.out[node] > in {
			divergent++
		}
		if w.out[node] != in || in == 0 {
			unjoined++
			continue
		}
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		for nth := range w.out[node] {
			target := w.target(uint64(node), nth)
			if w.in[target] != w.out[target] {
				clusters.Union(uint32(node+1), unbalanced)
				break
			}
			clusters.Union(uint32(node+1), uint32(target+1))
		}
	}
	components := clusters.Sets() - unjoined
	return float64(divergent+components) / float64(len(w.in)), nil
}

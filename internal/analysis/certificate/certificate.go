// Package certificate checks a proof about a set of drivers in the Liu model, and trusts nothing of how it was found.
//
// A set controls the nodes if it reaches them all, and some matching leaves none but its members without an in-edge
// (Lin, "Structural controllability", 1974). The proof adds to the set what it lacks, and has three parts:
//
//   - A matching and a cover of one size. No matching has more edges than a cover has ends, so they prove the fewest signals.
//   - A depth for each node, which falls along some in-edge until it is 0 at a driver or an added node. So all are reached.
//   - If any node is added, that no fewer would do. A root is a set of nodes without a driver that no edge enters. Give each
//     a dummy with an edge to each member. Any completion leaves a matching of the edges that lead outside the set, of size
//     (nodes outside the set) + (roots) − (added nodes), so a second cover of just that size shows this one to be a smallest.
//
// The check is one plain pass over the edges. It shares with the matcher only the reading of the input.
package certificate

import (
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// Claims are a proof: a Claim for every node.
type Claims struct{}

// Kind is their kind.
var Kind = block.Declare[Claims]()

// Ends are those of a node that a cover has.
type Ends struct{ Source, Target bool }

// Claim is a node's part of a proof.
type Claim[K ids.Key] struct {
	Node K
	// Before is the source of its matched in-edge, if it is Matched.
	Before  K
	Matched bool
	// Outside is the second cover, which only a set that falls short needs.
	Cover, Outside Ends
	// Added nodes complete the set.
	Added bool
	// Depth counts from the drivers if the node is Reached by them, and else from the added nodes.
	Reached bool
	Depth   uint32
	// Root numbers the root that has the node, from 1.
	Root uint32
}

// Encode implements block.Record.
func (c Claim[K]) Encode(to *block.Encoder[K]) {
	to.ID(c.Node)
	to.ID(c.Before)
	for _, flag := range [...]bool{c.Matched, c.Cover.Source, c.Cover.Target, c.Outside.Source, c.Outside.Target, c.Added, c.Reached} {
		to.Flag(flag)
	}
	to.Uint(uint64(c.Depth))
	to.Uint(uint64(c.Root))
}

// Decode implements block.Record.
func (Claim[K]) Decode(from *block.Decoder[K]) Claim[K] {
	return Claim[K]{
		Node: from.ID(), Before: from.ID(), Matched: from.Flag(),
		Cover: Ends{from.Flag(), from.Flag()}, Outside: Ends{from.Flag(), from.Flag()},
		Added: from.Flag(), Reached: from.Flag(), Depth: uint32(from.Uint()), Root: uint32(from.Uint()),
	}
}

// AddedIn returns the ids of the added nodes in Claims blocks.
func AddedIn(config kernel.Config, blocks [][]byte) map[string]bool {
	return kernel.ByKey(config, addedIn[uint64], addedIn[string])(config.IDs, blocks)
}

func addedIn[K ids.Key](t ids.Type, blocks [][]byte) map[string]bool {
	added := map[string]bool{}
	for claim := range block.Records[K, Claim[K]](blocks, Kind) {
		if claim.Added {
			added[string(ids.Append(nil, t, claim.Node))] = true
		}
	}
	return added
}

// Package certificate checks a proof about a set of drivers in the Liu model, and trusts nothing of how it was found.
//
// A set controls the nodes if some matching leaves none but its members without an in-edge. No matching has more
// edges than a cover has ends, so a matching and a cover of one size prove the fewest drivers that can do. If the matching
// misses a node outside the set, a second cover, of the edges that lead outside the set, proves that every matching does.
//
// The check is one plain pass over the edges. It shares with the matcher only the reading of the input.
package certificate

import (
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// Claims are a proof: a Claim for every node.
type Claims struct{}

// Kind is their kind.
var Kind = block.Declare[Claims](49)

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
}

// Encode implements block.Record.
func (c Claim[K]) Encode(to *block.Encoder[K]) {
	to.ID(c.Node)
	to.ID(c.Before)
	for _, flag := range [...]bool{c.Matched, c.Cover.Source, c.Cover.Target, c.Outside.Source, c.Outside.Target} {
		to.Flag(flag)
	}
}

// Decode implements block.Record.
func (Claim[K]) Decode(from *block.Decoder[K]) Claim[K] {
	return Claim[K]{from.ID(), from.ID(), from.Flag(), Ends{from.Flag(), from.Flag()}, Ends{from.Flag(), from.Flag()}}
}

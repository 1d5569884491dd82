// Package ledger keeps degrees from one run to the next, so that a rerun counts only what has changed.
//
// Degrees add up over shards. The ledger has the counts of each group of shards, and their totals. A
// group that has gone is subtracted from the totals, and a fresh one is added. A node is touched if
// either has an edge at it. Each node with an out-edge has a witness from a group that still stands.
//
// A balanced component without a touched node has the edges that it had, so it is still one. Any
// other balanced component holds a touched node. So only from those is there anything to search for.
package ledger

import (
	"fmt"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// The streams of this package.
type (
	// Counted is degree.Partial, each block with the position of its group.
	Counted struct{}
	// Touched has the touched nodes that are balanced.
	Touched struct{}
)

var (
	countedKind = block.Declare[Counted]()
	touchedKind = block.Declare[Touched]()
)

// The counts.
const (
	// TouchedBalanced counts the touched nodes that are balanced, or were.
	TouchedBalanced kernel.Counter = "touched_balanced"
	// SuspectFootprint is the size of what Carry leaves to be searched.
	SuspectFootprint kernel.Counter = "suspect_footprint"
	// OldEdgesNeeded is not 0 if that search must read the shards of standing groups too.
	OldEdgesNeeded kernel.Counter = "old_edges_needed"
)

// TotalsGroup is the work files of the pages of totals.
const TotalsGroup = "totals"

// PagesGroup is the work files of the pages of the group at a position.
func PagesGroup(position int) string { return fmt.Sprintf("group%d", position) }

type touched[K ids.Key] struct {
	id K
	// hasOldEdges is set if a standing group has one of its out-edges.
	hasOldEdges bool
}

func (t touched[K]) Encode(to *block.Encoder[K]) {
	to.ID(t.id)
	to.Flag(t.hasOldEdges)
}

func (touched[K]) Decode(from *block.Decoder[K]) touched[K] {
	return touched[K]{from.ID(), from.Flag()}
}

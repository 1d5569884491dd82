package parquetfile

import (
	"math"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// bounds are what a footer says of a chunk's ids. The format leaves them
// undefined without column_orders, and some writers got them wrong. So the first
// reading checks them, and only a later one may pass over a row group on their word.
type bounds[K ids.Key] struct {
	stated          bool
	least, greatest K
}

func statedBounds[K ids.Key](chunk Chunk, t ids.Type) bounds[K] {
	if !chunk.Bounded || ids.IsText[K]() {
		return bounds[K]{}
	}
	least, leastFits := t.Key(chunk.Least)
	greatest, greatestFits := t.Key(chunk.Greatest)
	return bounds[K]{leastFits && greatestFits && least <= greatest, ids.As[K](least), ids.As[K](greatest)}
}

func (b bounds[K]) ruleOut(only edgebatch.Filter[K]) bool {
	return b.stated && only != nil && !only.Overlaps(b.least, b.greatest)
}

// hold reports whether no key lies outside the bounds.
func (b bounds[K]) hold(keys []K) bool {
	return !b.stated || ids.AllWithin(ids.AsSlice[uint64](keys), ids.As[uint64](b.least), ids.As[uint64](b.greatest))
}

// Span returns the least and greatest key that the footer allows a split's ids. It is an estimate.
func (s *Split) Span(t ids.Type) (least, greatest uint64, stated bool) {
	least = math.MaxUint64
	for _, group := range s.Groups {
		for _, chunk := range group.Chunks[:min(2, len(group.Chunks))] {
			b := statedBounds[uint64](chunk, t)
			if !b.stated {
				return 0, 0, false
			}
			least, greatest = min(least, b.least), max(greatest, b.greatest)
		}
	}
	return least, greatest, true
}

package rowset

import (
	"math"

	"github.com/RoaringBitmap/roaring/v2"
)

// Set is some rows of a file. The zero value is empty.
type Set struct{ Rows *roaring.Bitmap }

// Count returns how many of so many rows are in the set.
func (s Set) Count(first, rows int64) int64 {
	if s.Rows == nil {
		return 0
	}
	return int64(s.Rows.CardinalityInRange(uint64(first), uint64(first+rows)))
}

// Each visits those of so many rows that are in the set, by their distance from the first.
func (s Set) Each(first int64, rows int, visit func(offset int)) {
	if s.Rows == nil || first > math.MaxUint32 {
		return
	}
	cursor := s.Rows.Iterator()
	for cursor.AdvanceIfNeeded(uint32(first)); cursor.HasNext(); {
		offset := int64(cursor.Next()) - first
		if offset >= int64(rows) {
			return
		}
		visit(int(offset))
	}
}

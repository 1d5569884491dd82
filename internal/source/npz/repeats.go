package npz

import (
	"cmp"
	"fmt"
	"slices"
)

// mostRemembered bounds the entries that are held in order to find repeats, unless one row has more.
const mostRemembered = 1 << 22

type position struct{ major, minor int64 }

// repeats looks for an entry that is stored twice. While rows come in order, it may forget those that are done.
type repeats struct {
	byColumn         bool
	held             []position
	hasForgotten     bool
	isOutOfOrder     bool
	lastMajor        int64
	unsettledBecause string
}

func (r *repeats) add(rows, columns []int64) {
	if r.byColumn {
		rows, columns = columns, rows
	}
	for i := 0; i < len(rows) && r.unsettledBecause == ""; i++ {
		r.isOutOfOrder = r.isOutOfOrder || rows[i] < r.lastMajor
		isFull := len(r.held) >= mostRemembered
		switch {
		case r.isOutOfOrder && (isFull || r.hasForgotten):
			r.unsettledBecause = "the entries are too many to check in the order that they have, so one may be stored more than once"
		case isFull && rows[i] > r.lastMajor:
			r.check()
			r.held, r.hasForgotten = r.held[:0], true
		}
		r.held, r.lastMajor = append(r.held, position{rows[i], columns[i]}), rows[i]
	}
}

// check returns why the entries so far may not all be different, or "".
func (r *repeats) check() string {
	slices.SortFunc(r.held, func(a, b position) int {
		return cmp.Or(cmp.Compare(a.major, b.major), cmp.Compare(a.minor, b.minor))
	})
	for i := 1; i < len(r.held) && r.unsettledBecause == ""; i++ {
		if at := r.held[i]; at == r.held[i-1] {
			if r.byColumn {
				at = position{at.minor, at.major}
			}
			r.unsettledBecause = fmt.Sprintf("the entry at row %d and column %d is stored more than once", at.major, at.minor)
		}
	}
	return r.unsettledBecause
}

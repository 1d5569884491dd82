package ledger

import (
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// entry is a node in a group, or in the totals. Lists of entries are in order of id.
type entry[K ids.Key] struct {
	id, witness K
	in, out     uint64
	// bare counts the groups that have the node without an edge. It stays while any does.
	bare uint32
	// from is the position of the witness's group, or nowhere. Only totals have it.
	from  uint16
	marks marks
}

const nowhere = 1<<16 - 1

// MostGroups leaves every position apart from nowhere.
const MostGroups = nowhere

// marks say what one run has done to an entry of the totals.
type marks uint8

const (
	isTouched marks = 1 << iota
	wasBalanced
	hasOldEdges
)

func (e *entry[K]) isBalanced() bool { return e.in == e.out && e.out > 0 }
func (e *entry[K]) isGone() bool     { return e.in|e.out == 0 && e.bare == 0 }

// summed puts entries of one group in order, with one for each node.
func summed[K ids.Key](entries []entry[K]) []entry[K] {
	keys := make([]K, len(entries))
	for i := range entries {
		keys[i] = entries[i].id
	}
	sums := make([]entry[K], 0, len(entries))
	for _, i := range ids.Order(keys) {
		next := &entries[i]
		if len(sums) == 0 || sums[len(sums)-1].id != next.id {
			sums = append(sums, *next)
			continue
		}
		sum := &sums[len(sums)-1]
		if sum.in, sum.out, sum.bare = sum.in+next.in, sum.out+next.out, sum.bare+next.bare; next.out > 0 {
			sum.witness = next.witness
		}
	}
	return sums
}

// add appends to sums the totals with a fresh group added. Of two witnesses
// it keeps that of the later group, which a sliding window will drop later.
func add[K ids.Key](sums, totals, fresh []entry[K], position uint16) []entry[K] {
	at := 0
	for i := range fresh {
		next := &fresh[i]
		for ; at < len(totals) && totals[at].id < next.id; at++ {
			sums = append(sums, totals[at])
		}
		if at < len(totals) && totals[at].id == next.id {
			sums, at = append(sums, totals[at]), at+1
		} else {
			sums = append(sums, entry[K]{id: next.id, from: nowhere})
		}
		sum := &sums[len(sums)-1]
		if sum.in, sum.out, sum.bare = sum.in+next.in, sum.out+next.out, sum.bare+next.bare; next.in|next.out > 0 {
			sum.marks |= isTouched
		}
		// Adding 1 wraps nowhere round to the least.
		if next.out > 0 && position >= sum.from+1 {
			sum.witness, sum.from = next.witness, position
		}
	}
	return append(sums, totals[at:]...)
}

// eachMatch calls do with every entry of a group and its total. It reports false if a total is missing, or do does.
func eachMatch[K ids.Key](totals, group []entry[K], do func(total, part *entry[K]) bool) bool {
	at := 0
	for i := range group {
		for at < len(totals) && totals[at].id < group[i].id {
			at++
		}
		if at == len(totals) || totals[at].id != group[i].id || !do(&totals[at], &group[i]) {
			return false
		}
	}
	return true
}

// subtract reports false if the totals do not hold the group.
func subtract[K ids.Key](totals, gone []entry[K]) bool {
	return eachMatch(totals, gone, func(total, part *entry[K]) bool {
		holds := total.in >= part.in && total.out >= part.out && total.bare >= part.bare
		if total.in, total.out, total.bare = total.in-part.in, total.out-part.out, total.bare-part.bare; part.in|part.out > 0 {
			total.marks |= isTouched
		}
		if total.out == 0 {
			total.marks &^= hasOldEdges
		}
		return holds
	})
}

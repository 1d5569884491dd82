package ledger

import (
	"slices"
	"sync"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// entry is a node in a group, or in the totals. Lists of entries are in order of id.
type entry[K ids.Key] struct {
	id, witness K
	in, out     uint64
	// bare counts the groups that have the node without an edge. It stays while any does.
	bare uint32
	// from is the position of the witness's group, or nowhere. Only totals with an out-edge have it.
	from  uint16
	marks marks
}

const nowhere = 1<<16 - 1

// marks say what one run has done to an entry of the totals.
type marks uint8

const (
	isTouched marks = 1 << iota
	wasBalanced
	hasOldEdges
)

func (e *entry[K]) isBalanced() bool { return e.in == e.out && e.out > 0 }
func (e *entry[K]) isGone() bool     { return e.in|e.out == 0 && e.bare == 0 }

// extend adds so many zero entries, to be filled where they are. That is much quicker than appending each.
func extend[K ids.Key](entries []entry[K], count int) (all, added []entry[K]) {
	entries = append(entries, make([]entry[K], count)...)
	return entries, entries[len(entries)-count:]
}

// workspace has a thread's buffers. They are as large as a partition, and the collector would take
// as long over new ones as the work itself takes.
type workspace[K ids.Key] struct {
	totals, unsorted, group []entry[K]
	keys                    []K
	encoded, sealed         []byte
}

var integerSpaces, textSpaces sync.Pool

func borrowWorkspace[K ids.Key]() (w *workspace[K], giveBack func()) {
	pool := &integerSpaces
	if ids.IsText[K]() {
		pool = &textSpaces
	}
	if w, _ = pool.Get().(*workspace[K]); w == nil {
		w = new(workspace[K])
	}
	return w, func() { pool.Put(w) }
}

// sum puts the unsorted entries of one group in order, with one for each node. They replace those of into.
func (w *workspace[K]) sum(into []entry[K]) []entry[K] {
	w.keys, into = slices.Grow(w.keys[:0], len(w.unsorted)), slices.Grow(into[:0], len(w.unsorted))
	for i := range w.unsorted {
		w.keys = append(w.keys, w.unsorted[i].id)
	}
	for _, i := range ids.Order(w.keys) {
		next := &w.unsorted[i]
		if len(into) == 0 || into[len(into)-1].id != next.id {
			into = append(into, *next)
			continue
		}
		sum := &into[len(into)-1]
		sum.in, sum.out, sum.bare = sum.in+next.in, sum.out+next.out, sum.bare+next.bare
		if next.out > 0 {
			sum.witness = next.witness
		}
	}
	return into
}

// add adds a fresh group to the totals, and overwrites it. Of two witnesses
// it keeps that of the later group, which a sliding window will drop later.
func add[K ids.Key](totals, fresh []entry[K], position uint16) []entry[K] {
	at, newcomers := 0, fresh[:0]
	for i := range fresh {
		next := &fresh[i]
		for at < len(totals) && totals[at].id < next.id {
			at++
		}
		var mark marks
		if next.in|next.out > 0 {
			mark = isTouched
		}
		if at == len(totals) || totals[at].id != next.id {
			newcomers = append(newcomers, *next)
			added := &newcomers[len(newcomers)-1]
			added.from, added.marks = position, mark
			continue
		}
		sum := &totals[at]
		if next.out > 0 && (position > sum.from || sum.out == 0 || sum.from == nowhere) {
			sum.witness, sum.from = next.witness, position
		}
		sum.in, sum.out, sum.bare = sum.in+next.in, sum.out+next.out, sum.bare+next.bare
		sum.marks |= mark
		at++
	}
	// Merging from the back needs no second list.
	old := len(totals)
	totals = slices.Grow(totals, len(newcomers))[:old+len(newcomers)]
	for left := len(newcomers); left > 0; {
		if old > 0 && totals[old-1].id > newcomers[left-1].id {
			totals[old+left-1], old = totals[old-1], old-1
		} else {
			totals[old+left-1], left = newcomers[left-1], left-1
		}
	}
	return totals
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
		total.in, total.out, total.bare = total.in-part.in, total.out-part.out, total.bare-part.bare
		if part.in|part.out > 0 {
			total.marks |= isTouched
		}
		if total.out == 0 {
			total.marks &^= hasOldEdges
		}
		return holds
	})
}

package columns

import "slices"

// rivals returns the other pairs that could as well be the ends. If some share ids, it is enough to show those.
func (j *judge) rivals(first pair) (rivals []pair) {
	usable := j.usable()
	for i, source := range usable {
		for _, target := range usable[i+1:] {
			if other := (pair{source, target}); !other.sameColumns(first) && j.couldAsWell(other, first) {
				rivals = append(rivals, j.turned(other))
			}
		}
	}
	if sharing := slices.DeleteFunc(slices.Clone(rivals), func(p pair) bool { return !j.isOneSet(p) }); len(sharing) > 0 {
		return sharing
	}
	return rivals
}

// isOneSet reports columns that draw on one set of ids.
// Integers meet by chance, and in a sparse graph not at all, so they go by their ranges.
func (j *judge) isOneSet(p pair) bool {
	if j.areOf(p, integers) {
		isFromHubs := j.column(p[1]).dwarfs(j.column(p[0])) && j.mostlyShare(p)
		return (j.interleave(p) || isFromHubs) && !j.startsWithKey(p) && !j.mirrors(p)
	}
	return j.shared(p) > 0 && !j.mirrors(p)
}

// startsWithKey reports a first column that may name the rows. That of a tree looks the same.
func (j *judge) startsWithKey(p pair) bool {
	source, target := j.ends(p)
	return source.isUnique() && (target.repeats() || source.kind != target.kind || source.counting && !j.mostlyShare(p))
}

// couldAsWell reports a pair that has a claim beside the first.
func (j *judge) couldAsWell(other, first pair) bool {
	a, b := j.ends(other)
	if a.kind == lists || b.kind == lists {
		return a.kind != b.kind && other.meets(first) && !j.isOneSet(first)
	}
	if a.kind != b.kind || j.mirrors(other) || !other.meets(first) && j.shared(first) > 0 && j.describes(other, first) {
		return false
	}
	var dropped []int
	for side := range 2 {
		if !first.has(other[side]) && j.isNoEnd(other, side, first) {
			return false
		}
		if !other.has(first[side]) {
			dropped = append(dropped, side)
		}
	}
	allDropped := func(test func(side int) bool) bool {
		return !slices.ContainsFunc(dropped, func(side int) bool { return !test(side) })
	}
	shared := j.shared(other)
	switch {
	case a.kind == texts && shared > 0: // text is not shared by chance
		return !j.areOf(first, texts) || shared > j.shared(first) || other.meets(first) && j.mostlyShare(other)
	case j.isOneSet(first):
		sharesMore := allDropped(func(side int) bool { return shared > j.column(first[side]).distinct() })
		mayBeWeight := other[0] == first[0] && j.unshared(other) >= j.unshared(first)
		return j.areOf(first, integers) && (sharesMore && !mayBeWeight && j.spreadAlike(other) || j.mayBeSortedTriples(other, first))
	}
	sharesMore := j.interleave(other) && shared > j.shared(first) && !j.isOpenEnded(a)
	return sharesMore || allDropped(func(side int) bool { return j.mayBeOtherwise(first, side, other) })
}

// isNoEnd strikes out a further column of the kind that stands beside the ends: a constant, a flag, a sequence, or a weight.
func (j *judge) isNoEnd(other pair, side int, first pair) bool {
	column, partner := j.column(other[side]), j.column(other[1-side])
	switch name := words(column.name); {
	case column.isConstant():
		return true
	case hasAny(name, roleWords) || hasAny(name, idWords):
		return false
	case column.isFlag(), column.counting, column.sorted && side == 1 && !partner.sorted:
		return true
	case partner.dwarfs(column) && !j.isOpenEnded(column):
		return true
	case j.each(first, func(end *profile) bool { return end.dwarfs(column) && !end.isUnique() }):
		return true
	}
	// Two weights share their few values.
	return !other.meets(first) && column.kind == integers && !j.startsWithKey(first) && column.distinct() < j.column(first[1]).distinct()
}

// mayBeOtherwise reports a column of the first pair that may be no end: a key, a name, or a kind of edge.
func (j *judge) mayBeOtherwise(first pair, side int, other pair) bool {
	column, partner := j.column(first[side]), j.column(first[1-side])
	isPoorer := column.repeats() && j.each(other, func(end *profile) bool { return column.distinct() < end.distinct() })
	switch {
	case j.mirrors(first), column.kind != partner.kind && column.kind != j.column(other[0]).kind:
		return true
	case side == 0: // a few integers are as likely to be the hubs
		return j.startsWithKey(first) || isPoorer && column.kind == texts && !j.isOpenEnded(column)
	}
	return isPoorer || column.tier == nameTier
}

// mayBeSortedTriples is for the start of a sorted file, whose few heads meet the relations in any case.
// Those then repeat for one head.
func (j *judge) mayBeSortedTriples(other, first pair) bool {
	head, relation := j.ends(first)
	mayBeTail := other[0] == first[0] && j.column(other[1]).dwarfs(relation)
	return j.isOpenEnded(head) && mayBeTail && j.distinctPairs(first) < j.distinctPairs(other)
}

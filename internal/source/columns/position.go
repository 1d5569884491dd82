package columns

import (
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// byPosition reads the first two columns that can hold ids, if no other pair could as well be the ends.
func (j *judge) byPosition() (verdict, error) {
	all, usable := j.conventional(), j.usable()
	if len(usable) < 2 {
		return verdict{}, j.refuse("fewer than two can hold ids", j.lastResort()...)
	}
	first := pair(usable[:2])
	rivals := j.rivals(first)
	switch objection := j.objection(first); {
	case objection != "" && len(rivals) > 0:
		return verdict{}, j.refuse(objection, rivals...)
	case objection != "":
		return verdict{}, j.refuse(objection, j.turned(first))
	case len(rivals) > 0:
		return verdict{}, j.refuse("more than one pair could be the ends", append(rivals, first)...)
	}
	found := verdict{pair: first, why: "they are the first two that can hold ids, and no others could as well be the ends", guessed: true}
	if len(usable) == 2 {
		found.why, found.obvious = "they are the only two that can hold ids", len(all) == 2 && j.Headerless
	}
	return found, nil
}

// usable returns the columns that neither their values nor their names strike out.
func (j *judge) usable() []int {
	const widest = 64
	all := j.conventional()
	all = all[:min(len(all), widest)]
	return slices.DeleteFunc(slices.Clone(all), func(position int) bool {
		column := j.column(position)
		switch leads := len(all) > 1 && position <= all[1]; {
		case column.bar() != "":
			// Sections and versions are only spelt like fractions.
			return !leads || column.kind != fractions || column.tier == measureTier || !j.mostlyShare(pair(all[:2]))
		case len(all) <= 2: // there is nothing to take instead
			return false
		case column.isClock():
			isHub := leads && (column.isConstant() || j.interleave(pair(all[:2])))
			return !isHub && !slices.ContainsFunc(all, func(other int) bool { return j.areLargeIDs(pair{position, other}) })
		}
		return column.isIndex() || column.tier >= attributeTier || j.namesAnother(position)
	})
}

// areLargeIDs tells two columns of ids from two of times, of which one is always the later.
func (j *judge) areLargeIDs(p pair) bool {
	return j.interleave(p) && !j.isOrdered(p) && !j.isOrdered(p.reversed())
}

// namesAnother reports a column such as user_name that follows user_id.
func (j *judge) namesAnother(position int) bool {
	if position == 0 || j.column(position).tier != nameTier {
		return false
	}
	own, before := words(j.Names[position]), words(j.Names[position-1])
	return len(own) > 1 && len(before) > 0 && own[0] == before[0] && tierOf(before) < nameTier
}

// objection says why a pair is in doubt even without a rival, or is "".
func (j *judge) objection(p pair) string {
	source, target := j.ends(p)
	for position, name := range j.Names[:min(len(j.Names), mostColumns)] {
		column, side := j.column(position), sideOf(name)
		isTime := column.kind == moments || column.isClock()
		isSkipped := position < p[1] && !p.has(position) && name != "" && !column.isIndex() && column.kind != marks
		switch {
		case side >= 0 && p[side] != position && (p.has(position) || j.shared(p) == 0 && !isTime):
			return fault.Quote(name) + " is named like an end, but has no partner"
		case p.has(position) && column.tier == measureTier:
			return fault.Quote(name) + " is named like a measure"
		case isSkipped && !j.isOneSet(p) && (!j.areOf(p, texts) || column.kind == fractions):
			return "the first two cannot be the ends, and no others hold the same nodes"
		}
	}
	isKey := plainNodeColumn([]string{source.name}) == 0 && source.present > 0 && !source.repeats()
	switch {
	case isKey && j.shared(p) == 0 && len(mentions(p[1], target.name)) == 0:
		return "this looks like a list of nodes, which --nodes takes"
	case j.mirrors(p) && len(j.Names) > 2:
		return j.both(p) + " go together, as an id does with a name"
	}
	return ""
}

// lastResort offers the first two columns, if the user's word could make them ids.
func (j *judge) lastResort() []pair {
	all := j.conventional()
	if len(all) < 2 {
		return nil
	}
	first := pair(all[:2])
	source, target := j.ends(first)
	isHopeless := func(column *profile) bool {
		return column.tier == measureTier || column.kind == marks || column.present == 0
	}
	areUnrelated := source.kind != target.kind && j.shared(first) == 0 && sideOf(source.name) < 0
	if areUnrelated || j.either(first, isHopeless) {
		return nil
	}
	return []pair{j.turned(first)}
}

// turned puts a column that is named like one end on its side.
func (j *judge) turned(p pair) pair {
	if sideOf(j.Names[p[0]]) == 1 || sideOf(j.Names[p[1]]) == 0 {
		return p.reversed()
	}
	return p
}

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

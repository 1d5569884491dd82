package columns

import (
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// byNames reads the one pair that names propose and values allow. If there is none, isNamed is false.
func (j *judge) byNames() (found verdict, isNamed bool, err error) {
	// The commonest large table is spared a look at its values, which in a bucket are dear.
	if len(j.named) == 1 && j.isBeyondQuestion(j.named[0]) {
		return verdict{pair: j.named[0].pair, why: "they are named like the ends of an edge", obvious: true}, true, nil
	}
	proposed := j.proposals()
	if len(proposed) == 0 {
		return found, false, nil
	}
	var options []pair
	for _, named := range proposed {
		options = append(options, named.pair)
	}
	if len(proposed) > 1 {
		return found, true, j.refuse("several pairs are named like the ends", options...)
	}
	only := proposed[0]
	if standIns := j.standIns(only.pair); len(standIns) > 0 {
		return found, true, j.refuse(j.both(only.pair)+" are named like the ends, but share no id", append(standIns, only.pair)...)
	}
	if rivals := j.unnamedRivals(only); len(rivals) > 0 {
		return found, true, j.refuse(j.both(only.pair)+" may be named like the ends by chance", append(rivals, only.pair)...)
	}
	found = verdict{pair: only.pair, why: "their names differ only by a word of direction"}
	if only.isBare() || only.loose {
		found.why, found.obvious = "they are named like the ends of an edge", only.isBare() && !only.unordered
	}
	return found, true, nil
}

// isBeyondQuestion reports two columns of integers that stand in order, and have names that neither times nor flags have.
func (j *judge) isBeyondQuestion(n namedPair) bool {
	mayBeTimes := n.words[0] == "from" && len(j.Names) > 3
	return n.isBare() && !n.weak && !mayBeTimes && n.pair[0] < n.pair[1] && j.isInteger(n.pair[0]) && j.isInteger(n.pair[1])
}

// proposals returns the pairs that names propose, less those that are struck out or that only go with another.
func (j *judge) proposals() []namedPair {
	all := slices.DeleteFunc(slices.Clone(j.named), j.isStruck)
	return slices.DeleteFunc(slices.Clone(all), func(named namedPair) bool {
		return slices.ContainsFunc(all, func(other namedPair) bool { return other.pair != named.pair && j.goesWith(named, other) })
	})
}

func (j *judge) isStruck(n namedPair) bool {
	if n.tier == measureTier {
		return true
	}
	isBarred := func(column *profile) bool {
		switch column.kind {
		case fractions: // sections and versions are only spelt so
			areShared := j.mostlyShare(n.pair) || !n.weak && j.shared(n.pair) > 0
			return !areShared || !n.namesIDs()
		case nothing: // the reader says best what an empty column lacks
			return len(j.Names) > 2 && column.bar() != ""
		}
		return column.bar() != ""
	}
	return j.either(n.pair, isBarred) || len(j.Names) > 2 && (j.each(n.pair, (*profile).isFlag) || j.boundsInterval(n))
}

// boundsInterval reports the start and end of a stretch of time, or of a chromosome.
func (j *judge) boundsInterval(n namedPair) bool {
	isTime := func(column *profile) bool { return column.isClock() || column.liesWithin(1800, 2100) }
	switch n.words[0] {
	case "start", "begin":
		return j.isOrdered(n.pair) && !hasAny(n.rest, idWords)
	case "from", "first", "departure", "dep", "pickup":
		return j.isOrdered(n.pair) && !hasAny(n.rest, idWords) && j.each(n.pair, isTime)
	}
	return false
}

// goesWith reports a pair that is there for the sake of another, as ports are for addresses and names for ids.
func (j *judge) goesWith(n, other namedPair) bool {
	switch {
	case n.tier == attributeTier || other.tier == attributeTier:
		return other.tier != attributeTier
	case j.joinsWhatIsApart(n.pair, other.pair):
		return false
	case n.loose && !other.loose:
		return n.meets(other.pair)
	case n.meets(other.pair):
		saysWhoReported := j.isProvenance(n.pair) && !j.isProvenance(other.pair)
		isConstant := j.either(n.pair, (*profile).isConstant) && j.shared(n.pair) < j.shared(other.pair)
		return !other.loose && (saysWhoReported || isConstant)
	case n.unordered && other.isBare() && other.words[0] == "source" && j.isOneSet(other.pair):
		return true // as ligands and receptors go with the cells that have them
	case n.isFirm() != other.isFirm():
		return other.isFirm() && !n.loose
	case n.namesIDs() != other.namesIDs():
		return other.namesIDs() && (n.tier == nameTier || j.describes(n.pair, other.pair))
	}
	// Of two that give the same graph, the first stands for both.
	return other.pair[0] < n.pair[0] && j.describes(n.pair, other.pair) && j.describes(other.pair, n.pair)
}

// joinsWhatIsApart reports a pair that has one name for a node, where the other has one at each end.
func (j *judge) joinsWhatIsApart(p, other pair) bool {
	return j.shared(other) == 0 && j.shared(p) > 0 && j.determines(pair{p[0], other[0]}) && j.determines(pair{p[1], other[1]})
}

// isProvenance reports a column "source" that may say who reported each edge: it follows the target, and has few values of its own.
func (j *judge) isProvenance(p pair) bool {
	source, target := j.ends(p)
	return sideOf(source.name) == 0 && p[0] > p[1] && j.shared(p) == 0 && source.repeats() && source.distinct() <= target.distinct()
}

// standIns returns the pairs in which another column could as well be one of two named ends.
func (j *judge) standIns(named pair) (found []pair) {
	if len(j.Names) == 2 || j.shared(named) > 0 {
		return nil
	}
	for _, position := range j.usable() {
		for side := range 2 {
			other, column, replaced := named, j.column(position), j.column(named[side])
			other[side] = position
			if named.has(position) || column.tier == nameTier || j.mirrors(other) || j.mirrors(pair{position, named[side]}) {
				continue
			}
			sharesText := j.areOf(other, texts) && j.shared(other) > 0 && j.distinctPairs(other) > j.shared(other)
			fitsBetter := position < named[0] && replaced.kind != j.column(named[1]).kind && j.isOneSet(other)
			mayBeSource := side == 0 && position < named[1] && (j.isProvenance(named) || fitsBetter)
			if sharesText && replaced.distinct() < column.distinct() || mayBeSource {
				found = append(found, other)
			}
		}
	}
	return found
}

// unnamedRivals returns the pairs that names do not outweigh: x1 and x2 say little, and from_currency need not be a node.
func (j *judge) unnamedRivals(n namedPair) []pair {
	if usable := j.usable(); len(usable) >= 2 && j.standsBeside(pair(usable[:2]), n) {
		return []pair{pair(usable[:2])}
	}
	if n.isFirm() || n.isBare() || n.loose {
		return nil
	}
	return j.rivals(n.pair)
}

// standsBeside reports two first columns that could be the ends although two later ones are named so.
func (j *judge) standsBeside(first pair, n namedPair) bool {
	if first.meets(n.pair) || first[0] > n.pair[0] {
		return false
	}
	holdsNodes := j.isOneSet(first) && j.mostlyShare(first)
	switch {
	case n.isFirm() && !n.weak:
		isCoarser := !n.isBare() && j.column(n.pair[0]).distinct() < j.column(first[0]).distinct()
		return holdsNodes && (isCoarser || !j.isOneSet(n.pair))
	case n.isFirm() || n.isBare() || n.loose:
		return holdsNodes || !j.startsWithKey(first) && !j.mirrors(first) && !j.isOneSet(n.pair)
	}
	return true
}

func (j *judge) both(p pair) string {
	return fault.Quote(j.Names[p[0]]) + " and " + fault.Quote(j.Names[p[1]])
}

package columns

import (
	"cmp"
	"iter"

	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// pair is the positions of a source and a target.
type pair [2]int

func (p pair) has(column int) bool         { return p[0] == column || p[1] == column }
func (p pair) meets(other pair) bool       { return p.has(other[0]) || p.has(other[1]) }
func (p pair) reversed() pair              { return pair{p[1], p[0]} }
func (p pair) sameColumns(other pair) bool { return p == other || p == other.reversed() }

func (j *judge) ends(p pair) (source, target *profile) { return j.column(p[0]), j.column(p[1]) }

// either reports whether a test holds for one of a pair's columns.
func (j *judge) either(p pair, test func(*profile) bool) bool {
	return test(j.column(p[0])) || test(j.column(p[1]))
}

// each reports whether it holds for both.
func (j *judge) each(p pair, test func(*profile) bool) bool {
	return test(j.column(p[0])) && test(j.column(p[1]))
}

func (j *judge) areOf(p pair, k kind) bool {
	return j.each(p, func(column *profile) bool { return column.kind == k })
}

// rows yields the rows in which both columns have a value.
func (j *judge) rows(p pair) iter.Seq2[string, string] {
	a, b := j.ends(p)
	return func(yield func(string, string) bool) {
		for row := range min(len(a.values), len(b.values)) {
			if a.values[row] != "" && b.values[row] != "" && !yield(a.values[row], b.values[row]) {
				return
			}
		}
	}
}

// shared counts the values that both columns have.
func (j *judge) shared(p pair) (count int) {
	a, b := j.ends(p)
	for value := range a.counts {
		count += min(b.counts[value], 1)
	}
	return count
}

// unshared counts those that only one has.
func (j *judge) unshared(p pair) int {
	a, b := j.ends(p)
	return a.distinct() + b.distinct() - 2*j.shared(p)
}

func (j *judge) distinctPairs(p pair) int {
	seen := map[[2]string]bool{}
	for source, target := range j.rows(p) {
		seen[[2]string{source, target}] = true
	}
	return len(seen)
}

// isOrdered reports numbers of which the first is never the greater.
func (j *judge) isOrdered(p pair) bool {
	for first, second := range j.rows(p) {
		low, _ := edgebatch.Number(first)
		if high, _ := edgebatch.Number(second); low > high {
			return false
		}
	}
	return j.areOf(p, integers)
}

// determines reports that in all these pairs one mapping gives the second column from the first.
func (j *judge) determines(pairs ...pair) bool {
	known := map[string]string{}
	for _, p := range pairs {
		for key, value := range j.rows(p) {
			if known[key] = cmp.Or(known[key], value); known[key] != value {
				return false
			}
		}
	}
	return true
}

// describes reports a pair that only says something of the nodes of another, such as their names or kinds.
func (j *judge) describes(p, nodes pair) bool {
	a, b := j.ends(nodes)
	return a.kind != lists && b.kind != lists && j.determines(pair{nodes[0], p[0]}, pair{nodes[1], p[1]})
}

// mirrors reports two columns about one end: copies, or an id that comes again and again with one name.
func (j *judge) mirrors(p pair) bool {
	a, b := j.ends(p)
	isOneToOne := a.present >= enoughRows && a.distinct() > 1 && j.determines(p) && j.determines(p.reversed())
	return isOneToOne && (a.repeats() && j.shared(p) == 0 || a.first() == b.first() && j.shared(p) == a.distinct())
}

// isOpenEnded reports a sorted column of which only the start has been seen.
func (j *judge) isOpenEnded(column *profile) bool { return column.sorted && !j.Whole }

// interleave reports integers of which neither column lies mostly beyond the other.
func (j *judge) interleave(p pair) bool {
	a, b := j.ends(p)
	areApart := a.dwarfs(b) && !j.isOpenEnded(b) || b.dwarfs(a) && !j.isOpenEnded(a)
	return j.areOf(p, integers) && len(a.numbers) > 0 && len(b.numbers) > 0 && !areApart
}

// spreadAlike reports integers whose middle halves meet, as those of ids and of mostly small weights do not.
// Where each edge has its smaller id first, they need not.
func (j *judge) spreadAlike(p pair) bool {
	a, b := j.ends(p)
	isBelow := func(low, high []float64) bool { return low[len(low)*3/4] < high[len(high)/4] }
	return j.interleave(p) && (j.isOrdered(p) || !isBelow(a.numbers, b.numbers) && !isBelow(b.numbers, a.numbers))
}

// mostlyShare reports that most values of the poorer column stand in the other too.
func (j *judge) mostlyShare(p pair) bool {
	a, b := j.ends(p)
	return 2*j.shared(p) > min(a.distinct(), b.distinct())
}

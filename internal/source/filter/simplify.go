package filter

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// Given returns what is left of the filter for a file that has these keys. A key hides a column of its name.
func (f *Filter) Given(file string, keys []Key) (*Filter, error) {
	if f == nil {
		return nil, nil
	}
	var spelt []byte
	for i, mention := range f.wanted {
		if key, isKey := FindKey(keys, mention.name()); isKey {
			spelt = fmt.Appendf(spelt, "%d %#v %s %t,", i, key.Type, key.Value.SQL(), key.Local)
		}
	}
	left, bad := f.byKeys.get(string(spelt), func() (*Filter, *mistake) { return f.given(keys) })
	if bad != nil {
		bad.cause += " (partition keys: " + DescribeKeys(keys) + ")"
		return nil, bad.in(file, f.written)
	}
	return left, nil
}

// given refuses a condition that the keys leave in doubt only if the others do not decide without it.
func (f *Filter) given(keys []Key) (*Filter, *mistake) {
	left, c := &Filter{written: f.written}, compiler{keys: keys}
	left.wanted = slices.DeleteFunc(slices.Clone(f.wanted), func(mention *node) bool {
		_, isKey := FindKey(keys, mention.name())
		return isKey
	})
	doubts := map[*node]*mistake{}
	left.root = simplify(f.root, no, func(leaf *node) (*node, outcomes) {
		dated, doubt := withDates(leaf, keys)
		if doubt != nil {
			doubts[leaf] = doubt
			return leaf, anything
		}
		filled := withValues(dated, keys)
		doubts[filled] = doubtZone(dated, keys)
		if len(filled.columns()) > 0 {
			return filled, anything
		}
		test := c.leaf(dated)
		return filled, test.outcomes(c.ranges)
	})
	if open := left.root.all(func(n *node) bool { return doubts[n] != nil }); open != nil {
		return nil, cmp.Or(c.bad, doubts[open[0]])
	}
	return f.byResidual.shared(fmt.Sprint(left.root, left.wanted), left), c.bad
}

func withValues(n *node, keys []Key) *node {
	if n.Op != column {
		return n.mapped(func(arg *node) *node { return withValues(arg, keys) })
	}
	if key, isKey := FindKey(keys, n.name()); isKey {
		return &node{Value: key.Value, At: n.At}
	}
	return n
}

// inAnyZone has the times at which some clock on earth shows a time.
func inAnyZone(shown scalar.Value) Range {
	const hour, mostAhead, mostBehind = 60 * 60, 14, 12
	r := Range{NoNulls: true, Least: shown, Greatest: shown}
	r.Least.Int -= mostAhead * hour
	r.Greatest.Int += mostBehind * hour
	return r
}

// doubtZone returns what to say if a leaf with a Local key is left undecided.
func doubtZone(leaf *node, keys []Key) *mistake {
	for _, mention := range leaf.columns() {
		if key, _ := FindKey(keys, mention.name()); key.Local {
			possible := inAnyZone(key.Value)
			key.Value.Kind = scalar.Timestamp
			return mistakeAt(mention.At, "whether the partition with %s at %s matches depends on its writer's time zone, "+
				"which is not recorded: it is some time from %s to %s; put the bound outside that, filter on another column, "+
				"or rewrite the table with a newer writer, or with partitions of type date or timestamp_ntz",
				fault.Quote(key.Name), key.Value, possible.Least, possible.Greatest)
		}
	}
	return nil
}

// simplify replaces each leaf with what settle makes of it, and folds the constants.
// Where a node stands, NULL has the same effect on the whole filter as the truth nullAs.
func simplify(n *node, nullAs Truth, settle func(leaf *node) (*node, outcomes)) *node {
	if n.isLeaf() {
		leaf, possible := settle(n)
		possible = possible.mapped(mapping{no: no, unknown: nullAs, yes: yes})
		if at := slices.IndexFunc(truths[:], func(t Truth) bool { return possible == only(t) }); at >= 0 {
			return truths[at].literal(n.At)
		}
		return leaf
	}
	if n.Op == not || n.Op == is {
		innerNullAs := negate[nullAs]
		if n.Op == is {
			innerNullAs = unknown
		}
		inner := simplify(n.Args[0], innerNullAs, settle)
		if inner.Op == literal {
			return mappingOf(n)[truthOfValue(inner.Value)].literal(n.At)
		}
		if n.Op == is && inner.Op == column {
			// Bare, the column would be tested for NULL without being read as a condition.
			inner = &node{Op: equal, Args: []*node{inner, yes.literal(n.At)}, At: inner.At}
		}
		return &node{Op: n.Op, Negated: n.Negated, Args: append([]*node{inner}, n.Args[1:]...), At: n.At}
	}
	var terms []*node
	for _, arg := range n.Args {
		if term := simplify(arg, nullAs, settle); !term.is(n.Op == and) {
			terms = append(terms, term)
		}
	}
	switch {
	case slices.ContainsFunc(terms, func(term *node) bool { return term.is(n.Op == or) }):
		return TruthOf(n.Op == or).literal(n.At)
	case len(terms) == 0:
		return TruthOf(n.Op == and).literal(n.At)
	case !slices.ContainsFunc(terms, func(term *node) bool { return term.Op != literal }):
		return unknown.literal(n.At)
	}
	return join(n.Op, terms)
}

// Range is what statistics say of a column in some rows. The zero Range says nothing.
type Range struct {
	// NoNulls and OnlyNulls are false where that is not known.
	NoNulls, OnlyNulls bool
	// No value lies outside Least and Greatest, unless those are NULL. They need not occur.
	Least, Greatest scalar.Value
	// Lacks, if set, reports a value that does not occur. It is asked in the type of the comparison.
	Lacks func(scalar.Value) bool
}

// Within returns what is left of the filter for the rows of some groups, each of which has a range for each of Columns.
func (b *Bound) Within(groups ...[]Range) *Filter {
	tests, ofDates := b.compiled().leaves, make([]Range, len(b.compiled().dates))
	var all []byte
	root := simplify(b.Root, no, func(leaf *node) (_ *node, possible outcomes) {
		for _, ranges := range groups {
			possible |= tests[leaf].outcomes(append(slices.Clip(ranges), ofDates...))
		}
		all = append(all, byte(possible))
		return leaf, possible
	})
	return b.byOutcomes.shared(string(all), &Filter{root: root})
}

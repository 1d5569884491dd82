package filter

import "github.com/switchboard-dynamics/switchboard/internal/source/scalar"

// Truth is a value of SQL's logic. Its bits are such that & is AND and | is OR.
type Truth byte

const (
	no      Truth = 0b00
	unknown Truth = 0b01
	yes     Truth = 0b11
)

// Passes returns 1 for TRUE and otherwise 0, so that loops over rows need no branch.
func (t Truth) Passes() int { return int(t >> 1) }

// TruthOf returns TRUE or FALSE.
func TruthOf(holds bool) Truth {
	if holds {
		return yes
	}
	return no
}

func truthOfValue(v scalar.Value) Truth {
	if v.Kind == scalar.Null {
		return unknown
	}
	return TruthOf(v.Int != 0)
}

func (t Truth) literal(at int) *node {
	if t == unknown {
		return &node{At: at}
	}
	return &node{Value: scalar.Bool(t == yes), At: at}
}

// mapping gives a truth for each truth.
type mapping [4]Truth

var negate = mapping{no: yes, unknown: unknown, yes: no}

// mappingOf is for NOT, and for IS [NOT] NULL, TRUE or FALSE.
func mappingOf(n *node) (m mapping) {
	if n.Op == not {
		return negate
	}
	for _, t := range truths {
		m[t] = TruthOf((t == truthOfValue(n.Args[1].Value)) != n.Negated)
	}
	return m
}

var truths = [...]Truth{no, unknown, yes}

// outcomes is the set of truths that a condition may have among some rows.
type outcomes byte

const anything = outcomes(1<<no | 1<<unknown | 1<<yes)

func only(t Truth) outcomes { return 1 << t }

func (o outcomes) has(t Truth) bool { return o&only(t) != 0 }

func (o outcomes) mapped(m mapping) (result outcomes) {
	for _, t := range truths {
		if o.has(t) {
			result |= only(m[t])
		}
	}
	return result
}

// constant is the same in all rows.
type constant Truth

func (c constant) run(_ *Evaluator, out []Truth) {
	for i := range out {
		out[i] = Truth(c)
	}
}

func (c constant) outcomes([]Range) outcomes { return only(Truth(c)) }

// presence is NULL where a column is, and otherwise TRUE.
type presence int

func (p presence) run(e *Evaluator, out []Truth) {
	constant(yes).run(e, out)
	e.vectors[p].markNulls(out)
}

func (p presence) outcomes(ranges []Range) outcomes { return ranges[p].with(only(yes)) }

// with adds the outcome of nulls to those of values.
func (r Range) with(ofValues outcomes) outcomes {
	switch {
	case r.OnlyNulls:
		return only(unknown)
	case r.NoNulls:
		return ofValues
	}
	return ofValues | only(unknown)
}

// mapped is NOT and IS.
type mapped struct {
	inner test
	by    mapping
}

func (m mapped) run(e *Evaluator, out []Truth) {
	m.inner.run(e, out)
	for i, t := range out {
		out[i] = m.by[t&yes]
	}
}

func (m mapped) outcomes(ranges []Range) outcomes { return m.inner.outcomes(ranges).mapped(m.by) }

// junction is AND or OR. It runs all its terms, so that whether a cell is refused does not depend on their order.
type junction struct {
	isAnd bool
	terms []test
}

func (j junction) run(e *Evaluator, out []Truth) {
	j.terms[0].run(e, out)
	for _, term := range j.terms[1:] {
		other := e.borrow(len(out))
		term.run(e, other)
		out := out[:len(other)] // spares the loops a bounds check
		if j.isAnd {
			for i, t := range other {
				out[i] &= t
			}
		} else {
			for i, t := range other {
				out[i] |= t
			}
		}
		e.spare = append(e.spare, other)
	}
}

func (j junction) outcomes(ranges []Range) outcomes {
	sofar := only(TruthOf(j.isAnd))
	for _, term := range j.terms {
		possible, next := term.outcomes(ranges), outcomes(0)
		for _, t := range truths {
			if possible.has(t) && j.isAnd {
				next |= sofar.mapped(mapping{no: no, unknown: unknown & t, yes: t})
			} else if possible.has(t) {
				next |= sofar.mapped(mapping{no: t, unknown: unknown | t, yes: yes})
			}
		}
		sofar = next
	}
	return sofar
}

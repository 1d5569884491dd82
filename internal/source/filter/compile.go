package filter

import (
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// test is a compiled condition. It holds no state of an evaluation.
type test interface {
	// run gives a truth for each row of the evaluator's batch.
	run(e *Evaluator, out []Truth)
	// outcomes returns all truths that rows within the ranges of the columns may have.
	outcomes(ranges []Range) outcomes
}

type program struct {
	root   test
	leaves map[*node]test
	// memberships counts those tests, for each of which an evaluator remembers a dictionary.
	memberships int
	// dates are the calls of make_date. Their values follow the columns in a batch.
	dates []dateParts
}

// compiler keeps the first mistake.
type compiler struct {
	program
	keys []Key
	// ranges has one for each mention of a Local key, which is tested as a column would be.
	ranges  []Range
	columns []Column
	bad     *mistake
}

func compile(root *node, columns []Column) (program, *mistake) {
	c := compiler{program: program{leaves: map[*node]test{}}, columns: columns}
	c.root = c.condition(root)
	return c.program, c.bad
}

func (c *compiler) refuse(bad *mistake) test {
	if c.bad == nil {
		c.bad = bad
	}
	return constant(unknown)
}

func (c *compiler) condition(n *node) test {
	switch {
	case n.isLeaf():
		c.leaves[n] = c.leaf(n)
		return c.leaves[n]
	case n.Op == not || n.Op == is:
		return mapped{c.condition(n.Args[0]), mappingOf(n)}
	}
	joined := junction{isAnd: n.Op == and}
	for _, arg := range n.Args {
		joined.terms = append(joined.terms, c.condition(arg))
	}
	return joined
}

func (c *compiler) operand(n *node) operand {
	if n.Op == literal {
		return operand{node: n, Type: scalar.Type{Kind: n.Value.Kind, Scale: n.Value.Scale}, column: -1, value: n.Value}
	}
	if n.Op == makeDate {
		return c.date(n)
	}
	if key, isKey := FindKey(c.keys, n.name()); key.Local {
		c.ranges = append(c.ranges, inAnyZone(key.Value))
		return operand{node: n, Type: key.Type, column: len(c.ranges) - 1}
	} else if isKey {
		return operand{node: n, Type: key.Type, column: -1, value: key.Value}
	}
	index := indexOf(c.columns, n)
	if t := c.columns[index].Type; t.Kind != scalar.Null || t.Spelt {
		return operand{node: n, Type: t, column: index}
	}
	return operand{node: n, column: -1}
}

func (c *compiler) leaf(n *node) test {
	switch {
	case n.isOperand():
		return c.boolean(c.operand(n))
	case n.Op == is && n.Args[1].Value.Kind != scalar.Null:
		return mapped{c.boolean(c.operand(n.Args[0])), mappingOf(n)}
	case n.Op == is:
		return mapped{presenceOf(c.operand(n.Args[0])), mappingOf(n)}
	}
	operands := make([]operand, len(n.Args))
	for i, arg := range n.Args {
		operands[i] = c.operand(arg)
	}
	// A column that a file lacks has no type for the literals to take.
	if operands[0].column < 0 && operands[0].Kind == scalar.Null {
		return constant(unknown)
	}
	among, bad := unify(operands, n.isOrdering())
	if bad != nil {
		return c.refuse(bad)
	}
	if (n.Op == equal || n.Op == unequal) && operands[1].Raw {
		slices.Reverse(operands)
	}
	var t test
	switch tested, uuids := operands[0], storedUUIDs(operands); {
	case uuids != nil && n.isOrdering():
		return c.refuse(mistakeAt(uuids[0].At, "plain bytes may hold a UUID or its text, so only =, <> and IN compare them with one"))
	case uuids != nil:
		t = c.anyOf(tested, append(operands[1:], uuids...), among)
		if n.Op == unequal {
			t = mapped{t, negate}
		}
	case n.Op == in:
		t = c.anyOf(tested, operands[1:], among)
	case n.Op != between:
		t = c.compare(n.Op, tested, operands[1], among)
	case tested.column >= 0 && areRising(&operands[1].value, &operands[2].value):
		t = c.membership(tested, among, []Truth{no, yes, yes, yes, no}, operands[1].value, operands[2].value)
	default:
		bounds := []test{c.compare(atLeast, tested, operands[1], among), c.compare(atMost, tested, operands[2], among)}
		t = junction{isAnd: true, terms: bounds}
	}
	if n.Negated {
		return mapped{t, negate}
	}
	return t
}

// boolean is an operand that stands for a condition.
func (c *compiler) boolean(o operand) test {
	isBoolean := o.Kind == scalar.Boolean || o.Kind == scalar.Null || o.Spelt
	if o.Spelt && o.value.Kind != scalar.Null {
		o.value, isBoolean = scalar.ParseBoolean(o.value.Text)
	}
	if !isBoolean {
		return c.refuse(mistakeAt(o.At, "%s is not a condition; compare it with something", o.describe()))
	}
	return c.compare(equal, o, operand{column: -1, value: scalar.Bool(true)}, scalar.Boolean)
}

func presenceOf(o operand) test {
	switch {
	case o.column >= 0:
		return presence(o.column)
	case o.value.Kind == scalar.Null:
		return constant(unknown)
	}
	return constant(yes)
}

func areRising(a, b *scalar.Value) bool {
	return a.Kind != scalar.Null && b.Kind != scalar.Null && scalar.Compare(a, b) < 0
}

func (c *compiler) anyOf(tested operand, list []operand, among scalar.Kind) test {
	var cuts []scalar.Value
	var joined junction
	for _, item := range list {
		if tested.column >= 0 && item.value.Kind != scalar.Null {
			cuts = append(cuts, item.value)
		} else {
			joined.terms = append(joined.terms, c.compare(equal, tested, item, among))
		}
	}
	if cuts != nil {
		slices.SortFunc(cuts, func(a, b scalar.Value) int { return scalar.Compare(&a, &b) })
		cuts = slices.CompactFunc(cuts, func(a, b scalar.Value) bool { return scalar.Compare(&a, &b) == 0 })
		truths := append(slices.Repeat([]Truth{no, yes}, len(cuts)), no)
		joined.terms = append(joined.terms, c.membership(tested, among, truths, cuts...))
	}
	return joined
}

var mirrored = [...]operator{equal: equal, unequal: unequal, less: greater, atMost: atLeast, greater: less, atLeast: atMost}

// byOrder gives the truth of each comparison where its left side is the lower, equal, and the higher.
var byOrder = [...][3]Truth{
	equal: {no, yes, no}, unequal: {yes, no, yes},
	less: {yes, no, no}, atMost: {yes, yes, no}, greater: {no, no, yes}, atLeast: {no, yes, yes},
}

func (c *compiler) compare(op operator, left, right operand, among scalar.Kind) test {
	if left.column < 0 {
		op, left, right = mirrored[op], right, left
	}
	switch {
	case right.column >= 0:
		return &pair{left: source{left.Type, left.column, among}, right: source{right.Type, right.column, among}, truths: byOrder[op]}
	case right.value.Kind == scalar.Null || left.column < 0 && left.value.Kind == scalar.Null:
		return constant(unknown)
	case left.column < 0:
		return constant(byOrder[op][1+scalar.Compare(&left.value, &right.value)])
	case op == unequal: // so that it has the quick ways of a list
		return mapped{c.compare(equal, left, right, among), negate}
	}
	return c.membership(left, among, byOrder[op][:], right.value)
}

func (c *compiler) membership(o operand, among scalar.Kind, truths []Truth, cuts ...scalar.Value) test {
	c.memberships++
	return &membership{source: source{o.Type, o.column, among}, cuts: cuts, truths: truths, number: c.memberships - 1}
}

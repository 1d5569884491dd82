package filter

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// Vector is a column of a batch of rows. It has Words if its type is InWords, and otherwise Texts.
type Vector struct {
	Words []uint64
	Texts []string
	// Nulls may be nil if there are none. A null has a place in the other slices, with any valid content.
	Nulls []bool
	// Indexes, if not nil, make Words or Texts a dictionary, and must lie within it.
	Indexes []int32
	// Dictionary is then a number that is not 0, and that changes whenever the dictionary does.
	Dictionary int
}

func (v *Vector) markNulls(out []Truth) {
	if v.Nulls == nil {
		return
	}
	for i, isNull := range v.Nulls[:len(out)] {
		t := out[i]
		if isNull {
			t = unknown
		}
		out[i] = t
	}
}

func (v *Vector) entry(row int) int {
	if v.Indexes != nil {
		return int(v.Indexes[row])
	}
	return row
}

// Evaluator tests batches on one goroutine.
type Evaluator struct {
	// Batch has a vector for each column of the filter, for the caller to set.
	Batch []Vector
	// vectors is Batch, followed by one for each call of make_date.
	vectors []Vector

	bound        *Bound
	root         test
	dictionaries []dictionary
	spare        [][]Truth
	keys         [2][]uint64
	unreadable   error
}

// dictionary has the truth of each entry.
type dictionary struct {
	number int
	truths []Truth
}

// NewEvaluator returns an evaluator with an empty batch.
func (b *Bound) NewEvaluator() *Evaluator {
	compiled := b.compiled()
	e := &Evaluator{bound: b, root: compiled.root, dictionaries: make([]dictionary, compiled.memberships)}
	e.vectors = make([]Vector, len(b.Columns)+len(compiled.dates))
	e.Batch = e.vectors[:len(b.Columns)]
	return e
}

// Evaluate sets out to the truth of each of as many rows. It fails only for
// a cell of a Spelt column that is not of the type that its comparison needs, and for parts that make no date.
func (e *Evaluator) Evaluate(out []Truth) error {
	e.unreadable = nil
	for i, parts := range e.bound.program.dates {
		parts.fill(e, &e.vectors[len(e.Batch)+i], len(out))
	}
	e.root.run(e, out)
	return e.unreadable
}

func (e *Evaluator) borrow(n int) []Truth {
	var buffer []Truth
	if last := len(e.spare) - 1; last >= 0 {
		buffer, e.spare = e.spare[last], e.spare[:last]
	}
	return resized(buffer, n)
}

func resized[T any](buffer []T, n int) []T { return slices.Grow(buffer[:0], n)[:n] }

// source is a column as one comparison reads it.
type source struct {
	scalar.Type
	column int
	among  scalar.Kind
}

// isText reports strings that compare as they are.
func (s *source) isText() bool { return s.among == scalar.Text || s.among == scalar.UUID && !s.Spelt }

// read returns the value of an entry, or NULL if it is unreadable.
func (s *source) read(e *Evaluator, entry int) (v scalar.Value) {
	switch vector := &e.vectors[s.column]; {
	case s.Spelt:
		if vector.Nulls != nil && vector.Nulls[entry] {
			return v
		}
		var isRead bool
		if v, isRead = scalar.Read(vector.Texts[entry], s.among); !isRead {
			s.refuse(e, entry)
			return scalar.Value{}
		}
	case s.InWords():
		v = s.Word(vector.Words[entry])
	default:
		v = s.Stored(vector.Texts[entry])
	}
	v.Widen(s.among)
	return v
}

func (s *source) refuse(e *Evaluator, row int) {
	if e.unreadable != nil {
		return
	}
	const longestNull = len("(unknown)")
	cell, advice := e.vectors[s.column].Texts[row], ""
	if len(cell) <= longestNull && cell != "" && scalar.Looks(cell) == scalar.Text {
		advice = "; if it stands for NULL, pass --missing " + fault.Shell(cell)
	}
	name := fault.Quote(e.bound.Columns[s.column].Name)
	e.unreadable = fmt.Errorf("column %s holds %s, but --where needs %s%s", name, fault.Quote(cell), expected(s.among), advice)
}

// pair compares two columns.
type pair struct {
	left, right source
	truths      [3]Truth
}

func (p *pair) run(e *Evaluator, out []Truth) {
	left, right := &e.vectors[p.left.column], &e.vectors[p.right.column]
	switch {
	case p.left.InWords() && p.left.Type == p.right.Type && (p.left.among == p.left.Kind || isFloat(p.left.Type)):
		lefts, offset := p.left.ranks(left, len(out), &e.keys[0])
		rights, _ := p.right.ranks(right, len(out), &e.keys[1])
		truths := [4]Truth{p.truths[0], p.truths[1], p.truths[2]}
		for i := range out { // without a branch that depends on the data
			_, isLower := bits.Sub64(lefts[i]+offset, rights[i]+offset, 0)
			_, isHigher := bits.Sub64(rights[i]+offset, lefts[i]+offset, 0)
			out[i] = truths[(1+isHigher-isLower)&3]
		}
	case p.left.isText() && p.right.isText():
		for i := range out {
			out[i] = p.truths[1+strings.Compare(left.Texts[left.entry(i)], right.Texts[right.entry(i)])]
		}
	default:
		for i := range out {
			if a, b := p.left.read(e, left.entry(i)), p.right.read(e, right.entry(i)); a.Kind != scalar.Null && b.Kind != scalar.Null {
				out[i] = p.truths[1+scalar.Compare(&a, &b)]
			}
		}
	}
	left.markNulls(out)
	right.markNulls(out)
}

// ranks has one for each row.
func (s *source) ranks(v *Vector, rows int, buffer *[]uint64) (_ []uint64, offset uint64) {
	if v.Indexes == nil {
		return ranks(s.Type, v.Words[:rows], buffer)
	}
	*buffer = resized(*buffer, rows)
	for i, index := range v.Indexes[:rows] {
		(*buffer)[i] = v.Words[index]
	}
	return ranks(s.Type, *buffer, buffer)
}

func (p *pair) outcomes(ranges []Range) outcomes {
	return ranges[p.left.column].with(ranges[p.right.column].with(only(yes) | only(no)))
}

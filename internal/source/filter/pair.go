package filter

import (
	"math/bits"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// pair compares two columns.
type pair struct {
	left, right source
	truths      [3]Truth
}

func (p *pair) run(e *Evaluator, out []Truth) {
	left, right := &e.Batch[p.left.column], &e.Batch[p.right.column]
	switch {
	case p.left.InWords() && p.left.Type == p.right.Type && (p.left.among == p.left.Kind || isFloat(p.left.Type)):
		lefts, offset := p.left.ranks(left, len(out), &e.keys[0])
		rights, _ := p.right.ranks(right, len(out), &e.keys[1])
		p.compareRanks(out, lefts, rights, offset)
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

// compareRanks has no branch that depends on the data.
func (p *pair) compareRanks(out []Truth, lefts, rights []uint64, offset uint64) {
	truths := [4]Truth{p.truths[0], p.truths[1], p.truths[2]}
	lefts, rights = lefts[:len(out)], rights[:len(out)]
	for i := range out {
		_, isLower := bits.Sub64(lefts[i]+offset, rights[i]+offset, 0)
		_, isHigher := bits.Sub64(rights[i]+offset, lefts[i]+offset, 0)
		out[i] = truths[(1+isHigher-isLower)&3]
	}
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

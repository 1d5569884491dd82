package filter

import (
	"math"

	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// A word's rank is an unsigned integer that is in the same order as its value.

const (
	signBit  = 1 << 63
	infinity = 0x7ff << 52
)

func isFloat(t scalar.Type) bool { return t.Kind == scalar.Float || t.Kind == scalar.Double }

// floatRank gives both zeros one rank, and every NaN the highest.
func floatRank(word uint64) uint64 {
	size := word &^ signBit
	rank := signBit + size
	if word != size {
		rank = signBit - size
	}
	if size > infinity {
		rank = math.MaxUint64
	}
	return rank
}

func lowestRank(t scalar.Type) uint64 {
	if isFloat(t) {
		return signBit - infinity
	}
	return 0
}

func wordOf(t scalar.Type, rank uint64) uint64 {
	switch {
	case isFloat(t) && rank < signBit:
		return (signBit - rank) | signBit
	case t.Unsigned:
		return rank
	}
	return rank - signBit
}

// ranks returns words to which offset must be added. Only floats need the buffer.
func ranks(t scalar.Type, words []uint64, buffer *[]uint64) (_ []uint64, offset uint64) {
	switch {
	case t.Unsigned:
		return words, 0
	case !isFloat(t):
		return words, signBit
	}
	ranked := resized(*buffer, len(words))
	for i, word := range words {
		ranked[i] = floatRank(word)
	}
	*buffer = ranked
	return ranked, 0
}

// rankSpan is the ranks from first to first + more.
type rankSpan struct{ first, more uint64 }

// wordSet is a set of ranks.
type wordSet struct {
	// A long list of single ranks is kept in points.
	spans  []rankSpan
	points map[uint64]bool
}

// fewSpans are quicker to try one by one than to look up.
const fewSpans = 8

// add takes one of so many spans.
func (s *wordSet) add(span rankSpan, of int) {
	if span.more > 0 || of <= fewSpans {
		s.spans = append(s.spans, span)
		return
	}
	if s.points == nil {
		s.points = make(map[uint64]bool, of)
	}
	s.points[span.first] = true
}

func (s *wordSet) test(e *Evaluator, t scalar.Type, words []uint64, out []Truth) {
	words, offset := ranks(t, words, &e.keys[0])
	out = out[:len(words)]
	clear(out)
	for i := 0; s.points != nil && i < len(words); i++ {
		out[i] = TruthOf(s.points[words[i]+offset])
	}
	for _, span := range s.spans {
		markSpan(out, words, span.first-offset, span.more)
	}
}

func markSpan(out []Truth, words []uint64, first, more uint64) {
	out = out[:len(words)]
	for i, word := range words {
		var within Truth
		if word-first <= more {
			within = 1
		}
		out[i] |= within * yes
	}
}

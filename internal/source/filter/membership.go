package filter

import (
	"math"
	"slices"
	"sync"

	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// membership is any comparison of a column with constants. Those cut all values into regions:
// what lies below the first, the first itself, what lies between it and the next, and so on.
type membership struct {
	source
	// cuts are in order, and truths has one for each region.
	cuts   []scalar.Value
	truths []Truth
	number int

	// The sets are built when first needed, which in the launcher is seldom.
	once  sync.Once
	words wordSet
	texts map[string]bool
}

func regionOf(v *scalar.Value, cuts []scalar.Value) int {
	low, high := 0, len(cuts)
	for low < high { // slices.BinarySearchFunc would copy the values, and move v to the heap
		middle := (low + high) / 2
		switch order := scalar.Compare(v, &cuts[middle]); {
		case order == 0:
			return 2*middle + 1
		case order > 0:
			low = middle + 1
		default:
			high = middle
		}
	}
	return 2 * low
}

// isList reports that only the cuts themselves pass.
func (m *membership) isList() bool { return m.truths[0] == no && m.truths[2] == no }

func (m *membership) outcomes(ranges []Range) outcomes {
	r, regions := ranges[m.column], m.truths
	if r.Lacks != nil && m.isList() && !slices.ContainsFunc(m.cuts, func(v scalar.Value) bool { return !r.Lacks(v) }) {
		return r.with(only(no))
	}
	if r.Least.Kind != scalar.Null && r.Greatest.Kind != scalar.Null {
		r.Least.Widen(m.among)
		r.Greatest.Widen(m.among)
		first := regionOf(&r.Least, m.cuts)
		regions = regions[first : max(first, regionOf(&r.Greatest, m.cuts))+1]
	}
	if slices.Contains(regions, negate[regions[0]]) {
		return r.with(only(yes) | only(no))
	}
	return r.with(only(regions[0]))
}

func (m *membership) run(e *Evaluator, out []Truth) {
	m.once.Do(m.buildSets)
	v := &e.vectors[m.column]
	defer v.markNulls(out)
	if v.Indexes == nil {
		m.test(e, out)
		return
	}
	known := &e.dictionaries[m.number]
	if known.number != v.Dictionary {
		known.number, known.truths = v.Dictionary, resized(known.truths, max(len(v.Words), len(v.Texts)))
		m.test(e, known.truths)
	}
	truths := known.truths
	for i, index := range v.Indexes[:len(out)] {
		out[i] = truths[index]
	}
}

// test gives the truth of the first entries.
func (m *membership) test(e *Evaluator, out []Truth) {
	switch v := &e.vectors[m.column]; {
	case m.InWords():
		m.words.test(e, m.Type, v.Words[:len(out)], out)
	case m.Packed && e.unpack(v.Texts[:len(out)]):
		m.words.test(e, m.Type, e.keys[1], out)
	case len(m.texts) == 1:
		wanted := m.cuts[0].Text
		for i, text := range v.Texts[:len(out)] {
			out[i] = TruthOf(text == wanted)
		}
	case m.texts != nil:
		for i, text := range v.Texts[:len(out)] {
			out[i] = TruthOf(m.texts[text])
		}
	default:
		for i := range out {
			if value := m.read(e, i); value.Kind != scalar.Null {
				out[i] = m.truths[regionOf(&value, m.cuts)]
			}
		}
	}
}

// unpack puts decimals in the second buffer, if all fit a word. Nearly all do, however wide their type.
func (e *Evaluator) unpack(decimals []string) bool {
	words := resized(e.keys[1], len(decimals))
	e.keys[1] = words
	for i, stored := range decimals {
		digits, fits := scalar.UnpackSmall(stored)
		words[i] = uint64(digits)
		if !fits {
			return false
		}
	}
	return true
}

func (m *membership) buildSets() {
	switch {
	case m.InWords() || m.Packed:
		for region, truth := range m.truths {
			if truth == yes {
				m.addWords(region)
			}
		}
	case m.isText() && m.isList():
		m.texts = make(map[string]bool, len(m.cuts))
		for _, cut := range m.cuts {
			m.texts[cut.Text] = true
		}
	}
}

// addWords finds the ranks of a region by bisection. Every cast keeps order, so
// that settles units, scales and rounding once, and rows are compared as plain integers.
func (m *membership) addWords(region int) {
	before := max(0, region-1) / 2
	near := m.cuts[before:min(len(m.cuts), region/2+1)] // a list may be long
	place := func(rank uint64) int {
		v := m.Word(wordOf(m.Type, rank))
		v.Widen(m.among)
		return 2*before + regionOf(&v, near)
	}
	// Each bit is taken from the highest rank or given to the lowest, unless that would pass the region.
	first, last := uint64(math.MaxUint64), uint64(0)
	for bit := uint64(signBit); bit > 0; bit >>= 1 {
		if first-bit >= lowestRank(m.Type) && place(first-bit) >= region {
			first -= bit
		}
		if last+bit < lowestRank(m.Type) || place(last+bit) <= region {
			last += bit
		}
	}
	if place(first) == region {
		m.words.add(rankSpan{first, last - first}, len(m.cuts))
	}
}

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

// add takes one of about so many spans. They come in order, and neighbours are joined.
func (s *wordSet) add(span rankSpan, of int) {
	switch last := len(s.spans) - 1; {
	case last >= 0 && s.spans[last].first+s.spans[last].more+1 == span.first:
		s.spans[last].more += span.more + 1
	case span.more > 0 || of <= fewSpans:
		s.spans = append(s.spans, span)
	case s.points == nil:
		s.points = map[uint64]bool{span.first: true}
	default:
		s.points[span.first] = true
	}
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

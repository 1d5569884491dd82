package filter

import (
	"slices"
	"sync"

	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// stretch is the values between two edges.
type stretch struct{ from, to edge }

// edge is missing if its value is NULL. An open one is no part of its stretch.
type edge struct {
	value  scalar.Value
	isOpen bool
}

func (s *stretch) startsAfter(v *scalar.Value) bool {
	if s.from.value.Kind == scalar.Null {
		return false
	}
	order := scalar.Compare(&s.from.value, v)
	return order > 0 || order == 0 && s.from.isOpen
}

func (s *stretch) endsBefore(v *scalar.Value) bool {
	if s.to.value.Kind == scalar.Null {
		return false
	}
	order := scalar.Compare(&s.to.value, v)
	return order < 0 || order == 0 && s.to.isOpen
}

// membership is any comparison of a column with constants: whether it lies in one of some stretches.
type membership struct {
	source
	// stretches are in order. If there are several, each is one value.
	stretches []stretch
	number    int

	// The sets are built when first needed, which in the launcher is seldom.
	once  sync.Once
	words wordSet
	texts map[string]bool
}

// reaching returns the first stretch that does not end before v, or nil.
func (m *membership) reaching(v *scalar.Value) *stretch {
	low, high := 0, len(m.stretches)
	for low < high { // sort.Search would move v to the heap
		if middle := (low + high) / 2; m.stretches[middle].endsBefore(v) {
			low = middle + 1
		} else {
			high = middle
		}
	}
	if low == len(m.stretches) {
		return nil
	}
	return &m.stretches[low]
}

func (m *membership) outcomes(ranges []Range) outcomes {
	r := ranges[m.column]
	if r.Lacks != nil && !slices.ContainsFunc(m.stretches, func(s stretch) bool { return s.from != s.to || !r.Lacks(s.from.value) }) {
		return r.with(only(no))
	}
	if r.Least.Kind == scalar.Null || r.Greatest.Kind == scalar.Null {
		return r.with(only(yes) | only(no))
	}
	r.Least.Widen(m.among)
	r.Greatest.Widen(m.among)
	switch s := m.reaching(&r.Least); {
	case s == nil || s.startsAfter(&r.Greatest):
		return r.with(only(no))
	case !s.startsAfter(&r.Least) && !s.endsBefore(&r.Greatest):
		return r.with(only(yes))
	}
	return r.with(only(yes) | only(no))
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
		wanted := m.stretches[0].from.value.Text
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
				s := m.reaching(&value)
				out[i] = TruthOf(s != nil && !s.startsAfter(&value))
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
	if m.InWords() || m.Packed {
		for i := range m.stretches {
			m.addWords(&m.stretches[i])
		}
	} else if first := m.stretches[0]; m.isText() && first.from == first.to {
		m.texts = make(map[string]bool, len(m.stretches))
		for _, s := range m.stretches {
			m.texts[s.from.value.Text] = true
		}
	}
}

// addWords finds the ranks of a stretch by bisection. Every cast keeps order, so
// that settles units, scales and rounding once, and rows are compared as plain integers.
func (m *membership) addWords(s *stretch) {
	holds := func(is func(*scalar.Value) bool, rank uint64) bool {
		v := m.Word(wordOf(m.Type, rank))
		v.Widen(m.among)
		return is(&v)
	}
	// last returns the last rank of which something holds that holds of all before it.
	last := func(is func(*scalar.Value) bool) (rank uint64, exists bool) {
		lowest := lowestRank(m.Type)
		for bit := uint64(1 << 63); bit > 0; bit >>= 1 {
			if rank|bit <= lowest || holds(is, rank|bit) {
				rank |= bit
			}
		}
		return rank, holds(is, lowest)
	}
	first := lowestRank(m.Type)
	if before, exists := last(s.startsAfter); exists {
		if first = before + 1; first == 0 {
			return
		}
	}
	if end, exists := last(func(v *scalar.Value) bool { return !s.endsBefore(v) }); exists && first <= end {
		m.words.add(rankSpan{first, end - first}, len(m.stretches))
	}
}

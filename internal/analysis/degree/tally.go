package degree

import (
	"math"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// tally counts one side of dictionary-encoded edges by their indexes, so that each entry is looked up once.
type tally struct {
	side side
	// dictionary is all that the tally keeps of a batch without a copy, as edgebatch.Codes allows.
	dictionary []string
	counts     []uint16
	// used are the entries with a count, and witnesses theirs. Those lie in the arena until the next flush.
	used      []int32
	witnesses []string
	arena     ids.Arena
	buffer    ends[string]
	// rows are those of this dictionary. After one whose entries hardly repeat, so many others are let through.
	rows, resting int
}

// add takes the ends unless their codes are absent, too many for the budget or not worth it.
// It gives count what it has when the dictionary changes.
func (t *tally) add(e ends[string], codes edgebatch.Codes[string], budget int64, count func(ends[string])) bool {
	const entrySize, worthwhileRepeats = 64, 3
	if len(codes.Indexes) == 0 || int64(len(codes.Dictionary))*entrySize > budget {
		return false
	}
	if len(t.dictionary) == 0 || &t.dictionary[0] != &codes.Dictionary[0] || t.arena.Used() > budget {
		t.resting = max(t.resting-1, 0)
		if t.rows < worthwhileRepeats*len(t.used) {
			t.resting = 16
		}
		t.flush(count)
		t.side = e.side
		t.dictionary = codes.Dictionary
		t.counts = slices.Grow(t.counts[:0], len(codes.Dictionary))[:len(codes.Dictionary)]
	}
	if t.resting > 0 {
		return false
	}
	counts := t.counts
	t.rows += len(codes.Indexes)
	for row, index := range codes.Indexes {
		// One test passes all but the first of an entry, and the one that fills its counter.
		counts[index]++
		if counts[index]-2 < math.MaxUint16-2 {
			continue
		}
		var witness string
		if e.side == outEdges {
			witness = e.witnesses[row]
		}
		if counts[index] == 1 {
			t.used, t.witnesses = append(t.used, index), append(t.witnesses, ids.Keep(&t.arena, witness))
		} else {
			count(ends[string]{e.side, e.keys[row : row+1], []uint16{counts[index] - 1}, []string{witness}, false})
			counts[index] = 1
		}
	}
	return true
}

func (t *tally) flush(count func(ends[string])) {
	for start := 0; start < len(t.used); start += edgebatch.BatchSize {
		t.buffer.reset(t.side)
		for i := start; i < min(start+edgebatch.BatchSize, len(t.used)); i++ {
			index := t.used[i]
			t.buffer.append(t.dictionary[index], t.counts[index], t.witnesses[i])
			t.counts[index] = 0
		}
		count(t.buffer)
	}
	t.arena.Reset()
	t.rows, t.dictionary, t.used, t.witnesses = 0, nil, t.used[:0], t.witnesses[:0]
}

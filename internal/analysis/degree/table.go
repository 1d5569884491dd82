package degree

import (
	"iter"
	"unsafe"

	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
)

// tableKey is what a table holds of an id. It is never zero.
type tableKey interface{ uint64 | shortText }

// side picks one of a node's two counters.
type side int

const (
	inEdges side = iota
	outEdges
)

type slot[T tableKey] struct {
	key    T
	counts [2]uint32 // by side
}

// probe asks for weight to be added to a counter of key. The assembly knows this layout, and that of slot.
type probe[T tableKey] struct {
	key         T
	hash        uint32
	row, weight uint16
}

const lineSize = 64

// table counts by hashing. Keys lie beside their counters, and the search for one starts at the beginning of a
// cache line, its home. So most ends of edges cost one visit to memory, and no branch that is hard to predict.
type table[T tableKey, Witness uint32 | uint64] struct {
	slots     []slot[T]
	witnesses []Witness
	used      int
}

func perLine[T tableKey]() int { return lineSize / int(unsafe.Sizeof(slot[T]{})) }

func homeOf[T tableKey](slots []slot[T], hash uint32) int {
	return int(uint64(hash)*uint64(len(slots)/perLine[T]())>>32) * perLine[T]()
}

// hashOfKey is that of its probes.
func hashOfKey[T tableKey](key *T) uint32 {
	if unsafe.Sizeof(*key) == unsafe.Sizeof(uint64(0)) {
		return uint32(*(*uint64)(unsafe.Pointer(key)) >> 32)
	}
	short := (*shortText)(unsafe.Pointer(key))
	return uint32(hashShort(short[0], short[1], short[2]) >> 32)
}

// countAtHomePlainly counts the probes whose keys are at home with a counter above zero.
// It moves the others to the front, and returns them.
func countAtHomePlainly[T tableKey](slots []slot[T], probes []probe[T], s side) []probe[T] {
	var homes [bigarray.Run]uint32
	left := 0
	for start := 0; start < len(probes); start += len(homes) {
		run := probes[start:min(start+len(homes), len(probes))]
		for i := range run {
			homes[i] = uint32(homeOf(slots, run[i].hash))
		}
		bigarray.PrefetchAt(slots, homes[:len(run)])
		for i := range run {
			at, end := int(homes[i]), int(homes[i])+perLine[T]()
			for at < end && slots[at].key != run[i].key {
				at++
			}
			if at < end && slots[at].counts[s] != 0 {
				slots[at].counts[s] += uint32(run[i].weight)
			} else {
				probes[left] = run[i]
				left++
			}
		}
	}
	return probes[:left]
}

// slowRun is how many of those others a table takes between checks of its size.
const slowRun = 32

// runAt returns that many probes, as far as there are any from start on.
func runAt[T tableKey](probes []probe[T], start int) []probe[T] {
	return probes[min(max(start, 0), len(probes)):min(max(start+slowRun, 0), len(probes))]
}

// countMost yields runs of the probes that it could not count, each while the next is being prefetched.
func (t *table[T, Witness]) countMost(probes []probe[T], s side) iter.Seq[[]probe[T]] {
	if t.used > 0 {
		probes = countAtHome(t.slots, probes, s)
	}
	return func(yield func([]probe[T]) bool) {
		for start := -slowRun; start < len(probes); start += slowRun {
			if t.used > 0 {
				t.prefetchSearches(runAt(probes, start+slowRun), s)
			}
			if start >= 0 && !yield(runAt(probes, start)) {
				return
			}
		}
	}
}

// prefetchSearches loads what countAtHome has not: the line after home, and the witnesses.
func (t *table[T, Witness]) prefetchSearches(probes []probe[T], s side) {
	var homes, overflows [slowRun]uint32
	var empty T
	n := 0
	for i := range probes {
		home := homeOf(t.slots, probes[i].hash)
		homes[i], overflows[n] = uint32(home), uint32(home+perLine[T]())
		if t.slots[home+perLine[T]()-1].key != empty {
			n++
		}
	}
	bigarray.PrefetchAt(t.slots, overflows[:n])
	if s == outEdges {
		bigarray.PrefetchAt(t.witnesses, homes[:len(probes)])
	}
}

// place returns the slot of a key, which it adds if it is new.
func (t *table[T, Witness]) place(key *T, hash uint32) int {
	var empty T
	for at := homeOf(t.slots, hash); ; at = t.after(at) {
		switch t.slots[at].key {
		case *key:
			return at
		case empty:
			t.slots[at].key = *key
			t.used++
			return at
		}
	}
}

func (t *table[T, Witness]) after(at int) int {
	if at+1 == len(t.slots) {
		return 0
	}
	return at + 1
}

// add reports whether the slot now needs a witness.
func (t *table[T, Witness]) add(at int, s side, weight uint16) bool {
	count := &t.slots[at].counts[s]
	*count += uint32(weight)
	return s == outEdges && *count == uint32(weight)
}

func (t *table[T, Witness]) hasRoom() bool { return 10*(t.used+slowRun) <= 7*len(t.slots) }

func (t *table[T, Witness]) slotSize() int64 {
	return int64(unsafe.Sizeof(slot[T]{}) + unsafe.Sizeof(Witness(0)))
}

func (t *table[T, Witness]) bytes() int64 { return int64(len(t.slots)) * t.slotSize() }

// grow doubles the table, or comes as near to that as so many bytes allow. It fails if that is hardly worth a copy.
func (t *table[T, Witness]) grow(budget int64) bool {
	const fewestSlots = 8 * slowRun
	size := max(min(2*len(t.slots), int(budget/t.slotSize())), fewestSlots) / perLine[T]() * perLine[T]()
	if size < len(t.slots)*5/4 {
		return false
	}
	old := *t
	*t = table[T, Witness]{slots: bigarray.Make[slot[T]](size), witnesses: bigarray.Make[Witness](size)}
	for from := range old.filled {
		key := &old.slots[from].key
		at := t.place(key, hashOfKey(key))
		t.slots[at].counts, t.witnesses[at] = old.slots[from].counts, old.witnesses[from]
	}
	return true
}

// filled yields the positions of the slots that are in use. It lists them first, as a branch on each would be a coin toss.
func (t *table[T, Witness]) filled(yield func(at int) bool) {
	var positions [bigarray.Run]int
	for start := 0; start < len(t.slots); start += len(positions) {
		run, n := t.slots[start:min(start+len(positions), len(t.slots))], 0
		for i := range run {
			// The last word of a key is enough.
			positions[n] = start + i
			if *(*uint64)(unsafe.Add(unsafe.Pointer(&run[i].key), unsafe.Sizeof(run[i].key)-8)) != 0 {
				n++
			}
		}
		for _, at := range positions[:n] {
			if !yield(at) {
				return
			}
		}
	}
}

// reset keeps the arrays, unless they were mostly idle.
func (t *table[T, Witness]) reset() {
	if 4*t.used < len(t.slots) {
		t.slots, t.witnesses = nil, nil
	}
	clear(t.slots)
	t.used = 0
}

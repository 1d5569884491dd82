package degree

import (
	"cmp"
	"math"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// denseCounts is one thread's counts for the ids in a window, in arrays indexed
// by id. Counting waits on memory, so a counter is one byte, and each time it
// wraps a carry goes to a small table.
type denseCounts struct {
	base    uint64
	in, out []uint8
	// witnesses holds the low half of an id in the window.
	witnesses []uint32
	carries   hashtable.Map[uint64, carry]
	// seen is the range of recent batches, until there is a window.
	seen    stretch
	batches int
	started uint64 // times that an out counter left 0: about the nodes seen

	events          []event
	inside, outside [2][]uint64
	wrapped         []uint64
	numbers         []uint32
}

// carry is by side.
type carry [2]uint64

const denseSlotSize = 1 + 1 + 4

// add counts the edges that lie in the window, first widening it if allow
// agrees. It returns the other edges, which are valid until the next call.
func (d *denseCounts) add(sources, targets []uint64, allow func(from, to, nodesSeen uint64) bool) (restSources, restTargets []uint64) {
	size := uint64(len(d.in))
	if len(sources) == 0 ||
		size > 0 && ids.AllWithin(sources, d.base, d.base+size-1) && ids.AllWithin(targets, d.base, d.base+size-1) ||
		d.widen(sources, targets, allow) {
		d.count(sources, targets)
		return nil, nil
	}
	if size == 0 {
		return sources, targets
	}
	for side := range 2 {
		d.inside[side], d.outside[side] = d.inside[side][:0], d.outside[side][:0]
	}
	for i, source := range sources {
		edges := &d.outside
		if source-d.base < size && targets[i]-d.base < size {
			edges = &d.inside
		}
		edges[0], edges[1] = append(edges[0], source), append(edges[1], targets[i])
	}
	d.count(d.inside[0], d.inside[1])
	return d.outside[0], d.outside[1]
}

func (d *denseCounts) widen(sources, targets []uint64, allow func(from, to, nodesSeen uint64) bool) bool {
	if max(sources[0], targets[0])-min(sources[0], targets[0]) >= math.MaxUint32/2 {
		return false // spares sparse ids the passes below
	}
	least, greatest := min(slices.Min(sources), slices.Min(targets)), max(slices.Max(sources), slices.Max(targets))
	size := uint64(len(d.in))
	if size > 0 {
		least, greatest = min(least, d.base), max(greatest, d.base+size-1)
	} else {
		// One batch of sorted edges shows only part of the range, and widening later
		// means a copy. The range is forgotten now and then, in case an outlier set it.
		const remembered = 512
		if d.batches%remembered != 0 {
			least, greatest = min(least, d.seen.first), max(greatest, d.seen.last)
		}
		d.seen, d.batches = stretch{least, greatest}, d.batches+1
	}
	if greatest-least >= math.MaxUint32/2 {
		return false
	}
	// Slack keeps a window that widens step by step from being copied at each.
	slack := (greatest-least)/64 + size/4
	if size == 0 || least < d.base {
		least -= min(least, slack)
	}
	if size == 0 || greatest > d.base+size-1 {
		greatest += min(math.MaxUint64-greatest, slack)
	}
	wider := greatest - least + 1
	if !allow(size, wider, d.started) {
		return false
	}
	shift := min(d.base-least, wider)
	d.base = least
	d.in = moved(d.in, shift, wider)
	d.out = moved(d.out, shift, wider)
	d.witnesses = moved(d.witnesses, shift, wider)
	return true
}

func moved[T uint8 | uint32](old []T, shift, size uint64) []T {
	array := bigarray.Make[T](int(size))
	copy(array[shift:], old)
	return array
}

// event is a row, above the 0 or 1 that its counter has come to: it has wrapped, or this may be its first edge.
type event uint32

func (d *denseCounts) count(sources, targets []uint64) {
	if ids.ComeInRuns(sources) {
		d.countRuns(sources, targets)
	} else {
		d.setWitnesses(d.increment(d.out, sources, outEdges), sources, targets)
	}
	d.increment(d.in, targets, inEdges)
}

// increment counts keys and their carries. It returns the rows whose counters have come to 1.
func (d *denseCounts) increment(counters []uint8, keys []uint64, s side) (firsts []event) {
	d.events, d.wrapped = slices.Grow(d.events[:0], len(keys)), slices.Grow(d.wrapped[:0], len(keys))
	events := d.events[:increment(counters, d.base, keys, d.events[:len(keys)])]
	wrapped := d.wrapped[:len(keys)]
	n := 0
	for i, e := range events {
		events[n], wrapped[i-n] = e>>8, keys[e>>8]
		n += int(e & 1)
	}
	wrapped = wrapped[:len(events)-n]
	d.numbers = slices.Grow(d.numbers[:0], len(wrapped))[:len(wrapped)]
	d.carries.AddAll(d.numbers, wrapped)
	for _, number := range d.numbers {
		d.carries.Entries[number].Value[s] += 1 << 8
	}
	return events[:n]
}

// countRuns is for edges ordered by source, where each increment would wait for the one before.
func (d *denseCounts) countRuns(sources, targets []uint64) {
	for start, length := 0, 0; start < len(sources); start += length {
		source := sources[start]
		length = ids.RunLength(sources[start:])
		slot := source - d.base
		if d.out[slot] == 0 {
			d.witnesses[slot] = uint32(targets[start])
			d.started++
		}
		sum := uint64(d.out[slot]) + uint64(length)
		d.out[slot] = uint8(sum)
		if sum > math.MaxUint8 {
			carried, _ := d.carries.At(source)
			carried[outEdges] += sum &^ math.MaxUint8
		}
	}
}

func (d *denseCounts) setWitnesses(rows []event, sources, targets []uint64) {
	d.started += uint64(len(rows))
	var slots [bigarray.Run]uint32
	for run := range slices.Chunk(rows, len(slots)) {
		for i, row := range run {
			slots[i] = uint32(sources[row] - d.base)
		}
		bigarray.PrefetchAt(d.witnesses, slots[:len(run)])
		for i, row := range run {
			d.witnesses[slots[i]] = uint32(targets[row])
		}
	}
}

func (d *denseCounts) witness(slot uint64) uint64 {
	return d.base + uint64(d.witnesses[slot]-uint32(d.base))
}

func (d *denseCounts) flushCarries(out *block.Router[uint64]) {
	for _, entry := range d.carries.Entries {
		node := Node[uint64]{
			entry.Key, entry.Value[inEdges], entry.Value[outEdges], d.witness(entry.Key - d.base), entry.Value[outEdges] > 0,
		}
		node.Encode(out.To(entry.Key))
	}
}

// stretch is a range of ids, from first to last.
type stretch struct{ first, last uint64 }

// stretchesOf covers the windows of all threads without overlap.
func stretchesOf(windows []*denseCounts) (stretches []stretch) {
	const length = 1 << 16
	sorted := slices.SortedFunc(slices.Values(windows), func(a, b *denseCounts) int { return cmp.Compare(a.base, b.base) })
	for _, window := range sorted {
		for slot := 0; slot < len(window.in); slot += length {
			next := stretch{window.base + uint64(slot), window.base + uint64(min(slot+length, len(window.in))-1)}
			if len(stretches) > 0 {
				covered := stretches[len(stretches)-1].last
				if next.last <= covered {
					continue
				}
				next.first = max(next.first, covered+1)
			}
			stretches = append(stretches, next)
		}
	}
	return stretches
}

// flush emits one record a node, summed over all threads.
func (s stretch) flush(windows []*denseCounts, out *block.Router[uint64]) {
	for offset := range s.last - s.first + 1 {
		id := s.first + offset
		var inDegree, outDegree, witness uint64
		for _, window := range windows {
			if slot := id - window.base; slot < uint64(len(window.in)) {
				count, own := window.out[slot], window.witness(slot)
				inDegree, outDegree = inDegree+uint64(window.in[slot]), outDegree+uint64(count)
				if count > 0 {
					witness = own
				}
			}
		}
		if inDegree+outDegree > 0 {
			encodeNode(out.To(id), id, inDegree, outDegree, witness, outDegree > 0)
		}
	}
}

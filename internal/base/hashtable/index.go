package hashtable

import (
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
)

// Index finds the position of a key in a fixed list: by an array where integer
// keys are dense, else by hashing. It is safe for concurrent use.
type Index[K ids.Key] struct {
	hashed Map[K, struct{}]
	base   uint64
	dense  []uint32 // position plus 1, and last a 0 for all keys outside
}

// NewIndex indexes keys on so many threads. The keys must not change afterwards.
// Of those that are equal it finds one, always the same.
func NewIndex[K ids.Key](keys []K, threads int) *Index[K] {
	const span = 64 * bigarray.Run
	x := new(Index[K])
	insert := x.insertHashed
	if !ids.IsText[K]() && len(keys) > 0 {
		const slotsPerKey = 6 // as much memory as hashing takes
		integers := ids.AsSlice[uint64](keys)
		x.base = slices.Min(integers)
		if width := slices.Max(integers) - x.base; width/slotsPerKey < uint64(len(keys)) && width < uint64(Missing)-1 {
			x.dense, insert = bigarray.Make[uint32](int(width)+2), x.insertDense
		}
	}
	if x.dense == nil {
		x.hashed.Entries = unsafe.Slice((*Entry[K, struct{}])(unsafe.Pointer(unsafe.SliceData(keys))), len(keys))
		x.hashed.slots = bigarray.Make[uint64](slotsFor(len(keys)))
	}
	parallel.Spans(len(keys), span, threads, func(_, start, end int) {
		for ; start < end; start += bigarray.Run {
			insert(keys[start:min(start+bigarray.Run, end)], uint32(start))
		}
	})
	return x
}

func (x *Index[K]) insertDense(run []K, first uint32) {
	var buffer [bigarray.Run]uint32
	slots := x.slotsOf(buffer[:len(run)], run)
	bigarray.PrefetchAt(x.dense, slots)
	for i, slot := range slots {
		atomic.StoreUint32(&x.dense[slot], first+uint32(i)+1)
	}
}

func (x *Index[K]) slotsOf(slots []uint32, keys []K) []uint32 {
	base, outside := x.base, uint64(len(x.dense)-1)
	for i, key := range ids.AsSlice[uint64](keys) {
		slots[i] = uint32(min(key-base, outside))
	}
	return slots
}

func (x *Index[K]) insertHashed(run []K, first uint32) {
	var buffer [bigarray.Run]uint64
	hashes, slots := ids.HashAll(buffer[:], run), x.hashed.slots
	mask := uint64(len(slots) - 1)
	x.hashed.prefetchSlots(hashes)
	for i, hash := range hashes {
		for at := hash & mask; !atomic.CompareAndSwapUint64(&slots[at], 0, hash<<32|uint64(first+uint32(i)+1)); at = (at + 1) & mask {
			if slot := atomic.LoadUint64(&slots[at]); uint32(slot>>32) == uint32(hash) && x.hashed.Entries[uint32(slot)-1].Key == run[i] {
				break
			}
		}
	}
}

// Find returns the position of key, or Missing.
func (x *Index[K]) Find(key K) uint32 {
	if x.dense == nil {
		return x.hashed.Find(key)
	}
	return x.dense[min(ids.As[uint64](key)-x.base, uint64(len(x.dense)-1))] - 1
}

// FindAll stores the position of every key, or Missing, in positions.
func (x *Index[K]) FindAll(positions []uint32, keys []K) {
	if x.dense == nil {
		x.hashed.FindAll(positions, keys)
		return
	}
	positions = x.slotsOf(positions[:len(keys)], keys)
	bigarray.Gather(x.dense, positions)
	for i := range positions {
		positions[i]--
	}
}

// Lookup gives each key of an Index a value.
type Lookup[K ids.Key] struct {
	index  *Index[K]
	values []uint32
}

// Through uses up the index. The key at a position gets the value at the next, and all others the first.
func (x *Index[K]) Through(values []uint32, threads int) Lookup[K] {
	parallel.Spans(len(x.dense), 64*bigarray.Run, threads, func(_, start, end int) { bigarray.Gather(values, x.dense[start:end]) })
	return Lookup[K]{x, values}
}

// Values stores those of keys in the start of values, and returns that.
func (l Lookup[K]) Values(values []uint32, keys []K) []uint32 {
	values = values[:len(keys)]
	if l.index.dense != nil {
		bigarray.Gather(l.index.dense, l.index.slotsOf(values, keys))
		return values
	}
	l.index.FindAll(values, keys)
	for i := range values {
		values[i]++ // Missing wraps round to 0
	}
	bigarray.Gather(l.values, values)
	return values
}

// Value is Values for one key.
func (l Lookup[K]) Value(key K) uint32 {
	if l.index.dense != nil {
		return l.index.Find(key) + 1
	}
	return l.values[l.index.Find(key)+1]
}

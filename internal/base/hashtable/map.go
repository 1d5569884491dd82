// Package hashtable has the flat tables that the kernels count and join in.
package hashtable

import (
	"math/bits"
	"unsafe"

	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// Entry is a key with its value.
type Entry[K ids.Key, V any] struct {
	Value V // first, so that an empty V takes no room
	Key   K
}

// Map numbers keys from 0 in order of arrival and keeps a value for each.
// Unlike Go's map it knows its size in bytes, looks up whole batches so that
// cache misses overlap, and its numbers can index other arrays. The zero value
// is empty. Reads may be concurrent; writes may not.
type Map[K ids.Key, V any] struct {
	Entries []Entry[K, V]
	// Arena holds the text of keys, and of values if the caller puts it there.
	Arena ids.Arena
	// A slot is 0, or the low half of a hash above the entry's number plus 1.
	slots []uint64
	// mostlyNew is set after a run of keys that had few entries to prefetch.
	mostlyNew bool
}

// Missing is the number of a key that is not in the map.
const Missing = ^uint32(0)

// Len returns the number of keys.
func (m *Map[K, V]) Len() int { return len(m.Entries) }

// Bytes returns the memory in use.
func (m *Map[K, V]) Bytes() int64 {
	return int64(cap(m.Entries))*int64(unsafe.Sizeof(Entry[K, V]{})) + 8*int64(len(m.slots)) + m.Arena.Bytes()
}

// Reserve makes room for n more keys.
func (m *Map[K, V]) Reserve(n int) {
	need := len(m.Entries) + n
	if need > cap(m.Entries) {
		m.Entries = append(bigarray.Make[Entry[K, V]](max(need, cap(m.Entries)*3/2))[:0], m.Entries...)
	}
	if 3*need < 2*len(m.slots) {
		return
	}
	slots := bigarray.Make[uint64](slotsFor(need))
	mask := uint64(len(slots) - 1)
	for _, slot := range m.slots {
		if slot != 0 {
			at := slot >> 32 & mask
			for slots[at] != 0 {
				at = (at + 1) & mask
			}
			slots[at] = slot
		}
	}
	m.slots = slots
}

func slotsFor(keys int) int { return max(16, 1<<bits.Len(uint(keys*3/2))) }

// Keys returns those of a set, in order of their numbers and without a copy.
func Keys[K ids.Key](set *Map[K, struct{}]) []K {
	return unsafe.Slice((*K)(unsafe.Pointer(unsafe.SliceData(set.Entries))), len(set.Entries))
}

// probe returns the number of key, or Missing and the slot where it belongs.
func (m *Map[K, V]) probe(key K, hash uint64) (number uint32, at uint64) {
	mask := uint64(len(m.slots) - 1)
	for at = hash & mask; ; at = (at + 1) & mask {
		slot := m.slots[at]
		number = uint32(slot) - 1
		if slot == 0 || uint32(slot>>32) == uint32(hash) && m.Entries[number].Key == key {
			return number, at
		}
	}
}

// Find returns the number of key, or Missing.
func (m *Map[K, V]) Find(key K) uint32 {
	if len(m.Entries) == 0 {
		return Missing
	}
	number, _ := m.probe(key, ids.Hash(key))
	return number
}

// Add returns the number of key, and whether the key is new. The map keeps a
// copy of the key.
func (m *Map[K, V]) Add(key K) (number uint32, added bool) {
	if len(m.Entries) == cap(m.Entries) || 3*len(m.Entries) >= 2*len(m.slots) {
		m.Reserve(1)
	}
	hash := ids.Hash(key)
	number, at := m.probe(key, hash)
	if added = number == Missing; added {
		number = uint32(len(m.Entries))
		m.Entries = append(m.Entries, Entry[K, V]{Key: ids.Keep(&m.Arena, key)})
		m.slots[at] = hash<<32 | uint64(number+1)
	}
	return number, added
}

// At returns the value of key, adding the key if it is new. The pointer is
// valid until the next addition.
func (m *Map[K, V]) At(key K) (value *V, added bool) {
	number, added := m.Add(key)
	return &m.Entries[number].Value, added
}

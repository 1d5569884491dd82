package hashtable

import (
	"unsafe"

	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// FindAll stores the number of every key, or Missing, in numbers.
func (m *Map[K, V]) FindAll(numbers []uint32, keys []K) {
	if len(m.Entries) == 0 {
		for i := range keys {
			numbers[i] = Missing
		}
		return
	}
	var buffer [bigarray.Run]uint64
	for start := 0; start < len(keys); start += len(buffer) {
		run, found := keys[start:min(start+len(buffer), len(keys))], numbers[start:]
		hashes := ids.HashAll(buffer[:], run)
		m.guess(found[:len(run)], hashes)
		for i, key := range run {
			if guess := found[i]; guess != Missing && m.Entries[guess].Key != key {
				found[i], _ = m.probe(key, hashes[i])
			}
		}
	}
}

// AddAll stores the number of every key in numbers, adding the new keys.
func (m *Map[K, V]) AddAll(numbers []uint32, keys []K) {
	var buffer [bigarray.Run]uint64
	for start := 0; start < len(keys); start += len(buffer) {
		run, found := keys[start:min(start+len(buffer), len(keys))], numbers[start:]
		hashes, known := ids.HashAll(buffer[:], run), len(m.Entries)
		m.Reserve(len(run))
		if m.mostlyNew {
			m.prefetchSlots(hashes)
		} else {
			m.guess(found[:len(run)], hashes)
		}
		m.insert(found[:len(run)], run, hashes)
		m.mostlyNew = 4*(len(m.Entries)-known) > 3*len(run)
	}
}

// insert needs room for all the keys.
func (m *Map[K, V]) insert(numbers []uint32, keys []K, hashes []uint64) {
	slots, entries, mask := m.slots, m.Entries, uint64(len(m.slots)-1)
	keys, numbers = keys[:len(hashes)], numbers[:len(hashes)]
	for i, hash := range hashes {
		at := hash & mask
		slot := slots[at]
		for slot != 0 && (uint32(slot>>32) != uint32(hash) || entries[uint32(slot)-1].Key != keys[i]) {
			at = (at + 1) & mask
			slot = slots[at]
		}
		if slot == 0 {
			entries = entries[:len(entries)+1]
			slot = hash<<32 | uint64(len(entries))
			slots[at], entries[len(entries)-1].Key = slot, keys[i]
			if ids.IsText[K]() {
				entries[len(entries)-1].Key = ids.Keep(&m.Arena, keys[i])
			}
		}
		numbers[i] = uint32(slot) - 1
	}
	m.Entries = entries
}

func (m *Map[K, V]) prefetchSlots(hashes []uint64) {
	var homes [bigarray.Run]uint32
	for i, hash := range hashes {
		homes[i] = uint32(hash & uint64(len(m.slots)-1))
	}
	bigarray.PrefetchAt(m.slots, homes[:len(hashes)])
}

// guess finds the entry whose hash matches each of hashes, and draws it into
// the cache. Each pass prefetches what the next one reads.
func (m *Map[K, V]) guess(numbers []uint32, hashes []uint64) {
	slots, entries := m.slots, m.Entries
	mask := uint64(len(slots) - 1)
	m.prefetchSlots(hashes)
	for i, hash := range hashes {
		at := hash & mask
		for slots[at] != 0 && uint32(slots[at]>>32) != uint32(hash) {
			at = (at + 1) & mask
		}
		numbers[i] = uint32(slots[at]) - 1
	}
	bigarray.PrefetchAt(entries, numbers)
	if !ids.IsText[K]() {
		return
	}
	// A text may straddle two cache lines, so both its ends are fetched.
	var buffer [2 * bigarray.Run]unsafe.Pointer
	ends := buffer[:0]
	for _, number := range numbers {
		if number == Missing {
			continue
		}
		if text := ids.As[string](entries[number].Key); text != "" {
			first := unsafe.Pointer(unsafe.StringData(text))
			ends = append(ends, first, unsafe.Add(first, len(text)-1))
		}
	}
	bigarray.Prefetch(ends)
}

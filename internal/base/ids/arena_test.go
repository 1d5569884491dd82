package ids

import (
	"bytes"
	"testing"
)

func TestArenaKeepsCopies(t *testing.T) {
	var arena Arena
	if Keep(&arena, uint64(7)) != 7 || arena.Bytes() != 0 {
		t.Error("an integer is altered, or takes room")
	}
	sizes := []int{3, 0, 253, 1, 5000, 100_000, 9} // within a chunk, filling one, and beyond the largest
	var kept []string
	var total int64
	for i, size := range sizes {
		buffer := bytes.Repeat([]byte{'a' + byte(i)}, size)
		kept, total = append(kept, Keep(&arena, View(buffer))), total+int64(size)
		clear(buffer)
		if arena.Used() < total || arena.Used() > arena.Bytes() {
			t.Errorf("%d bytes kept, but %d of %d used", total, arena.Used(), arena.Bytes())
		}
	}
	for i, size := range sizes {
		if kept[i] != string(bytes.Repeat([]byte{'a' + byte(i)}, size)) {
			t.Errorf("key %d was overwritten", i)
		}
	}
}

func TestResetArenaHoldsAsMuchAgain(t *testing.T) {
	const key = "1234567"
	for _, keys := range []int64{0, 1, 20_000} {
		var arena Arena
		fill := func() {
			for range keys {
				Keep(&arena, key)
			}
		}
		fill()
		size := arena.Bytes()
		arena.Reset()
		if arena.Used() != 0 {
			t.Errorf("%d keys: %d bytes are used after Reset", keys, arena.Used())
		}
		fill()
		if arena.Bytes() != size || arena.Used() != keys*int64(len(key)) {
			t.Errorf("%d keys: %d of %d bytes are used, and it had %d", keys, arena.Used(), arena.Bytes(), size)
		}
		if allocations := testing.AllocsPerRun(3, func() { arena.Reset(); fill() }); allocations > 0 {
			t.Errorf("%d keys: %v allocations for each further filling", keys, allocations)
		}
	}
}

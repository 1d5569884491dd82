package hashtable

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

func checkNumbers[K ids.Key](t *testing.T, call string, want map[K]uint32, keys []K, got []uint32) {
	t.Helper()
	for i, key := range keys {
		number, found := want[key]
		if !found {
			number = Missing
		}
		if got[i] != number {
			t.Fatalf("%s gives %d for %v, want %d", call, got[i], key, number)
		}
	}
}

func each[K ids.Key](keys []K, number func(K) uint32) (numbers []uint32) {
	for _, key := range keys {
		numbers = append(numbers, number(key))
	}
	return numbers
}

// keyings give the nth key. Those that collide share the half of a hash that a slot holds.
var keyings = map[string]func(n uint64) uint64{
	"dense":     func(n uint64) uint64 { return n },
	"topmost":   func(n uint64) uint64 { return math.MaxUint64 - 3*n },
	"sparse":    ids.Mix,
	"colliding": func(n uint64) uint64 { return ids.Unmix(n<<32 | uint64(uint32(ids.Mix(n/8)))) },
}

// text is distinct for each n, and empty for 0.
func text(n uint64) string { return strconv.FormatUint(n+1, 2)[1:] }

func checkMap[K ids.Key](t *testing.T, key func(uint64) K) {
	random := rand.New(rand.NewPCG(1, 1))
	var m Map[K, int]
	want, counts := map[K]uint32{}, map[K]int{}
	for round := range 20 {
		keys := make([]K, 1+random.IntN(3*bigarray.Run))
		for i := range keys {
			keys[i] = key(random.Uint64N(3000))
		}
		numbers := make([]uint32, len(keys))
		m.FindAll(numbers, keys)
		checkNumbers(t, "FindAll", want, keys, numbers)
		checkNumbers(t, "Find", want, keys, each(keys, m.Find))
		batched := round%2 == 0
		if batched {
			m.AddAll(numbers, keys)
		}
		for _, key := range keys {
			_, known := want[key]
			if !known {
				want[key] = uint32(len(want))
			}
			value, added := m.At(key)
			if added != (!known && !batched) || *value != counts[key] {
				t.Fatalf("At gives %d, %v for %v, which came %d times", *value, added, key, counts[key])
			}
			*value++
			counts[key]++
		}
		if batched {
			checkNumbers(t, "AddAll", want, keys, numbers)
		}
		if m.Len() != len(want) {
			t.Fatalf("%d keys, want %d", m.Len(), len(want))
		}
	}
}

func checkIndex[K ids.Key](t *testing.T, key func(uint64) K) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, size := range []int{0, 1, 2, 3*bigarray.Run + 1, 200 * bigarray.Run} {
		var members []K
		want := map[K]uint32{}
		for _, n := range random.Perm(2 * size)[:size] {
			member := key(uint64(n + 2)) // so that some keys lie beyond either end
			want[member], members = uint32(len(members)), append(members, member)
		}
		keys := make([]K, 2*size+4)
		for n := range keys {
			keys[n] = key(uint64(n))
		}
		index, positions := NewIndex(members, 3), make([]uint32, len(keys))
		index.FindAll(positions, keys)
		checkNumbers(t, "Index.FindAll", want, keys, positions)
		checkNumbers(t, "Index.Find", want, keys, each(keys, index.Find))

		values := []uint32{Missing}
		for position := range members {
			values = append(values, uint32(position))
		}
		lookup := index.Through(values, 3)
		checkNumbers(t, "Lookup.Values", want, keys, lookup.Values(positions, keys))
		checkNumbers(t, "Lookup.Value", want, keys, each(keys, lookup.Value))

		twice := slices.Concat(members, members)
		repeated := NewIndex(twice, 3)
		for _, member := range members {
			if twice[repeated.Find(member)] != member {
				t.Fatalf("%v is not found where it comes twice", member)
			}
		}
	}
}

func TestMapAndIndexMatchGoMaps(t *testing.T) {
	for name, key := range keyings {
		t.Run(name, func(t *testing.T) { checkMap(t, key); checkIndex(t, key) })
	}
	t.Run("text", func(t *testing.T) { checkMap(t, text); checkIndex(t, text) })
}

func TestMapCopiesTextKeys(t *testing.T) {
	var m Map[string, struct{}]
	buffer := []byte("ann")
	m.Add(ids.View(buffer))
	clear(buffer)
	if m.Find("ann") != 0 {
		t.Errorf("the key has become %q", m.Entries[0].Key)
	}
}

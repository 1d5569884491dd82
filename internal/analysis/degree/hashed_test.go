package degree

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// totalsOf returns what a table emits, once fill has added to it.
func totalsOf[K ids.Key](memory int64, newCounts func(*kernel.Step) counts[K], fill func(counts[K], *block.Router[K])) map[K]total[K] {
	var blocks [][]byte
	collect := func(_ int, packed []byte) { blocks = append(blocks, packed) }
	step := kernel.NewStep(kernel.Config{Memory: memory, Threads: 1, Partitions: 1}, collect)
	table, out := newCounts(step), block.NewRouter[K](partialKind, step.Route())
	fill(table, out)
	table.settle(0, out)
	for _, flush := range table.flushes() {
		flush(out)
	}
	out.Flush()
	totals := map[K]total[K]{}
	for _, entry := range merge[K](step, blocks).Entries {
		totals[entry.Key] = entry.Value
	}
	return totals
}

// checkLoops gives the nth id n%5+1 self-loops, one a batch.
func checkLoops(t *testing.T, all []string) {
	t.Helper()
	want := map[string]total[string]{}
	got := totalsOf(64<<20, newTextCounts, func(table counts[string], out *block.Router[string]) {
		for pass := range 5 {
			var batch []string
			for n, id := range all {
				if pass <= n%5 {
					batch, want[id] = append(batch, id), total[string]{uint64(pass + 1), uint64(pass + 1), id}
				}
			}
			table.add(0, edgebatch.Batch[string]{Sources: batch, Targets: batch}, out)
		}
	})
	if !maps.Equal(got, want) || len(want) != len(all) {
		t.Errorf("got %d nodes, or other degrees than those of the %d given", len(got), len(all))
	}
}

func TestEveryByteOfATextTellsIDsApart(t *testing.T) {
	all := []string{strings.Repeat("x", ids.MaxLength), strings.Repeat("x", ids.MaxLength-1) + "y"}
	for length := range 2*longestShort + 3 {
		// Followed by more zeros in memory, and so like a longer id.
		all = append(all, strings.Repeat("\x00", 64)[:length])
		for at := range length {
			for _, other := range []string{"\x01", "\xff"} {
				all = append(all, (strings.Repeat("\x00", at) + other + strings.Repeat("\x00", length-at-1) + "junk")[:length])
			}
		}
	}
	checkLoops(t, all)
}

func TestLongIDsOfOneHashStayApart(t *testing.T) {
	shard := new(textShard)
	shard.long.grow(0)
	const hash = math.MaxUint32 // whose search wraps round
	for pass := range 2 {
		for n := range 10 {
			id := fmt.Sprintf("%040d", n)
			if at := shard.placeLong(id, hash); shard.long.slots[at].counts[inEdges] != uint32(pass) || shard.long.add(at, inEdges, 1) {
				t.Fatalf("%s shares a slot", id)
			}
		}
	}
}

func TestCountingAtHomeAgreesWithPlainGo(t *testing.T) {
	checkAtHome(t, func(r *rand.Rand) uint64 { return 1 + r.Uint64N(300)<<55 })
	checkAtHome(t, func(r *rand.Rand) shortText { return shortText{r.Uint64N(7), r.Uint64N(7), 1 + r.Uint64N(7)} })
}

func checkAtHome[T tableKey](t *testing.T, key func(*rand.Rand) T) {
	random := rand.New(rand.NewPCG(1, 1))
	var known table[T, uint32]
	for known.grow(0); known.hasRoom(); {
		next := key(random)
		known.add(known.place(&next, hashOfKey(&next)), side(random.IntN(2)), 1)
	}
	for _, length := range []int{0, 1, 63, 64, 65, 1000} {
		probes := make([]probe[T], length)
		for row := range probes {
			next := key(random)
			probes[row] = probe[T]{next, hashOfKey(&next), uint16(row), uint16(random.Uint32())}
		}
		s, slots := side(length%2), slices.Clone(known.slots)
		got, want := countAtHome(slots, slices.Clone(probes), s), countAtHomePlainly(known.slots, probes, s)
		if !slices.Equal(got, want) || !slices.Equal(slots, known.slots) || length > 1 && len(got) == length {
			t.Errorf("%T, %d probes: %d are left, and %d by plain Go", probes, length, len(got), len(want))
		}
	}
}

func TestDegreesPassThirtyTwoBits(t *testing.T) {
	const batches = 5
	const degree = batches * edgebatch.BatchSize * math.MaxUint16
	heavy := slices.Repeat([]uint16{math.MaxUint16}, edgebatch.BatchSize)
	texts := totalsOf(1<<20, newTextCounts, func(table counts[string], out *block.Router[string]) {
		for range batches {
			table.(*textCounts).count(0, ends[string]{inEdges, slices.Repeat([]string{"hub"}, len(heavy)), heavy, nil, false}, out)
		}
	})
	integers := totalsOf(1<<20, newIntegerCounts, func(table counts[uint64], out *block.Router[uint64]) {
		for range batches {
			table.(*integerCounts).sparse.count(0, ends[uint64]{inEdges, make([]uint64, len(heavy)), heavy, nil, false}, out)
		}
	})
	if texts["hub"].in != degree || integers[0].in != degree {
		t.Errorf("got %v and %v, want %d", texts, integers, uint64(degree))
	}
}

func TestCodesCountAsTheirIDsDo(t *testing.T) {
	for _, memory := range []int64{1 << 20, 64 << 20} {
		random := rand.New(rand.NewPCG(1, 1))
		want, edges := map[string][2]uint64{}, map[[2]string]bool{}
		got := totalsOf(memory, newTextCounts, func(table counts[string], out *block.Router[string]) {
			// The first fills its counters, and the last but one is not worth a tally.
			for number, size := range []int{2, 300, 5000, 100_000, 7} {
				dictionary := make([]string, size+1) // with an entry that no row has
				for i := range dictionary {
					dictionary[i] = fmt.Sprint(strings.Repeat("long", i%2*7), number+2*i)
				}
				for range 20 - 4*number {
					var codes [2]edgebatch.Codes[string]
					var keys [2][]string
					for row := range edgebatch.BatchSize / 2 {
						for s := range codes {
							index := random.IntN(size)
							codes[s] = edgebatch.Codes[string]{Indexes: append(codes[s].Indexes, int32(index)), Dictionary: dictionary}
							keys[s] = append(keys[s], dictionary[index])
							degrees := want[dictionary[index]]
							degrees[s]++
							want[dictionary[index]] = degrees
						}
						edges[[2]string{keys[outEdges][row], keys[inEdges][row]}] = true
					}
					table.add(0, edgebatch.Batch[string]{
						Sources: keys[outEdges], Targets: keys[inEdges],
						SourceCodes: codes[outEdges], TargetCodes: codes[inEdges],
					}, out)
				}
			}
		})
		for id, sum := range got {
			if want[id] != [2]uint64{sum.in, sum.out} || sum.out > 0 && !edges[[2]string{id, sum.witness}] || len(got) != len(want) {
				t.Fatalf("%s, of %d nodes, has %v; want %v, of %d", id, len(got), sum, want[id], len(want))
			}
		}
	}
}

package unionfind

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
)

// partition names each member's set by its smallest member.
type partition []uint32

func (p partition) union(a, b uint32) {
	kept, dropped := min(p[a], p[b]), max(p[a], p[b])
	for member := range p {
		if p[member] == dropped {
			p[member] = kept
		}
	}
}

func TestForestMatchesANaivePartition(t *testing.T) {
	for seed := range uint64(40) {
		random, threads := rand.New(rand.NewPCG(seed, 1)), 1+int(seed%4)
		var forest Forest
		var want partition
		for _, size := range []int{1, 30, 10, 500} { // growing keeps the sets, and never shrinks
			for forest.Grow(size); len(want) < size; {
				want = append(want, uint32(len(want)))
			}
			var group sync.WaitGroup
			for range threads {
				pairs := make([][2]uint32, random.IntN(size/threads+2))
				for i := range pairs {
					pairs[i] = [2]uint32{random.Uint32N(uint32(size)), random.Uint32N(uint32(size))}
					want.union(pairs[i][0], pairs[i][1])
				}
				group.Go(func() {
					for _, pair := range pairs {
						forest.Union(pair[0], pair[1])
					}
				})
			}
			group.Wait()
			for member, root := range want {
				if got := forest.Find(uint32(member)); got != root {
					t.Fatalf("seed %d: the root of %d is %d, want %d", seed, member, got, root)
				}
			}
			if sets := len(slices.Compact(slices.Sorted(slices.Values(want)))); forest.Sets() != sets {
				t.Fatalf("seed %d: %d sets, want %d", seed, forest.Sets(), sets)
			}
		}
	}
}

func TestBatchesAgreeWithSingleCalls(t *testing.T) {
	const members, threads = 100_000, 3 // enough to be prefetched
	random := rand.New(rand.NewPCG(1, 1))
	var got, want Forest
	got.Grow(members)
	want.Grow(members)
	var group sync.WaitGroup
	for range threads {
		a, b := make([]uint32, members/5), make([]uint32, members/5)
		for i := range a {
			a[i], b[i] = random.Uint32N(members), random.Uint32N(members)
			want.Union(a[i], b[i])
		}
		group.Go(func() { got.UnionAll(a, b) })
	}
	group.Wait()
	roots := make([]uint32, members/2) // so that Number meets long paths too
	for i := range roots {
		roots[i] = uint32(i)
	}
	got.FindAll(roots)
	open := got.Sets()
	sets, count := got.Number()
	numbers := map[uint32]int{}
	for member := range uint32(members) {
		root := want.Find(member)
		if root == member {
			numbers[root] = len(numbers)
		}
		if int(sets[member]) != numbers[root] || int(member) < len(roots) && roots[member] != root {
			t.Fatalf("%d is in set %d, want %d with root %d", member, sets[member], numbers[root], root)
		}
	}
	if count != want.Sets() || open != count {
		t.Errorf("got %d and %d sets, want %d", open, count, want.Sets())
	}
}

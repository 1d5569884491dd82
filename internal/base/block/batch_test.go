package block

import (
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

func TestPairsComeBackInTheirPartitions(t *testing.T) {
	checkPairs(t, func(n int) uint64 { return uint64(n) << (n / 9000 * 8) })
	checkPairs(t, func(n int) string { return fmt.Sprint(n) })
}

func checkPairs[K ids.Key](t *testing.T, id func(int) K) {
	const pairs, kind, otherKind = 50_000, 100, 101
	first, second := make([]K, pairs), make([]K, pairs)
	for n := range first {
		first[n], second[n] = id(n), id(n+1)
	}
	var blocks [2][][]byte
	collect := func(partition int, packed []byte) { blocks[partition] = append(blocks[partition], packed) }
	route := Route{Partitions: 2, Buffer: 1 << 15, Emit: collect}
	out, others := NewRouter[K](kind, route), NewRouter[K](otherKind, route)
	out.AddPairs(make([]uint64, 20_000), first[:20_000], second[:20_000])
	others.AppendPairs(0, first[:5], second[:5])
	others.Flush()
	out.AddPairs([]uint64{1 << 63}, second[:1], first[:1])
	for start := 20_000; start < pairs; start += 1000 {
		out.AppendPairs(0, first[start:start+1000], second[start:start+1000])
	}
	out.AppendPairs(0, nil, nil)
	out.Flush()

	got := [2][]K{make([]K, pairs), make([]K, pairs)}
	var shares sync.Map
	Share(blocks[0], kind, 3, func(share [][]byte, at int) {
		shares.Store(at, true)
		for a, b := range PairsIn[K](share, kind) {
			copy(got[0][at:], a)
			at += copy(got[1][at:], b)
		}
	})
	shares.Delete(0)
	isShared := false
	for range shares.Range {
		isShared = true
	}
	countsAgree := Count(blocks[0], kind) == pairs && Count(blocks[1], kind) == 1
	if !slices.Equal(got[0], first) || !slices.Equal(got[1], second) || !countsAgree || !isShared {
		t.Errorf("%T: got other pairs, %d and %d of them; shared %v", first, Count(blocks[0], kind), Count(blocks[1], kind), isShared)
	}
}

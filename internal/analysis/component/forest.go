package component

import (
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/base/unionfind"
)

// outside is the member of a forest that stands for all that is ruled out.
// Being the smallest, it is the root of its set, and that set is the first.
const outside = 0

// findMembers stores the place of each key in a forest over an index. A missing key wraps round to outside.
func findMembers[K ids.Key](index *hashtable.Index[K], members []uint32, keys []K) []uint32 {
	index.FindAll(members, keys)
	return asMembers(members[:len(keys)])
}

func asMembers(positions []uint32) []uint32 {
	for i := range positions {
		positions[i]++
	}
	return positions
}

// joinEach joins the member at each position to that of the key there.
func joinEach[K ids.Key](forest *unionfind.Forest, index *hashtable.Index[K], keys []K, threads int) {
	parallel.Spans(len(keys), 16*block.Run, threads, func(_, start, end int) {
		var own, others [block.Run]uint32
		for ; start < end; start += block.Run {
			run := keys[start:min(start+block.Run, end)]
			for i := range run {
				own[i] = uint32(start+i) + 1
			}
			forest.UnionAll(own[:len(run)], findMembers(index, others[:], run))
		}
	})
}

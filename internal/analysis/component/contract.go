package component

import (
	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/unionfind"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// rank orders labels, differently in each round. Ordering by id would make a sorted chain
// shrink by one node a round. Any choice of labels is right, so a tie does no harm.
func rank[K ids.Key](label K, round int) uint64 {
	return ids.Mix(ids.Hash(label) + ids.Mix(uint64(round)+1))
}

// propose offers the first label of each of count sets to all its members, leaving out
// sets of one and the set of outside.
func propose[K ids.Key](names []K, sets []uint32, count, round int, out *block.Router[K]) {
	type best struct {
		label      K
		rank, size uint32
	}
	labels := bigarray.Make[best](count)
	each := func(do func(name K, set *best)) {
		for i, name := range names {
			if i%bigarray.Run == 0 {
				bigarray.PrefetchAt(labels, sets[i:min(i+bigarray.Run, len(names))])
			}
			if sets[i] != outside {
				do(name, &labels[sets[i]])
			}
		}
	}
	each(func(name K, set *best) {
		if own := uint32(rank(name, round) >> 32); set.size == 0 || own < set.rank {
			set.label, set.rank = name, own
		}
		set.size++
	})
	each(func(name K, set *best) {
		if set.size > 1 {
			Label[K]{name, set.label}.Encode(out.To(name))
		}
	})
}

// Contractor turns links into at most one proposal a name, until its table
// outgrows the budget; then it proposes what it has and starts afresh.
type Contractor[K ids.Key] struct {
	step   *kernel.Step
	budget int64
	round  int
	out    *block.Router[K]
	names  hashtable.Map[K, struct{}]
	forest unionfind.Forest
	// links counts those in the table. direct is how many are still to be proposed without it.
	links, direct int
}

// NewContractor proposes labels for a round, to so many partitions.
func NewContractor[K ids.Key](step *kernel.Step, round, owners int) *Contractor[K] {
	out := block.NewRouter[K](proposalsKind, step.RouteTo(owners))
	return &Contractor[K]{step: step, budget: step.ThreadMemory() / 2, round: round, out: out}
}

// LinkAll links the ends of edges.
func (c *Contractor[K]) LinkAll(sources, targets []K) {
	var from, to [bigarray.Run]uint32
	for start := 0; start < len(sources); start += len(from) {
		end := min(start+len(from), len(sources))
		if c.direct > 0 {
			c.proposeEach(sources[start:end], targets[start:end])
			continue
		}
		c.links += end - start
		c.names.AddAll(from[:], sources[start:end])
		c.names.AddAll(to[:], targets[start:end])
		c.forest.Grow(c.names.Len() + 1)
		c.forest.UnionAll(asMembers(from[:end-start]), asMembers(to[:end-start]))
		const forestAndLabels = 16
		if c.names.Bytes()+forestAndLabels*int64(c.names.Len()) > c.budget {
			// Without the table, a link makes two proposals. Where it has saved few of them, it is not worth its time.
			if 10*c.names.Len() > 18*c.links {
				c.direct = 7 * c.links
			}
			c.spill()
			c.step.Count(kernel.Spills, 1)
		}
	}
}

func (c *Contractor[K]) proposeEach(sources, targets []K) {
	c.direct -= len(sources)
	var labels [bigarray.Run]K
	var hashes [bigarray.Run]uint64
	for i, source := range sources {
		labels[i] = source
		if rank(targets[i], c.round) < rank(source, c.round) {
			labels[i] = targets[i]
		}
	}
	c.out.AddPairs(ids.HashAll(hashes[:], sources), sources, labels[:len(sources)])
	c.out.AddPairs(ids.HashAll(hashes[:], targets), targets, labels[:len(sources)])
}

func (c *Contractor[K]) spill() {
	c.links = 0
	if names := hashtable.Keys(&c.names); len(names) > 0 {
		c.names = hashtable.Map[K, struct{}]{}
		sets, count := c.forest.Number()
		propose(names, sets[1:], count, c.round, c.out)
	}
}

// Flush proposes what is left.
func (c *Contractor[K]) Flush() {
	c.spill()
	c.out.Flush()
}

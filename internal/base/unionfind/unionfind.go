// Package unionfind keeps disjoint sets of small integers.
package unionfind

import (
	"sync/atomic"

	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
)

// Forest is safe for concurrent Find, Union and UnionAll. The root of a set is its
// smallest member; path halving makes operations O(log n) amortised.
type Forest struct {
	parents []uint32 // none above its child
	sets    atomic.Int64
}

// Grow adds singletons until there are n members.
func (f *Forest) Grow(n int) {
	known := len(f.parents)
	if n <= known {
		return
	}
	if n > cap(f.parents) {
		f.parents = append(bigarray.Make[uint32](max(n, known*3/2))[:0], f.parents...)
	}
	f.sets.Add(int64(n - known))
	f.parents = f.parents[:n]
	for member := known; member < n; member++ {
		f.parents[member] = uint32(member)
	}
}

// Sets returns the number of sets.
func (f *Forest) Sets() int { return int(f.sets.Load()) }

// Find returns the root of the set that holds member.
func (f *Forest) Find(member uint32) uint32 { return find(f.parents, member) }

func find(parents []uint32, member uint32) uint32 {
	for {
		parent := atomic.LoadUint32(&parents[member])
		grandparent := atomic.LoadUint32(&parents[parent])
		if parent == grandparent {
			return parent
		}
		// Any ancestor is a valid parent, so a racing store does no harm.
		atomic.StoreUint32(&parents[member], grandparent)
		member = grandparent
	}
}

// Union joins the sets of a and b.
func (f *Forest) Union(a, b uint32) {
	if union(f.parents, a, b) {
		f.sets.Add(-1)
	}
}

func union(parents []uint32, a, b uint32) (joined bool) {
	for {
		if a, b = find(parents, a), find(parents, b); a == b {
			return false
		}
		if child := max(a, b); atomic.CompareAndSwapUint32(&parents[child], child, min(a, b)) {
			return true
		}
	}
}

// UnionAll joins the sets of each pair. It climbs from a run of them at once, so that cache misses overlap.
func (f *Forest) UnionAll(a, b []uint32) {
	const run = bigarray.Run / 2
	var ancestors [2 * run]uint32
	parents, joined := f.parents, 0
	for start := 0; start < len(a); start += run {
		end := min(start+run, len(a))
		prefetchPaths(parents, append(append(ancestors[:0], a[start:end]...), b[start:end]...))
		for i := start; i < end; i++ {
			if union(parents, a[i], b[i]) {
				joined++
			}
		}
	}
	f.sets.Add(-int64(joined))
}

// FindAll replaces each member by its root.
func (f *Forest) FindAll(members []uint32) {
	var ancestors [bigarray.Run]uint32
	for start := 0; start < len(members); start += len(ancestors) {
		run := members[start:min(start+len(ancestors), len(members))]
		prefetchPaths(f.parents, append(ancestors[:0], run...))
		for i, member := range run {
			run[i] = find(f.parents, member)
		}
	}
}

// prefetchPaths overwrites members.
func prefetchPaths(parents, members []uint32) {
	const cached, levels = 1 << 16, 4
	for level := 0; level < levels && len(parents) > cached; level++ {
		bigarray.PrefetchAt(parents, members)
		climbing := 0
		for _, member := range members {
			parent := atomic.LoadUint32(&parents[member])
			members[climbing] = parent
			if parent != member {
				climbing++
			}
		}
		members = members[:climbing]
	}
}

// Number empties the forest. It returns the set of each member, with the sets numbered from 0 in order of their roots.
func (f *Forest) Number() (sets []uint32, count int) {
	sets, f.parents = f.parents, nil
	for start := 0; start < len(sets); start += bigarray.Run {
		run := sets[start:min(start+bigarray.Run, len(sets))]
		bigarray.PrefetchAt(sets, run)
		for i, parent := range run {
			run[i] = uint32(count) // for a root to read back, which spares a branch
			run[i] = sets[parent]
			if int(parent) == start+i {
				count++
			}
		}
	}
	f.sets.Store(0)
	return sets, count
}

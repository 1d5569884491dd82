package component

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/unionfind"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// Finish settles all that is left on one worker.
type Finish struct {
	kernel.PerPartition[Unsettled, Settled]
	Trace *bool
}

// Run takes everything as one partition, which must fit in memory, and uses every thread.
func (f Finish) Run(_ context.Context, step *kernel.Step, all kernel.Partition) error {
	kernel.ByKey(step.Config, finish[uint64], finish[string])(step, all.Blocks, *f.Trace)
	return nil
}

func finish[K ids.Key](step *kernel.Step, blocks [][]byte, trace bool) {
	names, members := readClusters[K](blocks, step.Threads)
	index := hashtable.NewIndex(names, step.Threads)
	var forest unionfind.Forest
	forest.Grow(len(names) + 1)
	joinEach(&forest, index, names, step.Threads) // a name may come more than once
	block.Share(blocks, proposalsKind, step.Threads, func(share [][]byte, _ int) {
		var from, to [block.Run]uint32
		for names, labels := range block.PairsIn[K](share, proposalsKind) {
			forest.UnionAll(findMembers(index, from[:], names), findMembers(index, to[:], labels))
		}
	})
	sets, _ := forest.Number()
	sets = sets[1:]
	wholes := sumInPlace(members, sets)

	inParts(step, len(wholes), trace, func(_ int, out *results[K], start, end int) {
		for _, whole := range wholes[start:end] {
			if !whole.ruledOut() {
				out.component(whole)
			}
		}
	})
	if !trace {
		return
	}
	inParts(step, len(names), trace, func(_ int, out *results[K], start, end int) {
		positions := make([]uint32, end-start)
		index.FindAll(positions, names[start:end])
		for i := start; i < end; i++ {
			if set := sets[i]; set != outside && int(positions[i-start]) == i && !wholes[set-1].ruledOut() {
				out.label(names[i], wholes[set-1].Least)
			}
		}
	})
}

// sumInPlace returns the members of each set but outside. Sets are numbered as they first come, so none overwrites what is unread.
func sumInPlace[K ids.Key](members []Members[K], sets []uint32) (wholes []Members[K]) {
	wholes = members[:0]
	for i, set := range sets {
		if i%bigarray.Run == 0 {
			bigarray.PrefetchAt(members, sets[i:min(i+bigarray.Run, len(sets))])
		}
		if int(set) > len(wholes) {
			wholes = append(wholes, members[i])
		} else if set != outside {
			wholes[set-1] = wholes[set-1].with(members[i])
		}
	}
	return wholes
}

// Unwind undoes one round of renaming: from the Labels of new names and the
// round's Renames, it emits the Labels of the old names.
type Unwind struct {
	kernel.PerPartition[block.And[Renames, Labels], Labels]
}

// Run handles one partition of new names.
func (Unwind) Run(_ context.Context, step *kernel.Step, partition kernel.Partition) error {
	kernel.ByKey(step.Config, unwind[uint64], unwind[string])(step, partition)
	return nil
}

func unwind[K ids.Key](step *kernel.Step, partition kernel.Partition) {
	drivers := ReadLabels[K](partition.Blocks)
	out := newResults[K](step, partition.Number, true)
	for rename := range LabelsIn[K](partition.Blocks, renamesKind) {
		if n := drivers.Find(rename.Label); n != hashtable.Missing {
			out.label(rename.Name, drivers.Entries[n].Value)
		}
	}
	out.flush()
}

// ReadLabels maps the names in Labels blocks to the drivers of their components.
func ReadLabels[K ids.Key](blocks [][]byte) *hashtable.Map[K, K] {
	drivers := new(hashtable.Map[K, K])
	drivers.Reserve(block.Count(blocks, LabelsKind))
	for label := range LabelsIn[K](blocks, LabelsKind) {
		driver, _ := drivers.At(label.Name)
		*driver = label.Label
	}
	return drivers
}

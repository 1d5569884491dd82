package ledger

import (
	"context"
	"maps"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// Shelf is the pages that have entries of one partition. Every partition must get one.
type Shelf struct {
	Totals []Page
	Gone   [][]Page
	// Standing has those of the group at each position, and none for a fresh one.
	Standing [][]Page
}

// Update is degree.Classify for totals that it brings up to date. It writes their pages, and those of fresh and merged groups.
type Update struct {
	kernel.PerPartition[block.And[kernel.Tasks[Shelf], Counted], block.And[degree.Classified, Touched]]
	// Positions gives the position that each of the old groups has now, or -1 if it has gone. Groups that share one are merged.
	Positions []int
}

// Run handles one partition, whose totals and fresh counts must fit in a thread's memory.
func (u Update) Run(ctx context.Context, step *kernel.Step, partition kernel.Partition) error {
	return kernel.ByKey(step.Config, update[uint64], update[string])(ctx, step, partition, u.Positions)
}

type updater[K ids.Key] struct {
	Shelf
	*workspace[K]
	step      *kernel.Step
	partition int
	positions []int
}

func update[K ids.Key](ctx context.Context, step *kernel.Step, partition kernel.Partition, positions []int) (err error) {
	space, giveBack := borrowWorkspace[K]()
	defer giveBack()
	u, fresh := &updater[K]{workspace: space, step: step, partition: partition.Number, positions: positions}, map[int][][]byte{}
	for _, packed := range partition.Blocks {
		if block.KindOf(packed) == countedKind {
			fresh[positionOf(packed)] = append(fresh[positionOf(packed)], packed)
		} else if u.Shelf, err = block.Value[Shelf](packed); err != nil {
			return err
		}
	}
	for _, next := range []func(context.Context) error{
		u.load, u.subtractGone, func(ctx context.Context) error { return u.addFresh(ctx, fresh) }, u.findWitnesses, u.mergeGroups,
	} {
		if err := next(ctx); err != nil {
			return err
		}
	}
	u.classify()
	return u.writePage(ctx, step, TotalsGroup, u.partition, u.totals)
}

func (u *updater[K]) read(ctx context.Context, pages []Page) (_ []entry[K], err error) {
	u.group, err = u.readPages(ctx, u.step, pages, u.partition, u.group, false)
	return u.group, err
}

func (u *updater[K]) load(ctx context.Context) (err error) {
	if u.totals, err = u.readPages(ctx, u.step, u.Totals, u.partition, u.totals, true); err != nil {
		return err
	}
	for i := range u.totals {
		e := &u.totals[i]
		if e.out == 0 {
			continue
		}
		if int(e.from) >= len(u.positions) {
			return fault.New(u.Totals[0].Path, Damaged)
		}
		// As 16 bits, -1 is nowhere.
		e.from, e.marks = uint16(u.positions[e.from]), hasOldEdges
		if e.isBalanced() {
			e.marks |= wasBalanced
		}
	}
	return nil
}

func (u *updater[K]) subtractGone(ctx context.Context) error {
	for _, pages := range u.Gone {
		gone, err := u.read(ctx, pages)
		if err != nil {
			return err
		}
		if !subtract(u.totals, gone) {
			return fault.New(pages[0].Path, Damaged)
		}
	}
	return nil
}

func (u *updater[K]) addFresh(ctx context.Context, fresh map[int][][]byte) error {
	for _, position := range slices.Sorted(maps.Keys(fresh)) {
		u.unsorted = u.unsorted[:0]
		for _, packed := range fresh[position] {
			var added []entry[K]
			u.unsorted, added = extend(u.unsorted, block.Len(packed))
			records := block.NewDecoder[K](packed)
			for i := range added {
				e := &added[i]
				e.id, e.in, e.out, e.witness, _ = degree.DecodeNode(records)
			}
		}
		u.group = u.sum(u.group)
		for i := range u.group {
			if u.group[i].isGone() {
				u.group[i].bare = 1
			}
		}
		if err := u.writePage(ctx, u.step, PagesGroup(position), u.partition, u.group); err != nil {
			return err
		}
		u.totals = add(u.totals, u.group, uint16(position))
	}
	return nil
}

// findWitnesses is for nodes whose witness has gone while other out-edges stay. A sliding window leaves none.
func (u *updater[K]) findWitnesses(ctx context.Context) error {
	lacks := func(e *entry[K]) bool { return e.out > 0 && e.from == nowhere }
	lacking := 0
	for i := range u.totals {
		if lacks(&u.totals[i]) {
			lacking++
		}
	}
	for position := len(u.Standing) - 1; position >= 0 && lacking > 0; position-- {
		group, err := u.read(ctx, u.Standing[position])
		if err != nil {
			return err
		}
		eachMatch(u.totals, group, func(total, part *entry[K]) bool {
			if lacks(total) && part.out > 0 {
				total.witness, total.from = part.witness, uint16(position)
				lacking--
			}
			return true
		})
	}
	if lacking > 0 {
		return fault.New(u.Totals[0].Path, Damaged)
	}
	return nil
}

func (u *updater[K]) mergeGroups(ctx context.Context) error {
	members := make([]int, len(u.Standing))
	for _, position := range u.positions {
		if position < 0 {
			continue
		}
		members[position]++
		if members[position] != 2 {
			continue
		}
		merged, err := u.read(ctx, u.Standing[position])
		if err == nil {
			err = u.writePage(ctx, u.step, PagesGroup(position), u.partition, merged)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// classify also drops the nodes that no group has any longer.
func (u *updater[K]) classify() {
	classes, out := degree.NewClassifier[K](u.step, u.partition), block.NewRouter[K](touchedKind, u.step.RouteHere(u.partition))
	kept, touchedBalanced := 0, int64(0)
	for i := range u.totals {
		e := &u.totals[i]
		if len(u.positions) > 0 && e.marks&isTouched != 0 && (e.isBalanced() || e.marks&wasBalanced != 0) {
			touchedBalanced++
			if e.isBalanced() {
				touched[K]{e.id, e.marks&hasOldEdges != 0}.Encode(out.In(0))
			}
		}
		if e.isGone() {
			continue
		}
		classes.Add(e.id, e.in, e.out, e.witness)
		if kept < i {
			u.totals[kept] = *e
		}
		kept++
	}
	u.totals = u.totals[:kept]
	classes.Flush()
	out.Flush()
	u.step.Count(TouchedBalanced, touchedBalanced)
}

package increment

import (
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/ledger"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
)

// Change leads from a state to the shards that there are now.
type Change struct {
	// Old is empty if nothing of it stands.
	Old State
	// Groups are in order of their first shards.
	Groups []Planned
	// Positions is for ledger.Update.
	Positions []int
}

// Planned is a group of the next state.
type Planned struct {
	Group
	// From has the old positions of the groups that it is made of. A fresh group has none.
	From []int
}

// IsFresh reports a group whose shards must be counted.
func (p Planned) IsFresh() bool { return len(p.From) == 0 }

// Compare takes a nil state for an empty one.
func Compare(old *State, shards []input.Shard) Change {
	var c Change
	uncounted := map[string]input.Shard{}
	for _, shard := range shards {
		uncounted[shard.Path] = shard
	}
	if old == nil {
		old = new(State)
	}
	for position, group := range old.Groups {
		if slices.ContainsFunc(group.Shards, func(shard input.Shard) bool { return uncounted[shard.Path].Reading != shard.Reading }) {
			continue
		}
		for _, shard := range group.Shards {
			delete(uncounted, shard.Path)
		}
		c.Old, c.Groups = *old, append(c.Groups, Planned{group, []int{position}})
	}
	fresh := group(slices.DeleteFunc(slices.Clone(shards), func(shard input.Shard) bool { return uncounted[shard.Path] != shard }))
	c.Groups = mergeDownTo(mostGroups-len(fresh), c.Groups)
	for _, shards := range fresh {
		c.Groups = append(c.Groups, Planned{Group: Group{Shards: shards}})
	}
	slices.SortFunc(c.Groups, func(a, b Planned) int { return inNaturalOrder(a.Shards[0], b.Shards[0]) })
	c.Positions = slices.Repeat([]int{-1}, len(c.Old.Groups))
	for position, group := range c.Groups {
		for _, from := range group.From {
			c.Positions[from] = position
		}
	}
	return c
}

// Reuses reports whether any group stands.
func (c Change) Reuses() bool { return len(c.Positions) > 0 }

// Shards returns those of the fresh groups, or of the others.
func (c Change) Shards(fresh bool) (shards []input.Shard) {
	for _, group := range c.Groups {
		if group.IsFresh() == fresh {
			shards = append(shards, group.Shards...)
		}
	}
	return shards
}

// Report adds up what the reading of the fresh groups gave, or of the others.
func (c Change) Report(fresh bool) (report kernel.Report) {
	for _, group := range c.Groups {
		if group.IsFresh() == fresh {
			report.Add(group.Report)
		}
	}
	return report
}

// Shelves deals the old pages to so many partitions.
func (c Change) Shelves(partitions int) []ledger.Shelf {
	shelves, totals := make([]ledger.Shelf, partitions), c.Old.Totals.deal(partitions)
	for i := range shelves {
		shelves[i] = ledger.Shelf{Totals: totals[i], Standing: make([][]ledger.Page, len(c.Groups))}
	}
	anyGone := slices.Contains(c.Positions, -1)
	for old, position := range c.Positions {
		if !anyGone && len(c.Groups[position].From) == 1 {
			continue // no witness will be looked for
		}
		for i, pages := range c.Old.Groups[old].Pages.deal(partitions) {
			shelf := &shelves[i]
			if position < 0 {
				shelf.Gone = append(shelf.Gone, pages)
			} else {
				shelf.Standing[position] = append(shelf.Standing[position], pages...)
			}
		}
	}
	return shelves
}

// deal relies on powers of two: a partition is a run of finer ones.
func (p Pages) deal(partitions int) [][]ledger.Page {
	dealt := make([][]ledger.Page, partitions)
	for _, file := range p.Files {
		first := file.Partition * partitions / p.Partitions
		for i := range max(partitions/p.Partitions, 1) {
			dealt[first+i] = append(dealt[first+i], ledger.Page{File: file.File, Partitions: p.Partitions})
		}
	}
	return dealt
}

// Partitions is how many ledger.Update needs, given at least how many the job would have,
// and estimates from above of each fresh group's nodes.
func (c Change) Partitions(config kernel.Config, nodes int64, fresh []int64) int {
	// Entries are copied as they are added, and the counts of all fresh groups wait meanwhile, packed.
	const copies, packing = 2, 6
	records := copies * nodes
	for _, n := range fresh {
		records += n / packing
	}
	needed, before := max(config.Partitions, config.PartitionsFor(records*config.RecordMemory())), c.Old.Totals.Partitions
	if before > needed && before <= 4*needed {
		return before // a page is read quickest as it was written
	}
	return needed
}

// Counted takes what the job of ledger.Update has reported, and returns the totals.
func (c Change) Counted(job kernel.Report, partitions int) (totals Pages) {
	for position := range c.Groups {
		group := &c.Groups[position]
		if group.IsFresh() {
			group.Report = ledger.ReportOf(job, position)
		}
		if len(group.From) != 1 {
			group.Pages = Pages{partitions, Files(job.Group(ledger.PagesGroup(position)))}
		}
	}
	return Pages{partitions, Files(job.Group(ledger.TotalsGroup))}
}

// Files makes work files part of a state.
func Files(written []kernel.File) []File {
	files := make([]File, len(written))
	for i, file := range written {
		files[i] = File{file.File, file.Partition}
	}
	return files
}

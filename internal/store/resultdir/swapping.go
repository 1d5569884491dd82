package resultdir

import (
	"context"
	"maps"
	"path"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// swapping is for disks. Each new table is put together in a folder, which then changes places
// with the old one. The old parts stay in theirs, so that a listing under way still gives them all.
type swapping struct{ committer }

// ready is the folder where the new result is put together.
func (c swapping) ready() string { return path.Join(WorkName, "result-"+c.plan.Run) }

// tablesOf maps the folders that names lie in to one name each.
func tablesOf(names []string) map[string]string {
	tables := map[string]string{}
	for _, name := range names {
		if table := tableOf(name); table != StateName && table != Shards {
			tables[table] = name
		}
	}
	return tables
}

func (c swapping) newTables() map[string]string {
	var names []string
	for _, move := range c.plan.Parts {
		names = append(names, move.To)
	}
	return tablesOf(names)
}

func (c swapping) has(ctx context.Context, names ...string) (bool, error) {
	_, err := c.Stat(ctx, c.path(names...))
	return err == nil, unlessMissing(err)
}

func (c swapping) replace(ctx context.Context, old *Committed) error {
	tables := c.newTables()
	waiting := map[string]bool{}
	var swaps []storage.Swap
	for _, table := range slices.Sorted(maps.Keys(tables)) {
		swapped, err := c.has(ctx, tables[table])
		if err != nil {
			return err
		}
		waiting[table] = !swapped
		if !swapped {
			swaps = append(swaps, storage.Swap{New: c.path(c.ready(), table), Place: c.path(table), Old: c.path(c.aside(), table)})
		}
	}
	moves := []Move{{c.plan.Summary.From, path.Join(c.ready(), SummaryName)}}
	for _, move := range c.plan.Parts {
		if table := tableOf(move.To); table == StateName {
			moves = append(moves, move)
		} else if waiting[table] {
			moves = append(moves, Move{move.From, path.Join(c.ready(), move.To)})
		}
	}
	if err := eachOf(ctx, moves, c.place); err != nil {
		return err
	}
	if err := c.keepSummary(ctx, old); err != nil {
		return err
	}
	return c.Swap(ctx, append(swaps, storage.Swap{New: c.path(c.ready(), SummaryName), Place: c.path(SummaryName)})...)
}

func (c swapping) tidy(ctx context.Context) error {
	tables := c.newTables()
	for table := range tables {
		// A swap that was cut off has left the old folder where the new one was.
		if err := c.setAside(ctx, path.Join(c.ready(), table), table); err != nil {
			return err
		}
	}
	for table, part := range tablesOf(c.plan.Remove) {
		dropped, err := c.has(ctx, part)
		if err == nil && dropped && tables[table] == "" {
			err = c.setAside(ctx, table, table)
		}
		if err != nil {
			return err
		}
	}
	if err := c.giveBack(ctx); err != nil {
		return err
	}
	if err := eachOf(ctx, c.plan.Remove, c.removePart); err != nil {
		return err
	}
	c.Prune(c.path(c.ready()))
	return c.trimEarlier(ctx)
}

func (c swapping) setAside(ctx context.Context, folder, table string) error {
	return unlessMissing(c.Swap(ctx, storage.Swap{New: c.path(folder), Place: c.path(c.aside(), table)}))
}

// giveBack returns other people's files that went along with an old table, such as _SUCCESS.
func (c swapping) giveBack(ctx context.Context) error {
	aside := c.path(c.aside())
	files, err := c.List(ctx, aside, nil)
	if err != nil {
		return err
	}
	return eachOf(ctx, files, func(ctx context.Context, file storage.File) error {
		name := storage.Relative(aside, file.Path)
		if IsOwnName(name) || tableOf(name) == Shards || slices.Contains(c.plan.Remove, name) {
			return nil
		}
		return unlessThere(c.Publish(ctx, file, c.path(name)))
	})
}

func (c swapping) withdraw(ctx context.Context, now *Committed) error {
	if err := c.unkeep(ctx, now); err != nil {
		return err
	}
	files, err := c.List(ctx, c.path(c.ready()), nil)
	if err != nil {
		return err
	}
	return RemoveWork(ctx, c.path(c.ready()), files)
}

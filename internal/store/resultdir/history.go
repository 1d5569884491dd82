package resultdir

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Newcomer is a result that has yet to be made.
type Newcomer struct {
	Run string
	// AsOf is its date, such as 2031-05-08. IsDated means that it stands for that date, and was not merely made on it.
	AsOf    string
	IsDated bool
	// Basis is a hash of the options and of the files that are read.
	Basis string
	// Request is a hash of the command as it was written, whatever files and dates that stands for.
	Request string
	// AllowShrink lets it follow a result of the same request that has over twice its edges.
	AllowShrink bool
}

// place is where a newcomer goes in the history. The zero value is after the current result.
type place struct {
	// isRerun is set if it takes the very place of a result, which is then not kept.
	isRerun  bool
	backfill *backfill
}

// backfill is a result of an earlier date than the current one.
type backfill struct {
	Folder string `json:"folder"`
	// Drop has the folders of the result of the same date, and of those for which there is no more room.
	Drop []string `json:"drop"`
}

func (c *Committed) date() string {
	return cmp.Or(c.AsOf, c.Timings.Started.UTC().Format(time.DateOnly))
}

// Admit finds the newcomer's place, and returns the result that it replaces or else follows, or nil. Keep must be settled.
func (d *Dir) Admit(ctx context.Context, n Newcomer) (*Committed, error) {
	current := d.Previous
	switch keepsHistory := d.Keep > 1 && d.summaryName == SummaryName; {
	case current == nil:
	case !n.IsDated:
		d.place.isRerun = n.Basis != "" && n.Basis == cmp.Or(current.Basis, current.Fingerprint)
	case n.AsOf >= current.date():
		d.place.isRerun = n.AsOf == current.date()
	case keepsHistory:
		return d.admitBackfill(ctx, n)
	case n.Request == current.Request:
		return nil, fault.New(d.Path, "the result here is as of %s, and one as of %s does not replace it; "+
			"keep both with --keep 2, or choose another --output", current.date(), n.AsOf)
	}
	return current, nil
}

// admitBackfill makes Damage that of the result of the same date, since the current one stays as it is.
func (d *Dir) admitBackfill(ctx context.Context, n Newcomer) (before *Committed, err error) {
	older := d.kept()
	later, number := 1, 0
	for ; len(older) > 0; older, later = older[:len(older)-1], later+1 {
		last := older[len(older)-1]
		result, err := Read(ctx, last.dir, SummaryName)
		if err != nil {
			return nil, err
		}
		if result != nil && result.date() <= n.AsOf {
			before, number = result, last.number
			break
		}
	}
	if later >= d.Keep {
		return nil, fault.New(d.Path, "the %d results that it keeps are all later than %s, so that one would be deleted at once; "+
			"keep it with --keep %d, or choose another --output", d.Keep, n.AsOf, later+1)
	}
	var drop []earlier
	d.Damage = nil
	if before != nil && before.date() == n.AsOf {
		tables, err := ListTables(ctx, before.Dir, before, before.tableNames())
		if err != nil {
			return nil, err
		}
		d.Damage = tables.Damage
		drop = slices.Clone(older[len(older)-1:])
		older = older[:len(older)-1]
	}
	room := d.Keep - later - 1
	d.place.backfill = &backfill{Folder: path.Join(EarlierName, fmt.Sprintf("%s_%s_%s", folderName(number), n.AsOf, n.Run))}
	for _, e := range append(drop, older[:max(0, len(older)-room)]...) {
		d.place.backfill.Drop = append(d.place.backfill.Drop, storage.Relative(d.Path, e.dir))
	}
	return before, nil
}

// Backfill returns the folder within the directory that a backfill goes to, or "" for a result that will be the current one.
func (d *Dir) Backfill() string {
	if d == nil || d.place.backfill == nil {
		return ""
	}
	return d.place.backfill.Folder
}

// backfilling fills a new folder, which holds a result once its summary is there.
type backfilling struct{ inPlace }

func (c backfilling) tidy(ctx context.Context) error {
	all, err := listEarlier(ctx, c.dir)
	if err != nil {
		return err
	}
	dropped := slices.DeleteFunc(all, func(e earlier) bool {
		return !slices.Contains(c.plan.Backfill.Drop, storage.Relative(c.dir, e.dir))
	})
	return eachOf(ctx, dropped, func(ctx context.Context, e earlier) error { return e.remove(ctx) })
}

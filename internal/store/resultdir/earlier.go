package resultdir

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// earlier is a replaced result. With a summary it is kept, and a result directory like any other.
// Without, its parts have only outlived their commit.
type earlier struct {
	dir     string
	number  int
	summary *storage.File
	parts   []storage.File
}

func (e earlier) isKept() bool { return e.summary != nil }

// earlierFolder is a number, and for a backfill its date and run, which put it after the result of that number.
var earlierFolder = regexp.MustCompile(`^(\d{6}|[1-9]\d{6,8})(_\d{4}-\d\d-\d\d_[a-z2-7]+)?$`)

// listEarlier returns the oldest first.
func listEarlier(ctx context.Context, dir string) (all []earlier, err error) {
	root := storage.Join(dir, EarlierName)
	files, err := storage.For(dir).List(ctx, root, nil)
	for _, file := range files {
		folder, name, _ := strings.Cut(storage.Relative(root, file.Path), "/")
		named := earlierFolder.FindStringSubmatch(folder)
		if named == nil {
			continue
		}
		if dir := storage.Join(root, folder); len(all) == 0 || all[len(all)-1].dir != dir {
			number, _ := strconv.Atoi(named[1]) // the pattern has vouched for it
			all = append(all, earlier{dir: dir, number: number})
		}
		last := &all[len(all)-1]
		if name == SummaryName {
			last.summary = &file
		} else if IsOwnName(name) {
			last.parts = append(last.parts, file)
		}
	}
	slices.SortFunc(all, func(a, b earlier) int { return cmp.Or(cmp.Compare(a.number, b.number), cmp.Compare(a.dir, b.dir)) })
	return all, err
}

// findEarlier also settles Keep. A summary that has gone, or is older than a backfill, is no reason to delete results.
func (d *Dir) findEarlier(ctx context.Context) (err error) {
	d.earlier, err = listEarlier(ctx, d.Path)
	d.Keep = 1 + len(d.kept())
	if d.Previous != nil {
		d.Keep = max(d.Keep, d.Previous.Keep)
	}
	return err
}

func (d *Dir) kept() []earlier {
	return slices.DeleteFunc(slices.Clone(d.earlier), func(e earlier) bool { return !e.isKept() })
}

func folderName(number int) string { return fmt.Sprintf("%06d", number) }

func nextNumber(all []earlier) int {
	if len(all) == 0 {
		return 1
	}
	return all[len(all)-1].number + 1
}

// remove starts with the summary, so that what is left of a result is never taken for one.
func (e earlier) remove(ctx context.Context) error {
	if e.isKept() {
		if err := storage.For(e.dir).Remove(ctx, *e.summary); err != nil {
			return err
		}
	}
	return RemoveWork(ctx, e.dir, e.parts)
}

// Kept returns the results that dir keeps from before a run's, the oldest first.
func Kept(ctx context.Context, dir, run string) (results []*Committed, err error) {
	all, err := listEarlier(ctx, dir)
	if err != nil {
		return nil, err
	}
	for _, e := range all {
		if !e.isKept() {
			continue
		}
		kept, err := Read(ctx, e.dir, SummaryName)
		if err != nil {
			return nil, err
		}
		if kept.ID() == run { // set aside by a later commit
			break
		}
		if kept != nil {
			results = append(results, kept)
		}
	}
	return results, nil
}

// Trim deletes the parts that have outlived their commit, and all but the last so many results.
func (d *Dir) Trim(ctx context.Context, keep int) error {
	if len(d.earlier) == 0 || !d.IsAsFound(ctx) {
		return nil
	}
	return trim(ctx, d.Path, d.earlier, keep, func(earlier) bool { return false })
}

func trim(ctx context.Context, dir string, all []earlier, keep int, spare func(earlier) bool) error {
	defer storage.For(dir).Prune(storage.Join(dir, EarlierName))
	for _, e := range slices.Backward(all) {
		if e.isKept() && keep > 1 {
			keep--
		} else if !spare(e) {
			if err := e.remove(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

// aside is the folder of the result that is being replaced.
func (c committer) aside() string { return path.Join(EarlierName, folderName(c.plan.Handover.Number)) }

func (c committer) keepSummary(ctx context.Context, old *Committed) error {
	if old == nil || !c.plan.Handover.KeepsOld {
		return nil
	}
	return unlessThere(storage.WriteFile(ctx, c.path(c.aside(), SummaryName), old.Summary))
}

// unkeep takes back the copy of a summary whose result has stayed after all.
func (c committer) unkeep(ctx context.Context, now *Committed) error {
	copied, err := Read(ctx, c.path(c.aside()), SummaryName)
	if copied == nil || copied.Run != now.ID() {
		return err
	}
	return c.Remove(ctx, copied.File)
}

// trimEarlier spares the result that has just been replaced, and leaves later ones to their own commits.
func (c committer) trimEarlier(ctx context.Context) error {
	all, err := listEarlier(ctx, c.dir)
	if err != nil {
		return err
	}
	number := c.plan.Handover.Number
	all = slices.DeleteFunc(all, func(e earlier) bool { return e.number > number })
	return trim(ctx, c.dir, all, c.plan.Handover.Keep, func(e earlier) bool { return e.number == number })
}

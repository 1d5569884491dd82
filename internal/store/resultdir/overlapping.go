package resultdir

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// overlapping is for object stores. The new parts join the old ones, the summary is replaced, and
// the old ones go. So the parts that the current summary lists are always there.
type overlapping struct{ committer }

func (c overlapping) replace(ctx context.Context, old *Committed) error {
	if old != nil && c.plan.Handover.KeepsOld {
		if err := eachOf(ctx, old.Parts, c.copyAside); err != nil {
			return err
		}
	}
	if err := c.keepSummary(ctx, old); err != nil {
		return err
	}
	if err := eachOf(ctx, c.plan.Parts, c.place); err != nil {
		return err
	}
	if old == nil {
		return c.place(ctx, c.plan.Summary)
	}
	summary, _, err := storage.ReadFile(ctx, c.absolute(c.plan.Summary.From).Path)
	if err != nil {
		return err
	}
	return storage.Replace(ctx, old.File, summary)
}

func (c overlapping) copyAside(ctx context.Context, part Part) error {
	file, err := c.Stat(ctx, c.path(part.Path))
	if err != nil {
		return err
	}
	return unlessThere(c.Publish(ctx, file, c.path(c.aside(), part.Path)))
}

func (c overlapping) tidy(ctx context.Context) error {
	if err := eachOf(ctx, c.plan.Remove, c.removePart); err != nil {
		return err
	}
	return c.trimEarlier(ctx)
}

func (c overlapping) withdraw(ctx context.Context, now *Committed) error { return c.unkeep(ctx, now) }

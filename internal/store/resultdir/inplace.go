package resultdir

import (
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// inPlace is for parts that lie in the directory itself, as those of a graph and of steer do.
// No folder can be swapped and no name tells old from new, so the summary is away while they change.
// It also finishes every commit that the first release began.
type inPlace struct{ committer }

func (c inPlace) replace(ctx context.Context, old *Committed) error {
	if old != nil {
		// The old result stays unless all of the new one is there.
		if err := eachOf(ctx, slices.Concat(c.plan.Parts, []Move{c.plan.Summary}), c.checkStaged); err != nil {
			return err
		}
		if err := c.Remove(ctx, old.File); err != nil {
			return err
		}
	}
	if err := eachOf(ctx, c.plan.Remove, c.removePart); err != nil {
		return err
	}
	remove := func(ctx context.Context, file storage.File) error { return c.Remove(ctx, c.absolute(file)) }
	if err := eachOf(ctx, c.plan.Displace, remove); err != nil {
		return err
	}
	if err := eachOf(ctx, c.plan.Parts, c.place); err != nil {
		return err
	}
	return c.place(ctx, c.plan.Summary)
}

func (c inPlace) checkStaged(ctx context.Context, move Move) error {
	_, err := c.Stat(ctx, c.absolute(move.From).Path)
	return err
}

func (inPlace) tidy(context.Context) error { return nil }

func (inPlace) withdraw(context.Context, *Committed) error { return nil }

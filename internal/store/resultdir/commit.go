package resultdir

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"path"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Move is a staged file and its place in the directory.
type Move struct {
	From storage.File `json:"from"`
	To   string       `json:"to"`
}

// Staged is a result that has only to be committed.
type Staged struct {
	// Run must be named by the summary.
	Run string
	// Moves place the Parts, where nothing is or something is Displaced.
	Moves     []Move
	Parts     []Part
	Summarise Summariser
	State     State
}

// State is what a result leaves for the next run. All else of the previous result's goes.
type State struct {
	Moves []Move
	// Carried has the places of files that are there already.
	Carried map[string]bool
}

// ErrLostRace reports that another run committed to the directory first.
var ErrLostRace = errors.New("another run committed its result here first")

// Commit replaces the previous result, unless Admit has found another place.
func (d *Dir) Commit(ctx context.Context, result Staged) error {
	summary, err := result.Summarise(result.Parts)
	if err != nil {
		return err
	}
	displaced, err := d.toDisplace(ctx, result.Moves)
	if err != nil {
		return err
	}
	staged, err := d.stageSummary(ctx, result, summary)
	if err != nil {
		return err
	}
	plan := d.plan(result, staged, displaced)
	data, err := json.Marshal(plan)
	if err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	ctx = context.WithoutCancel(ctx) // a commit that has begun is seen through
	if err := unlessThere(storage.WriteFile(ctx, intentPath(d.Path), data)); err != nil {
		if pending, unsure := IsCommitting(ctx, d.Path); !pending && unsure == nil {
			_ = storage.For(d.Path).Remove(ctx, staged) // or a later commit will
		}
		return err
	}
	if err := finishPending(ctx, d.Path); err != nil {
		return err
	}
	now, err := Read(ctx, d.Path, plan.Summary.To)
	switch {
	case err != nil:
		return err
	case now.ID() == result.Run:
		for _, folder := range append(d.Previous.tableNames(), StateName) {
			if folder != Shards {
				storage.For(d.Path).Prune(storage.Join(d.Path, folder))
			}
		}
		return nil
	case now.ID() == d.Previous.ID():
		return fault.New(d.Path, "work files vanished before they could be committed; run again")
	}
	return ErrLostRace
}

// toDisplace spares a file in S3 that has the bytes of its successor. They would share
// an ETag, so a slow helper of the commit could delete the new file for the old.
func (d *Dir) toDisplace(ctx context.Context, moves []Move) (displaced []storage.File, err error) {
	for _, old := range d.Displaced {
		i := slices.IndexFunc(moves, func(move Move) bool {
			return storage.Join(d.Path, move.To) == old.Path && move.From.Size == old.Size
		})
		if i >= 0 && old.ETag != "" {
			before, oldErr := storage.ReadRange(ctx, old, 0, old.Size)
			after, newErr := storage.ReadRange(ctx, moves[i].From, 0, old.Size)
			if err := cmp.Or(newErr, oldErr); err != nil && !errors.Is(err, storage.ErrChanged) {
				return nil, err
			} else if err == nil && bytes.Equal(before, after) {
				continue
			}
		}
		displaced = append(displaced, old)
	}
	return displaced, nil
}

func (d *Dir) plan(result Staged, summary storage.File, displaced []storage.File) intent {
	relative := func(file storage.File) storage.File {
		file.Path = storage.Relative(d.Path, file.Path)
		return file
	}
	if b := d.place.backfill; b != nil {
		// The state stays that of the current result.
		plan := intent{Run: result.Run, Summary: Move{relative(summary), path.Join(b.Folder, SummaryName)}, Backfill: b}
		for _, move := range result.Moves {
			plan.Parts = append(plan.Parts, Move{relative(move.From), path.Join(b.Folder, move.To)})
		}
		return plan
	}
	plan := intent{Run: result.Run, Replaces: d.Previous.ID(), Summary: Move{relative(summary), d.summaryName}}
	for _, file := range slices.Concat(d.Parts, d.State) {
		if name := relative(file).Path; !result.State.Carried[name] {
			plan.Remove = append(plan.Remove, name)
		}
	}
	for _, file := range displaced {
		plan.Displace = append(plan.Displace, relative(file))
	}
	for _, move := range slices.Concat(result.Moves, result.State.Moves) {
		plan.Parts = append(plan.Parts, Move{relative(move.From), move.To})
	}
	if d.summaryName == SummaryName && inFolders(result.Parts) {
		isWhole := d.Previous != nil && d.Damage == nil && inFolders(d.Previous.Parts)
		plan.Handover = &handover{Number: nextNumber(d.earlier), Keep: d.Keep, KeepsOld: d.Keep > 1 && isWhole && !d.place.isRerun}
	}
	return plan
}

func inFolders(parts []Part) bool {
	return !slices.ContainsFunc(parts, func(part Part) bool { return tableOf(part.Path) == Shards })
}

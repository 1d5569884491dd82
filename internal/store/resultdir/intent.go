package resultdir

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// intent is a commit, written down before it starts. Creating the file is what
// wins a race, and whoever finds it can carry it out: every step may be repeated.
// Its paths are relative, so that it survives a move of the directory.
type intent struct {
	Run      string         `json:"run"`
	Replaces string         `json:"replaces"`
	Remove   []string       `json:"remove"`
	Displace []storage.File `json:"displace,omitempty"`
	Parts    []Move         `json:"parts"`
	Summary  Move           `json:"summary"`
	// Handover is nil for a commit in place.
	Handover *handover `json:"handover,omitempty"`
	// Backfill is set for a result that goes among the earlier ones.
	Backfill *backfill `json:"backfill,omitempty"`
}

// handover is a commit during which there is always a summary.
type handover struct {
	// Number is that of the replaced result among the earlier ones.
	Number   int  `json:"number"`
	Keep     int  `json:"keep"`
	KeepsOld bool `json:"keeps_old,omitempty"`
}

func (i intent) isSound() bool {
	names := slices.Clone(i.Remove)
	for _, file := range i.Displace {
		names = append(names, file.Path)
	}
	for _, move := range append([]Move{i.Summary}, i.Parts...) {
		names = append(names, move.From.Path, move.To)
	}
	isInvalid := func(name string) bool { return !fs.ValidPath(name) }
	return i.Run != "" && !strings.ContainsAny(i.Run, `/\`) && !slices.ContainsFunc(names, isInvalid)
}

func intentPath(dir string) string { return storage.Join(dir, WorkName, "commit"+WorkSuffix) }

// IsCommitting reports whether a commit to dir has begun and not ended.
func IsCommitting(ctx context.Context, dir string) (bool, error) {
	_, err := storage.For(dir).Stat(ctx, intentPath(dir))
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return err == nil, err
}

func finishPending(ctx context.Context, dir string) error {
	data, file, err := storage.ReadFile(ctx, intentPath(dir))
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, storage.ErrChanged) {
		return nil
	}
	if err != nil {
		return err
	}
	var plan intent
	if err := json.Unmarshal(data, &plan); err != nil || !plan.isSound() {
		return fault.New(file.Path, "the record of an unfinished commit is damaged; delete it and run again")
	}
	// Swapping a folder twice would undo it, so on disk those who help take turns.
	held, err := storage.Lock(file.Path)
	if err != nil {
		return unlessMissing(err)
	}
	defer held.Close()
	c := committer{dir, storage.For(dir), plan}
	if now, err := c.Stat(ctx, file.Path); err != nil || now != file {
		return unlessMissing(err)
	}
	if err := c.carryOut(ctx); err != nil {
		return fmt.Errorf("committing: %w", err)
	}
	// Without its staged summary, a slow helper cannot commit this plan again later.
	if err := c.Remove(ctx, c.absolute(plan.Summary.From)); err != nil {
		return err
	}
	return c.Remove(ctx, file)
}

func unlessMissing(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// unlessThere is for a step that an earlier try, or another run, may have taken.
func unlessThere(err error) error {
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	return err
}

// protocol is a way to carry out an intent.
type protocol interface {
	// replace ends with the new summary in place. old may be nil.
	replace(ctx context.Context, old *Committed) error
	// tidy follows that, and withdraw follows a replace that cannot succeed.
	tidy(ctx context.Context) error
	withdraw(ctx context.Context, now *Committed) error
}

type committer struct {
	dir string
	storage.Backend
	plan intent
}

func (c committer) protocol() protocol {
	switch {
	case c.plan.Backfill != nil:
		return backfilling{inPlace{c}}
	case c.plan.Handover == nil:
		return inPlace{c}
	case storage.HasFolders(c.dir):
		return swapping{c}
	}
	return overlapping{c}
}

func (c committer) carryOut(ctx context.Context) error {
	way := c.protocol()
	now, err := Read(ctx, c.dir, c.plan.Summary.To)
	if err != nil {
		return err
	}
	if now == nil || now.Run == c.plan.Replaces {
		if err = way.replace(ctx, now); err == nil {
			return way.tidy(ctx)
		}
		if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, storage.ErrChanged) {
			return err
		}
		// Either another process has just carried the plan out, or it is void.
		if now, err = Read(ctx, c.dir, c.plan.Summary.To); err != nil {
			return err
		}
	}
	if now.ID() == c.plan.Run {
		return way.tidy(ctx)
	}
	if err := way.withdraw(ctx, now); err != nil {
		return err
	}
	return c.removeStrays(ctx, now)
}

// removeStrays takes back the parts that a void plan has placed.
func (c committer) removeStrays(ctx context.Context, now *Committed) error {
	strays := slices.DeleteFunc(slices.Clone(c.plan.Parts), func(part Move) bool {
		// Whether a later result shares a file of state is not known here. The next commit knows.
		return now.Lists(part.To) || tableOf(part.To) == StateName
	})
	return eachOf(ctx, strays, func(ctx context.Context, part Move) error {
		placed, err := c.placed(ctx, part)
		if err == nil {
			return c.Remove(ctx, placed)
		}
		if errors.Is(err, errInTheWay) {
			return nil
		}
		return unlessMissing(err)
	})
}

func (c committer) path(names ...string) string { return storage.Join(c.dir, names...) }

func (c committer) absolute(file storage.File) storage.File {
	file.Path = c.path(file.Path)
	return file
}

// removePart needs no version, since a part's name belongs to one run.
func (c committer) removePart(ctx context.Context, name string) error {
	file, err := c.Stat(ctx, c.path(name))
	if err != nil {
		return unlessMissing(err)
	}
	return c.Remove(ctx, file)
}

func (c committer) place(ctx context.Context, move Move) error {
	err := c.Publish(ctx, c.absolute(move.From), c.path(move.To))
	if errors.Is(err, fs.ErrExist) || errors.Is(err, fs.ErrNotExist) {
		_, err = c.placed(ctx, move) // by an earlier try?
	}
	return err
}

var errInTheWay = errors.New("this file is in the way of a result; move it away and run again")

// placed returns the file in a move's place, unless it is somebody else's. Only a name without the run's leaves a doubt.
func (c committer) placed(ctx context.Context, move Move) (storage.File, error) {
	file, err := c.Stat(ctx, c.path(move.To))
	if err != nil || move == c.plan.Summary || strings.Contains(move.To, c.plan.Run) {
		return file, err
	}
	found, _, err := storage.ReadFile(ctx, file.Path)
	staged, _, stagedErr := storage.ReadFile(ctx, c.absolute(move.From).Path)
	if err == nil && (file.Size != move.From.Size || stagedErr == nil && !bytes.Equal(found, staged)) {
		err = storage.Describe(file.Path, errInTheWay)
	}
	return file, err
}

// storageThreads is high because these calls wait on storage, not on the processor.
const storageThreads = 16

func eachOf[T any](ctx context.Context, items []T, do func(context.Context, T) error) error {
	return parallel.Each(ctx, len(items), storageThreads, func(ctx context.Context, _, i int) error { return do(ctx, items[i]) })
}

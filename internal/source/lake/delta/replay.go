package delta

import (
	"context"
	"errors"
	"io/fs"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// state is a table after some actions.
type state struct {
	root     string
	protocol *protocol
	metadata *metadata
	// live has the newest addition of each location that has not been removed since.
	live     map[string]*fileAction
	sidecars []string
}

func (s *state) replay(ctx context.Context, part segment) error {
	if err := s.read(ctx, part.checkpoint, true); err != nil {
		return err
	}
	sidecars := make([]storage.File, len(s.sidecars))
	err := parallel.Each(ctx, len(sidecars), lake.Threads, func(ctx context.Context, _, i int) (err error) {
		if sidecars[i], err = storage.For(s.root).Stat(ctx, s.sidecars[i]); errors.Is(err, fs.ErrNotExist) {
			return fault.New(s.sidecars[i], "the file is missing, but checkpoint %s needs it", lake.Name(part.checkpoint[0].Path))
		}
		return err
	})
	if err == nil {
		err = s.read(ctx, sidecars, true)
	}
	if err != nil {
		return err
	}
	return s.read(ctx, part.commits, false)
}

// read fetches several files at a time, and applies them in order.
func (s *state) read(ctx context.Context, files []storage.File, isCheckpoint bool) error {
	for batch := range slices.Chunk(files, lake.Threads) {
		actions := make([][]action, len(batch))
		err := parallel.Each(ctx, len(batch), lake.Threads, func(ctx context.Context, _, i int) (err error) {
			if strings.HasSuffix(batch[i].Path, ".json") {
				actions[i], err = readJSON(ctx, batch[i])
			} else {
				actions[i], err = readParquet(ctx, batch[i])
			}
			return err
		})
		if err != nil {
			return err
		}
		for i, file := range batch {
			for _, next := range actions[i] {
				if isCheckpoint {
					next.Remove = nil // a tombstone of something else than the checkpoint has
				}
				if !s.apply(next, file.Path) {
					return fault.New(file.Path, "this entry of the log is damaged: an action names no file")
				}
			}
		}
	}
	return nil
}

func (s *state) apply(next action, from string) (ok bool) {
	lacksPath := func(a *fileAction) bool { return a != nil && a.Path == "" }
	if lacksPath(next.Add) || lacksPath(next.Remove) || lacksPath(next.Sidecar) {
		return false
	}
	if next.Protocol != nil {
		s.protocol = next.Protocol
	}
	if next.MetaData != nil {
		s.metadata, next.MetaData.from = next.MetaData, from
	}
	if next.Remove != nil {
		// A commit may first add the same file with another vector.
		path := resolve(s.root, next.Remove.Path)
		if added := s.live[path]; added != nil && added.DeletionVector.id() == next.Remove.DeletionVector.id() {
			delete(s.live, path)
		}
	}
	if next.Add != nil {
		s.live[resolve(s.root, next.Add.Path)], next.Add.from = next.Add, from
	}
	if next.Sidecar != nil {
		s.sidecars = append(s.sidecars, storage.Join(s.root, LogFolder, "_sidecars", lake.Name(resolve(s.root, next.Sidecar.Path))))
	}
	return true
}

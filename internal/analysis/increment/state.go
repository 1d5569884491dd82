// Package increment is the launcher's side of a rerun that reads only what has changed: the state
// that a result keeps, how shards are put into groups, and which of those still stand. Package ledger has the kernels.
package increment

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/ledger"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// stateLayout must be raised by a change to the index, the pages, or the blocks of ledger.Components.
const stateLayout = 1

// stateFormat also covers how files are read. Neither number ever falls, so a change to either gives a sum that is new.
const stateFormat = stateLayout + input.Rules

// State is the index of what a result keeps for the next run.
type State struct {
	// Options is a digest of those that shape the counts, and Spelling says how ids were read.
	Options, Spelling string
	Memory            *input.Memory
	Nodes             int64
	Totals            Pages
	Groups            []Group
	// Components have ledger.Components blocks, and Members counts the nodes in those.
	Components []File
	Members    int64
}

// Group is shards that are counted together, and so stand or fall together.
type Group struct {
	Shards []input.Shard
	// Report is what reading them gave.
	Report kernel.Report
	Pages  Pages
	// Sample is their edges, if the whole graph is small enough to draw.
	Sample *input.Sample
}

// Pages are those of a group or of the totals. A partition without entries has none.
type Pages struct {
	Partitions int
	Files      []File
}

// File is a file of state. Its Path is relative to the result directory in the index, and absolute once that is loaded.
type File struct {
	storage.File
	Partition int
}

func (s *State) files() (all []*File) {
	lists := [][]File{s.Totals.Files, s.Components}
	for _, group := range s.Groups {
		lists = append(lists, group.Pages.Files)
	}
	for _, list := range lists {
		for i := range list {
			all = append(all, &list[i])
		}
	}
	return all
}

// Unfit says why a state is of no use to a run.
type Unfit string

func (u Unfit) Error() string { return string(u) }

// AsUnfit recognises the errors after which a full job may succeed.
func AsUnfit(err error) (Unfit, bool) {
	if bad, isFault := errors.AsType[*fault.Error](err); isFault && bad.Cause == ledger.Damaged {
		return Unfit(bad.Error()), true
	}
	return errors.AsType[Unfit](err)
}

const indexName = "index"

// Load returns the state of the result in a directory, or an error for AsUnfit.
func Load(ctx context.Context, dir *resultdir.Dir, options string) (*State, error) {
	if dir.Previous == nil {
		return nil, Unfit("there is no earlier result")
	}
	present := map[string]storage.File{}
	for _, file := range dir.State {
		present[storage.Relative(dir.Path, file.Path)] = file
	}
	index, kept := present[resultdir.StatePlace(dir.Previous.Run, indexName)]
	if !kept {
		return nil, Unfit("the earlier result has no state")
	}
	var data []byte
	var format int
	if err := ledger.ReadState(ctx, index, func(number int, item []byte) { format, data = number, item }); err != nil {
		return nil, err
	}
	state := new(State)
	switch {
	case format != stateFormat:
		return nil, Unfit(fmt.Sprintf("the state is of another release, in format %d and not %d", format, stateFormat))
	case gob.NewDecoder(bytes.NewReader(data)).Decode(state) != nil:
		return nil, fault.New(index.Path, ledger.Damaged)
	case state.Options != options:
		return nil, Unfit("the earlier result read its input with other options")
	}
	files := state.files()
	const threads = 4
	return state, parallel.Each(ctx, len(files), threads, func(ctx context.Context, _, i int) error {
		written := files[i].File
		now, there := present[written.Path]
		files[i].File = now
		if !there || now.Size != written.Size {
			return fault.New(storage.Join(dir.Path, written.Path), ledger.Damaged)
		}
		// Most pages are not read in a run. One that has been written to or copied is checked now, and not in a month.
		// In an object store the commit itself copies them. On disk it renames them, so the change time tells nothing.
		if now.Version != written.Version && storage.HasFolders(dir.Path) {
			return ledger.ReadState(ctx, now, func(int, []byte) {})
		}
		return nil
	})
}

// Stage writes the index to a work file, and returns what is to be committed and the bytes of all of it. That uses the state up.
func (s *State) Stage(ctx context.Context, dir, run string) (staged resultdir.State, size int64, err error) {
	staged.Carried = map[string]bool{}
	for i, file := range s.files() {
		place := storage.Relative(dir, file.Path)
		size += file.Size
		if resultdir.IsStatePlace(place) {
			staged.Carried[place] = true
		} else {
			place = resultdir.StatePlace(run, fmt.Sprintf("%05d", i))
			staged.Moves = append(staged.Moves, resultdir.Move{From: file.File, To: place})
		}
		file.Path = place
	}
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(s); err != nil {
		return staged, 0, err
	}
	sealed := block.File(nil).Append(stateFormat, data.Bytes()).Seal()
	index, err := resultdir.Stage(ctx, storage.Join(dir, resultdir.WorkName, indexName+"-"+storage.Token()), sealed)
	staged.Moves = append(staged.Moves, resultdir.Move{From: index, To: resultdir.StatePlace(run, indexName)})
	return staged, size + index.Size, err
}

package lake

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"slices"
	"sync"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Threads is high because reading a log waits on storage, not on the processor.
const Threads = 16

// Pin fixes the versions of the members' files and of their deletes, and returns the latter in order of path.
func (s *Snapshot) Pin(ctx context.Context) (deletes []storage.File, err error) {
	var wanted []*storage.File
	for _, member := range s.Members {
		if member.Refusal != nil {
			return nil, member.Refusal
		}
		wanted = append(wanted, &member.File)
	}
	for _, member := range s.Members {
		for i := range member.Deletes {
			if member.Deletes[i].Kind != InlineVector {
				wanted = append(wanted, &member.Deletes[i].File)
			}
		}
	}
	found, err := statAll(ctx, wanted)
	if err != nil {
		return nil, err
	}
	for i, file := range wanted {
		now, exists := found[file.Path]
		switch {
		case !exists:
			return nil, s.Missing(file.Path)
		case file.Size >= 0 && now.Size != file.Size:
			return nil, fault.New(file.Path, "the file has %d bytes, but the table's log says %d: "+
				"it is cut short, or was replaced behind the table's back", now.Size, file.Size)
		}
		*file = now
		if i >= len(s.Members) {
			deletes = append(deletes, now)
		}
	}
	storage.SortByPath(deletes)
	return slices.Compact(deletes), nil
}

// Missing is the error for a file that the snapshot names, and that is not there.
func (s *Snapshot) Missing(path string) error {
	version, cleaning := "version", "VACUUM"
	if s.Format == Iceberg {
		version, cleaning = "snapshot", "the expiry of snapshots"
	}
	return fault.New(path, "the file is missing, but %s %s of the table needs it; "+
		"%s may have deleted it, or a copy of the table has left it out", version, s.Version, cleaning)
}

// statAll leaves out the files that do not exist. In a bucket, one listing stands for many requests.
func statAll(ctx context.Context, files []*storage.File) (map[string]storage.File, error) {
	const worthListing = 32
	inFolder, paths := map[string]int{}, map[string]bool{}
	for _, file := range files {
		if !paths[file.Path] && storage.IsCloud(file.Path) {
			inFolder[Folder(file.Path)]++
		}
		paths[file.Path] = true
	}
	maps.DeleteFunc(inFolder, func(_ string, n int) bool { return n < worthListing })
	var mutex sync.Mutex
	found, folders := map[string]storage.File{}, slices.Collect(maps.Keys(inFolder))
	keep := func(files ...storage.File) {
		mutex.Lock()
		defer mutex.Unlock()
		for _, file := range files {
			if paths[file.Path] {
				found[file.Path] = file
			}
		}
	}
	err := parallel.Each(ctx, len(folders), Threads, func(ctx context.Context, _, i int) error {
		listed, _ := storage.For(folders[i]).List(ctx, folders[i], nil) // what it does not find is asked for below
		keep(listed...)
		return nil
	})
	if err != nil {
		return nil, err
	}
	rest := slices.DeleteFunc(slices.Collect(maps.Keys(paths)), func(path string) bool { return found[path].Path != "" })
	return found, parallel.Each(ctx, len(rest), Threads, func(ctx context.Context, _, i int) error {
		file, err := storage.For(rest[i]).Stat(ctx, rest[i])
		keep(file)
		if errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		return err
	})
}

// Narrow moves to Pruned the members whose partition cannot match a filter. It also checks the filter against the schema.
func (s *Snapshot) Narrow(where *filter.Filter) error {
	if where == nil {
		return nil
	}
	fields := s.Schema.Fields
	table := filter.Table{File: s.Root, Holds: func(i int) string { return fields[i].Holds }}
	table.Type = func(i int) scalar.Type { return fields[i].Type.Type }
	for _, field := range fields {
		table.Names = append(table.Names, field.Name)
	}
	var kept, pruned []*Member
	for _, member := range s.Members {
		left, err := member.left(where, table)
		if err != nil {
			return err
		}
		if left.PassesNone() {
			pruned = append(pruned, member)
		} else {
			kept = append(kept, member)
		}
	}
	s.Members, s.Pruned = kept, pruned
	return nil
}

// left returns what the member's partition leaves of a filter.
func (m *Member) left(where *filter.Filter, table filter.Table) (*filter.Filter, error) {
	left, err := where.Given(table.File, m.Keys)
	if err != nil {
		return nil, err
	}
	bound, err := left.Bind(table)
	if bound == nil || len(m.Spans) == 0 {
		return left, err
	}
	ranges := make([]filter.Range, len(bound.Columns))
	for i, column := range bound.Columns {
		ranges[i] = m.Spans[column.Position]
	}
	return bound.Within(ranges), nil
}

// Package listing finds the files of a graph, and tells them from what else lies in their folders.
package listing

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/hive"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Options narrow down what directories and globs yield. Files that are named outright are always taken.
type Options struct {
	// Output is a directory whose files are left out, so that a result kept beside its input is not read back.
	Output string
	// Ignore has patterns for names of files and folders.
	Ignore []string
	// Beside has the absolute paths of tables of nodes, which may lie among the edges under any name.
	Beside []string
	// Raw says that named files of a lake table are meant, deleted rows and all.
	Raw   bool
	Table TableOptions
}

// Listing is what some paths hold.
type Listing struct {
	// Files are in order of path.
	Files []storage.File
	// Found has the paths of those that were not named outright.
	Found map[string]bool
	// Given has the files of each directory and glob, by its absolute path with slashes.
	Given map[string][]storage.File
	// Sidecars are read along with one of Files.
	Sidecars []storage.File
	// Partitions has, by path, the values that all rows of a file share. Their types are settled from all files.
	Partitions map[string][]filter.Key
	// Pruned are the files that a filter has taken out of Files by those values.
	Pruned     []storage.File
	PassedOver []Passed
	Notices    []string
	Warnings   []string

	// Members has, by path, those of Files that Tables have given. Deletes are the files of their deleted rows.
	Tables  []*lake.Snapshot
	Members map[string]*lake.Member
	Deletes []storage.File
	// Loose are the paths that were given, and that name no file and no table.
	Loose []string
}

// Passed is a file that is not read. Hidden files and folders have only their name for Path.
type Passed struct{ Path, Why string }

// threads is high because listing waits on storage, not on the processor.
const threads = 16

// List returns the files that paths name: files, directories, globs and lake tables. A file that is named twice is listed once.
func List(ctx context.Context, paths []string, options Options) (Listing, error) {
	l := lister{
		Options: options, Listing: Listing{Found: set{}, Given: map[string][]storage.File{}, Members: map[string]*lake.Member{}},
		hidden: set{}, succeeded: set{}, writing: set{}, lookedAround: set{}, logless: set{},
	}
	for _, given := range paths {
		if err := l.add(ctx, given); err != nil {
			return Listing{}, err
		}
	}
	for _, file := range l.named {
		delete(l.Found, file.Path)
	}
	l.Files = append(l.Files, l.named...)
	storage.SortByPath(l.Files)
	l.Files = slices.CompactFunc(l.Files, func(a, b storage.File) bool { return a.Path == b.Path })
	if err := l.partSidecars(ctx); err != nil {
		return Listing{}, err
	}
	listed := make([]string, len(l.Files))
	for i, file := range l.Files {
		listed[i] = file.Path
	}
	l.Partitions = hive.Partitions(listed)
	err := cmp.Or(l.judge(ctx), l.addMembers(), l.refuseNamedLakes(ctx))
	return l.Listing, err
}

type set = map[string]bool

type lister struct {
	Options
	Listing
	named    []storage.File
	setAside []doubt
	// hidden has the names that listings have skipped, and succeeded and writing the folders in which they came by markers.
	hidden, succeeded, writing set
	// lookedAround has the patterns by which markers have been sought beside the inputs.
	lookedAround set
	// logless has the folders that are known to hold no table's log.
	logless set
}

func (l *lister) skip(folder, name string) bool {
	l.noticeMarker(folder, name)
	why := ""
	if textstream.IsCompanion(name) {
		why = "hidden, or no data by its name"
	} else if slices.ContainsFunc(l.Ignore, func(pattern string) bool { return doublestar.MatchUnvalidated(pattern, name) }) {
		why = "matches --ignore"
	}
	if why != "" && !l.hidden[name] {
		l.hidden[name] = true
		l.PassedOver = append(l.PassedOver, Passed{name, why})
	}
	return why != ""
}

func (l *lister) add(ctx context.Context, given string) error {
	if given == "" {
		return errors.New("an input path is empty")
	}
	absolute, err := storage.Absolute(given)
	if err != nil {
		return err
	}
	backend := storage.For(absolute)
	file, err := backend.Stat(ctx, absolute)
	if err == nil {
		isTable, err := l.addMetadata(ctx, file)
		if !isTable {
			l.named = append(l.named, file)
		}
		return err
	} else if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if isTable, err := l.addTableAt(ctx, given, absolute); isTable || err != nil {
		return err
	}
	l.Loose = append(l.Loose, given)
	files, err := backend.List(ctx, absolute, l.skip)
	isGlob := err == nil && len(files) == 0 && strings.ContainsAny(given, "*?[{")
	base := filepath.ToSlash(absolute)
	if isGlob {
		base = lake.Folder(base[:max(0, strings.IndexAny(base, "*?[{"))])
		l.markGlob(ctx, absolute, base)
		files, err = backend.Glob(ctx, absolute, l.skip)
	}
	if err != nil {
		return err
	}
	if l.Output != "" {
		files = slices.DeleteFunc(files, func(file storage.File) bool { return isOutput(l.Output, absolute, file.Path) })
	}
	if len(files) == 0 {
		if graph, err := backend.Stat(ctx, absolute+graphExtension); err == nil { // WebGraph names a graph without it
			l.named = append(l.named, graph)
			return nil
		}
		return noFile(given, absolute, isGlob)
	}
	if err := l.refuseLakes(ctx, given, base, isGlob, files); err != nil {
		return err
	}
	if files, err = l.withoutLeftovers(given, absolute, base, files); err != nil {
		return err
	}
	files = l.withoutStrays(absolute, base, files)
	l.markSiblings(ctx, base)
	l.Given[filepath.ToSlash(absolute)] = files
	l.Files = append(l.Files, files...)
	for _, file := range files {
		l.Found[file.Path] = true
	}
	return nil
}

// parent returns "" above a bucket or the root.
func parent(file string) string {
	if dir := lake.Folder(file); !strings.HasSuffix(dir, ":/") {
		return dir
	}
	return ""
}

func folderOf(file string) string { return parent(filepath.ToSlash(file)) }

// noFile takes a local path that does not exist for a mistake, unless it is a partition's.
func noFile(given, absolute string, isGlob bool) error {
	none := fault.New(given, "no file matches")
	_, err := os.Stat(absolute)
	if err == nil || isGlob || storage.IsCloud(absolute) || inPartition(filepath.ToSlash(absolute)) {
		return none.For(fault.NoData)
	}
	return none
}

// isOutput reports whether a file found for an input belongs to the output
// directory. Where the input is itself in there, only a result's own files do.
func isOutput(output, input, path string) bool {
	if !storage.IsWithin(output, input) {
		return storage.IsWithin(output, path)
	}
	return resultdir.IsOwnName(storage.Relative(output, path))
}

// Recheck fails if any of files is no longer the version that was listed.
func Recheck(ctx context.Context, files []storage.File) error {
	return parallel.Each(ctx, len(files), threads, func(ctx context.Context, _, i int) error {
		now, err := storage.For(files[i].Path).Stat(ctx, files[i].Path)
		if errors.Is(err, fs.ErrNotExist) || err == nil && now != files[i] {
			return changed{storage.Describe(files[i].Path, storage.ErrChanged)}
		}
		return err
	})
}

// changed is the error of an input that is still being written.
type changed struct{ error }

func (c changed) Unwrap() []error { return []error{c.error, fault.Incomplete} }

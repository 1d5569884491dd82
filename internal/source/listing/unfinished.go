package listing

import (
	"context"
	"maps"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Hadoop and Spark write into the folder _temporary, and leave the file _SUCCESS when they have done.
const (
	temporaryName = "_temporary"
	successName   = "_SUCCESS"
)

// noticeMarker heeds only an --ignore of the very name, since '_*' is meant for hidden data.
func (l *lister) noticeMarker(folder, name string) {
	name = strings.TrimSuffix(name, "_$folder$")
	switch {
	case slices.Contains(l.Ignore, name):
	case name == successName:
		l.succeeded[filepath.ToSlash(folder)] = true
	case name == temporaryName:
		l.writing[filepath.ToSlash(folder)] = true
	}
}

var (
	numberedKey = regexp.MustCompile(`=\d[^/]*|=[^/]*$`)
	datedFolder = regexp.MustCompile(`/\d{4}[-/_]?\d\d[-/_]?\d\d([-/_T]?\d\d)?(/|$)`)
)

// series is what a partition shares with its siblings, also with the hours of other days. For another folder it is the folder.
func series(folder string) string {
	return datedFolder.ReplaceAllString(numberedKey.ReplaceAllString(folder, "="), "/*$2")
}

func inPartition(folder string) bool { return series(folder) != folder }

// markGlob finds the markers that the listing of a glob will not come by. It goes first, since a
// marker vouches only for files that are listed after it. A place that cannot be listed has none.
func (l *lister) markGlob(ctx context.Context, glob, base string) {
	if storage.IsCloud(base) { // where the listing comes by all that starts as the pattern does
		_, _ = storage.For(base).Glob(ctx, base+"/_*", l.skip)
		return
	}
	for level := parent(filepath.ToSlash(glob)); len(level) >= max(1, len(base)); level = parent(level) {
		_, _ = storage.Disk.Glob(ctx, level+"/{"+successName+","+temporaryName+"}", l.skip)
	}
}

// markSiblings is for an input that lies within one partition.
func (l *lister) markSiblings(ctx context.Context, base string) {
	key, _, isPartition := strings.Cut(lake.Name(base), "=")
	siblings := parent(base) + "/" + key + "=*/" + successName
	if !isPartition || l.succeeded[base] || l.lookedAround[siblings] {
		return
	}
	l.lookedAround[siblings] = true
	ctx, enough := context.WithCancel(ctx)
	defer enough()
	const mostNames = 10_000 // a table may have millions of files
	names := 0
	_, _ = storage.For(base).Glob(ctx, siblings, func(folder, name string) bool {
		folder = filepath.ToSlash(folder)
		names++
		if names == mostNames {
			enough()
		}
		if name == successName && folder != base && parent(folder) == parent(base) {
			l.noticeMarker(folder, name)
		}
		return name == successName
	})
}

// beingWritten doubts the partitions that a job is writing to.
func (l *lister) beingWritten(ctx context.Context) (doubts []doubt) {
	for _, folder := range slices.Sorted(maps.Keys(l.writing)) {
		refusal := fault.New(folder, "this holds %s, so it is still being written; "+
			"if the job that left that has died, write the data again, or pass --ignore %[1]s", temporaryName).For(fault.Incomplete)
		for _, partition := range l.writtenBelow(ctx, folder) {
			if l.reaches(partition) {
				doubts = append(doubts, doubt{folder: partition, refusal: refusal})
			}
		}
	}
	return doubts
}

// filesOnTheirWay doubts the partitions that have an unfinished file, unless a marker or the finished file shows it to be a leftover.
func (l *lister) filesOnTheirWay() (doubts []doubt) {
	for _, left := range l.setAside {
		finished := unfinished.name.ReplaceAllString(left.Path, "")
		if left.Why == "" || finished == left.Path || !inPartition(left.folder) || l.succeeded[left.folder] || l.Found[finished] {
			continue
		}
		refusal := fault.New(left.Path, "this file is unfinished, so its partition is still being written; "+
			"if it is a leftover, delete it or pass --ignore %s", IgnorePattern(left.Path)).For(fault.Incomplete)
		doubts = append(doubts, doubt{folder: left.folder, refusal: refusal})
	}
	return doubts
}

// unmarkedPartitions doubts those that lack the marker of their siblings.
func (l *lister) unmarkedPartitions() (doubts []doubt) {
	marked := map[string]string{}
	for folder := range l.succeeded {
		if shared := series(folder); shared != folder {
			marked[shared] = max(marked[shared], folder)
		}
	}
	if len(marked) == 0 {
		return nil
	}
	var previous string
	for _, file := range l.Files {
		partition := folderOf(file.Path)
		if !l.Found[file.Path] || partition == previous {
			continue
		}
		previous = partition
		for folder := partition; folder != ""; folder = parent(folder) {
			if sibling := marked[series(folder)]; sibling != "" && !l.succeeded[folder] {
				refusal := fault.New(folder, "this partition has no %s, as %s has, so it may still be being written; "+
					"--ignore %[1]s reads it as it is", successName, fault.Quote(lake.Name(sibling))).For(fault.Incomplete)
				doubts = append(doubts, doubt{folder: partition, refusal: refusal})
			}
		}
	}
	return doubts
}

// writtenBelow returns the partitions that the files in a folder's _temporary are meant for.
func (l *lister) writtenBelow(ctx context.Context, folder string) (partitions []string) {
	temporary := storage.Join(folder, temporaryName)
	files, _ := storage.For(folder).List(ctx, temporary, nil) // without them, the whole folder is in doubt
	for _, file := range files {
		names := strings.Split(path.Dir(storage.Relative(temporary, file.Path)), "/")
		if keys := slices.DeleteFunc(names, func(name string) bool { return !strings.Contains(name, "=") }); len(keys) > 0 {
			partitions = append(partitions, folder+"/"+strings.Join(keys, "/"))
		}
	}
	// Beside the marker of a whole table, it is what a spare task has left.
	if len(partitions) == 0 && (!l.succeeded[folder] || inPartition(folder)) {
		return []string{folder}
	}
	return slices.Compact(partitions)
}

// reaches reports whether an input would give files that lay in a folder or below it.
func (l *lister) reaches(folder string) bool {
	for root := range l.Given {
		if l.Output != "" && !storage.IsWithin(l.Output, root) && storage.IsWithin(l.Output, folder) {
			continue
		}
		for level := root; level != ""; level = parent(level) {
			if doublestar.MatchUnvalidated(level, folder) {
				return true
			}
		}
		if storage.IsWithin(root, folder) || doublestar.MatchUnvalidated(root+"/**", folder) {
			return true
		}
	}
	return false
}

package listing

import (
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/hive"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// A doubt stands unless another input asks for its file, or the filter rules out its folder by the partition keys.
type doubt struct {
	// Passed is the file that has been set aside, if any.
	Passed
	folder string
	// refusal is nil for a leftover, which is only warned of. pattern is then the value of --ignore for it and its like.
	refusal error
	pattern string
}

// judge refuses what puts the graph in doubt, and gives one warning for each pattern of leftovers.
func (l *lister) judge(ctx context.Context) error {
	l.setAside = slices.DeleteFunc(l.setAside, func(d doubt) bool { return l.isWanted(d.Path) })
	doubts := slices.Concat(l.beingWritten(ctx), l.filesOnTheirWay(), l.unmarkedPartitions(), l.setAside, l.copies())
	ruledOut, byPattern := l.ruledOut(doubts), map[string][]Passed{}
	for _, d := range doubts {
		if ruledOut[d.folder] {
			continue
		}
		if d.refusal != nil {
			return d.refusal
		}
		l.PassedOver = append(l.PassedOver, d.Passed)
		byPattern[d.pattern] = append(byPattern[d.pattern], d.Passed)
	}
	for _, pattern := range slices.Sorted(maps.Keys(byPattern)) {
		first, others := byPattern[pattern][0], ""
		if more := len(byPattern[pattern]) - 1; more > 0 {
			others = fmt.Sprintf(", with %d more like it", more)
		}
		l.Warnings = append(l.Warnings, fmt.Sprintf("%s: passed over as %s%s; --ignore %s confirms that, and naming the file reads it",
			fault.Printable(first.Path), first.Why, others, fault.Shell(pattern)))
	}
	return nil
}

// ruledOut takes all folders at once, since a key's type comes from all of its values.
func (l *lister) ruledOut(doubts []doubt) map[string]bool {
	if l.Table.Where == nil || len(doubts) == 0 {
		return nil
	}
	paths, ruledOut := slices.Collect(maps.Keys(l.Found)), map[string]bool{}
	for _, d := range doubts {
		paths = append(paths, d.folder+"/")
	}
	partitions := hive.Partitions(paths)
	for _, d := range doubts {
		left, _ := l.Table.Where.Given(d.folder, partitions[d.folder+"/"]) // pruning reports what does not suit the filter
		ruledOut[d.folder] = partitions[d.folder+"/"] != nil && left.PassesNone()
	}
	return ruledOut
}

// isWanted reports a file that another input gives, or that belongs to a table of nodes.
func (l *lister) isWanted(path string) bool {
	return l.Found[path] ||
		slices.ContainsFunc(l.named, func(file storage.File) bool { return file.Path == path }) ||
		slices.ContainsFunc(l.Beside, func(table string) bool { return storage.IsWithin(table, path) })
}

// mayNotBelong refuses a file or folder of which only the user can say whether it is part of the graph.
func mayNotBelong(path, why string) error {
	return fault.New(path, "%s; --ignore %s passes over it, and naming it as a further input reads it", why, IgnorePattern(path))
}

var globCharacters = regexp.MustCompile(`[*?[\]{}\\]`)

// IgnorePattern is the value of --ignore for one file, ready to paste.
func IgnorePattern(file string) string {
	return fault.Shell(globCharacters.ReplaceAllString(lake.Name(file), `\$0`))
}

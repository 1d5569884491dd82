package input

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
)

// checkStrangers refuses a file that a directory or glob gave, and that is not like the rest of it.
func checkStrangers(surveys []Surveyed, found map[string]bool) error {
	surveys = slices.DeleteFunc(slices.Clone(surveys), func(s Surveyed) bool { return !found[s.File.Path] || s.Empty })
	if len(surveys) < 2 {
		return nil
	}
	usual := slices.MaxFunc(surveys, func(a, b Surveyed) int {
		return cmp.Or(cmp.Compare(a.rank(), b.rank()), cmp.Compare(a.File.Size, b.File.Size))
	})
	for _, s := range surveys {
		if s.Format != usual.Format || !usual.binary && s.Columns != nil && !s.looksLike(usual) {
			return fault.New(s.File.Path, "cannot tell whether this %s file is part of the graph, as it is unlike %s; --ignore %s passes over it, and naming it beside the others reads it",
				s.Format, fault.Quote(filepath.Base(usual.File.Path)), listing.IgnorePattern(s.File.Path))
		}
	}
	return nil
}

// checkColumns refuses shards whose ends may not be in the same columns.
func checkColumns(surveys []Surveyed) error {
	surveys = slices.DeleteFunc(slices.Clone(surveys), func(s Surveyed) bool { return s.Columns == nil || len(s.Splits) == 0 })
	named := slices.IndexFunc(surveys, func(s Surveyed) bool { return !s.Columns.Headerless })
	for i := 0; named >= 0 && i < len(surveys); i++ {
		s, first := surveys[i], surveys[named]
		switch ours, theirs := s.Columns, first.Columns; {
		case ours.Headerless && ours.Guessed && (ours.Source != theirs.Source || ours.Target != theirs.Target):
			return fault.New(s.File.Path, "it has no header, and that of %s puts the ends in other columns than the first two; if it holds for all files, pass --source %d --target %d",
				fault.Printable(first.File.Path), theirs.Source+1, theirs.Target+1)
		case !ours.Headerless && (ours.Guessed || theirs.Guessed) && ours.Names != theirs.Names:
			return fault.New(s.File.Path, "its edges seem to be in columns %s, but in %s they are in %s; name them with --source and --target",
				fault.List(ours.Names[:]), fault.Printable(first.File.Path), fault.List(theirs.Names[:]))
		}
	}
	return nil
}

// rank prefers the files that are surest to be data.
func (s Surveyed) rank() int {
	if s.binary {
		return 1
	}
	return 0
}

// looksLike compares two tables of text. Shards share their extension, or else their delimiter and type of id.
func (s Surveyed) looksLike(other Surveyed) bool {
	sameLayout := len(s.Details) == 0 || len(other.Details) == 0 || s.Details[0] == other.Details[0]
	sameIDs := len(s.Types) == 0 || len(other.Types) == 0 || slices.Equal(s.Types, other.Types)
	sameExtension := path.Ext(s.File.Path) == path.Ext(other.File.Path)
	return sameExtension && (sameLayout || sameIDs) || sameLayout && sameIDs
}

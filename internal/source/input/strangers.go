package input

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
)

// checkStrangers looks for files that a directory or glob gave, and that are not like the rest of it.
// Among columnar files they are refused unless they have the same columns; among text they bring a warning.
func checkStrangers(surveys []Surveyed, found map[string]bool) (warnings []fault.Doubt, err error) {
	surveys = slices.DeleteFunc(slices.Clone(surveys), func(s Surveyed) bool { return !found[s.File.Path] || s.Empty })
	if len(surveys) < 2 {
		return nil, nil
	}
	usual := slices.MaxFunc(surveys, func(a, b Surveyed) int {
		return cmp.Or(cmp.Compare(a.rank(), b.rank()), cmp.Compare(a.File.Size, b.File.Size))
	})
	for _, s := range surveys {
		sameColumns := s.Columns != nil && usual.Columns != nil && !s.Columns.Headerless && s.Columns.Names == usual.Columns.Names
		advice := fmt.Sprintf("--ignore %s passes over it, and naming it beside the others reads it", listing.IgnorePattern(s.File.Path))
		switch {
		case s.Format == usual.Format && (usual.binary || s.Columns == nil || s.looksLike(usual)):
		case usual.binary && !sameColumns:
			return nil, fault.New(s.File.Path, "cannot tell whether this %s file is part of the graph, as the others are %s; %s", s.Format, usual.Format, advice)
		default:
			warnings = append(warnings, fault.Doubt{Kind: "stranger", File: s.File.Path, Cause: fmt.Sprintf(
				"this is read as part of the graph, but is unlike %s; %s", fault.Quote(filepath.Base(usual.File.Path)), advice)})
		}
	}
	return warnings, nil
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

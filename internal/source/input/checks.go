package input

import (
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
	usual := surveys[0]
	for _, s := range surveys { // binary files are the surest to be data
		if s.Binary && !usual.Binary || s.Binary == usual.Binary && s.File.Size > usual.File.Size {
			usual = s
		}
	}
	for _, s := range surveys {
		if s.Format != usual.Format || !usual.Binary && s.Columns != nil && !s.looksLike(usual) {
			return fault.New(s.File.Path, "cannot tell whether this %s file is part of the graph, as it is unlike %s; "+
				"--ignore %s passes over it, and naming it beside the others reads it",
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
			return fault.New(s.File.Path, "it has no header, and that of %s puts the ends in other columns than the first two; "+
				"if it holds for all files, pass --source %d --target %d",
				fault.Printable(first.File.Path), theirs.Source+1, theirs.Target+1)
		case !ours.Headerless && (ours.Guessed || theirs.Guessed) && ours.Names != theirs.Names:
			return fault.New(s.File.Path, "its edges seem to be in columns %s, but in %s they are in %s; "+
				"name them with --source and --target",
				fault.List(ours.Names[:]), fault.Printable(first.File.Path), fault.List(theirs.Names[:]))
		}
	}
	return nil
}

// looksLike compares two tables of text. Shards share their extension, or else their delimiter and type of id.
func (s Surveyed) looksLike(other Surveyed) bool {
	sameLayout := len(s.Details) == 0 || len(other.Details) == 0 || s.Details[0] == other.Details[0]
	sameIDs := len(s.Types) == 0 || len(other.Types) == 0 || slices.Equal(s.Types, other.Types)
	sameExtension := path.Ext(s.File.Path) == path.Ext(other.File.Path)
	return sameExtension && (sameLayout || sameIDs) || sameLayout && sameIDs
}

// IsEmpty reports files of edges that hold nothing at all, not even a header.
func (p *Plan) IsEmpty() bool {
	return len(p.Edges) > 0 && !slices.ContainsFunc(p.Edges, func(s Surveyed) bool { return !s.Empty })
}

// CheckCounts holds the first lines of the files against the numbers that a whole reading has found.
func (p *Plan) CheckCounts(nodes, rows int64) error {
	counted := slices.DeleteFunc(slices.Clone(p.Edges), func(s Surveyed) bool { return s.CountLine == nil })
	if len(counted) == 0 || len(counted) < len(p.Edges) && !counted[0].CountLine.IsPassedOver {
		return nil
	}
	total, file := *counted[0].CountLine, counted[0].File.Path
	total.Numbers = make([]int64, len(total.Numbers))
	for _, survey := range counted {
		for i := range min(len(total.Numbers), len(survey.CountLine.Numbers)) {
			total.Numbers[i] += survey.CountLine.Numbers[i]
		}
	}
	if total.IsPassedOver {
		return total.Check(file, nodes, rows)
	}
	// Each line was read as an edge, and may itself have added two nodes.
	files := int64(len(counted))
	for added := range 2*files + 1 {
		if err := total.Check(file, nodes-added, rows-files); err != nil {
			return err
		}
	}
	return nil
}

// checkNodeLists refuses plain ids beside composed ones, since each would be one more isolated node.
func (p *Plan) checkNodeLists() error {
	for _, list := range p.Nodes {
		if list.plainID != "" && p.composesIDs() {
			return fault.New(list.File.Path, "node %s is not spelt as the ids of this graph are, "+
				"which have colons between their parts, as in user:7 or source:7", fault.Quote(list.plainID))
		}
	}
	return nil
}

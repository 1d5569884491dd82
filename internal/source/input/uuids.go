package input

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

func hasType(surveys []Surveyed, t tablefile.Type) bool {
	return slices.ContainsFunc(surveys, func(s Surveyed) bool { return slices.Contains(s.Types, t) })
}

func mixesBytesAndText(surveys []Surveyed) bool {
	return hasType(surveys, tablefile.Bytes) && hasType(surveys, tablefile.Text)
}

// mixesUUIDs reports binary ids beside a column of UUIDs, or beside text that spells some.
func mixesUUIDs(ctx context.Context, surveys []Surveyed) bool {
	if hasType(surveys, tablefile.UUID) {
		return hasType(surveys, tablefile.Bytes)
	}
	return mixesBytesAndText(surveys) && slices.ContainsFunc(surveys, func(s Surveyed) bool { return s.spellsUUIDs(ctx) })
}

func (s Surveyed) spellsUUIDs(ctx context.Context) bool {
	if len(s.Splits) == 0 || !slices.Contains(s.Types, tablefile.Text) {
		return false
	}
	split := s.Splits[0]
	split.Filter = nil // it may pass none of the first rows
	// The reading will meet any error again.
	glimpse, _ := format.Glance(ctx, split, s.head, edgebatch.Rules{SkipInvalid: true}, glancedIDs)
	return slices.ContainsFunc(glimpse.IDs, func(seen format.Seen) bool {
		return len(seen.ID) == len(uuid.Nil.String()) && uuid.Validate(seen.ID) == nil
	})
}

// ReadBeside is for a table that refers to the nodes of a graph. If those are UUIDs, so are its binary ids.
func (p *Plan) ReadBeside(graph *Plan) {
	p.mixesUUIDs = p.mixesUUIDs || graph.uuids() != edgebatch.NoUUIDs
}

func (p *Plan) uuids() edgebatch.UUIDs {
	switch {
	case !p.mixesUUIDs && p.IDs != tablefile.UUID:
		return edgebatch.NoUUIDs
	case p.options.IDs != "" || p.IDs == tablefile.Bytes:
		return edgebatch.SomeUUIDs
	}
	return edgebatch.OnlyUUIDs
}

package input

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// chooseType keeps floats as text only if every file spells them alike.
func (p *Plan) chooseType(surveys []Surveyed) {
	var types []tablefile.Type
	var styles []edgebatch.Style
	for _, survey := range surveys {
		if survey.Floats.IsFloat() {
			styles = slices.Compact(append(styles, survey.Floats))
		} else {
			types = append(types, survey.Types...)
		}
	}
	if p.mixesUUIDs {
		types = append(types, tablefile.UUID)
	}
	switch {
	case p.composesIDs():
		p.IDs = CommonType(append(types, tablefile.Text))
	case p.options.IDs != "":
		p.IDs = tablefile.Type(p.options.IDs)
	case len(styles) == 1 && len(types) == 0:
		p.IDs, p.floats = tablefile.Text, styles[0]
	case len(styles) > 0:
		p.IDs = CommonType(append(types, tablefile.Int64))
	default:
		p.IDs = CommonType(types)
	}
}

// CommonType returns the narrowest type that is likely to hold ids of all types.
func CommonType(types []tablefile.Type) tablefile.Type {
	types = slices.Sorted(slices.Values(types))
	has := func(t tablefile.Type) bool { return slices.Contains(types, t) }
	switch types = slices.Compact(types); {
	case len(types) == 1:
		return types[0]
	case has(tablefile.Bytes) && has(tablefile.UUID): // see edgebatch.UUIDs
		return CommonType(slices.DeleteFunc(types, func(t tablefile.Type) bool { return t == tablefile.Bytes }))
	case has(tablefile.Bytes):
		return tablefile.Bytes
	case has(tablefile.Text) || has(tablefile.UUID):
		return tablefile.Text
	case has(tablefile.Uint64):
		return tablefile.Uint64
	}
	return tablefile.Int64
}

// Spelling says how ids are read.
func (p *Plan) Spelling() string {
	if p.floats.IsFloat() {
		return fmt.Sprintf("floats of the style %v", p.floats)
	}
	if p.mixesUUIDs {
		return "text, with binary UUIDs spelt out"
	}
	return string(p.IDs.IDs())
}

// composesIDs reports ids that are put together from several columns, or from a side and a column.
func (p *Plan) composesIDs() bool {
	return slices.ContainsFunc(p.Edges, func(s Surveyed) bool { return s.Columns != nil && s.Columns.Layout.Composes() })
}

// MayHaveHexTwins reports hexadecimal ids of which the user has not said whether their case matters.
func (p *Plan) MayHaveHexTwins() bool {
	hasHex := slices.ContainsFunc(p.Edges, func(s Surveyed) bool { return s.HasHex || p.mixesUUIDs })
	return hasHex && p.options.FoldHex == nil && p.IDs.IDs() == ids.Text
}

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

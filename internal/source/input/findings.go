package input

import (
	"context"
	"fmt"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/parquetfile"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
)

// IsEmpty reports files of edges that hold nothing at all, not even a header.
func (p *Plan) IsEmpty() bool {
	return len(p.Edges) > 0 && !slices.ContainsFunc(p.Edges, func(s Surveyed) bool { return !s.Empty })
}

// IsPlain reports whether every file is plain, as format.Survey has it.
func (p *Plan) IsPlain() bool {
	return len(p.Warnings) == 0 && !slices.ContainsFunc(slices.Concat(p.Edges, p.Nodes), func(s Surveyed) bool { return !s.Plain && !s.Empty })
}

// MayHaveHexTwins reports hexadecimal ids of which the user has not said whether their case matters.
func (p *Plan) MayHaveHexTwins() bool {
	return p.options.FoldHex == nil && p.IDs.IDs() == ids.Text && slices.ContainsFunc(p.Edges, func(s Surveyed) bool { return s.hasHex || p.mixesUUIDs })
}

// ConfirmBounds takes the number of rows that a whole reading found within their
// footers' bounds. If that is all of them, later readings may go by the bounds.
func (p *Plan) ConfirmBounds(within int64) {
	for _, split := range p.Splits {
		if stored, isParquet := split.Reader.(*parquetfile.Split); isParquet {
			within -= stored.Rows()
		}
	}
	p.boundsHold = within == 0
}

// CountLines warns if the first rows of all files hold the numbers that a whole reading has found.
func (p *Plan) CountLines(nodes, rows int64) []fault.Doubt {
	var total format.CountLine
	for _, survey := range p.Edges {
		if survey.CountLine == nil {
			return nil
		}
		total.Numbers = [2]int64{total.Numbers[0] + survey.CountLine.Numbers[0], total.Numbers[1] + survey.CountLine.Numbers[1]}
	}
	// Such a line may itself have added two nodes.
	files := int64(len(p.Edges))
	for added := int64(0); added <= 2*files && files > 0; added++ {
		if total.Counts(nodes-added, rows-files) {
			doubt := p.Edges[0].CountLine.Doubt()
			doubt.File = p.Edges[0].File.Path
			return []fault.Doubt{doubt}
		}
	}
	return nil
}

// Locate gives a doubt from the middle of a text file its line, unless that takes too much reading.
func (p *Plan) Locate(ctx context.Context, doubt fault.Doubt) fault.Doubt {
	const worthCounting = 1 << 30
	at := slices.IndexFunc(p.Splits, func(s format.Split) bool { return s.Source.File.Path == doubt.File })
	if doubt.Offset == 0 || at < 0 {
		return doubt
	}
	if doubt.Offset <= worthCounting {
		if above, err := textfile.CountLines(ctx, p.Splits[at].Source.File, doubt.Offset); err == nil {
			doubt.At, doubt.Offset = doubt.At+above, 0
			return doubt
		}
	}
	doubt.Unit, doubt.At = fmt.Sprintf("line %d after byte", doubt.At), doubt.Offset
	return doubt
}

package input

import (
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/parquetfile"
)

// IsEmpty reports files of edges that hold nothing at all, not even a header.
func (p *Plan) IsEmpty() bool {
	return len(p.Edges) > 0 && !slices.ContainsFunc(p.Edges, func(s Surveyed) bool { return !s.Empty })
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

// composesIDs reports ids that are put together from several columns, or from a side and a column.
func (p *Plan) composesIDs() bool {
	return slices.ContainsFunc(p.Edges, func(s Surveyed) bool { return s.Columns != nil && s.Columns.Layout.Composes() })
}

// checkNodeLists refuses plain ids beside composed ones, since each would be one more isolated node.
func (p *Plan) checkNodeLists() error {
	for _, list := range p.Nodes {
		if list.plainID != "" && p.composesIDs() {
			return fault.New(list.File.Path, "node %s is not spelt as the ids of this graph are, which have colons between their parts, as in user:7 or source:7", fault.Quote(list.plainID))
		}
	}
	return nil
}

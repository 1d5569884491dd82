package input

import (
	"math"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/parquetfile"
)

// sumStored adds up something that the footers say of the splits of Parquet.
func (p *Plan) sumStored(count func(*parquetfile.Split) int64) (sum int64) {
	for _, split := range p.Splits {
		if stored, isParquet := split.Reader.(*parquetfile.Split); isParquet {
			sum += count(stored)
		}
	}
	return sum
}

// ConfirmBounds takes the number of rows that a whole reading found within their
// footers' bounds. If that is all of them, later readings may go by the bounds.
func (p *Plan) ConfirmBounds(within int64) {
	p.boundsHold = within == p.sumStored((*parquetfile.Split).Rows)
}

// RuledOutRows counts the rows that Parquet's statistics show not to match.
func (p *Plan) RuledOutRows() int64 { return p.sumStored((*parquetfile.Split).RuledOutRows) }

// SureEdges counts the rows of edges that footers vouch for.
func (p *Plan) SureEdges() int64 {
	return p.sumStored(func(stored *parquetfile.Split) int64 {
		if stored.NodeList || len(stored.Columns) != 2 || stored.MayDropRows() {
			return 0
		}
		return stored.Rows()
	})
}

// StoredRows counts the rows that Parquet's reader reports as read whatever they hold: those of
// lists of nodes. It also says whether all edges are in Parquet, whose reader counts those that it skips.
func (p *Plan) StoredRows() (nodes int64, allEdges bool) {
	allEdges = true
	for _, split := range p.Splits {
		if stored, isParquet := split.Reader.(*parquetfile.Split); !isParquet {
			allEdges = false
		} else if stored.NodeList {
			nodes += split.Rows
		}
	}
	return nodes, allEdges
}

// MostNodes estimates the number of nodes from above.
func (p *Plan) MostNodes() (most int64) {
	areStated := true
	for _, survey := range slices.Concat(p.Edges, p.Nodes) {
		most += survey.MostNodes
		areStated = areStated && survey.MostNodes > 0
	}
	if most > 0 && areStated {
		return most
	}
	most = 2 * p.Rows()
	least, greatest := uint64(math.MaxUint64), uint64(0)
	for _, split := range p.Splits {
		stored, isParquet := split.Reader.(*parquetfile.Split)
		if !isParquet || p.IDs.IDs() == ids.Text {
			return most
		}
		low, high, stated := stored.Span(p.IDs.IDs())
		if !stated {
			return most
		}
		least, greatest = min(least, low), max(greatest, high)
	}
	return int64(min(uint64(most), greatest-least)) + 1
}

package format

import (
	"context"
	"fmt"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// Columns is what a reader needs to know of those that hold no ids. It is
// not in the splits, so that only a reading of attributes pays for it.
type Columns struct {
	// Names is Survey.Names.
	Names []string
	// Member is set for a file of a lake table.
	Member *lake.Member
}

// Attributes are those of the batch that is being delivered: all its nodes share one row, and all its edges the other.
type Attributes struct {
	Columns
	Node, Edge attribute.Row
	// At is the place of the rows, in the split's Unit, or 0 if that is not known.
	At int64
	// Lost is told what cannot be kept, in words such as `column "tags", which holds lists`.
	Lost func(what string)
}

// ReadAttributes is Read, with said set for each batch.
func ReadAttributes[K ids.Key](ctx context.Context, split Split, rules edgebatch.Rules, said *Attributes, to edgebatch.Visitor[K]) error {
	return read(ctx, &Sink{Split: split, Rules: rules, attributes: said}, to)
}

// WantsAttributes reports whether the methods below may be called. A reader then either keeps each attribute or says that it is lost.
func (s *Sink) WantsAttributes() bool { return s.attributes != nil }

// Columns returns those of the file.
func (s *Sink) Columns() Columns { return s.attributes.Columns }

// NodeRow returns an empty row, for the nodes that are added until the next row is asked for.
func (s *Sink) NodeRow(at int64) *attribute.Row {
	s.endRows(at)
	return &s.attributes.Node
}

// EdgeRow is NodeRow for edges.
func (s *Sink) EdgeRow(at int64) *attribute.Row {
	s.endRows(at)
	return &s.attributes.Edge
}

// TableRow is NodeRow in a list of nodes, and else EdgeRow.
func (s *Sink) TableRow(at int64, nodeList bool) *attribute.Row {
	if nodeList {
		return s.NodeRow(at)
	}
	return s.EdgeRow(at)
}

// endRows delivers what the current rows belong to.
func (s *Sink) endRows(at int64) {
	s.flush()
	s.attributes.Node.Reset()
	s.attributes.Edge.Reset()
	s.attributes.At = at
	if s.StartsMidway {
		s.attributes.At = 0
	}
}

// Lose tells of attributes that cannot be kept. Unlike the methods above, it may be called in any reading.
func (s *Sink) Lose(what string) {
	if s.attributes != nil {
		s.attributes.Lost(what)
	}
}

// LoseColumn is Lose for a column of a type that no attribute has.
func (s *Sink) LoseColumn(name, holds string) {
	s.Lose(fmt.Sprintf("column %s, which holds %s", fault.Quote(name), holds))
}

// LoseGraphAttributes is Lose for what is said of no node or edge.
func (s *Sink) LoseGraphAttributes() { s.Lose("the attributes of the graph as a whole") }

// HoldsEnd reports whether the column that was chosen for a side holds its ids, and is not a stand-in for a partition key.
func (s *Sink) HoldsEnd(side int) bool { return s.KeyEnds[side].Name == "" }

// EndNames returns those of the columns that are read which hold ids. In a list of nodes that is the first.
func (s *Sink) EndNames(read []string) (ends []string) {
	if len(s.Layout.Columns) == 0 {
		return read[:1]
	}
	for i, column := range s.Layout.Columns {
		if column.Role <= columns.Target && s.HoldsEnd(int(column.Role)) {
			ends = append(ends, read[i])
		}
	}
	return ends
}

// ValueAt returns a row of a typed column.
func ValueAt(t scalar.Type, v *filter.Vector, row int) scalar.Value {
	if t.Kind == scalar.Null || v.Nulls != nil && v.Nulls[row] {
		return scalar.Value{}
	}
	if v.Indexes != nil {
		row = int(v.Indexes[row])
	}
	if t.InWords() {
		return t.Word(v.Words[row])
	}
	return t.Stored(v.Texts[row])
}

package arrowfile

import (
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// findOthers finds the columns that hold no ids, if attributes are wanted.
func (r *partReader) findOthers(schema *arrow.Schema) {
	if !r.out.WantsAttributes() || r.others != nil {
		return
	}
	r.others = []*tested{}
	for _, c := range columnsOf(schema.Fields(), column{}) {
		isEnd := false
		for side, end := range r.ends {
			isEnd = isEnd || r.out.HoldsEnd(side) && slices.Equal(end.Path, c.Path)
		}
		switch {
		case isEnd:
		case c.Type.Kind == scalar.Other:
			r.out.LoseColumn(c.Name, c.Holds)
		default:
			r.others = append(r.others, &tested{cells: cells{column: c}})
		}
	}
}

// describe gives the sink the values of a row.
func (r *partReader) describe(row int) {
	values := r.out.TableRow(r.place(row), len(r.ends) == 1)
	var cell filter.Vector
	for _, c := range r.others {
		c.fill(&cell, row, row+1)
		values.AddScalar(c.Name, format.ValueAt(c.Type, &cell, 0))
	}
}

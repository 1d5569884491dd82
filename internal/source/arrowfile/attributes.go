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
	var read []string
	for _, c := range r.columns {
		read = append(read, c.Name)
	}
	for _, c := range columnsOf(schema.Fields(), column{}) {
		switch {
		case slices.Contains(r.out.EndNames(read), c.Name):
		case c.Type.Kind == scalar.Other:
			r.out.LoseColumn(c.Name, c.Holds)
		default:
			r.others = append(r.others, &tested{cells: cells{column: c}})
		}
	}
}

// describe gives the sink the values of a row.
func (r *partReader) describe(row int) {
	values := r.out.TableRow(r.place(row), len(r.columns) == 1)
	var cell filter.Vector
	for _, c := range r.others {
		c.fill(&cell, row, row+1)
		values.AddScalar(c.Name, format.ValueAt(c.Type, &cell, 0))
	}
}

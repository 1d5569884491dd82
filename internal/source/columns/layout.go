package columns

import (
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// Role is what a column says of an edge.
type Role byte

// The roles. Those of the two ends are also their sides, 0 and 1.
const (
	Source Role = iota
	Target
	Weight // a zero means no edge
	Count
	Direction
)

// Column is one that is read.
type Column struct {
	Position int
	Name     string
	Role     Role
	IsList   bool
	// Key, if set, is the value of a partition key, which takes the place of the cell.
	Key string
}

// Layout says what a row of edges means.
type Layout struct {
	// Columns are in order of role. An end of several has one id made of them all.
	Columns   []Column
	Bipartite bool
}

// Composes reports ids that are put together, and so are text.
func (l Layout) Composes() bool { return l.Bipartite || l.HasParts() }

// HasParts reports an end of several columns.
func (l Layout) HasParts() bool { return len(l.Columns) > 2 && l.Columns[2].Role <= Target }

// IsPlain reports rows that are each one edge from one cell to another, or none if a weight is zero.
func (l Layout) IsPlain() bool {
	return !l.Composes() && !slices.ContainsFunc(l.Columns, func(c Column) bool { return c.IsList || c.Role > Weight })
}

func (j *judge) add(layout *Layout, role Role, position int) {
	column := Column{Position: position, Name: j.Names[position], Role: role, IsList: j.holds(position) == Lists}
	layout.Columns = append(layout.Columns, column)
}

// others returns the columns that a layout does not read.
func (j *judge) others(layout Layout) []int {
	others := slices.DeleteFunc(j.conventional(), func(position int) bool {
		return slices.ContainsFunc(layout.Columns, func(c Column) bool { return c.Position == position })
	})
	return others[:min(len(others), mostColumns)]
}

// addNumbers adds the column of --drop-zeros or --count, and returns its position, or -1.
func (j *judge) addNumbers(layout *Layout, role Role, value, flag string) (int, error) {
	if value == "" || value == None {
		return -1, nil
	}
	position, err := j.resolve(value, flag)
	if err != nil {
		return -1, err
	}
	if kind := j.column(position).kind; kind == texts || kind == moments || kind >= lists {
		return -1, fault.New(j.File, "column %s for %s holds no numbers: %s", fault.Quote(j.Names[position]), flag, j.describe(position))
	}
	j.add(layout, role, position)
	return position, nil
}

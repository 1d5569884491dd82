package format

import (
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// CountLine is a line of integers at the top of a file. Only counting can show whether it is an edge.
type CountLine struct {
	Line    int64
	Numbers []int64
	// IsPassedOver is set for a line of another width than the edges. Any other is read as one.
	IsPassedOver bool
}

// Check refuses the line if the rows below it show that it may be misread. Nodes that no row names may be counted too.
func (c CountLine) Check(file string, nodes, rows int64) error {
	if c.IsPassedOver {
		if slices.Contains(c.Numbers, rows) || slices.Equal(c.Numbers, []int64{nodes}) {
			return nil
		}
		return fault.New(file, "the row of %v is not like those below, and does not count their %d nodes or %d edges, so the file may be cut short; "+
			"--skip-lines %d passes over it", c.Numbers, nodes, rows, c.Line).At("line", c.Line)
	}
	if c.Numbers[1] == rows && c.Numbers[0] >= nodes || slices.Equal(c.Numbers, []int64{rows, nodes}) {
		return fault.New(file, "%d and %d may be an edge, or the numbers of nodes and edges below; --skip-lines %d passes over the line, and --header=false reads it as an edge",
			c.Numbers[0], c.Numbers[1], c.Line).At("line", c.Line)
	}
	return nil
}

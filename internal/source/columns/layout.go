package columns

import (
	"fmt"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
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
}

// Layout says what a row of edges means.
type Layout struct {
	// Columns are in order of role. An end of several has one id made of them all.
	Columns   []Column
	Bipartite bool
}

// Composes reports ids that are put together, and so are text.
func (l Layout) Composes() bool {
	return l.Bipartite || len(l.Columns) > 2 && l.Columns[2].Role <= Target
}

// IsPlain reports rows that are each one edge from one cell to another, or none if a weight is zero.
func (l Layout) IsPlain() bool {
	return !l.Composes() && !slices.ContainsFunc(l.Columns, func(c Column) bool { return c.IsList || c.Role > Weight })
}

func (j *judge) add(layout *Layout, role Role, positions ...int) {
	for _, position := range positions {
		layout.Columns = append(layout.Columns, Column{position, j.Names[position], role, j.holds(position) == Lists})
	}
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

var (
	// tieWords name a measure of the edge itself, which is zero where there is none.
	tieWords = setOf("weight wt strength tie edge link connected")
	// notWeights are often zero, and say nothing of whether there is an edge.
	notWeights = setOf("id key time timestamp ts date year onset terminus step day round")
)

// refuseEmptyCells refuses rows that may be the empty cells of a matrix, and so no edges.
func (j *judge) refuseEmptyCells(choice *Choice, ends pair) error {
	others := j.others(choice.Layout)
	for _, position := range others {
		name := words(j.Names[position])
		if hasAny(name, notWeights) || j.IsFiltered != nil && j.IsFiltered(j.Names[position]) || j.holds(position) != "" || j.MayBeZero != nil && !j.MayBeZero(position) {
			continue
		}
		column := j.column(position)
		zeros := column.zeros()
		isTie := hasAny(name, tieWords) && tierOf(name) != attributeTier || j.Headerless && len(others) == 1 && column.isFlag()
		if isTie && !j.Whole && column.consistsOf("1") {
			choice.Ones = position
		}
		if zeros < 2 || column.present < enoughRows || zeros == column.present && j.Whole {
			continue
		}
		isMostlyZero := 2*zeros > column.present
		if isMostlyZero && isTie || (isMostlyZero || j.Whole) && j.listsEveryPair(ends) {
			return fault.New(j.File, "column %s is zero in %d of the first %d rows, as in a melted matrix, so those may be no edges; "+
				"--drop-zeros %s leaves them out, and --drop-zeros none says that they are edges", fault.Quote(column.name), zeros, column.present, j.flagValue(position))
		}
	}
	return nil
}

// listsEveryPair reports a row for each cell of a matrix or of its triangle, with or without the diagonal.
func (j *judge) listsEveryPair(ends pair) bool {
	source, target := j.ends(ends)
	fewer, more := min(source.distinct(), target.distinct()), max(source.distinct(), target.distinct())
	nodes, pairs := fewer+more-j.shared(ends), j.distinctPairs(ends)
	if !j.Whole { // the first rows end inside a row of the matrix, and the rows of a triangle shrink
		return pairs >= (fewer-1)*(more-fewer/2-1)
	}
	return fewer > 1 && (pairs >= fewer*more-j.shared(ends) || 2*pairs == nodes*(nodes-1) || 2*pairs == nodes*(nodes+1))
}

var directionWords = setOf("direction directed directionality dir type orientation arrow")

// addDirection adds the column of --direction, or else the one whose values say which way edges point.
func (j *judge) addDirection(choice *Choice) error {
	if j.wanted.Direction == None {
		return nil
	}
	if j.wanted.Direction != "" {
		position, err := j.resolve(j.wanted.Direction, "--direction")
		if err == nil {
			j.add(&choice.Layout, Direction, position)
		}
		return err
	}
	found := slices.DeleteFunc(j.others(choice.Layout), func(position int) bool {
		return !j.saysDirection(position, choice.Source < position && position < choice.Target)
	})
	if len(found) == 0 {
		return nil
	}
	column := j.column(found[0])
	// U and D also stand for up and down, and an arrow is drawn for the order of the columns.
	isUnclear := column.consistsOf("U", "D") && !j.Headerless && !hasAny(words(column.name), directionWords) || column.kind == marks && choice.Source > choice.Target
	if len(found) > 1 || isUnclear {
		return fault.New(j.File, "column %s may say which way each edge points: %s; --direction %s obeys it, and --direction none ignores it",
			fault.Quote(column.name), j.describe(found[0]), j.flagValue(found[0]))
	}
	j.add(&choice.Layout, Direction, found[0])
	choice.Notices = append(choice.Notices, fmt.Sprintf("column %s says which way each edge points; --direction none ignores it", fault.Quote(column.name)))
	return nil
}

// saysDirection reports a column of marks. If its name or most of its values say so, the reader is left to refuse any others.
func (j *judge) saysDirection(position int, isBetweenEnds bool) bool {
	if j.holds(position) != "" || j.isInteger(position) {
		return false
	}
	isNamed, isTelling := hasAny(words(j.Names[position]), directionWords), false
	if !isNamed && j.MayBeArrows != nil && !j.MayBeArrows(position) {
		return false
	}
	column := j.column(position)
	for value := range column.counts {
		_, isMark := edgebatch.ParseDirection(value)
		if !isMark && !isNamed && column.kind != marks {
			return false
		}
		// Dashes also stand for no value.
		isTelling = isTelling || isMark && len(value) > 1 && (isBetweenEnds || isNamed || strings.Trim(value, "-") != "")
	}
	return isTelling || column.consistsOf("U", "D") && (isNamed || column.counts["U"] > 0)
}

package columns

import (
	"strconv"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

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
		isFiltered := j.IsFiltered != nil && j.IsFiltered(j.Names[position])
		if isFiltered || hasAny(name, notWeights) || j.holds(position) != "" || j.MayBeZero != nil && !j.MayBeZero(position) {
			continue
		}
		column := j.column(position)
		zeros := column.zeros()
		isTie := hasAny(name, tieWords) && tierOf(name) != attributeTier || j.Headerless && len(others) == 1 && column.isFlag()
		if isTie && !j.Whole && column.consistsOf("1") {
			choice.Ones = position
		}
		isMostlyEmpty := column.present > 0 && 2*column.present < len(column.values)
		if isMostlyEmpty && len(others) == 1 && j.Whole && j.listsEveryPair(ends) {
			return fault.New(j.File, "there is a row for every pair, and column %s has no value in most, so those may be no edges; "+
				"--where %s leaves them out (with --missing NA if they hold that), and --drop-zeros none says that they are edges",
				fault.Quote(column.name), fault.Shell(strconv.Quote(column.name)+" IS NOT NULL"))
		}
		if zeros < 2 || column.present < enoughRows || zeros == column.present && j.Whole {
			continue
		}
		isMostlyZero := 2*zeros > column.present
		if isMostlyZero && isTie || (isMostlyZero || j.Whole) && j.listsEveryPair(ends) {
			return fault.New(j.File, "column %s is zero in %d of the first %d rows, as in a melted matrix, so those may be no edges; "+
				"--drop-zeros %s leaves them out, and --drop-zeros none says that they are edges",
				fault.Quote(column.name), zeros, column.present, j.flagValue(position))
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

package graphfile

import (
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
)

// Verdict says whether a table of text is an adjacency matrix.
type Verdict int

// The verdicts.
const (
	NotMatrix Verdict = iota
	// SquareEdgeList is a short edge list that happens to have as many rows as columns.
	SquareEdgeList
	MaybeMatrix
	IsMatrix
)

// JudgeMatrix finds how a sample would be laid out if it were a matrix, and whether it is one.
func JudgeMatrix(sample textfile.Sample) (MatrixLayout, Verdict) {
	var layout MatrixLayout
	rows := sample.Rows
	for len(rows) > 1 && isTitle(rows[0].Fields, sample.Width) {
		layout.Preamble, rows = rows[0].Line, rows[1:]
	}
	if len(rows) == 0 {
		return layout, NotMatrix
	}
	top := withoutEmptyTail(rows[0].Fields)
	var firsts []string
	for _, row := range rows[1:] {
		firsts = append(firsts, row.Fields[0])
	}
	lacksCorner := len(rows) > 1 && len(rows[1].Fields) == len(rows[0].Fields)+1
	numbersAsNames := len(firsts) >= 2 && isDistinct(firsts) && (slices.Equal(top[1:], firsts) || !sample.Whole && len(top) > len(firsts) && slices.Equal(top[1:1+len(firsts)], firsts))
	layout.RowNames = !allCells(firsts) || top[0] == "" || lacksCorner || numbersAsNames
	layout.ColumnNames = !allCells(top[1:]) || top[0] == "" || lacksCorner || numbersAsNames
	if !layout.ColumnNames && !layout.RowNames && sample.Whole && len(rows) == len(top)+1 && len(top) >= 3 && isCounting(top) {
		layout.ColumnNames = true // as pandas numbers them
	}
	layout.Corner = layout.ColumnNames && layout.RowNames && !lacksCorner

	names, body := top, rows
	if layout.ColumnNames {
		body = rows[1:]
	}
	if layout.Corner || layout.RowNames && !layout.ColumnNames {
		names = top[1:]
	}
	grid := make([][]string, len(body))
	for i, row := range body {
		grid[i] = row.Fields
		if layout.RowNames {
			grid[i] = row.Fields[1:]
		}
	}
	shape := measure(grid, len(names), sample.Whole)
	if layout.ColumnNames && layout.RowNames {
		verdict := judgeNamed(shape, names, firsts, top[0] == "" || lacksCorner)
		if verdict == MaybeMatrix && sample.HasUsualHeader() && !shape.binary {
			verdict = NotMatrix
		}
		return layout, verdict
	}
	// Names of ends may as well be those of two nodes, so they only tell where the cells do not.
	if sample.HasUsualHeader() && (!shape.binary || !shape.square) {
		return layout, NotMatrix
	}
	return layout, shape.verdict(layout.RowNames)
}

func isTitle(fields []string, width int) bool {
	filled := len(slices.DeleteFunc(slices.Clone(fields), func(field string) bool { return field == "" }))
	return !allCells(fields) && (filled < width-1 && fields[0] != "" || len(fields) > width)
}

func isDistinct(names []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names)
}

// isCounting reports names that count up from 0 or 1.
func isCounting(names []string) bool {
	first, _ := ids.Parse(names[0])
	for i, name := range names {
		if n, isInteger := ids.Parse(name); !isInteger || first.Bits > 1 || n.Bits != first.Bits+uint64(i) {
			return false
		}
	}
	return true
}

// gridShape sums up the cells of a would-be matrix.
type gridShape struct {
	rows, columns                  int
	numeric, square                bool
	binary, emptyDiagonal, idsLead bool
	zeros, leadingZeros            int
}

func measure(grid [][]string, columns int, whole bool) gridShape {
	s := gridShape{rows: len(grid), columns: columns, binary: true, emptyDiagonal: true, idsLead: true}
	s.square = len(grid) == columns || !whole && len(grid) < columns
	even, invalid := 0, 0
	for row, cells := range grid {
		if len(cells) >= columns && len(withoutEmptyTail(cells)) <= columns {
			even++
		}
		for column, cell := range cells[:min(len(cells), columns)] {
			filled, valid := isFilled(cell)
			_, isInteger := ids.Parse(cell)
			s.idsLead = s.idsLead && (column > 1 || isInteger)
			switch {
			case !valid && edgebatch.IsNullWord(cell): // the reader will ask what to do with it
			case !valid:
				invalid++
			case filled:
				s.binary, s.emptyDiagonal = s.binary && (cell == "1" || cell == "1.0"), s.emptyDiagonal && row != column
			default:
				s.zeros++
				s.leadingZeros += max(0, min(1, 2-column))
			}
		}
	}
	// A few bad rows or cells do not make it an edge list: the reader will name them.
	s.numeric = len(grid) > 0 && 4*even >= 3*len(grid) && invalid <= min(len(grid), columns)/2+len(grid)*(columns/8)
	return s
}

func (s gridShape) verdict(rowNames bool) Verdict {
	const wide = 6 // few edge lists have so many columns of numbers
	switch {
	case !s.numeric || s.columns < 3:
		return NotMatrix
	case !s.square:
		if s.binary && s.rows > 1 && (s.columns > 3 || s.rows > 3) || s.columns >= wide && 2*s.leadingZeros >= s.rows && 3*s.zeros >= s.rows*s.columns {
			return MaybeMatrix
		}
		return NotMatrix
	case s.binary || s.emptyDiagonal || !s.idsLead || s.columns >= wide && s.zeros >= s.columns:
		return IsMatrix
	case s.zeros < s.columns && s.columns < wide && !rowNames:
		return SquareEdgeList
	}
	return MaybeMatrix
}

// judgeNamed goes by whether the rows and columns have the same names.
func judgeNamed(s gridShape, columns, rows []string, emptyCorner bool) Verdict {
	isColumn := map[string]bool{}
	restored, _ := restoreNames(columns, rows)
	// A few rows numbered 1, 2, 3 below V1, V2, V3 are an edge list, and R's numbers alone do not make a matrix of a square table.
	if !s.square || !s.binary && !s.emptyDiagonal && s.zeros < s.columns {
		restored = columns
	}
	for _, name := range restored {
		isColumn[name] = true
	}
	shared := len(slices.DeleteFunc(slices.Clone(rows), func(name string) bool { return !isColumn[name] }))
	switch {
	case !s.numeric || s.columns < 2 || s.columns == 2 && allCells(columns) && (shared < len(rows) || !emptyCorner):
		return NotMatrix
	case 2*shared >= min(len(rows), len(columns)) && isDistinct(rows) && (s.square || !allCells(columns)):
		return IsMatrix
	case s.columns >= 3 && (s.binary || s.square && (emptyCorner || s.emptyDiagonal)) || s.columns >= 4 && 2*s.zeros >= s.rows*s.columns && s.leadingZeros >= s.rows:
		return MaybeMatrix
	}
	return NotMatrix
}

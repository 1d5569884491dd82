package graphfile

import (
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
)

// verdict says whether a table of text is an adjacency matrix.
type verdict int

const (
	notMatrix verdict = iota
	// squareEdgeList is a short edge list that happens to have as many rows as columns.
	squareEdgeList
	maybeMatrix
	isMatrix
)

// judgeMatrix finds how a sample would be laid out if it were a matrix, and whether it is one.
func judgeMatrix(sample textfile.Sample) (matrixLayout, verdict) {
	var layout matrixLayout
	rows := sample.Rows
	for len(rows) > 1 && isTitle(rows[0].Fields, sample.Width) {
		layout.Preamble, rows = rows[1].Line-1, rows[1:]
	}
	if len(rows) == 0 {
		return layout, notMatrix
	}
	top := withoutEmptyTail(rows[0].Fields)
	var firsts []string
	for _, row := range rows[1:] {
		firsts = append(firsts, row.Fields[0])
	}
	lacksCorner := len(rows) > 1 && len(rows[1].Fields) == len(rows[0].Fields)+1
	_, rowsRepeat := repeated(firsts)
	startsWithFirsts := len(top) > len(firsts) && slices.Equal(top[1:1+len(firsts)], firsts)
	numbersAsNames := len(firsts) >= 2 && !rowsRepeat && startsWithFirsts && (len(top) == 1+len(firsts) || !sample.Whole)
	layout.RowNames = !allCells(firsts) || top[0] == "" || lacksCorner || numbersAsNames
	layout.ColumnNames = !allCells(top[1:]) || top[0] == "" || lacksCorner || numbersAsNames
	if !layout.ColumnNames && !layout.RowNames && sample.Whole && len(rows) == len(top)+1 && len(top) >= 3 && isCounting(top) {
		layout.ColumnNames = true // as pandas numbers them
	}
	layout.Corner = layout.RowNames && !lacksCorner

	names, body := top, rows
	if layout.ColumnNames {
		body = rows[1:]
	}
	if layout.Corner {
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
		found := judgeNamed(shape, names, firsts, top[0] == "" || lacksCorner)
		if found == maybeMatrix && sample.HasUsualHeader() && !shape.binary {
			found = notMatrix
		}
		return layout, found
	}
	// Names of ends may as well be those of two nodes, so they only tell where the cells do not.
	if sample.HasUsualHeader() && (!shape.binary || !shape.square) {
		return layout, notMatrix
	}
	return layout, shape.verdict(layout.RowNames)
}

func isTitle(fields []string, width int) bool {
	filled := len(slices.DeleteFunc(slices.Clone(fields), func(field string) bool { return field == "" }))
	return !allCells(fields) && (filled < width-1 && fields[0] != "" || len(fields) > width)
}

func allCells(fields []string) bool {
	return !slices.ContainsFunc(fields, func(cell string) bool {
		_, valid := isFilled(cell)
		return !valid && !edgebatch.IsNullWord(cell)
	})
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

func (s gridShape) verdict(rowNames bool) verdict {
	const wide = 6 // few edge lists have so many columns of numbers
	isSparse := 2*s.leadingZeros >= s.rows && 3*s.zeros >= s.rows*s.columns
	switch {
	case !s.numeric || s.columns < 3:
		return notMatrix
	case !s.square && (s.binary && s.rows > 1 && (s.columns > 3 || s.rows > 3) || s.columns >= wide && isSparse):
		return maybeMatrix
	case !s.square:
		return notMatrix
	case s.binary || s.emptyDiagonal || !s.idsLead || s.columns >= wide && s.zeros >= s.columns:
		return isMatrix
	case s.zeros < s.columns && s.columns < wide && !rowNames:
		return squareEdgeList
	}
	return maybeMatrix
}

// judgeNamed goes by whether the rows and columns have the same names.
func judgeNamed(s gridShape, columns, rows []string, emptyCorner bool) verdict {
	restored, _ := restoreNames(columns, rows)
	// A few rows numbered 1, 2, 3 below V1, V2, V3 are an edge list, and R's numbers alone do not make a matrix of a square table.
	if !s.square || !s.binary && !s.emptyDiagonal && s.zeros < s.columns {
		restored = columns
	}
	isColumn := setOf(restored)
	matched := len(slices.DeleteFunc(slices.Clone(rows), func(name string) bool { return !isColumn[name] }))
	_, rowsRepeat := repeated(rows)
	isSparse := s.leadingZeros >= s.rows && 2*s.zeros >= s.rows*s.columns
	switch {
	case !s.numeric || s.columns < 2 || s.columns == 2 && allCells(columns) && (matched < len(rows) || !emptyCorner):
		return notMatrix
	case 2*matched >= min(len(rows), len(columns)) && !rowsRepeat && (s.square || !allCells(columns)):
		return isMatrix
	case s.columns >= 3 && (s.binary || s.square && (emptyCorner || s.emptyDiagonal)) || s.columns >= 4 && isSparse:
		return maybeMatrix
	}
	return notMatrix
}

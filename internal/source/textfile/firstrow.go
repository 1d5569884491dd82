package textfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// firstRow is one that may be a header, and those below it.
type firstRow struct {
	Row
	rest []Row
}

// ends are the cells that would be ids.
func (r Row) ends() []string { return r.Fields[:min(2, len(r.Fields))] }

// isNoEdge strikes out reading the row as data.
func (r firstRow) isNoEdge() bool {
	if r.Fields[0] == "" && len(r.Fields) > 2 && len(r.rest) > 0 && r.rest[0].Fields[0] != "" { // pandas leaves its index unnamed
		return true
	}
	if r.countsColumns() { // as pandas does where they have no names
		return len(r.rest) > 1 && !r.anyEndBelow(edgebatch.IsNumber)
	}
	if slices.ContainsFunc(r.Fields, edgebatch.IsNumber) || r.recurs(r.ends()...) {
		return false
	}
	isLoneEdge := len(r.rest) == 0 && len(r.Fields) == 2
	onlyHere := func(hasMark func(string) bool) bool {
		return len(r.Fields) > 1 && !isLoneEdge && hasMark(r.Fields[0]) && hasMark(r.Fields[1]) && !r.anyEndBelow(hasMark)
	}
	return r.standsAboveNumbers() || r.standsAboveCodes() || onlyHere(defaultName.MatchString) || onlyHere(columns.IsColumnName)
}

// defaultName is how programs name columns, as in V1 or _c0.
var defaultName = regexp.MustCompile(`(?i)^(v|x|var|_?c|col|column|field)[ _]?[012]$`)

// isNoHeader strikes out reading the row as names.
func (r firstRow) isNoHeader(s Sample, options Options) bool {
	cells, areSure := columns.NamedEnds(r.Fields, options.Columns)
	switch {
	case options.Columns.NodeList:
		return !columns.IsColumnName(r.Fields[0]) || len(r.rest) == 0 || r.anyEndBelow(columns.IsColumnName)
	case r.countsColumns() && s.Delimiter == ',' && r.Line == 1 && len(r.rest) > 0:
		lastRecurs := slices.ContainsFunc(r.rest, func(other Row) bool { return isInteger(other.Field(len(r.Fields) - 1)) })
		return lastRecurs && (r.recurs(r.ends()...) || r.othersStandAlone())
	case areSure:
		return false
	case len(r.rest) == 0 || slices.ContainsFunc(r.Fields, edgebatch.IsNumber) || r.recurs(r.Fields...) || r.Field(0) == r.Field(1):
		return true
	case len(cells) > 0 && !columns.NamesColumns(r.rest[0].Fields, options.Columns):
		return false
	}
	// A row that shares no id is an edge only if it looks like the others, and that says little of plain words.
	for column, cell := range r.ends() {
		isAlike := func(other Row) bool {
			return shapeOf(other.Field(column)) == shapeOf(cell) || hasDigits(cell) && hasDigits(other.Field(column))
		}
		if !slices.ContainsFunc(r.rest, isAlike) || hasDigits(cell) && !r.anyEndBelow(hasDigits) {
			return false
		}
	}
	isTelling := !plainWords.MatchString(r.Field(0)) || !r.anyEndBelow(func(id string) bool { return len(id) != len(r.Field(0)) })
	return isTelling || options.followsShard || r.othersStandAlone()
}

func hasDigits(cell string) bool { return strings.ContainsAny(cell, "0123456789") }

var plainWords = regexp.MustCompile(`^[\pL _-]*$`)

// shapeOf keeps the order of capitals, small letters, digits and signs.
func shapeOf(value string) string {
	shape := []rune(strings.Map(func(r rune) rune {
		switch {
		case unicode.IsUpper(r):
			return 'A'
		case unicode.IsLetter(r):
			return 'a'
		case unicode.IsDigit(r):
			return '9'
		}
		return r
	}, value))
	const enough = 2
	shape = slices.Compact(shape)
	return string(shape[:min(len(shape), enough)])
}

func (r firstRow) anyEndBelow(holds func(id string) bool) bool {
	return slices.ContainsFunc(r.rest, func(other Row) bool { return slices.ContainsFunc(other.ends(), holds) })
}

// recurs reports a cell that is a value further down, as names are not. Files that were joined repeat their header.
func (r firstRow) recurs(cells ...string) bool {
	return slices.ContainsFunc(r.rest, func(other Row) bool {
		return slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && slices.Contains(other.Fields, cell) }) &&
			(!slices.Equal(other.Fields, r.Fields) || !columns.NamesColumns(r.Fields, columns.Wanted{}))
	})
}

// othersStandAlone reports that most rows below start at an id that no other has.
func (r firstRow) othersStandAlone() bool {
	seen := map[string]int{}
	for _, row := range r.rest {
		seen[row.Field(0)]++
		seen[row.Field(1)]++
	}
	return most(r.rest, func(row Row) bool { return seen[row.Field(0)] == 1 && seen[row.Field(1)] == 1 })
}

// standsAboveNumbers reports a word at the top of a column of numbers.
func (r firstRow) standsAboveNumbers() bool {
	isMissing := func(cell string) bool { return edgebatch.IsNullAmongNumbers(cell) || edgebatch.IsNullMark(cell) }
	for column, name := range r.Fields {
		present := slices.DeleteFunc(slices.Clone(r.rest), func(other Row) bool {
			return isMissing(other.Field(column)) || slices.Equal(other.Fields, r.Fields)
		})
		hasWords := slices.ContainsFunc(present, func(other Row) bool { return shapeOf(other.Field(column)) == shapeOf(name) })
		if !isMissing(name) && !hasWords && most(present, func(other Row) bool { return edgebatch.IsNumber(other.Field(column)) }) {
			return true
		}
	}
	return false
}

// standsAboveCodes reports a row of plain words, one of them at the top of a column of many codes such as TP53 or tt0385029.
func (r firstRow) standsAboveCodes() bool {
	const many = 10
	isWord := func(cell string) bool { return !hasDigits(cell) && cell != strings.ToUpper(cell) }
	if len(r.Fields) < 2 || len(r.rest) < many || !isWord(r.Fields[0]) || !isWord(r.Fields[1]) {
		return false
	}
	for column, name := range r.Fields {
		if isWord(name) && r.rest[0].Field(column) != "" && every(r.rest, func(other Row) bool { return !isWord(other.Field(column)) }) {
			return true
		}
	}
	return false
}

// countsColumns reports a row such as 0,1.
func (r Row) countsColumns() bool {
	for column, field := range r.Fields {
		if field != strconv.Itoa(column) {
			return false
		}
	}
	return len(r.Fields) > 1
}

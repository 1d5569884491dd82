package textfile

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// maxTitleRows bounds the search for a header below a title.
const maxTitleRows = 20

// top is where the edges of a file begin.
type top struct {
	names   []string // nil without a header
	lines   int64    // before the first edge
	body    []Row
	notices []string
	// counts is set if the lines above the body, or its first, may count the nodes and edges.
	counts *format.CountLine
}

// findHeader passes over titles, and tells a header from an edge.
func findHeader(file string, sample Sample, options Options) (top, error) {
	rows := sample.Rows
	if options.Header == format.NoHeader {
		return sample.below(0, nil), nil
	}
	// A small shard may have too few rows to show what its header is.
	if slices.Equal(rows[0].Fields, options.knownHeader) && !slices.ContainsFunc(rows[0].Fields, edgebatch.IsNumber) {
		return sample.below(1, rows[0].Fields), nil
	}
	if t, found := sample.belowCounts(options); found {
		return t, nil
	}
	// A title is neither shaped like an edge nor starts with a number.
	first := slices.IndexFunc(rows, func(row Row) bool { return sample.isShapedLikeEdge(row) || row.startsWithNumber() })
	if first < 0 || first >= maxTitleRows {
		first = 0
	}
	for i, row := range rows[:min(len(rows), maxTitleRows)] {
		if !sample.namesColumns(i, options) {
			continue
		}
		if i <= first || onlyTitles(rows[:i], rows[i+1:]) {
			return sample.below(i+1, row.Fields), nil
		}
		if _, areSure := columns.NamedEnds(row.Fields, options.Columns); areSure && !options.Columns.NodeList && !slices.Equal(row.Fields, rows[first].Fields) {
			return top{}, fault.New(file, "%s looks like a header, but the rows above it look like edges; --skip-lines %d passes over those, and --header=false reads all as edges",
				fault.List(row.Fields), row.Line-1).At("line", row.Line)
		}
	}
	isShort := first == 1 && columns.IsColumnName(rows[0].Field(0)) && columns.IsColumnName(rows[0].Field(1)) && rows[1].startsWithNumber()
	if isByR := first == 1 && !slices.ContainsFunc(rows[0].Fields, edgebatch.IsNumber) && sample.lacksRowName(rows[0], rows[1:]); isByR || isShort || sample.ruled && len(rows[0].Fields) == sample.Width {
		return sample.below(1, rows[0].Fields), nil
	}
	if options.Header == format.HasHeader {
		return sample.below(first+1, rows[first].Fields), nil
	}
	if names := sample.commentedHeader(options); names != nil && first == 0 {
		return top{names: names, body: rows}, nil
	}
	return sample.judgeFirstRow(file, first, options)
}

// judgeFirstRow reads a row that names no ends as a header or as an edge, whichever the rows below leave.
func (s Sample) judgeFirstRow(file string, first int, options Options) (top, error) {
	row := firstRow{s.Rows[first], s.Rows[first+1:]}
	switch {
	case row.isNoEdge():
		t := s.below(first+1, row.Fields)
		t.notices = append(t.notices, fmt.Sprintf("line %d: taking %s for a header; --header=false reads it as data", row.Line, fault.List(row.Fields)))
		return t, nil
	case !options.Columns.ByName() && !row.isNoHeader(s, options):
		return top{}, fault.New(file, "cannot tell whether %s is a header or data; pass --header or --header=false", fault.List(row.Fields)).At("line", row.Line)
	case !row.startsWithNumber():
		first = 0 // among text ids, an odd first row may be a broken edge: let the reader say so
	}
	t := s.below(first, nil)
	if first == 0 && options.SkipLines == 0 && !options.Columns.NodeList && !options.hasKeyEnd {
		t.counts = countLineOf(t.body)
	}
	return t, nil
}

// firstRow is one that may be a header, and those below it.
type firstRow struct {
	Row
	rest []Row
}

// ends are the cells that would be ids.
func (r Row) ends() []string { return r.Fields[:min(2, len(r.Fields))] }

// isNoEdge strikes out reading the row as data.
func (r firstRow) isNoEdge() bool {
	if hasIndex := r.Fields[0] == "" && len(r.rest) > 0 && r.rest[0].Fields[0] != ""; hasIndex && len(r.Fields) > 2 { // pandas leaves its index unnamed
		return true
	}
	if r.countsColumns() { // as pandas does where they have no names
		return len(r.rest) > 1 && !r.anyEndBelow(edgebatch.IsNumber)
	}
	if slices.ContainsFunc(r.Fields, edgebatch.IsNumber) || r.recurs(r.ends()...) {
		return false
	}
	onlyHere := func(enoughRows int, hasMark func(string) bool) bool {
		return len(r.Fields) > 1 && len(r.rest) >= enoughRows && hasMark(r.Fields[0]) && hasMark(r.Fields[1]) && !r.anyEndBelow(hasMark)
	}
	return r.standsAboveNumbers() || r.standsAboveCodes() || onlyHere(1, defaultName.MatchString) || onlyHere(min(1, max(0, 3-len(r.Fields))), columns.IsColumnName)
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
		present := slices.DeleteFunc(slices.Clone(r.rest), func(other Row) bool { return isMissing(other.Field(column)) || slices.Equal(other.Fields, r.Fields) })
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
	isWord := func(cell string) bool {
		return !hasDigits(cell) && cell != strings.ToUpper(cell)
	}
	if len(r.Fields) < 2 || len(r.rest) < many || !isWord(r.Fields[0]) || !isWord(r.Fields[1]) {
		return false
	}
	for column, name := range r.Fields {
		if isWord(name) && r.rest[0].Field(column) != "" && !slices.ContainsFunc(r.rest, func(other Row) bool { return isWord(other.Field(column)) }) {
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

// namesColumns reports a row that names the ends of edges, and is not itself an edge between nodes of such names.
func (s Sample) namesColumns(i int, options Options) bool {
	row := firstRow{s.Rows[i], s.Rows[i+1:]}
	cells, areSure := columns.NamedEnds(row.Fields, options.Columns)
	if len(cells) == 0 || options.Header == format.HasHeader && areSure || options.Columns.ByName() || row.standsAboveNumbers() {
		return len(cells) > 0
	}
	for _, column := range cells {
		cell := row.Fields[column]
		// As user1 is like user17, and from_paris like from_rome.
		isLikeValues := most(row.rest, func(other Row) bool {
			return isNumberedAlike(cell, other.Field(column)) || !slices.Equal(other.Fields, row.Fields) && columns.NamesColumns(other.Fields, columns.Wanted{})
		})
		if row.recurs(cell) && (len(row.Fields) == 2 || !areSure) || !areSure && isLikeValues {
			return false
		}
	}
	return areSure || len(row.Fields) >= s.Width-1 && (len(row.rest) > 0 || len(row.Fields) > 2 || !isNumberedAlike(row.Fields[0], row.Fields[1]))
}

func isNumberedAlike(a, b string) bool {
	isLettered := len(a) > 2 && len(a) == len(b) && a[:len(a)-1] == b[:len(b)-1]
	return a != b && (isLettered || strings.TrimRight(a, "0123456789") == strings.TrimRight(b, "0123456789"))
}

// HasUsualHeader reports whether an early row names a source and a target column.
func (s Sample) HasUsualHeader() bool {
	for i := range min(len(s.Rows), maxTitleRows) {
		if s.namesColumns(i, Options{}) {
			return true
		}
	}
	return s.commentedHeader(Options{}) != nil
}

// commentedHeader finds names in a comment above the rows, where SNAP and NumPy put them.
func (s Sample) commentedHeader(options Options) []string {
	for _, line := range slices.Backward(s.Preamble) {
		comment := Rows{Delimiter: s.Delimiter, OneLine: true}
		text := strings.TrimPrefix(line[1:], "fields\t") // as Zeek has it
		if comment.Split(text) == nil && len(comment.Fields) == s.Width && columns.NamesColumns(comment.Fields, options.Columns) {
			return comment.Fields
		}
	}
	return nil
}

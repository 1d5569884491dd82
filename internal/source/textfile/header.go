package textfile

import (
	"fmt"
	"slices"
	"strings"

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

// rows leaves out the header that files joined with cat repeat.
func (t top) rows() []Row {
	return slices.DeleteFunc(slices.Clone(t.body), func(row Row) bool { return slices.Equal(row.Fields, t.names) })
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
		_, areSure := columns.NamedEnds(row.Fields, options.Columns)
		if areSure && !options.Columns.NodeList && !slices.Equal(row.Fields, rows[first].Fields) {
			return top{}, fault.New(file, "%s looks like a header, but the rows above it look like edges; "+
				"--skip-lines %d passes over those, and --header=false reads all as edges",
				fault.List(row.Fields), row.Line-1).At("line", row.Line)
		}
	}
	if first == 1 && sample.startsWithShortHeader() || sample.ruled && len(rows[0].Fields) == sample.Width {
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

// startsWithShortHeader reports one that lacks a name for R's rows, or has one name for many further columns.
func (s Sample) startsWithShortHeader() bool {
	header, body := s.Rows[0], s.Rows[1:]
	namesIDs := columns.IsColumnName(header.Field(0)) && columns.IsColumnName(header.Field(1)) && body[0].startsWithNumber()
	return namesIDs || !slices.ContainsFunc(header.Fields, edgebatch.IsNumber) && s.lacksRowName(header, body)
}

// judgeFirstRow reads a row that names no ends as a header or as an edge, whichever the rows below leave.
func (s Sample) judgeFirstRow(file string, first int, options Options) (top, error) {
	row := firstRow{s.Rows[first], s.Rows[first+1:]}
	switch {
	case row.isNoEdge():
		t := s.below(first+1, row.Fields)
		notice := fmt.Sprintf("line %d: taking %s for a header; --header=false reads it as data", row.Line, fault.List(row.Fields))
		t.notices = append(t.notices, notice)
		return t, nil
	case !options.Columns.ByName() && !row.isNoHeader(s, options):
		return top{}, fault.New(file, "cannot tell whether %s is a header or data; pass --header or --header=false",
			fault.List(row.Fields)).At("line", row.Line)
	case !row.startsWithNumber():
		first = 0 // among text ids, an odd first row may be a broken edge: let the reader say so
	}
	t := s.below(first, nil)
	if first == 0 && options.SkipLines == 0 && !options.oneColumnWillDo() {
		t.counts = countLineOf(t.body)
	}
	return t, nil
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
		isLikeValues := !areSure && most(row.rest, func(other Row) bool {
			return isNumberedAlike(cell, other.Field(column)) ||
				!slices.Equal(other.Fields, row.Fields) && columns.NamesColumns(other.Fields, columns.Wanted{})
		})
		if row.recurs(cell) && (len(row.Fields) == 2 || !areSure) || isLikeValues {
			return false
		}
	}
	isLoneEdge := len(row.rest) == 0 && len(row.Fields) <= 2 && isNumberedAlike(row.Field(0), row.Field(1))
	return areSure || len(row.Fields) >= s.Width-1 && !isLoneEdge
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

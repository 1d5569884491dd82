package textfile

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// What stands around the edges: titles, the numbers of nodes and edges, and totals.

var excelSeparator = regexp.MustCompile(`^"?sep=([^"\r\n\d])"?[\r\n]`)

// below returns the top of a file whose edges start at row first.
func (s Sample) below(first int, names []string) top {
	t := top{names: names, body: s.Rows[first:], lines: s.SkipLines}
	if first > 0 {
		t.lines = s.Rows[first-1].Line
	}
	if names != nil && s.lacksRowName(s.Rows[first-1], t.body) {
		t.names = append([]string{""}, names...)
	}
	if titles := first - min(len(names), 1); titles > 0 {
		title := strings.Join(s.Rows[0].Fields, " ")
		t.notices = []string{fmt.Sprintf("line %d: passing over the title %s", s.Rows[0].Line, fault.Quote(title))}
	}
	return t
}

// lacksRowName reports a header as R's write.table gives it: one field short, above rows that start with their own names.
func (s Sample) lacksRowName(header Row, body []Row) bool {
	if len(body) == 0 || s.Width != len(header.Fields)+1 || hasTimes(body) || len(header.Fields) == 1 && !header.quotes.first {
		return false
	}
	counting, quoted, seen := true, header.quotes.fields == len(header.Fields), map[string]bool{}
	first := 1
	if body[0].Field(0) == "0" { // as pandas prints them
		first = 0
	}
	for i, row := range body {
		if seen[row.Field(0)] || row.Field(len(header.Fields)) == "" && !row.quotes.first {
			return false
		}
		seen[row.Field(0)], counting, quoted = true, counting && row.Field(0) == strconv.Itoa(i+first), quoted && row.quotes.first
	}
	return counting || quoted
}

// isShapedLikeEdge reports a row that could be an edge, were its ids text.
func (s Sample) isShapedLikeEdge(row Row) bool {
	filled := len(slices.DeleteFunc(slices.Clone(row.Fields), func(field string) bool { return field == "" }))
	return len(row.Fields) == s.Width && filled >= min(2, s.Width) && row.Field(min(2, s.Width)-1) != ""
}

// startsWithNumber also holds for an edge that lacks its source.
func (r Row) startsWithNumber() bool {
	lacksSource := edgebatch.IsNullMark(r.Fields[0]) || edgebatch.IsNullWord(r.Fields[0])
	return edgebatch.IsNumber(r.Fields[0]) || lacksSource && edgebatch.IsNumber(r.Field(1))
}

// onlyTitles reports rows that cannot belong with a body of numbers.
func onlyTitles(titles, body []Row) bool {
	isOfNumbers := func(row Row) bool { return edgebatch.IsNumber(row.Fields[0]) }
	return len(body) > 0 && !slices.ContainsFunc(titles, isOfNumbers) && every(body, isOfNumbers)
}

// typeName stands in the second row of some exports.
var typeName = regexp.MustCompile(`(?i)^(id|string|text|varchar|(big|u)?int(eger|\d+)?|(nullable|lowcardinality)\(.*\))$`)

// refuseFurtherTitles refuses first rows that are shaped like edges, but may describe the columns or count the nodes.
func (t top) refuseFurtherTitles(file string, options Options) error {
	const mostTitles, enoughRows = 3, 5
	if options.Header == format.NoHeader || options.Columns.NodeList || options.Own || len(t.body) < mostTitles+enoughRows {
		return nil
	}
	last := t.body[0]
	isTitle := t.names != nil && typeName.MatchString(last.Field(0)) && typeName.MatchString(last.Field(1))
	if titles := slices.IndexFunc(t.body, Row.startsWithNumber); t.names == nil && titles > 0 && titles <= mostTitles {
		last = t.body[titles-1]
		isTitle = isInteger(last.Field(1)) && onlyTitles(t.body[:titles], t.body[titles:])
	}
	if !isTitle {
		return nil
	}
	return fault.New(file, "cannot tell whether %s is an edge; --skip-lines %d passes over it and all above, "+
		"and --header=false reads all rows as edges", fault.List(last.Fields), last.Line).At("line", last.Line)
}

var totals = regexp.MustCompile(`(?i)^(grand )?totals?:?$`)

// refuseTotals refuses a last row that sums up the others.
func (t top) refuseTotals(file string, missing edgebatch.Missing) error {
	if len(t.body) < 2 {
		return nil
	}
	last := firstRow{t.body[len(t.body)-1], t.body[:len(t.body)-1]}
	word := last.Field(0)
	isSettled := missing.UsualAreIDs || missing.Has(word)
	if isSettled || !totals.MatchString(word) || len(last.Fields) < 3 || last.Field(1) == "" || last.recurs(word) {
		return nil
	}
	return edgebatch.NullWord(file, word).At("line", last.Line)
}

// WholeNumbers returns nil unless all fields are.
func WholeNumbers(fields []string) (numbers []int64) {
	for _, field := range fields {
		n, err := strconv.ParseInt(field, 10, 64)
		if err != nil || n < 0 {
			return nil
		}
		numbers = append(numbers, n)
	}
	return numbers
}

// belowCounts passes over first lines of integers that are of another width than the edges. Counting must bear that out.
func (s Sample) belowCounts(options Options) (_ top, found bool) {
	const mostLines = 3
	counts, first := format.CountLine{IsPassedOver: true}, 0
	for ; first < min(mostLines, len(s.Rows)-2); first++ {
		numbers := WholeNumbers(s.Rows[first].Fields)
		if numbers == nil || len(numbers) == s.Width || len(numbers) > 3 {
			break
		}
		counts.Line, counts.Numbers = s.Rows[first].Line, append(counts.Numbers, numbers...)
	}
	t := top{body: s.Rows[first:], lines: counts.Line}
	if first == 0 || s.Width < 2 || options.Columns.NodeList || !every(t.body, func(row Row) bool { return len(row.Fields) == s.Width }) {
		return top{}, false
	}
	if options.Header == format.HasHeader {
		return t, true
	}
	const notice = "line %d: passing over the counts of nodes and edges; --node-count accounts for isolated nodes"
	t.counts, t.notices = &counts, []string{fmt.Sprintf(notice, s.Rows[0].Line)}
	// An edge list of rows of any width may well start with a short one.
	return t, !options.Ragged || len(counts.Numbers) == 1 || s.Whole && counts.Check("", countNodes(t.body), int64(len(t.body))) == nil
}

// countLineOf returns a first row that is shaped like an edge, and could hold counts as well.
func countLineOf(body []Row) *format.CountLine {
	const enoughRows = 3
	numbers := WholeNumbers(body[0].Fields)
	if len(numbers) == 3 && numbers[0] == numbers[1] { // as in Matrix Market
		numbers = numbers[1:]
	}
	if len(numbers) < 2 || len(body) <= enoughRows {
		return nil
	}
	return &format.CountLine{Line: body[0].Line, Numbers: numbers[:2]}
}

// checkCounts does it now if all rows are at hand, and else leaves it until they have been read.
func (f *Findings) checkCounts(file string, t top, whole bool) error {
	if t.counts == nil || !whole {
		f.Survey.CountLine = t.counts
		return nil
	}
	if !t.counts.IsPassedOver {
		t.body = t.body[1:]
	}
	return t.counts.Check(file, countNodes(t.body), int64(len(t.body)))
}

func countNodes(rows []Row) int64 {
	seen := map[string]bool{}
	for _, row := range rows {
		seen[row.Field(0)], seen[row.Field(1)] = true, true
	}
	return int64(len(seen))
}

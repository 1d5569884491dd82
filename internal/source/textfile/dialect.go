package textfile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// Options override what would be detected.
type Options struct {
	format.Options
	// Ragged accepts rows of any width, as the user has said that this is an edge list.
	Ragged bool
	dicts  bool
	// hasKeyEnd means that a partition key is an end of the edges.
	hasKeyEnd bool
	// followsShard means that a larger shard has been read, whose header is knownHeader.
	followsShard bool
	knownHeader  []string
}

func (o Options) oneColumnWillDo() bool { return o.Columns.NodeList || o.hasKeyEnd }

// Splitting is how lines are split into fields.
type Splitting struct {
	Delimiter byte
	Quoting   format.Quoting
	// MayBeBackslashed and MayBeUnquoted mean that the first rows leave those ways open, so that a later one may overturn Quoting.
	MayBeBackslashed, MayBeUnquoted bool
	Dicts                           bool
}

// Dialect is all that a worker needs to read rows from any part of a file.
type Dialect struct {
	Splitting
	Comments string
	// SureOfComments is false while a comment might be an edge from an id such as #tag.
	SureOfComments bool
	Preamble       int64 // lines before the first edge
	// Header holds the names of the id columns, if a repeat of them is no edge.
	Header         []string
	Source, Target int
	Label          int // the column of a node list that holds labels, or -1
	// Ones is that of the choice of columns.
	Ones int
	// Lines, if set, reads each line in place of all that concerns columns.
	Lines LineReader
	// Rows have from Narrowest to Widest fields; a Widest of 0 is no limit.
	Narrowest, Widest int
	// Uneven means that the first rows are of many widths, so that a short one may be no accident.
	Uneven   bool
	NodeList bool
	// OwnHeader is set for a table of a result, whose ids are spelt by tablefile.EscapeCell.
	OwnHeader []string
}

// Findings are a dialect and what else its detection showed.
type Findings struct {
	Dialect
	Survey     format.Survey
	Undirected bool
}

// Detect works out the dialect of a sample.
func Detect(probe *format.Probe, sample Sample, options Options) (Findings, error) {
	file := probe.File.Path
	found := Findings{Dialect: Dialect{
		Splitting: sample.Splitting, Comments: options.CommentMarks(), SureOfComments: options.Comments != "", Preamble: sample.SkipLines,
		Target: 1, Label: -1, NodeList: options.Columns.NodeList,
	}}
	if found.NodeList {
		found.Target = 0
	}
	if len(sample.Rows) == 0 {
		probe.FoundNoRows()
		return found, sample.refuseNoRows(probe, options)
	}
	options = sample.withoutKeys(probe, options)
	if err := cmp.Or(sample.refuseBlanksInNames(file), sample.refuseOneColumn(file, options)); err != nil {
		return found, err
	}
	options.knownHeader, options.followsShard = probe.Chooser.Header()
	top, err := findHeader(file, sample, options)
	if err != nil {
		return found, err
	}
	if len(top.body) == 0 && sample.lastComment.Line > top.lines {
		err = sample.refuseNoRows(probe, options)
	}
	err = cmp.Or(err, top.refuseFurtherTitles(file, options), top.refuseTotals(file, probe.Filtering.Missing))
	if err := cmp.Or(err, found.checkCounts(file, top, sample.Whole)); err != nil {
		return found, err
	}
	found.Preamble, found.Survey.Notices = max(top.lines, sample.SkipLines), top.notices
	if options.Own {
		found.OwnHeader = top.names
	}
	names, err := top.columnNames(file, sample, options)
	if err != nil {
		return found, err
	}
	found.Survey.Names = CloneAll(top.names)
	found.setWidths(top, sample, options, len(names))
	choice, err := found.choose(probe, sample, top, names)
	if err != nil {
		return found, err
	}
	found.Survey.Columns = &choice
	found.Source, found.Target, found.Label, found.Ones = choice.Source, choice.Target, choice.Label, choice.Ones
	if err := found.bind(probe, sample, top, names); err != nil {
		return found, err
	}
	areNoIDs := (!choice.Guessed || options.Header == format.DetectHeader) && !slices.ContainsFunc(choice.Names[:], edgebatch.IsNumber)
	if top.names != nil && !found.NodeList && !options.Own && areNoIDs {
		found.Header = []string{names[choice.Source], names[choice.Target]}
	}
	found.describe(top)
	return found, nil
}

func (f *Findings) choose(probe *format.Probe, sample Sample, top top, names []string) (columns.Choice, error) {
	body, wanted, chooser := top.rows(), probe.Options.Columns, probe.Chooser
	table := columns.Table{Names: names, Headerless: top.names == nil, Whole: sample.Whole, Values: func(column int) (values []string) {
		for _, row := range body {
			values = append(values, row.Field(column))
		}
		return values
	}}
	hasArrows := sample.hasArrows() && !f.NodeList
	if len(body) == 0 || hasArrows || f.Uneven && table.Headerless {
		chooser = nil // such a file says nothing of the others
	}
	switch {
	case wanted.Source != "" || wanted.Target != "" || f.NodeList:
	case hasArrows:
		wanted.Source, wanted.Target = "1", "3"
	case f.Uneven && table.Headerless:
		wanted.Source, wanted.Target = "1", "2" // the reader will say what is wrong
	}
	return probe.ChooseWith(chooser, table, wanted)
}

// refuseNoRows refuses a file that has lines, and would have no edge only because they are passed over.
func (s Sample) refuseNoRows(probe *format.Probe, options Options) error {
	last := s.lastComment
	text := last.Field(0)
	isLikeEdge := len(text) > 1 && !strings.ContainsAny(text[1:2], " \t#%") && strings.ContainsAny(text, " \t,;|")
	switch {
	case options.Comments == "" && isLikeEdge && (len(s.Preamble) != 1 || strings.Count(text, text[:1]) > 1): // one alone may be a header
		return refuseComment(&Rows{File: probe.File.Path, Line: last.Line, Comment: text})
	case len(s.Rows) == 0 && s.broken == 0 && (!probe.Head.Whole || options.SkipLines > 1):
		return fault.New(probe.File.Path, "no row is left in the first %d KiB after the comments and --skip-lines", textstream.HeadSize>>10)
	}
	return nil
}

// refuseBlanksInNames refuses what networkx writes when names hold its delimiter. Nothing says where one name ends.
func (s Sample) refuseBlanksInNames(file string) error {
	for _, row := range s.Rows {
		if s.Dicts && len(row.Fields) > 2 && (s.disorder() > 0 || !edgebatch.IsNumber(row.Fields[2])) {
			return fault.New(file, "%s stands before the attributes, so names hold the delimiter and cannot be told apart; "+
				"write the file again with networkx's write_edgelist(graph, path, delimiter='\\t')",
				fault.Quote(strings.Join(row.Fields, string(s.Delimiter)))).At("line", row.Line)
		}
	}
	return nil
}

// refuseOneColumn refuses rows of which none splits, since leaving out such rows would leave nothing.
func (s Sample) refuseOneColumn(file string, options Options) error {
	if options.oneColumnWillDo() || s.broken > 0 || !every(s.Rows, func(row Row) bool { return len(row.Fields) < 2 }) {
		return nil
	}
	first, advice := s.Rows[0], "an edge needs two, and a list of nodes goes to --nodes"
	for _, r := range first.Fields[0] {
		isMark := r < utf8.RuneSelf && !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '"'
		if isMark && every(s.Rows, func(row Row) bool { return strings.ContainsRune(row.Fields[0], r) }) {
			advice = fmt.Sprintf("if %q parts its ends, pass --delimiter %s", r, fault.Shell(string(r)))
			break
		}
	}
	if s.isMostlyQuoted() && strings.ContainsAny(first.Fields[0], ",;\t") {
		advice = "each line is quoted as a whole, as when a spreadsheet has saved it from one cell, so remove those quotes"
	}
	return fault.New(file, "the row %s has one field, like all that follow; %s",
		fault.Quote(first.Fields[0]), advice).At("line", first.Line)
}

// columnNames gives a file without a header its positions as names.
func (t top) columnNames(file string, sample Sample, options Options) ([]string, error) {
	if t.names != nil {
		return t.names, nil
	}
	if options.Columns.ByName() {
		return nil, fault.New(file, "the file has no header with the names given to --source and --target (its first row: %s)",
			fault.List(sample.Rows[0].Fields))
	}
	names := make([]string, max(sample.Width, 2))
	if options.oneColumnWillDo() {
		names = names[:sample.Width]
	}
	for i := range names {
		names[i] = strconv.Itoa(i + 1)
	}
	// R quotes the numbers of its rows, and no others.
	isNumbered := func(row Row) bool {
		return row.quotes.first && row.quotes.fields == 1 && isInteger(row.Field(0)) && isInteger(row.Field(1))
	}
	if len(names) > 2 && len(t.body) > 1 && every(t.body, isNumbered) {
		names[0] = ""
	}
	return names, nil
}

// hasTimes reports rows with a time of day, which a blank parts from its date.
func hasTimes(body []Row) bool {
	return len(body) > 0 && slices.ContainsFunc(body[0].Fields[min(2, len(body[0].Fields)):], timeOfDay.MatchString)
}

var timeOfDay = regexp.MustCompile(`^\d\d?:\d\d`)

func (f *Findings) setWidths(top top, sample Sample, options Options, columns int) {
	switch {
	case options.Ragged:
		return
	case top.names == nil:
		f.Narrowest, f.Widest = sample.Width, max(sample.Width, columns)
	case f.Delimiter == Blanks && sample.Width > columns && hasTimes(top.body):
		f.Widest = sample.Width
	default:
		f.Widest = columns
	}
	f.Uneven = slices.ContainsFunc(top.body, func(row Row) bool { return len(row.Fields) > 1 && !f.fits(row.Fields) })
}

// fits allows a row empty fields at its end.
func (d *Dialect) fits(fields []string) bool {
	for len(fields) > d.Widest && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return d.Widest == 0 || len(fields) >= d.Narrowest && len(fields) <= d.Widest
}

func (f *Findings) describe(top top) {
	delimiter, isNamed := map[byte]string{Blanks: "blanks", '\t': "tab", WholeLine: "none", Arrow: "arrows", ctrlA: "Ctrl-A"}[f.Delimiter]
	if !isNamed {
		delimiter = strconv.Quote(string(f.Delimiter))
	}
	header := "none"
	if top.names != nil && top.lines > 0 {
		header = fmt.Sprintf("line %d", top.lines)
	} else if top.names != nil {
		header = "the last comment"
	}
	f.Survey.Details = []string{"delimiter: " + delimiter, "quotes: " + string(cmp.Or(f.Quoting, format.CSVQuotes)), "header: " + header}
}

// withoutKeys returns the options by which to find a header, which lacks the ends that are partition keys.
func (s Sample) withoutKeys(probe *format.Probe, options Options) Options {
	var names []string
	for _, row := range s.Rows[:min(len(s.Rows), maxTitleRows)] {
		names = append(names, row.Fields...)
	}
	keys := format.FindKeyEnds(probe.Partition, options.Columns, names)
	if keys[0].Name != "" {
		options.Columns.Source = ""
	}
	if keys[1].Name != "" {
		options.Columns.Target = ""
	}
	options.hasKeyEnd = keys.Any()
	return options
}

// bind offers a table's columns to the filter.
func (f *Findings) bind(probe *format.Probe, sample Sample, top top, names []string) error {
	bound, err := probe.BindText(names, func(position int) (cells []format.Cell) {
		for _, row := range top.rows() {
			cells = append(cells, f.cell(row.Field(position)))
		}
		return cells
	})
	if bound == nil || f.Delimiter != Blanks || len(top.body) == 0 {
		return err
	}
	first := top.body[0]
	clock := slices.IndexFunc(first.Fields, timeOfDay.MatchString)
	for _, column := range bound.Columns {
		if top.names != nil && sample.Width > len(names) && clock >= 0 && column.Position >= clock-1 {
			return fault.New(probe.File.Path, "--where cannot tell where column %s lies, "+
				"since blanks part both the fields and a date from its time; use another delimiter",
				fault.Quote(column.Name)).At("line", first.Line)
		}
	}
	return nil
}

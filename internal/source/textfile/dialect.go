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
)

// Options override what would be detected.
type Options struct {
	format.Options
	// Ragged accepts rows of any width, as the user has said that this is an edge list.
	Ragged bool
	dicts  bool
	// hasKeyEnd means that a partition key is an end of the edges, so that one column is enough.
	hasKeyEnd bool
	// knownHeader is that of the largest shard.
	knownHeader []string
}

// Dialect is all that a worker needs to read rows from any part of a file.
type Dialect struct {
	Delimiter byte
	Quoting   format.Quoting
	// MayBeBackslashed and MayBeUnquoted let a later row overturn Quoting.
	MayBeBackslashed, MayBeUnquoted bool
	Dicts                           bool
	Comments                        string
	// SureOfComments is false while a comment might be an edge from an id such as #tag.
	SureOfComments bool
	Preamble       int64 // lines before the first edge
	// Header holds the names of the id columns, if a repeat of them is no edge.
	Header         []string
	Source, Target int
	Direction      int // the column that says Directed or Undirected, or -1
	Label          int // the column of a node list that holds labels, or -1
	Weight         int // the column in which a zero means no edge, or -1
	// Arrows stand in the second column, and say which way each edge points.
	Arrows bool
	// Keys, in JSON Lines, stand in for columns.
	Keys []string
	// Rows have from Narrowest to Widest fields; a Widest of 0 is no limit.
	Narrowest, Widest int
	// Uneven means that the first rows are of many widths, so that a short one may be no accident.
	Uneven     bool
	NodeList   bool
	Undirected bool
	// OwnHeader is set for a table of a result, whose ids are spelt by tablefile.EscapeCell.
	OwnHeader []string
}

// Findings are a dialect and what else its detection showed.
type Findings struct {
	Dialect
	Survey format.Survey
}

// Detect works out the dialect of a sample.
func Detect(probe *format.Probe, sample Sample, options Options) (Findings, error) {
	file := probe.File.Path
	found := Findings{Dialect: Dialect{
		Delimiter: sample.Delimiter, Quoting: sample.Quoting, MayBeBackslashed: sample.MayBeBackslashed, MayBeUnquoted: sample.MayBeUnquoted, Dicts: sample.Dicts,
		Comments: options.CommentMarks(), SureOfComments: options.Comments != "", Preamble: options.SkipLines,
		Target: 1, Direction: -1, Label: -1, Weight: -1, NodeList: options.Columns.NodeList,
	}}
	if found.NodeList {
		found.Target = 0
	}
	if len(sample.Rows) == 0 {
		probe.FoundNoRows()
		return found, sample.checkAllComments(file, options)
	}
	options = sample.withoutKeys(probe, options)
	if err := cmp.Or(sample.refuseBlanksInNames(file), sample.refuseOneColumn(file, options)); err != nil {
		return found, err
	}
	options.knownHeader = probe.Chooser.Header()
	top, err := findHeader(file, sample, options)
	if err != nil {
		return found, err
	}
	found.Preamble, found.Survey.Notices, found.Survey.Warnings = max(top.lines, options.SkipLines), top.notices, top.warnings
	if options.Own {
		found.OwnHeader = top.names
	}
	names, err := top.columnNames(file, sample, options)
	if err != nil {
		return found, err
	}
	found.Survey.Names = cloneAll(top.names)
	found.setWidths(top, sample, options, len(names))
	choice, err := found.choose(probe, sample, top, names)
	if err != nil {
		return found, err
	}
	found.Source, found.Target, found.Label, found.Weight, found.Survey.Columns = choice.Source, choice.Target, choice.Label, choice.Weight, &choice
	if err := found.bind(probe, sample, top, names); err != nil {
		return found, err
	}
	if top.names != nil && !found.NodeList && !options.Own && (!choice.Guessed || options.Header == format.DetectHeader) && !slices.ContainsFunc(choice.Names[:], edgebatch.IsNumber) {
		found.Header = []string{names[choice.Source], names[choice.Target]}
	}
	if top.names == nil && top.lines == 0 && options.Header == format.DetectHeader && options.SkipLines == 0 && !found.NodeList && !options.hasKeyEnd {
		found.suspectCounts(sample, top.body)
	}
	found.findDirection(names, top.body)
	found.Survey.Plain = top.plain && !sample.ruled && !found.Arrows && !found.Dicts && !options.Own && found.Quoting == options.Quoting && found.Delimiter >= '\t' && found.Delimiter != unitSeparator
	found.describe(top)
	return found, nil
}

func (f *Findings) choose(probe *format.Probe, sample Sample, top top, names []string) (columns.Choice, error) {
	wanted := probe.Options.Columns
	if f.Arrows = hasArrows(top.body) && !f.NodeList && len(names) > 2 && wanted.Source == "" && wanted.Target == ""; f.Arrows {
		wanted.Source, wanted.Target = "1", "3"
	}
	table := tableOf(names, top.body, sample.Whole)
	table.Headerless = top.names == nil
	chooser := probe.Chooser
	if len(top.body) == 0 || f.Arrows || f.Uneven && table.Headerless {
		chooser = nil // such a file says nothing of the others
	}
	if f.Uneven && table.Headerless && wanted.Source == "" && wanted.Target == "" && !f.NodeList {
		wanted.Source, wanted.Target = "1", "2" // the reader will say what is wrong
	}
	choice, err := probe.ChooseWith(chooser, table, wanted)
	if f.Arrows {
		choice.Why = "an arrow stands between them"
	}
	return choice, err
}

// checkAllComments refuses a file that would be empty only because every id starts with #.
func (s Sample) checkAllComments(file string, options Options) error {
	if options.Comments != "" || len(s.Preamble) < 2 || slices.ContainsFunc(s.Preamble, func(line string) bool {
		return len(line) < 2 || strings.ContainsAny(line[1:2], " \t#%") || !strings.ContainsAny(line, " \t,;|")
	}) {
		return nil
	}
	return refuseComment(&Rows{File: file, Line: 1, Comment: s.Preamble[0]})
}

// refuseBlanksInNames refuses what networkx writes when names hold its delimiter. Nothing says where one name ends.
func (s Sample) refuseBlanksInNames(file string) error {
	for _, row := range s.Rows {
		if s.Dicts && len(row.Fields) > 2 && (s.disorder() > 0 || !edgebatch.IsNumber(row.Fields[2])) {
			return fault.New(file, "%s stands before the attributes, so names hold the delimiter and cannot be told apart; write the file again with networkx's write_edgelist(graph, path, delimiter='\\t')",
				fault.Quote(strings.Join(row.Fields, string(s.Delimiter)))).At("line", row.Line)
		}
	}
	return nil
}

// refuseOneColumn refuses rows of which none splits, since leaving out such rows would leave nothing.
func (s Sample) refuseOneColumn(file string, options Options) error {
	if options.Columns.NodeList || options.hasKeyEnd || s.broken > 0 || slices.ContainsFunc(s.Rows, func(row Row) bool { return len(row.Fields) > 1 }) {
		return nil
	}
	first, advice := s.Rows[0], "an edge needs two, and a list of nodes goes to --nodes"
	for _, r := range first.Fields[0] {
		isMark := r < utf8.RuneSelf && !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '"'
		if isMark && !slices.ContainsFunc(s.Rows, func(row Row) bool { return !strings.ContainsRune(row.Fields[0], r) }) {
			advice = fmt.Sprintf("if %q parts its ends, pass --delimiter %s", r, fault.Shell(string(r)))
			break
		}
	}
	return fault.New(file, "the row %s has one field, like all that follow; %s", fault.Quote(first.Fields[0]), advice).At("line", first.Line)
}

// columnNames gives a file without a header its positions as names.
func (t top) columnNames(file string, sample Sample, options Options) ([]string, error) {
	if t.names != nil {
		return t.names, nil
	}
	if options.Columns.ByName() {
		return nil, fault.New(file, "the file has no header with the names given to --source and --target (its first row: %s)", fault.List(sample.Rows[0].Fields))
	}
	names := make([]string, max(sample.Width, 2))
	if options.Columns.NodeList || options.hasKeyEnd {
		names = names[:sample.Width]
	}
	for i := range names {
		names[i] = strconv.Itoa(i + 1)
	}
	// R quotes the numbers of its rows, and no others.
	if len(names) > 2 && len(t.body) > 1 && !slices.ContainsFunc(t.body, func(row Row) bool {
		return !row.quotes.first || row.quotes.fields == len(row.Fields) || !isInteger(row.Field(0)) || !isInteger(row.Field(1)) || row.quotes.fields > 1
	}) {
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

// findDirection finds the Type column of Gephi's edge tables.
func (f *Findings) findDirection(names []string, body []Row) {
	column := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, "type") })
	if column >= 0 && !f.NodeList && slices.ContainsFunc(body, func(row Row) bool {
		return isUndirected(row.Field(column)) || strings.EqualFold(row.Field(column), "directed")
	}) {
		f.Direction = column
	}
}

func isUndirected(direction string) bool {
	return strings.EqualFold(direction, "undirected") || strings.EqualFold(direction, "mutual")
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

package textfile

import (
	"bytes"
	"context"
	"regexp"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// The formats of this package.
var (
	// EdgeList, unlike a table that is left to detection, may have rows of any width.
	EdgeList = format.Format{Name: "edgelist", Synonyms: []string{"csv", "tsv", "text"}, Tabular: true, Survey: surveyRagged}
	NCOL     = format.Format{Name: "ncol", Extensions: []string{".ncol"}, Tabular: true, Survey: surveyNCOL}
)

func surveyRagged(_ context.Context, probe *format.Probe) (format.Survey, error) {
	found, err := DetectRagged(probe, probe.Options)
	return found.Splits(probe.Head), err
}

func surveyNCOL(_ context.Context, probe *format.Probe) (format.Survey, error) {
	found, err := DetectRagged(probe, Pairs(probe.Options))
	found.Survey.Names = []string{2: attribute.Weight}
	return found.Splits(probe.Head), err
}

// Pairs returns the options of a format whose rows start with the two ends, parted by blanks.
func Pairs(options format.Options) format.Options {
	options.Header, options.Delimiter = format.NoHeader, Blanks
	if options.Columns.Source == "" && options.Columns.Target == "" {
		options.Columns.Source, options.Columns.Target = "1", "2"
	}
	return options
}

// DetectRagged is Detect for a file that is known to be an edge list.
func DetectRagged(probe *format.Probe, given format.Options) (Findings, error) {
	probe.Options = given
	options := Options{Options: Own(probe), Ragged: true}
	sample, err := TakeSample(probe.Head, options)
	if err != nil {
		return Findings{}, err
	}
	return Detect(probe, sample, options)
}

// LineReader reads a format that has a row on each line. It is registered with gob.
type LineReader interface {
	StartLines(out *format.Sink) (read func(line int64, text string) error)
}

// SampleLines returns the first lines of such a format, and findings that lack only Lines and the survey.
func SampleLines(probe *format.Probe) (Sample, Findings) {
	options := Options{Options: probe.Options}
	options.Quoting = format.NoQuotes
	sample := splitSample(probe.Head, options, WholeLine)
	dialect := Dialect{Splitting: sample.Splitting, Comments: options.CommentMarks(), SureOfComments: true, Preamble: options.SkipLines}
	return sample, Findings{Dialect: dialect}
}

// ownHeader matches the top of the tables that results hold, with commas for tabs.
// Edges have common names, so their first row must fit too.
var ownHeader = regexp.MustCompile(`^(` +
	`node,(reason,in_degree,out_degree|in_degree,out_degree,class,component,driver|role,(removal,)?in_degree,out_degree)(,label)?\n|` +
	`walk,step,source,target(,source_label,target_label)?\n|node,change\n.*,(gained|lost)\n|node,change,label\n.*,(gained|lost),|` +
	`source,target,class\n.*,` + edgeClass + `\n|source,target,class,source_label,target_label\n.*,` + edgeClass + `,)`)

const edgeClass = `(critical|ordinary|distinguished|redundant)`

var asCSV = strings.NewReplacer("\r\n", "\n", "\t", ",")

// Own returns the options of a file, changed to suit if it is a table of a result.
// Ids there are escaped to keep a spreadsheet from running them, and none is a comment or missing.
func Own(probe *format.Probe) format.Options {
	options := probe.Options
	mayBeOwn := options.Header != format.NoHeader && options.SkipLines == 0
	if options.Own = options.Own || mayBeOwn && ownHeader.MatchString(asCSV.Replace(string(probe.Top()))); options.Own {
		options.Header, options.Delimiter, options.Comments, options.Quoting = format.HasHeader, ',', format.NoComments, format.CSVQuotes
		if first := bytes.IndexAny(probe.Top(), ",\t"); first >= 0 {
			options.Delimiter = probe.Top()[first]
		}
	}
	return options
}

// IsDriversTable reports a part of a result's drivers.
func IsDriversTable(probe *format.Probe) bool {
	return Own(probe).Own && driversHeader.Match(probe.Top())
}

var driversHeader = regexp.MustCompile(`^node[,\t]reason[,\t]`)

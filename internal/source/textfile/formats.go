package textfile

import (
	"bytes"
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// The formats of this package.
var (
	// EdgeList, unlike a table that is left to detection, may have rows of any width.
	EdgeList = format.Format{Name: "edgelist", Synonyms: []string{"csv", "tsv", "text"}, Tabular: true, Survey: func(_ context.Context, probe *format.Probe) (format.Survey, error) {
		return surveyRagged(probe, probe.Options)
	}}
	NCOL = format.Format{Name: "ncol", Extensions: []string{".ncol"}, Tabular: true, Survey: func(_ context.Context, probe *format.Probe) (format.Survey, error) {
		found, err := surveyRagged(probe, Pairs(probe.Options))
		found.Names = []string{2: attribute.Weight}
		return found, err
	}}
)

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

func surveyRagged(probe *format.Probe, options format.Options) (format.Survey, error) {
	found, err := DetectRagged(probe, options)
	return found.Splits(probe.Head), err
}

// LineReader reads a format that has a row on each line. It is registered with gob.
type LineReader interface {
	StartLines(out *format.Sink) (read func(line int64, text string) error)
}

// SampleLines returns the first lines of such a format, and findings that lack only Lines and the survey.
func SampleLines(probe *format.Probe) (Sample, Findings) {
	options := Options{Options: probe.Options}
	options.Quoting = format.NoQuotes
	dialect := Dialect{Delimiter: WholeLine, Quoting: format.NoQuotes, Comments: options.CommentMarks(), SureOfComments: true, Preamble: options.SkipLines}
	return splitSample(probe.Head, options, WholeLine), Findings{Dialect: dialect}
}

// splitBytes is small enough to even out threads, and large enough to hide the cost of opening.
const splitBytes = 8 << 20

// Splits completes the survey, with byte ranges where the file allows them.
func (f Findings) Splits(head textstream.Head) format.Survey {
	found, file := f.Survey, head.Source.File
	lines := 1 + int64(max(bytes.Count(head.Text, []byte("\n")), bytes.Count(head.Text, []byte("\r"))))
	rowsPerByte := float64(lines) * float64(head.Size()) / float64(max(len(head.Text), 1)) / float64(max(file.Size, 1))
	add := func(start, end, size int64) {
		found.Splits = append(found.Splits, format.Split{
			Source: head.Source, Rows: 1 + int64(rowsPerByte*float64(size)), Labelled: found.Columns != nil && found.Columns.Label >= 0, Literal: f.OwnHeader != nil, Own: f.OwnHeader != nil, Undirected: f.Undirected,
			Reader: &Range{Dialect: f.Dialect, Start: start, End: end},
		})
	}
	if !head.Source.Seekable() || file.Size <= splitBytes {
		add(0, 0, file.Size)
		return found
	}
	for start := int64(0); start < file.Size; start += splitBytes {
		add(start, min(start+splitBytes, file.Size), min(splitBytes, file.Size-start))
	}
	return found
}

package textfile

import (
	"bytes"
	"iter"

	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// splitBytes is small enough to even out threads, and large enough to hide the cost of opening.
const splitBytes = 8 << 20

// Splits completes the survey, with byte ranges where the file allows them.
func (f Findings) Splits(head textstream.Head) format.Survey {
	found, file := f.Survey, head.Source.File
	lines := 1 + int64(max(bytes.Count(head.Text, []byte("\n")), bytes.Count(head.Text, []byte("\r"))))
	rowsPerByte := float64(lines) * float64(head.Size()) / float64(max(len(head.Text), 1)) / float64(max(file.Size, 1))
	isOwn, isLabelled := f.OwnHeader != nil, found.Columns != nil && found.Columns.Label >= 0
	add := func(start, end, size int64) {
		found.Splits = append(found.Splits, format.Split{
			Source: head.Source, Reader: &Range{Dialect: f.Dialect, Start: start, End: end}, Rows: 1 + int64(rowsPerByte*float64(size)),
			Labelled: isLabelled, Literal: isOwn, Own: isOwn, Undirected: f.Undirected,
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

// Ranges yields the readers of text among splits, with the paths of their files.
func Ranges(splits []format.Split) iter.Seq2[string, *Range] {
	return func(yield func(string, *Range) bool) {
		for _, split := range splits {
			if lines, isText := split.Reader.(*Range); isText && !yield(split.Source.File.Path, lines) {
				return
			}
		}
	}
}

// Requote changes the quoting of a file and of all like it, and reports whether any changed.
func Requote(splits []format.Split, path string, quoting format.Quoting) bool {
	for file, lines := range Ranges(splits) {
		if file == path {
			return requote(splits, lines.Dialect.Delimiter, quoting)
		}
	}
	return false
}

// ShareQuoting lets the head of one shard speak for those that show nothing.
func ShareQuoting(splits []format.Split) {
	shared := map[format.Quoting]bool{"": true}
	for _, lines := range Ranges(splits) {
		if !shared[lines.Dialect.Quoting] {
			shared[lines.Dialect.Quoting] = true
			requote(splits, lines.Dialect.Delimiter, lines.Dialect.Quoting)
		}
	}
}

// requote has an id spelt alike in all files of a delimiter. It passes over those whose heads prove another quoting.
func requote(splits []format.Split, delimiter byte, quoting format.Quoting) (changed bool) {
	for _, lines := range Ranges(splits) {
		s := &lines.Dialect.Splitting
		if s.Delimiter == delimiter && (quoting.HasBackslashes() && s.MayBeBackslashed || quoting == format.NoQuotes && s.MayBeUnquoted) {
			*s, changed = Splitting{Delimiter: delimiter, Quoting: quoting, Dicts: s.Dicts}, true
		}
	}
	return changed
}

// Join makes one split of the byte ranges of a file, if it has any.
func Join(splits []format.Split, path string) (joined []format.Split, changed bool) {
	for _, split := range splits {
		lines, isText := split.Reader.(*Range)
		isRange := isText && split.Source.File.Path == path && lines.End > 0
		if isRange && lines.Start > 0 {
			joined[len(joined)-1].Rows += split.Rows
			continue
		}
		if isRange {
			lines.End, changed = 0, true
		}
		joined = append(joined, split)
	}
	return joined, changed
}

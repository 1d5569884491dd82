package textfile

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// Row is a row of a sample.
type Row struct {
	Line   int64
	Fields []string
	quotes quotesSeen
}

// Sample is the first rows of a file, split at a delimiter.
type Sample struct {
	Splitting
	Rows []Row
	// Width is the most common number of fields.
	Width int
	// Preamble is the comment lines above the first row.
	Preamble []string
	// Whole means that Rows are all the rows there are.
	Whole     bool
	SkipLines int64

	// broken counts rows that could not be split, and evenRows those of the usual width.
	broken, evenRows, quotedRows int
	// quotes has all that any row showed.
	quotes quotesSeen
	// ruled means that a line of dashes follows the first row.
	ruled       bool
	lastComment Row
	// otherQuotings also split the rows evenly, and differently.
	otherQuotings []Sample
}

// disorder counts the rows that are not like the others, less any title.
func (s Sample) disorder() int {
	titles := slices.IndexFunc(s.Rows, func(row Row) bool { return len(row.Fields) == s.Width })
	return s.broken + len(s.Rows) - s.evenRows - min(max(titles, 0), maxTitleRows, s.evenRows)
}

func (s Sample) isMostlyQuoted() bool { return 2*s.quotedRows > len(s.Rows) }

func splitSample(head textstream.Head, options Options, delimiter byte) Sample {
	text := head.Lines()
	sample := Sample{SkipLines: options.SkipLines}
	sample.Splitting = Splitting{Delimiter: delimiter, Quoting: options.Quoting, Dicts: options.dicts}
	rows := sample.rows(options.CommentMarks())
	rows.Lines, rows.Rulers = textstream.NewLines("", bytes.NewReader(text)), !options.Own
	_ = rows.skip(options.SkipLines) // the next row meets any error again
	widths := map[int]int{}
	for len(sample.Rows) < columns.SampleRows {
		before := rows.Offset
		err := rows.Next()
		sample.quotes.add(rows.quotes)
		if err != nil {
			// A quoted field may go on past the head.
			if !errors.Is(err, io.EOF) && (head.Whole || !rows.quotes.unclosed || rows.Number-rows.Line > 100) {
				sample.broken++
			}
			if rows.Offset == before || rows.Offset == int64(len(text)) {
				sample.Whole = head.Whole
				break
			}
			continue // the reader reports it, if this turns out to be the delimiter
		}
		if rows.Comment != "" {
			if len(sample.Rows) == 0 {
				sample.Preamble = append(sample.Preamble, strings.Clone(rows.Comment))
			}
			sample.lastComment = Row{Line: rows.Line, Fields: []string{strings.Clone(rows.Comment)}}
			continue
		}
		if len(sample.Rows) == 1 {
			line, _, _ := bytes.Cut(text[before:], []byte("\n"))
			line = bytes.TrimSpace(line)
			sample.ruled = len(line) > 0 && isRuler(string(line))
		}
		sample.quotedRows += min(rows.quotes.fields, 1)
		sample.Rows = append(sample.Rows, Row{Line: rows.Line, Fields: CloneAll(rows.Fields), quotes: rows.quotes})
		width := len(rows.Fields)
		widths[width]++
		if widths[width] >= widths[sample.Width] {
			sample.Width = width
		}
	}
	sample.evenRows = widths[sample.Width]
	return sample
}

func isInteger(field string) bool {
	_, ok := ids.Parse(field)
	return ok
}

// Field returns the empty string for a column that the row lacks.
func (r Row) Field(column int) string { return fieldOf(r.Fields, column) }

func fieldOf(fields []string, column int) string {
	if uint(column) < uint(len(fields)) {
		return fields[column]
	}
	return ""
}

// CloneAll lets fields outlast the line that they lie in.
func CloneAll(fields []string) (cloned []string) {
	for _, field := range fields {
		cloned = append(cloned, strings.Clone(field))
	}
	return cloned
}

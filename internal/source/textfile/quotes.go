package textfile

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// quotesSeen is what splitting a row has shown of its quotes.
type quotesSeen struct {
	// fields counts those that were properly quoted, and first says that the first was.
	fields int
	first  bool
	// doubled and backslashed are the two ways to put a quote inside quotes.
	doubled, backslashed bool
	// stray means that a quote had text after it, and unclosed that one had no end.
	stray, unclosed bool
	// swallowed means that a field held both a line's end and the delimiter.
	swallowed bool
}

func (q *quotesSeen) add(row quotesSeen) {
	q.doubled, q.backslashed, q.swallowed = q.doubled || row.doubled, q.backslashed || row.backslashed, q.swallowed || row.swallowed
	q.stray, q.unclosed = q.stray || row.stray, q.unclosed || row.unclosed
}

// quoted reads from after an opening quote up to the next delimiter.
func (r *Rows) quoted(line string) (field, rest string, err error) {
	start, firstLine := len(r.unquoted), r.number()
	for {
		text, after, closed := strings.Cut(line, `"`)
		if closed && strings.HasSuffix(text, `\`) {
			r.quotes.backslashed = true
		}
		if at := strings.IndexByte(text, '\\'); r.Quoting.HasBackslashes() && at >= 0 && at+1 < len(line) {
			if next := line[at+1]; next == '"' || next == '\\' {
				r.unquoted, line = append(append(r.unquoted, line[:at]...), next), line[at+2:]
			} else {
				r.unquoted, line = append(r.unquoted, line[:at+1]...), line[at+1:]
			}
			continue
		}
		r.unquoted = append(r.unquoted, text...)
		switch {
		case !closed:
			if line, err = r.continueField(); err != nil {
				return "", "", err
			}
		case strings.HasPrefix(after, `"`):
			r.unquoted, line, r.quotes.doubled = append(r.unquoted, '"'), after[1:], true
		default:
			if r.Delimiter != Blanks {
				after = r.skipPadding(after)
			}
			if r.quotes.stray = r.fieldEnd(after) != 0; r.quotes.stray {
				return "", "", r.Refuse("text follows a closing quote: %s; a quote inside a quoted field is written twice, "+
					"and --quotes backslash or --quotes none reads other ways", fault.Quote(after))
			}
			field = ids.View(r.unquoted[start:])
			r.quotes.swallowed = r.quotes.swallowed || r.number() > firstLine && strings.IndexByte(field, r.Delimiter) >= 0
			r.quotes.fields, r.quotes.first = r.quotes.fields+1, r.quotes.first || len(r.Fields) == 0
			return field, after, nil
		}
	}
}

// number is that of the last line read, if there are lines.
func (r *Rows) number() int64 {
	if r.Lines == nil {
		return 0
	}
	return r.Number
}

func (r *Rows) continueField() (string, error) {
	if r.OneLine {
		return "", r.Refuse("a quoted field spans lines").With(fault.WholeFile)
	}
	if r.Number == r.Line { // reading on may overwrite the first line
		for i, field := range r.Fields {
			r.Fields[i] = strings.Clone(field)
		}
	}
	r.unquoted = append(r.unquoted, r.Ending...)
	line, err := r.Lines.Next()
	if r.quotes.unclosed = errors.Is(err, io.EOF) || len(r.unquoted) > textstream.MaxLineLength; r.quotes.unclosed {
		return "", r.Refuse("a quote is never closed: the file is cut short, or needs --quotes none")
	}
	return ids.View(line), err
}

// escaped reads a field without quotes, in which a backslash may stand before the delimiter.
func (r *Rows) escaped(line string) (field, rest string) {
	start := len(r.unquoted)
	for {
		end := r.fieldEnd(line)
		if end == len(line) || !strings.HasSuffix(line[:end], `\`) || strings.HasSuffix(line[:end], `\\`) {
			r.unquoted = append(r.unquoted, line[:end]...)
			return trim(ids.View(r.unquoted[start:])), line[end:]
		}
		r.unquoted, line = append(append(r.unquoted, line[:end-1]...), line[end]), line[end+1:]
	}
}

// isRarelyQuoted reports a delimiter that writers choose so as to need no quotes.
func isRarelyQuoted(delimiter byte) bool {
	return delimiter != ',' && delimiter != ';' && delimiter != WholeLine
}

// withQuoting splits the rows as CSV, unless that fails and another way of quoting does not.
func withQuoting(head textstream.Head, options Options, delimiter byte) Sample {
	usual := splitSample(head, options, delimiter)
	if options.Quoting != "" {
		return usual
	}
	usual.MayBeBackslashed, usual.MayBeUnquoted = !usual.quotes.doubled, !usual.quotes.doubled && !usual.isMostlyQuoted()
	var left []Sample
	if usual.disorder() == 0 && (usual.Width > 1 || !usual.quotes.swallowed) {
		if !usual.quotes.swallowed {
			return usual
		}
		left = append(left, usual)
	}
	try := func(quoting format.Quoting, isShown bool) {
		if !isShown {
			return
		}
		options.Quoting = quoting
		other := splitSample(head, options, delimiter)
		if other.disorder() == 0 && (quoting != format.NoQuotes || 2*usual.quotedRows < len(other.Rows)) {
			left = append(left, other)
		}
	}
	try(format.BackslashQuotes, usual.quotes.backslashed)
	try(format.EscapeQuotes, len(left) == 0 && delimiter != Blanks && bytes.Contains(head.Text, []byte{'\\', delimiter}))
	// Among commas, a quote that is never closed is a file cut short.
	isStray := usual.quotes.stray && !usual.quotes.backslashed
	runsOn := !usual.quotes.backslashed && (usual.quotes.unclosed || usual.quotes.swallowed)
	try(format.NoQuotes, isStray && usual.quotedRows == 0 || isRarelyQuoted(delimiter) && (isStray || runsOn))
	if len(left) == 0 {
		return usual
	}
	left[0].otherQuotings = left[1:]
	return left[0]
}

func (s Sample) checkQuoting(head textstream.Head) error {
	if len(s.otherQuotings) == 0 {
		return nil
	}
	return refuseSplits(head, "how fields are quoted", append([]Sample{s}, s.otherQuotings...), func(s Sample) string {
		return "--quotes " + string(cmp.Or(s.Quoting, format.CSVQuotes))
	})
}

// otherQuoting returns the remedy for a row that the head of its file gave no reason to expect, or none.
func (r *reader) otherQuoting() fault.Remedy {
	switch seen := r.rows.quotes; {
	case r.MayBeBackslashed && seen.backslashed:
		return fault.Backslashes
	case r.MayBeUnquoted && isRarelyQuoted(r.Delimiter) && (seen.stray || seen.unclosed || seen.swallowed):
		return fault.Unquoted
	}
	return ""
}

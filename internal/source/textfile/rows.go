// Package textfile reads edge lists: a row an edge, in columns parted by
// spaces, tabs, commas, semicolons, bars, control characters or arrows.
package textfile

import (
	"io"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// Delimiters that are not a character.
const (
	Blanks    = ' '  // any run of spaces and tabs
	WholeLine = '\n' // a line is one field
	Arrow     = '\r' // a line is a name, an arrow and a name
)

// Rows splits lines into fields. encoding/csv cannot: it has no run of blanks
// as a delimiter, no CR as a line end, and no way to resume at a byte offset.
type Rows struct {
	*textstream.Lines
	File      string
	Delimiter byte
	Comments  string // characters that start a comment line
	Quoting   format.Quoting
	// Dicts cuts off the attributes that networkx puts at the end of a line.
	Dicts bool
	// Rulers passes over the lines that database clients draw around a table.
	Rulers bool
	// Own is set for a table of a result.
	Own bool
	// OneLine refuses a quoted field that spans lines.
	OneLine bool
	// End, if not 0, is the offset from which lines are left to another reader.
	End int64

	// Fields of the current row, valid until the next.
	Fields []string
	// Comment is the current line, if it is a comment; there are then no Fields.
	Comment string
	// Line is where the current row starts.
	Line int64

	// dict is what networkx has put after the fields.
	dict string

	unquoted []byte
	// quotes describes the quoting of the current row.
	quotes quotesSeen
}

func (s Splitting) rows(comments string) Rows {
	return Rows{Delimiter: s.Delimiter, Quoting: s.Quoting, Dicts: s.Dicts, Comments: comments}
}

// skip passes over the first lines, or returns io.EOF.
func (r *Rows) skip(lines int64) (err error) {
	for r.Number < lines && err == nil {
		_, err = r.Lines.Next()
	}
	return err
}

// Next reads the next row or comment, passing over blank rows, or returns io.EOF.
func (r *Rows) Next() error {
	for {
		if r.End > 0 && r.Offset >= r.End {
			return io.EOF
		}
		raw, err := r.Lines.Next()
		if err != nil {
			return err
		}
		line := ids.View(raw)
		if !r.Own { // a byte-order mark is left inside a file when two are joined
			line = strings.TrimPrefix(line, textstream.ByteOrderMark)
		}
		r.Fields, r.Comment, r.dict, r.Line = r.Fields[:0], "", "", r.Number
		text := trim(line)
		if text == "" || text == "\x1a" { // DOS ended files with Ctrl-Z
			continue
		}
		if strings.IndexByte(r.Comments, text[0]) >= 0 && !edgebatch.StartsWithCellError(text) {
			r.Comment = text
			return nil
		}
		if r.Rulers && isRuler(text) {
			continue
		}
		if r.Dicts {
			if rest, delimiter := cutDict(line); delimiter != 0 {
				line, r.dict = rest, line[len(rest)+1:]
			}
		}
		if err := r.Split(line); err != nil {
			return err
		}
		for _, field := range r.Fields {
			if field != "" {
				return nil
			}
		}
	}
}

func trim(field string) string {
	isPlain := func(b byte) bool { return b > ' ' && b < 0x80 }
	if field == "" || isPlain(field[0]) && isPlain(field[len(field)-1]) {
		return field
	}
	return strings.Trim(field, " \t\u00a0")
}

func (r *Rows) isPadding(b byte) bool { return b == ' ' || b == '\t' && r.Delimiter != '\t' }

func (r *Rows) skipPadding(line string) string {
	for line != "" && r.isPadding(line[0]) {
		line = line[1:]
	}
	return line
}

// Split sets Fields from line, reading further lines if a quoted field goes on.
func (r *Rows) Split(line string) (err error) {
	r.Fields, r.unquoted, r.quotes = r.Fields[:0], r.unquoted[:0], quotesSeen{}
	if r.Delimiter == Arrow {
		return r.splitAtArrow(line)
	}
	for {
		line = r.skipPadding(line)
		if r.Delimiter == Blanks && (line == "" || len(r.Fields) >= 2 && r.startsRemark(line[0])) {
			if line != "" && line[0] == '{' {
				r.dict = line
			}
			return nil
		}
		var field string
		switch {
		case line != "" && line[0] == '"' && r.Quoting != format.NoQuotes:
			if field, line, err = r.quoted(line[1:]); err != nil {
				return err
			}
		case r.Quoting == format.EscapeQuotes:
			field, line = r.escaped(line)
		default:
			end := r.fieldEnd(line)
			field, line = trim(line[:end]), line[end:]
		}
		const maxFields = 1 << 22
		if r.Fields = append(r.Fields, field); len(r.Fields) > maxFields {
			return r.Refuse("the row has more than the limit of %d fields", maxFields)
		}
		if line == "" {
			return nil
		}
		line = line[1:]
	}
}

// startsRemark finds a trailing comment, or the attributes that networkx appends.
func (r *Rows) startsRemark(b byte) bool { return b == '{' || strings.IndexByte(r.Comments, b) >= 0 }

func (r *Rows) fieldEnd(line string) int {
	if r.Delimiter != Blanks {
		if end := strings.IndexByte(line, r.Delimiter); end >= 0 {
			return end
		}
		return len(line)
	}
	for i := range len(line) {
		if line[i] == ' ' || line[i] == '\t' {
			return i
		}
	}
	return len(line)
}

// Refuse returns an error about the current row.
func (r *Rows) Refuse(format string, args ...any) *fault.Error {
	return fault.New(r.File, format, args...).At("line", r.Line)
}

package tablefile

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/google/uuid"
	"github.com/parquet-go/parquet-go"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

type textWriter struct {
	out     *csv.Writer
	columns []Column
	record  []string
}

func newTextWriter(w io.Writer, delimiter rune, columns []Column) (Writer, error) {
	t := textWriter{csv.NewWriter(w), columns, make([]string, len(columns))}
	t.out.Comma = delimiter
	for i, column := range columns {
		t.record[i] = column.Name
	}
	return t, t.out.Write(t.record)
}

func (t textWriter) Write(rows int) (err error) {
	for row := 0; row < rows && err == nil; row++ {
		for i, column := range t.columns {
			t.record[i] = ""
			if column.IsNull == nil || !column.IsNull(row) {
				t.record[i] = spell(column.Type, column.Cell(row))
				if column.Type == Text || column.Type == Bytes {
					t.record[i] = EscapeCell(t.record[i])
				}
			}
		}
		err = t.out.Write(t.record)
	}
	return err
}

func (t textWriter) Close() error {
	t.out.Flush()
	return t.out.Error()
}

func (textWriter) Discard() {}

func spell(t Type, cell parquet.Value) string {
	switch t {
	case Int32:
		return strconv.Itoa(int(cell.Int32()))
	case Uint32:
		return strconv.FormatUint(uint64(cell.Uint32()), 10)
	case Int64:
		return strconv.FormatInt(cell.Int64(), 10)
	case Uint64:
		return strconv.FormatUint(cell.Uint64(), 10)
	case Bool:
		return strconv.FormatBool(cell.Boolean())
	case Double:
		return strconv.FormatFloat(cell.Double(), 'g', -1, 64)
	case UUID:
		return uuid.UUID(cell.ByteArray()).String()
	}
	return string(cell.ByteArray())
}

// EscapeLine spells text so that it fills one field of one line and a terminal
// does not act on it. A result that starts with a double quote is a Go string literal.
func EscapeLine(text string) string {
	const byteOrderMark = "\ufeff" // which readers drop
	if text == "" || text[0] == '"' || text != strings.TrimSpace(text) || strings.HasPrefix(text, byteOrderMark) {
		return strconv.Quote(text)
	}
	return fault.Printable(text)
}

// EscapeCell is EscapeLine, and puts an apostrophe before what a spreadsheet
// could run, or before another apostrophe.
func EscapeCell(text string) string {
	text = EscapeLine(text)
	if text[0] == '\'' || couldRun(text) {
		return "'" + text
	}
	return text
}

// couldRun leaves out @ann and +447700900001, which call nothing, so that they still join with other tables.
func couldRun(text string) bool {
	if strings.IndexByte("+-@", text[0]) < 0 {
		return text[0] == '='
	}
	return strings.ContainsFunc(text[1:], func(r rune) bool {
		return r != '_' && r != '.' && !unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit)
	})
}

// UnescapeLine is the inverse of EscapeLine.
func UnescapeLine(text string) string {
	if original, err := strconv.Unquote(text); err == nil && text[0] == '"' {
		return original
	}
	return text
}

// UnescapeCell is the inverse of EscapeCell.
func UnescapeCell(text string) string { return UnescapeLine(strings.TrimPrefix(text, "'")) }

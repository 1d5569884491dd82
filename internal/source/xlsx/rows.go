package xlsx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/graphfile"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// row is the cells of a row that are not empty, in order. Its number is from 1.
type row struct {
	number int64
	cells  []cell
}

// rows streams a sheet. The rows of excelize would not do: they do not tell a
// number from text, and they take damaged XML for the end of the sheet.
type rows struct {
	*sheet
	archive *archive
	source  *elements
	shared  *sharedStrings
	merged  merged
	row     row
	// column is that of the last cell, even if it is empty.
	column int
}

func (s *sheet) openRows(a *archive) (*rows, error) {
	source, err := a.elements(s.Tab.Part, mostBytes)
	return &rows{sheet: s, archive: a, source: source, shared: a.shared, merged: merged{coming: s.Merges}}, err
}

func (r *rows) close() { r.source.stored.Close() }

func (r *rows) share() float64 {
	return float64(r.source.InputOffset()) / float64(max(r.archive.parts[r.Tab.Part].UncompressedSize64, 1))
}

// next returns a row with cells, or io.EOF.
func (r *rows) next() (row, error) {
	for {
		token, err := r.source.next()
		switch token := token.(type) {
		case xml.StartElement:
			switch token.Name.Local {
			case "row":
				err = r.startRow(token)
			case "c":
				err = r.readCell(token)
			}
		case xml.EndElement:
			if token.Name.Local == "row" && len(r.row.cells) > 0 {
				found := r.merged.fill(r.row)
				r.row.cells = nil
				if found.size() > textstream.MaxLineLength { // its cells may share one long text
					const mostMiB = textstream.MaxLineLength >> 20
					return row{}, r.refuse(r.archive.file.Path, found.number, "the row is longer than the limit of %d MiB", mostMiB)
				}
				return found, nil
			}
			if token.Name.Local == "sheetData" {
				if err = r.finish(); err == nil {
					return row{}, io.EOF
				}
			}
		}
		if err != nil {
			return row{}, r.archive.damaged(r.Tab.Part, err)
		}
	}
}

var errUnclosedRow = errors.New("a row is not closed")

func (r *rows) finish() error {
	if len(r.row.cells) > 0 {
		return errUnclosedRow
	}
	if err := r.source.finish(); err != nil {
		return err
	}
	return r.shared.finish()
}

// mostRows is more than Excel has, since other writers do not stop there.
const mostRows = 16 * excelize.TotalRows

func (r *rows) startRow(element xml.StartElement) (err error) {
	number := r.row.number + 1
	if stated := graphfile.Attr(element, "r"); stated != "" {
		number, err = strconv.ParseInt(stated, 10, 64)
	}
	switch {
	case len(r.row.cells) > 0:
		return errUnclosedRow
	case err != nil || number <= r.row.number:
		return fmt.Errorf("the row after row %d is out of order", r.row.number)
	case number > mostRows:
		return fault.New(r.archive.file.Path, "the sheet has more than the limit of %d rows", mostRows)
	}
	r.row.number, r.column = number, -1
	return nil
}

func (r *rows) readCell(element xml.StartElement) (err error) {
	c := cell{column: r.column + 1}
	if name := graphfile.Attr(element, "r"); name != "" {
		c.column, err = excelize.ColumnNameToNumber(strings.TrimRight(name, "0123456789"))
		c.column--
	}
	if err != nil || c.column <= r.column || c.column >= excelize.MaxColumns || r.row.number == 0 {
		return fmt.Errorf("a cell of row %d is out of order", r.row.number)
	}
	r.column = c.column
	stored, err := r.source.within("c")
	if err != nil {
		return err
	}
	if c.text, c.flaw, err = r.value(element, stored); c.text != "" {
		r.row.cells = append(r.row.cells, c)
	}
	return err
}

// spell gives text as the same sheet would have it in CSV: without blanks around it or, in a result, escaped.
func (s *sheet) spell(text string) string {
	if s.IsResult && text != "" {
		return tablefile.EscapeCell(text)
	}
	return strings.Trim(text, " \t\u00a0")
}

func (r *rows) value(element xml.StartElement, stored content) (string, flaw, error) {
	kind, text := graphfile.Attr(element, "t"), strings.TrimSpace(stored.text)
	isEmptyText := kind == "str" && stored.hasValue
	switch {
	// openpyxl stores no result for a formula, and XlsxWriter stores 0.
	case stored.hasFormula && (text == "" && !isEmptyText || text == "0" && r.Book.Uncalculated):
		return "#N/A", uncalculated, nil
	case kind == "str" || kind == "inlineStr" || kind == "e" || text == "":
		return r.spell(unescape(stored.text)), none, nil
	case kind == "d":
		return strings.TrimSuffix(text, "T00:00:00"), date, nil
	case kind == "b":
		return strings.ToUpper(strconv.FormatBool(text != "0" && text != "false")), none, nil
	case kind == "s":
		index, err := strconv.ParseUint(text, 10, 31)
		if err == nil {
			text, err = r.shared.at(int(index))
		}
		return r.spell(text), none, err
	}
	style, _ := strconv.ParseUint(graphfile.Attr(element, "s"), 10, 31)
	return r.Book.number(text, int(style))
}

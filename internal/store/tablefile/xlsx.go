package tablefile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/scratch"
)

// SheetName is that of the one sheet in our workbooks. It tells a reader that their text is exact, and not escaped as in CSV.
const SheetName = "switchboard result"

const otherFormats = "write .csv or .parquet instead"

// CheckRows refuses a table that is too long for the format.
func (f Format) CheckRows(rows int64) error {
	if most := int64(excelize.TotalRows - 1); f == XLSX && rows > most {
		return fmt.Errorf("the table has %d rows, and a sheet holds %d below its header; %s", rows, most, otherFormats)
	}
	return nil
}

// sheetWriter makes every id a cell of text, since a spreadsheet would round a long number, and make a date of SEPT2.
// Rows wait in a temporary file, and the workbook is packed in memory.
type sheetWriter struct {
	to      io.Writer
	book    *excelize.File
	sheet   *excelize.StreamWriter
	scratch *scratch.Folder
	columns []Column
	// textStyle keeps a cell text when it is edited.
	textStyle int
	rows      int
}

func newSheetWriter(w io.Writer, columns []Column) (_ Writer, err error) {
	const textFormat = 49 // "@" in ECMA-376 part 1, 18.8.30
	s := &sheetWriter{to: w, scratch: scratch.In(os.TempDir(), false), columns: columns}
	s.book = excelize.NewFile(excelize.Options{TmpDir: s.scratch.Path})
	if err := s.book.SetSheetName(s.book.GetSheetName(0), SheetName); err != nil {
		return nil, err
	}
	if s.textStyle, err = s.book.NewStyle(&excelize.Style{NumFmt: textFormat}); err != nil {
		return nil, err
	}
	if s.sheet, err = s.book.NewStreamWriter(SheetName); err != nil {
		return nil, err
	}
	var header []any
	for _, column := range columns {
		header = append(header, column.Name)
	}
	if err := s.add(header); err != nil {
		return nil, err
	}
	_ = s.scratch.Make() // without it, excelize keeps the rows in memory
	return s, nil
}

func (s *sheetWriter) add(cells []any) error {
	s.rows++
	return s.sheet.SetRow("A"+strconv.Itoa(s.rows), cells)
}

func (s *sheetWriter) Write(rows int) (err error) {
	if err := XLSX.CheckRows(int64(s.rows - 1 + rows)); err != nil {
		return err
	}
	cells := make([]any, len(s.columns))
	for row := range rows {
		for i, column := range s.columns {
			if cells[i], err = s.cell(column, row); err != nil {
				return err
			}
		}
		if err := s.add(cells); err != nil {
			return err
		}
	}
	return nil
}

func (s *sheetWriter) cell(column Column, row int) (any, error) {
	switch {
	case column.IsNull != nil && column.IsNull(row):
		return excelize.Cell{}, nil
	case column.isCount:
		return column.Cell(row).Int64(), nil
	case column.Type == Double:
		return column.Cell(row).Double(), nil
	case column.Type == Bool:
		return column.Cell(row).Boolean(), nil
	}
	text := spell(column.Type, column.Cell(row))
	if flaw := flawOf(text); flaw != "" {
		return nil, fmt.Errorf("a cell of a workbook cannot hold the %s %s, which %s; %s",
			column.Name, fault.Quote(text), flaw, otherFormats)
	}
	return excelize.Cell{StyleID: s.textStyle, Value: text}, nil
}

var (
	outsideXML = regexp.MustCompile(`[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]`)
	// A workbook spells a character as _x000D_. excelize guards such text, but not two that share an underscore.
	joinedEscapes = regexp.MustCompile(`_x[[:xdigit:]]{4}_x[[:xdigit:]]{4}`)
)

// flawOf says why text would not come back as it is. excelize would cut or change it in silence.
func flawOf(text string) string {
	switch {
	case text == "":
		return "is empty"
	case !utf8.ValidString(text):
		return "is not UTF-8"
	case outsideXML.MatchString(text):
		return "has a character that XML forbids"
	case joinedEscapes.MatchString(text):
		return "would be taken for escapes"
	case len(text) > excelize.TotalCellChars && len(utf16.Encode([]rune(text))) > excelize.TotalCellChars:
		return fmt.Sprintf("is longer than %d characters", excelize.TotalCellChars)
	}
	return ""
}

func (s *sheetWriter) Close() error {
	defer s.scratch.Remove()
	err := s.sheet.Flush()
	if err == nil {
		err = s.book.Write(s.to)
	}
	return errors.Join(err, s.book.Close())
}

func (s *sheetWriter) Discard() {
	_ = s.book.Close()
	s.scratch.Remove()
}

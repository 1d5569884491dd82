package xlsx

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// sheet hands its rows, as CSV, to a reader of text.
type sheet struct {
	Inner  format.Reader
	Tab    tab
	Book   outline
	Merges []merge
	// IsOneOfMany makes errors name the sheet.
	IsOneOfMany bool
	// First is the column at which the table starts. Rows are padded to Width, since a sheet does not store empty cells.
	First, Width int
	// IDColumns count from First. Without them every cell is read. OtherColumns are those of the weight and the filter.
	IDColumns, OtherColumns []int
	// MatrixTop is the first row of a matrix, whose other rows have an id only at the start.
	MatrixTop int64
	// IsResult marks a table that we wrote, whose text is exact.
	IsResult bool
}

func init() { format.Register(&sheet{}) }

// Read implements format.Reader.
func (s *sheet) Read(ctx context.Context, out *format.Sink) error {
	a, err := openArchive(ctx, out.Source.File)
	if err != nil {
		return err
	}
	a.shared = &sharedStrings{archive: a, part: s.Book.StringsPart}
	defer a.shared.close()
	text := &converter{}
	closeRows := func() {
		if text.rows != nil {
			text.rows.close()
		}
	}
	defer closeRows()
	out.Converted = func(context.Context) (io.Reader, error) {
		closeRows()
		source, err := s.openRows(a)
		if err != nil {
			return nil, err
		}
		// A glance is not told of --id-type.
		text = &converter{rows: source, csvWriter: s.newWriter(), takesDates: out.Rules.IDsGiven || out.Glancing()}
		out.Share = source.share
		return text, nil
	}
	err = s.Inner.Read(ctx, out)
	if text.err != nil && text.err != io.EOF { //nolint:errorlint // a wrapped one is damage
		return text.err
	}
	return s.placeByRow(err, &text.csvWriter)
}

func (s *sheet) newWriter() csvWriter { return csvWriter{first: s.First, width: s.Width} }

// placeByRow turns the line of an error into a row.
func (s *sheet) placeByRow(err error, text *csvWriter) error {
	bad, isFault := errors.AsType[*fault.Error](err)
	if !isFault {
		return err
	}
	if unit, digits, _ := strings.Cut(bad.Place, " "); unit == "line" || unit == "row" {
		line, _ := strconv.ParseInt(digits, 10, 64)
		bad.Place = s.place(text.rowOf(line))
	} else if bad.Place == "" && s.IsOneOfMany {
		bad.Place = "sheet " + fault.Quote(s.Tab.Name)
	}
	return bad
}

func (s *sheet) place(number int64) string {
	if s.IsOneOfMany {
		return fmt.Sprintf("sheet %s, row %d", fault.Quote(s.Tab.Name), number)
	}
	return fmt.Sprintf("row %d", number)
}

func (s *sheet) refuse(file string, number int64, cause string, args ...any) error {
	bad := fault.New(file, cause, args...)
	bad.Place = s.place(number)
	return bad
}

// find returns a cell that has a flaw where it matters.
func (s *sheet) find(r row, wanted flaw) (cell, bool) {
	for _, c := range r.cells {
		if c.flaw != wanted {
			continue
		}
		column := c.column - s.First
		isID := slices.Contains(s.IDColumns, column) || s.IDColumns == nil && (s.MatrixTop == 0 || r.number == s.MatrixTop || column == 0)
		isRead := s.IDColumns == nil || slices.Contains(s.OtherColumns, column)
		if isID || isRead && wanted == uncalculated {
			return c, true
		}
	}
	return cell{}, false
}

// check refuses what the text of a row would hide.
func (s *sheet) check(file string, r row, takesDates bool) error {
	refuse := func(c cell, cause string, args ...any) error {
		name, _ := excelize.ColumnNumberToName(c.column + 1)
		return s.refuse(file, r.number, "cell %s%d %s", name, r.number, fmt.Sprintf(cause, args...))
	}
	if c := r.cells[0]; c.column < s.First {
		return refuse(c, "lies left of the table that starts above it; clear it, or move it to another sheet")
	}
	if c, found := s.find(r, date); found && !takesDates {
		return refuse(c, "holds the date %s as an id, and a spreadsheet makes dates of names such as SEPT2 and MARCH1; "+
			"import the ids again into cells of text, or pass --id-type text if they are right", c.text)
	}
	if c, found := s.find(r, lostDigits); found {
		return refuse(c, "holds the id %s as a number, and a spreadsheet keeps only %d digits: it has lost the rest, so different nodes "+
			"may look alike. Import the ids again into cells of text (in pandas, write them with astype(str))", c.text, keptDigits)
	}
	if c, found := s.find(r, uncalculated); found {
		return refuse(c, "holds a formula without its result; recalculate and save the workbook in Excel or LibreOffice")
	}
	return nil
}

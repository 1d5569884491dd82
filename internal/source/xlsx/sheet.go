package xlsx

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// sheet hands its rows, as CSV, to a reader of text.
type sheet struct {
	Inner format.Reader
	Tab   tab
	Book  outline
	// IsOneOfMany makes errors name the sheet.
	IsOneOfMany bool
	Merges      []merge
	// First is the column at which the table starts. Rows are padded to Width, since a sheet does not store empty cells.
	First, Width int
	// IDColumns and WeightColumn, which may be -1, count from First. Without IDColumns every cell is read.
	IDColumns    []int
	WeightColumn int
	// TestedColumns are those of the filter.
	TestedColumns []int
	// MatrixTop is the first row of a matrix, whose other rows have an id only at the start.
	MatrixTop int64
	// IsResult marks a table that we wrote, whose text is exact.
	IsResult bool
}

func init() { format.Register(&sheet{}) }

// Read implements format.Reader.
func (s *sheet) Read(ctx context.Context, out *format.Sink) error {
	file := out.Source.File
	a, err := openArchive(ctx, file)
	if err != nil {
		return err
	}
	shared, text := &sharedStrings{archive: a, part: s.Book.StringsPart}, &converter{}
	closeRows := func() {
		if text.rows != nil {
			text.rows.close()
		}
	}
	defer shared.close()
	defer closeRows()
	out.Converted = func(context.Context) (io.Reader, error) {
		closeRows()
		source, err := s.openRows(a, shared)
		if err != nil {
			return nil, err
		}
		text = &converter{rows: source, csvWriter: csvWriter{first: s.First, width: s.Width}, check: func(r row) error {
			if c, found := s.find(r, date); found && !out.Rules.IDsGiven && !out.Glancing() { // a glance is not told of --id-type
				return s.refuse(file.Path, r.number, "cell %s holds the date %s as an id, and a spreadsheet makes dates of names such as SEPT2 and MARCH1; "+
					"import the ids again into cells of text, or pass --id-type text if they are right", cellName(r, c), c.text)
			}
			return s.check(file.Path, r)
		}}
		size := float64(max(a.parts[s.Tab.Part].UncompressedSize64, 1))
		out.Share = func() float64 { return float64(source.source.InputOffset()) / size }
		return text, nil
	}
	err = s.Inner.Read(ctx, out)
	return s.placeByRow(err, &text.csvWriter, text.err)
}

// placeByRow turns the line of an error into a row. own is an error of the conversion, which has its place already.
func (s *sheet) placeByRow(err error, text *csvWriter, own error) error {
	bad, isFault := errors.AsType[*fault.Error](err)
	if !isFault {
		return err
	}
	if placed, isOwn := errors.AsType[placedError](own); isOwn && errors.Is(err, placed.fault) {
		bad.Place = s.place(placed.row)
	} else if unit, digits, _ := strings.Cut(bad.Place, " "); unit == "line" || unit == "row" {
		line, _ := strconv.ParseInt(digits, 10, 64)
		bad.Place = s.place(text.rowOf(line))
	} else if bad.Place == "" && s.IsOneOfMany {
		bad.Place = "sheet " + fault.Quote(s.Tab.Name)
	}
	return bad
}

// placedError keeps its row apart, since a reader of lines overwrites the place of a fault.
type placedError struct {
	fault *fault.Error
	row   int64
}

func (e placedError) Error() string { return e.fault.Error() }
func (e placedError) Unwrap() error { return e.fault }

func (s *sheet) place(number int64) string {
	if s.IsOneOfMany {
		return fmt.Sprintf("sheet %s, row %d", fault.Quote(s.Tab.Name), number)
	}
	return fmt.Sprintf("row %d", number)
}

func (s *sheet) refuse(file string, number int64, cause string, args ...any) error {
	bad := fault.New(file, cause, args...)
	bad.Place = s.place(number)
	return placedError{bad, number}
}

// find returns a cell that has a flaw where it matters.
func (s *sheet) find(r row, wanted flaw) (cell, bool) {
	for _, c := range r.cells {
		if c.flaw != wanted {
			continue
		}
		column := c.column - s.First
		isID := slices.Contains(s.IDColumns, column) || s.IDColumns == nil && (s.MatrixTop == 0 || r.number == s.MatrixTop || column == 0)
		if isID || wanted == uncalculated && (s.IDColumns == nil || column == s.WeightColumn || slices.Contains(s.TestedColumns, column)) {
			return c, true
		}
	}
	return cell{}, false
}

// check refuses what the text of a row would hide.
func (s *sheet) check(file string, r row) error {
	if c := r.cells[0]; c.column < s.First {
		return s.refuse(file, r.number, "cell %s lies left of the table that starts above it; clear it, or move it to another sheet", cellName(r, c))
	}
	if c, found := s.find(r, lostDigits); found {
		return s.refuse(file, r.number, "cell %s holds the id %s as a number, and a spreadsheet keeps only %d digits: it has lost the rest, so different nodes may look alike. "+
			"Import the ids again into cells of text (in pandas, write them with astype(str))", cellName(r, c), c.text, keptDigits)
	}
	if c, found := s.find(r, uncalculated); found {
		return s.refuse(file, r.number, "cell %s holds a formula without its result; recalculate and save the workbook in Excel or LibreOffice", cellName(r, c))
	}
	return nil
}

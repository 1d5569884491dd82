package xlsx

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// shift says that the text has Extra more lines than the sheet has rows, from line From on.
type shift struct{ From, Extra int64 }

// csvWriter spells rows so that each starts on the line of its number, until a cell holds a line break.
type csvWriter struct {
	// first and width are the columns of the table.
	first, width int
	text         []byte
	lastRow      int64
	// extra counts the line breaks in cells so far.
	extra  int64
	shifts []shift
}

func (w *csvWriter) write(r row) {
	for ; w.lastRow < r.number-1; w.lastRow++ {
		w.text = append(w.text, '\n')
	}
	field, breaks := 0, 0
	for _, c := range r.cells {
		for ; field < c.column-w.first; field++ {
			w.text = append(w.text, ',')
		}
		if !strings.ContainsAny(c.text, ",\"\r\n") {
			w.text = append(w.text, c.text...)
			continue
		}
		w.text = append(append(append(w.text, '"'), strings.ReplaceAll(c.text, `"`, `""`)...), '"')
		breaks += strings.Count(c.text, "\n") + strings.Count(c.text, "\r") - strings.Count(c.text, "\r\n")
	}
	for ; field < w.width-1; field++ {
		w.text = append(w.text, ',')
	}
	w.text, w.lastRow = append(w.text, '\n'), r.number
	if breaks > 0 {
		w.extra += int64(breaks)
		w.shifts = append(w.shifts, shift{From: r.number + w.extra, Extra: w.extra})
	}
}

// rowOf returns the row that starts on a line.
func (w *csvWriter) rowOf(line int64) int64 {
	for _, s := range slices.Backward(w.shifts) {
		if s.From <= line {
			return line - s.Extra
		}
	}
	return line
}

// size is about that of a row's text, without padding.
func (r row) size() (size int) {
	for _, c := range r.cells {
		size += len(c.text) + 1
	}
	return size
}

// head is the first rows of a sheet.
type head struct {
	rows  []row
	whole bool
	// first and width span the columns that they use.
	first, width int
}

func (s *sheet) readHead(a *archive) (h head, err error) {
	source, err := s.openRows(a)
	if err != nil {
		return h, err
	}
	defer source.close()
	end := 0
	for size := 0; size+len(h.rows)*h.width < textstream.HeadSize; {
		r, err := source.next()
		if errors.Is(err, io.EOF) {
			h.whole = true
			break
		} else if err != nil {
			return h, err
		}
		if len(h.rows) == 0 || r.cells[0].column < h.first {
			h.first = r.cells[0].column
		}
		end = max(end, r.cells[len(r.cells)-1].column+1)
		h.rows, h.width = append(h.rows, r), end-h.first
		size += r.size()
	}
	return h, nil
}

// converter is a whole sheet as CSV.
type converter struct {
	rows *rows
	csvWriter
	// takesDates lets ids be dates.
	takesDates bool
	unread     bytes.Reader
	total      int64
	// err has its place already, which a reader of lines would write over.
	err error
}

func (c *converter) Read(buffer []byte) (int, error) {
	if c.unread.Len() == 0 && c.err == nil {
		c.text = c.text[:0]
		c.err = c.convertRow()
		c.unread.Reset(c.text)
	}
	if c.err != nil && c.err != io.EOF { //nolint:errorlint // a wrapped one is damage
		return 0, errors.New("the sheet cannot be read")
	}
	return c.unread.Read(buffer)
}

func (c *converter) convertRow() error {
	file := c.rows.archive.file.Path
	r, err := c.rows.next()
	if err == nil {
		err = c.rows.check(file, r, c.takesDates)
	}
	if err != nil {
		return err
	}
	c.write(r)
	c.total += int64(len(c.text))
	if c.total > mostBytes {
		return c.rows.refuse(file, r.number, "the sheet is longer as text than the limit of %d GiB", mostBytes>>30)
	}
	return nil
}

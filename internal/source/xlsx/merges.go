package xlsx

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"

	"github.com/xuri/excelize/v2"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// merge is a cell that spans rows, as pandas writes a source that has several targets. Only its top row holds the value.
type merge struct {
	Column      int
	Top, Bottom int64
}

var mergeTag = regexp.MustCompile(`^(?:\w+:)?mergeCell\s[^>]*?\bref\s*=\s*["']([A-Z]+\d+):([A-Z]+\d+)["']`)

// findMerges must pass over all cells, which come first. It does so without parsing them.
func (a *archive) findMerges(part string) (merges []merge, err error) {
	stored, err := a.open(part, mostBytes)
	if err != nil {
		return nil, err
	}
	defer stored.Close()
	const chunkSize, longestTag = 256 << 10, 256
	for text := bufio.NewReaderSize(stored, chunkSize); ; {
		chunk, err := text.Peek(chunkSize)
		isLast, end := errors.Is(err, io.EOF), len(chunk)
		if err != nil && !isLast {
			return nil, a.damaged(part, err)
		} else if !isLast {
			end -= longestTag // a tag that starts there is left to the next chunk
		}
		if bytes.Contains(chunk, []byte("mergeCell")) {
			merges = appendMerges(merges, chunk, end)
		}
		if len(merges) > excelize.TotalRows {
			return nil, fault.New(a.file.Path, "the sheet has more than the limit of %d merged cells", excelize.TotalRows)
		}
		if _, err := text.Discard(end); err != nil || isLast {
			slices.SortFunc(merges, func(a, b merge) int { return cmp.Compare(a.Top, b.Top) })
			return merges, a.damaged(part, err)
		}
	}
}

// appendMerges looks at the tags that start before end.
func appendMerges(merges []merge, chunk []byte, end int) []merge {
	for at, b := range chunk[:end] {
		if b != '<' {
			continue
		}
		if corners := mergeTag.FindSubmatch(chunk[at+1:]); corners != nil {
			column, top, badFirst := excelize.CellNameToCoordinates(string(corners[1]))
			_, bottom, badLast := excelize.CellNameToCoordinates(string(corners[2]))
			if badFirst == nil && badLast == nil && bottom > top {
				merges = append(merges, merge{Column: column - 1, Top: int64(top), Bottom: int64(bottom)})
			}
		}
	}
	return merges
}

// merged gives the value of a merged cell to each of its rows.
type merged struct {
	coming []merge
	open   []openMerge
}

type openMerge struct {
	cell
	bottom int64
}

func (r row) find(column int) (int, bool) {
	return slices.BinarySearchFunc(r.cells, column, func(c cell, column int) int { return cmp.Compare(c.column, column) })
}

// fill must be given rows in order.
func (m *merged) fill(r row) row {
	m.open = slices.DeleteFunc(m.open, func(o openMerge) bool { return o.bottom < r.number })
	for _, o := range m.open {
		if at, isFilled := r.find(o.column); !isFilled {
			r.cells = slices.Insert(r.cells, at, o.cell)
		}
	}
	for ; len(m.coming) > 0 && m.coming[0].Top <= r.number; m.coming = m.coming[1:] {
		// Merged cells do not overlap, so there are never more than columns.
		if at, isFilled := r.find(m.coming[0].Column); isFilled && m.coming[0].Top == r.number && len(m.open) < excelize.MaxColumns {
			m.open = append(m.open, openMerge{r.cells[at], m.coming[0].Bottom})
		}
	}
	return r
}

package parquetfile

import (
	"cmp"
	"context"
	"math/bits"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// cells reads a column chunk as text, an entry at a time. A row has one entry, or one for each item of its list.
type cells struct {
	walker
	converter[string]
	entry int64
	// These are of the current page. taken counts its stored values that have been passed.
	values                   values
	taken                    int
	nulls                    []bool
	repetitions, definitions []int32
}

func (c *cells) start(file storage.File, column Column, group RowGroup, chunk Chunk) {
	if column.Listed > 0 { // the walker counts entries as rows
		group.Rows = chunk.Entries
	}
	c.reset(file, column, group, chunk)
	c.file, c.column, c.ids, c.entry = file.Path, column, ids.Text, group.FirstRow
}

func (c *cells) take(p page) (err error) {
	if c.column.Listed > 0 {
		c.repetitions, c.definitions = resized(c.repetitions, p.rows), resized(c.definitions, p.rows)
		if err := cmp.Or(decodeRuns(c.repetitions, p.repetitions, 1), decodeRuns(c.definitions, p.definitions, bits.Len8(c.column.Present))); err != nil {
			return err
		}
	}
	c.values, err = c.decoder.decode(c.column, p.encoding, p.data, p.present, c.dictionary)
	c.taken, c.nulls = 0, p.nulls
	return err
}

// eachEntry visits those of the next row with their stored value, which is -1 for a null. An empty list has none.
func (c *cells) eachEntry(ctx context.Context, visit func(value int, isItem bool) error) error {
	for first := c.entry; c.entry == first || c.column.Listed > 0 && c.entry < c.chunkEnd; c.entry++ {
		if err := c.seek(ctx, c.entry, c.take); err != nil {
			return err
		}
		at, value := c.entry-c.pageStart, -1
		if c.column.Listed > 0 && c.entry > first && c.repetitions[at] == 0 {
			break
		}
		if c.nulls == nil || !c.nulls[at] {
			value, c.taken = c.taken, c.taken+1
		}
		if c.column.Listed > 0 && c.definitions[at] == int32(c.column.Listed)-1 {
			continue
		}
		if err := visit(value, c.column.Listed > 0 && c.definitions[at] >= int32(c.column.Listed)); err != nil {
			return err
		}
	}
	return nil
}

// next appends the cells of the next row, which are valid until it is called again. A row that is not wanted cannot be wrong.
func (c *cells) next(ctx context.Context, row int64, isWanted bool, to []format.Cell) ([]format.Cell, error) {
	c.text = c.text[:0]
	err := c.eachEntry(ctx, func(value int, isItem bool) error {
		cell, bad := format.Cell{Null: true}, (*fault.Error)(nil)
		switch {
		case !isWanted || value < 0 || c.isMissing(c.values, value):
		case c.values.texts != nil:
			cell.Null = false
			cell.Text, bad = c.fromBytes(c.values.texts[value])
		default:
			cell.Null = false
			cell.Text, bad = c.fromWord(c.values.words[value])
		}
		if bad != nil {
			return bad.At("row", row+1)
		}
		if isItem && c.values.texts != nil { // the list may go on in the next page
			cell.Text = strings.Clone(cell.Text)
		}
		to = append(to, cell)
		return nil
	})
	return to, err
}

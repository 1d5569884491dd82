package parquetfile

import (
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// cursor reads a column chunk as keys.
type cursor[K ids.Key] struct {
	walker
	converter[K]
	pageKeys  []K
	pageNulls []bool
	// pageIndexes are set if the keys are entries of a dictionary of text.
	pageIndexes []int32
	// sieve, if set, tells the rows whose values do not matter, and so cannot be wrong.
	sieve *sieve
}

// reset points the cursor at a chunk and keeps its buffers.
func (c *cursor[K]) reset(file storage.File, column Column, t ids.Type, group RowGroup, chunk Chunk) {
	c.walker.reset(file, column, group, chunk)
	c.file, c.column, c.ids, c.sieve, c.pageIndexes = file.Path, column, t, nil, nil
}

// from returns the keys from row to the end of its page, and which are null if any is. They are valid until it turns the page.
func (c *cursor[K]) from(ctx context.Context, row int64) (keys []K, nulls []bool, err error) {
	if err := c.seek(ctx, row, func(p page) error { return c.take(ctx, p, row) }); err != nil {
		return nil, nil, err
	}
	if c.pageNulls != nil {
		nulls = c.pageNulls[row-c.pageStart:]
	}
	return c.pageKeys[row-c.pageStart:], nulls, nil
}

// codes returns those of some keys that from has just given, if they have any.
func (c *cursor[K]) codes(row int64, rows int) edgebatch.Codes[K] {
	if c.pageIndexes == nil {
		return edgebatch.Codes[K]{}
	}
	return edgebatch.Codes[K]{Indexes: c.pageIndexes[row-c.pageStart:][:rows], Dictionary: ids.AsSlice[K](c.dictionary.texts)}
}

func (c *cursor[K]) take(ctx context.Context, p page, wanted int64) error {
	stored, err := c.decoder.decode(c.column, p.encoding, p.data, p.present, c.dictionary)
	if err != nil {
		return err
	}
	c.pageIndexes = nil
	if p.nulls == nil {
		var done bool
		if c.pageKeys, done = c.inPlace(stored); done {
			c.pageNulls = nil
			if stored.texts != nil && isIndexed(p.encoding) {
				c.pageIndexes = c.decoder.narrow
			}
			return nil
		}
	}
	var matters func(row int) bool
	if c.sieve != nil {
		truths, err := c.sieve.rows(ctx, wanted, c.pageEnd)
		if err != nil {
			return otherColumnError{err}
		}
		passed := int(wanted - c.pageStart)
		matters = func(row int) bool { return row >= passed && passes(truths[row-passed]) }
	}
	c.pageKeys, c.pageNulls, err = c.convert(stored, p.rows, p.nulls, c.pageStart, matters)
	return err
}

// end gives the sources or the targets: from a column, or from a partition key in its place.
type end[K ids.Key] struct {
	cursor[K]
	key    format.KeyEnd
	copies []K
	nulls  []bool
}

// setKey follows reset.
func (e *end[K]) setKey(key format.KeyEnd) {
	e.key, e.copies, e.nulls = key, nil, nil
	if key.Name != "" {
		e.column.Name = key.Name
	}
}

func (e *end[K]) from(ctx context.Context, row int64) (keys []K, nulls []bool, err error) {
	if e.key.Name == "" {
		return e.cursor.from(ctx, row)
	}
	rows := int(min(e.chunkEnd-row, edgebatch.BatchSize))
	if e.copies == nil {
		var key K
		if e.key.ID == "" || e.missing.Has(e.key.ID) {
			e.nulls = slices.Repeat([]bool{true}, rows)
		} else if parsed, bad := edgebatch.ParseKey[K](e.file, e.key.ID, e.ids); bad != nil {
			return nil, nil, bad
		} else if key = parsed; e.doubts(e.key.ID) {
			return nil, nil, edgebatch.NullWord(e.file, e.key.ID)
		}
		e.copies = slices.Repeat([]K{key}, rows)
	}
	return e.copies[:rows], e.nulls, nil
}

package columnar

import (
	"context"
	"errors"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
)

// Source gives the values of one column in one [Group]. The rows that are asked for never go back.
type Source interface {
	// Page returns the one that holds a row. It is valid until a later one is asked for.
	Page(ctx context.Context, row int64) (*Page, error)
	// Items takes its place in a column of lists, and is called for every row. A null list is one null item.
	Items(ctx context.Context, row int64, visit func(page *Page, at int) error) error
}

// Page is the values of the rows from Start up to End, in the form that the column's Type says.
//
// The reader may write over them, unless they are a dictionary. A dictionary of
// text is given away, since edgebatch.Codes may keep it for ever.
type Page struct {
	filter.Vector
	Start, End int64
	// UsualLengths, if set, says that IsUnusual holds for no text.
	UsualLengths bool

	isChecked bool
}

var errNoSuchEntry = errors.New("a page refers to a value that its dictionary lacks")

// Check must pass before Indexes are used. A Source leaves that to the reader, whose fast path checks as it looks them up.
func (p *Page) Check() error {
	if p.Indexes == nil || p.isChecked {
		return nil
	}
	var highest uint32
	for _, index := range p.Indexes {
		highest = max(highest, uint32(index))
	}
	if int(highest) >= max(len(p.Words), len(p.Texts)) {
		return errNoSuchEntry
	}
	p.isChecked = true
	return nil
}

// Entry returns where in Words or Texts a value of the page lies.
func (p *Page) Entry(at int) (entry int, isNull bool) {
	isNull = p.Nulls != nil && p.Nulls[at]
	if p.Indexes != nil {
		return int(p.Indexes[at]), isNull
	}
	return at, isNull
}

// from returns the values from a row on.
func (p *Page) from(row int64) filter.Vector {
	v, skip := p.Vector, row-p.Start
	switch {
	case v.Indexes != nil:
		v.Indexes = v.Indexes[skip:]
	case v.Texts != nil:
		v.Texts = v.Texts[skip:]
	default:
		v.Words = v.Words[skip:]
	}
	if v.Nulls != nil {
		v.Nulls = v.Nulls[skip:]
	}
	return v
}

// Origin is the file that is read, and what errors call its rows.
type Origin struct{ File, Unit string }

// Damaged words a fault in the stored values of a column.
func (o Origin) Damaged(column string, row int64, cause error) error {
	return fault.New(o.File, "column %s is damaged from here on: %v", fault.Quote(column), cause).At(o.Unit, row+1)
}

// feed is a column with its values in one group.
type feed struct {
	Column
	Origin
	source Source
}

// newFeed ignores the source of a constant.
func newFeed(origin Origin, column Column, source Source, groupEnd int64) feed {
	if column.Constant.Set {
		source = &constant{column: column, end: groupEnd}
	}
	return feed{column, origin, source}
}

func (f *feed) checkedPage(ctx context.Context, row int64) (*Page, error) {
	page, err := f.source.Page(ctx, row)
	if err != nil {
		return nil, err
	}
	return page, f.check(page, row)
}

func (f *feed) check(page *Page, row int64) error {
	if err := page.Check(); err != nil {
		return f.Damaged(f.Name, row, err)
	}
	return nil
}

// constant makes up pages that refer to a dictionary of one value. It is never a list.
type constant struct {
	Source
	column Column
	end    int64
	page   Page
}

var firstEntries [edgebatch.BatchSize]int32

func (c *constant) Page(_ context.Context, row int64) (*Page, error) {
	if row < c.page.End {
		return &c.page, nil
	}
	rows, value := min(c.end-row, edgebatch.BatchSize), c.column.Constant
	c.page = Page{Start: row, End: row + rows, Vector: filter.Vector{Indexes: firstEntries[:rows], Dictionary: 1}}
	if c.column.Type.InWords() {
		c.page.Words = []uint64{value.Word}
	} else {
		c.page.Texts = []string{value.Text}
	}
	if value.Null {
		c.page.Nulls = slices.Repeat([]bool{true}, int(rows))
	}
	return &c.page, nil
}

func resized[T any](buffer []T, n int) []T { return slices.Grow(buffer[:0], n)[:n] }

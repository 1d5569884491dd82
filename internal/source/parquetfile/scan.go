package parquetfile

import (
	"context"
	"io"
	"math"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Cell is a number or a text. The text is valid only during the call that gives it.
type Cell struct {
	Row    int64
	Number int64
	Text   string
}

// Below returns the positions of the leaves of a column: itself, the element of a list, or the key and the value of a map.
func (f *Footer) Below(name string) (positions []int) {
	for i, column := range f.Columns {
		if column.Name == name || strings.HasPrefix(column.Name, name+".") {
			positions = append(positions, i)
		}
	}
	return positions
}

// Scan visits a leaf's values that are not null. In a list or a map it visits every entry, with a null as the zero value.
// It is for the metadata of lake tables, not for speed.
func (f *Footer) Scan(ctx context.Context, position int, visit func(Cell)) error {
	column := f.Columns[position]
	if column.place.repeats > 1 {
		return fault.New(f.file.Path, "column %s holds lists of lists", fault.Quote(column.Name))
	}
	groups, err := f.groups([]int{position})
	if err != nil {
		return err
	}
	var c cells
	defer c.close()
	for _, group := range groups {
		c.start(f.file, column, group, group.Chunks[0])
		for row := group.FirstRow; row < group.FirstRow+group.Rows; row++ {
			err := c.eachEntry(ctx, func(value int, isItem bool) error {
				switch {
				case value >= 0 && c.values.texts != nil:
					visit(Cell{Row: row, Text: c.values.texts[value]})
				case value >= 0:
					visit(Cell{Row: row, Number: int64(c.values.words[value])})
				case isItem:
					visit(Cell{Row: row})
				}
				return nil
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// Stream reads a column without nulls, one value at a time.
type Stream[K ids.Key] struct {
	cursor cursor[K]
	file   storage.File
	ids    ids.Type
	split  Split
	row    int64
	page   []K
}

// OpenStream starts at the first row of a column.
func OpenStream[K ids.Key](footer *Footer, column int, t ids.Type) (*Stream[K], error) {
	splits, err := footer.Splits([]int{column}, math.MaxInt64)
	stream := &Stream[K]{file: footer.file, ids: t}
	stream.cursor.missing.UsualAreIDs = true
	if len(splits) > 0 {
		stream.split = *splits[0]
	}
	return stream, err
}

// Next returns a value that is valid until the next call, or io.EOF.
func (s *Stream[K]) Next(ctx context.Context) (value K, err error) {
	if len(s.page) == 0 {
		if s.row == s.cursor.chunkEnd {
			if len(s.split.Groups) == 0 {
				return value, io.EOF
			}
			group := s.split.Groups[0]
			s.split.Groups = s.split.Groups[1:]
			s.cursor.reset(s.file, s.split.Columns[0], s.ids, group, group.Chunks[0])
		}
		if s.page, _, err = s.cursor.from(ctx, s.row); err != nil {
			return value, err
		}
		s.row += int64(len(s.page))
	}
	value, s.page = s.page[0], s.page[1:]
	return value, nil
}

// Close releases the file.
func (s *Stream[K]) Close() { s.cursor.close() }

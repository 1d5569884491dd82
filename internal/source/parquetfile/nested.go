package parquetfile

import (
	"context"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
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

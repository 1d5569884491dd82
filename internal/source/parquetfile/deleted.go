package parquetfile

import (
	"context"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake/rowset"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Deletes are the rows that a table has deleted from a file.
type Deletes struct {
	From []lake.Delete
	// FileRows counts all rows of the file.
	FileRows int64
}

func (d Deletes) describe() []string {
	switch {
	case len(d.From) == 0:
		return nil
	case d.From[0].Kind == lake.Positions:
		return []string{"deleted rows: by position deletes"}
	}
	return []string{"deleted rows: by a deletion vector"}
}

// deleted is a set of rows. The zero value is empty.
type deleted struct{ rows *roaring.Bitmap }

func (d deleted) count(first, rows int64) int64 {
	if d.rows == nil {
		return 0
	}
	return int64(d.rows.CardinalityInRange(uint64(first), uint64(first+rows)))
}

// each visits the deleted ones among so many rows, by their distance from the first.
func (d deleted) each(first int64, rows int, visit func(offset int)) {
	if d.rows == nil || first > math.MaxUint32 {
		return
	}
	cursor := d.rows.Iterator()
	for cursor.AdvanceIfNeeded(uint32(first)); cursor.HasNext(); {
		offset := int64(cursor.Next()) - first
		if offset >= int64(rows) {
			return
		}
		visit(int(offset))
	}
}

// without takes the deleted rows out of the first values of a column, unless none would be left to go by.
func (d deleted) without(values []string) []string {
	if gone := d.count(0, int64(len(values))); gone == 0 || gone == int64(len(values)) {
		return values
	}
	var kept []string
	for row, value := range values {
		if !d.rows.ContainsInt(row) {
			kept = append(kept, value)
		}
	}
	return kept
}

var deleteCache rowset.Cache

func (d Deletes) load(ctx context.Context, file storage.File) (deleted, error) {
	if len(d.From) == 0 {
		return deleted{}, nil
	}
	sets, err := deleteCache.Get(fmt.Sprint(file, d), func() (rowset.Sets, error) {
		all := roaring.New()
		for _, from := range d.From {
			rows, err := readDelete(ctx, from)
			if err != nil {
				return nil, err
			}
			if !rows.IsEmpty() && int64(rows.Maximum()) >= d.FileRows {
				return nil, fault.New(file.Path, "the file has %d rows, but the table deletes its row %d", d.FileRows, int64(rows.Maximum())+1)
			}
			all.Or(rows)
		}
		return rowset.Sets{"": all}, nil
	})
	return deleted{sets[""]}, err
}

func readDelete(ctx context.Context, from lake.Delete) (*roaring.Bitmap, error) {
	if from.Kind != lake.Positions {
		return rowset.ReadVector(ctx, from)
	}
	sets, err := deleteCache.Get(fmt.Sprint(from.File), func() (rowset.Sets, error) { return readPositions(ctx, from.File) })
	if rows := sets[from.Target]; rows != nil {
		return rows, nil
	}
	return roaring.New(), err
}

// readPositions reads one of Iceberg's position delete files.
func readPositions(ctx context.Context, file storage.File) (rowset.Sets, error) {
	footer, err := ReadFooter(ctx, file)
	if err != nil {
		return nil, err
	}
	pathColumn, rowColumn := footer.Below("file_path"), footer.Below("pos")
	if len(pathColumn) != 1 || len(rowColumn) != 1 || footer.Columns[rowColumn[0]].Meaning != Signed {
		return nil, fault.New(file.Path, "this file of position deletes lacks the columns file_path and pos")
	}
	paths, err := OpenStream[string](footer, pathColumn[0], ids.Text)
	if err != nil {
		return nil, err
	}
	defer paths.Close()
	sets, visited := rowset.Sets{}, int64(0)
	var rows *roaring.Bitmap
	var last, path string
	var bad error
	err = footer.Scan(ctx, rowColumn[0], func(cell Cell) {
		if bad != nil {
			return
		}
		if path, bad = paths.Next(ctx); rows == nil || path != last {
			if last = strings.Clone(path); sets[last] == nil {
				sets[last] = roaring.New()
			}
			rows = sets[last]
		}
		if uint64(cell.Number) > math.MaxUint32 {
			bad = fault.New(file.Path, "%v", rowset.ErrTooFar).At("row", cell.Row+1)
		}
		rows.Add(uint32(cell.Number))
		visited++
	})
	switch {
	case err != nil:
		return nil, err
	case bad != nil && bad != io.EOF: //nolint:errorlint // Next returns it bare
		return nil, bad
	case bad != nil || visited != footer.meta.NumRows || sets[""] != nil:
		return nil, fault.New(file.Path, "this file of position deletes has a row without a path or a position")
	}
	return sets, nil
}

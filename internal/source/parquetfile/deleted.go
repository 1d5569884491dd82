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

var deleteCache rowset.Cache

func (d Deletes) load(ctx context.Context, file storage.File) (rowset.Set, error) {
	if len(d.From) == 0 {
		return rowset.Set{}, nil
	}
	sets, err := deleteCache.Get(fmt.Sprint(file, d), func() (rowset.Sets, error) {
		all := roaring.New()
		for _, from := range d.From {
			rows, err := readDelete(ctx, from)
			if err != nil {
				return nil, err
			}
			all.Or(rows)
		}
		if !all.IsEmpty() && int64(all.Maximum()) >= d.FileRows {
			return nil, fault.New(file.Path, "the file has %d rows, but the table deletes its row %d", d.FileRows, int64(all.Maximum())+1)
		}
		return rowset.Sets{"": all}, nil
	})
	return rowset.Set{Rows: sets[""]}, err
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
	if len(pathColumn) != 1 || len(rowColumn) != 1 || !footer.Columns[rowColumn[0]].IsInteger() {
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
			last = strings.Clone(path)
			if sets[last] == nil {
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

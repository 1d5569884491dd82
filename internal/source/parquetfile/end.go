package parquetfile

import (
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// end gives the sources or the targets: from a column, or from a partition key in its place.
type end[K ids.Key] struct {
	cursor[K]
	key    format.KeyEnd
	copies []K
	nulls  []bool
}

// setKey follows reset.
func (e *end[K]) setKey(key format.KeyEnd) {
	if e.key, e.copies, e.nulls = key, nil, nil; key.Name != "" {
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

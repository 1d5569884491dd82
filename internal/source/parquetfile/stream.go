package parquetfile

import (
	"context"
	"io"
	"math"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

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

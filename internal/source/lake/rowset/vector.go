// Package rowset loads the deleted rows of data files. Delta and Iceberg store their deletion vectors alike.
package rowset

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// A vector is a bitmap for each 2^32 rows. The portable form numbers them; the older one has all, each after its size.
const portableMagic, olderMagic = 1681511377, 1681511376

// ErrTooFar is the limit of a Set.
var ErrTooFar = errors.New("it deletes a row beyond the first 4,294,967,296 of a file, which is the limit")

var errCutShort = errors.New("it is cut short")

// ReadVector loads a Vector or an InlineVector, and checks it against the log.
func ReadVector(ctx context.Context, d lake.Delete) (*roaring.Bitmap, error) {
	data, what := []byte(d.Inline), "its deletion vector in the log"
	var err error
	if d.Kind == lake.Vector {
		if d.Offset == 0 && d.File.Size > d.Size+lake.VectorFrame {
			d.Offset = 1 // past the version of Delta's file
		}
		what = fmt.Sprintf("the deletion vector at byte %d", d.Offset)
		if d.Offset < 0 || d.Size < 0 || d.Size > d.File.Size || d.Offset > d.File.Size-d.Size-lake.VectorFrame {
			return nil, fault.New(d.File.Path, "%s, of %d bytes, lies outside the file", what, d.Size)
		}
		if data, err = storage.ReadRange(ctx, d.File, d.Offset, d.Size+lake.VectorFrame); err != nil {
			return nil, err
		}
		data, err = unframe(data)
	}
	var rows *roaring.Bitmap
	if err == nil {
		rows, err = decode(data)
	}
	if err == nil && int64(rows.GetCardinality()) != d.Count {
		err = fmt.Errorf("it has %d rows, and the log says %d", rows.GetCardinality(), d.Count)
	}
	if err != nil {
		return nil, fault.New(d.File.Path, "%s cannot be read: %v", what, err)
	}
	return rows, nil
}

func unframe(framed []byte) ([]byte, error) {
	data, sum := framed[4:len(framed)-4], framed[len(framed)-4:]
	if size := binary.BigEndian.Uint32(framed); int(size) != len(data) {
		return nil, fmt.Errorf("it has %d bytes, and the log says %d", size, len(data))
	}
	if binary.BigEndian.Uint32(sum) != crc32.ChecksumIEEE(data) {
		return nil, errors.New("its checksum is wrong")
	}
	return data, nil
}

func decode(data []byte) (rows *roaring.Bitmap, err error) {
	defer func() {
		if recover() != nil { // the library panics on some bad input
			err = errors.New("a bitmap is malformed")
		}
	}()
	if len(data) < 8 {
		return nil, errCutShort
	}
	var bitmaps uint64
	magic, rest := binary.LittleEndian.Uint32(data), data[8:]
	switch {
	case magic == portableMagic && len(data) >= 12:
		bitmaps, rest = binary.LittleEndian.Uint64(data[4:]), data[12:]
	case magic == olderMagic:
		bitmaps = uint64(binary.LittleEndian.Uint32(data[4:]))
	case binary.BigEndian.Uint32(data) == olderMagic: // as in the protocol's own example
		bitmaps = uint64(binary.BigEndian.Uint32(data[4:]))
	default:
		return nil, errors.New("it is in no known format")
	}
	rows = roaring.New()
	for high := range bitmaps {
		if len(rest) < 4 {
			return nil, errCutShort
		}
		if magic == portableMagic {
			high = uint64(binary.LittleEndian.Uint32(rest))
		}
		part := roaring.New()
		size, err := part.ReadFrom(bytes.NewReader(rest[4:]))
		if err != nil || part.Validate() != nil {
			return nil, errors.New("a bitmap is malformed")
		}
		rest = rest[4+size:]
		if high > 0 && !part.IsEmpty() {
			return nil, ErrTooFar
		}
		rows.Or(part)
	}
	return rows, nil
}

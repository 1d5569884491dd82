// Package parquetfile finds and decodes the pages of Parquet files, for package columnar.
//
// Reading walks the pages by hand over parquet-go's format, encoding and codec
// packages. Its own reader cannot bound what a damaged file makes it allocate,
// lacks Hadoop's LZ4, and cannot pass over a page without an offset index.
package parquetfile

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// magic starts and ends a Parquet file; encryptedMagic one with an encrypted footer.
const (
	magic          = "PAR1"
	encryptedMagic = "PARE"
)

// Limits on what a file may declare.
const (
	maxFooterSize = 256 << 20
	maxPageSize   = 1 << 30
	maxPageValues = 1 << 26
	maxNesting    = 100
)

// Footer is a file's metadata.
type Footer struct {
	file    storage.File
	meta    fileMeta
	dataEnd int64
	// Columns are the leaves of the schema.
	Columns []Column
	deletes []lake.Delete
}

// fileMeta and its parts declare only the fields that we use. parquet-go's own
// structs require some that the format leaves optional, and refuse valid files.
type fileMeta struct {
	Schema       []format.SchemaElement `thrift:"2,required"`
	NumRows      int64                  `thrift:"3,required"`
	RowGroups    []rowGroupMeta         `thrift:"4,required"`
	CreatedBy    string                 `thrift:"6,optional"`
	ColumnOrders []struct{}             `thrift:"7,optional"`
}

type rowGroupMeta struct {
	Columns []chunkMeta `thrift:"1,required"`
	NumRows int64       `thrift:"3,required"`
}

type chunkMeta struct {
	FilePath string `thrift:"1,optional"`
	MetaData struct {
		Type                 format.Type             `thrift:"1,required"`
		Codec                format.CompressionCodec `thrift:"4,required"`
		NumValues            int64                   `thrift:"5,required"`
		TotalCompressedSize  int64                   `thrift:"7,required"`
		DataPageOffset       int64                   `thrift:"9,required"`
		DictionaryPageOffset int64                   `thrift:"11,optional"`
		Statistics           statistics              `thrift:"12,optional"`
	} `thrift:"3,optional"`
	CryptoMetadata format.ColumnCryptoMetaData `thrift:"8,optional"`
}

// ReadFooter reads and checks the metadata of file.
func ReadFooter(ctx context.Context, file storage.File) (*Footer, error) {
	const trailerSize, likelyFooterSize = 8, 16 << 10
	cutShort := fault.New(file.Path, "the Parquet footer is missing: the file is cut short, still being written, or not Parquet")
	if file.Size < int64(len(magic))+trailerSize {
		return nil, cutShort
	}
	tailSize := min(file.Size, likelyFooterSize)
	tail, err := storage.ReadRange(ctx, file, file.Size-tailSize, tailSize)
	if err != nil {
		return nil, err
	}
	tail, trailer := tail[:tailSize-trailerSize], tail[tailSize-trailerSize:]
	if string(trailer[4:]) == encryptedMagic {
		return nil, fault.New(file.Path, "encrypted Parquet is not supported")
	}
	if string(trailer[4:]) != magic {
		return nil, cutShort
	}
	size := int64(binary.LittleEndian.Uint32(trailer))
	footer := &Footer{file: file, dataEnd: file.Size - trailerSize - size}
	if footer.dataEnd < int64(len(magic)) || size > maxFooterSize {
		return nil, footer.damaged(fmt.Errorf("it claims %d bytes in a file of %d; the limit is %d", size, file.Size, maxFooterSize))
	}
	if size > int64(len(tail)) {
		if tail, err = storage.ReadRange(ctx, file, footer.dataEnd, size); err != nil {
			return nil, err
		}
	}
	if _, err := decodeThrift(tail[int64(len(tail))-size:], &footer.meta); err != nil {
		return nil, footer.damaged(err)
	}
	if footer.Columns, err = footer.meta.leaves(); err != nil {
		return nil, footer.damaged(err)
	}
	return footer, nil
}

func (f *Footer) damaged(cause error) error {
	return fault.New(f.file.Path, "the Parquet footer is damaged: %v", cause)
}

// decodeThrift returns how many bytes the value took. Its strings point into data.
func decodeThrift[T any](data []byte, value *T) (size int, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = errors.New("malformed metadata")
		}
	}()
	reader := &boundedThrift{BytesReader: new(thrift.CompactProtocol).NewReaderFromBytes(data), size: len(data)}
	if err := thrift.NewDecoder(reader).Decode(value); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return 0, io.ErrUnexpectedEOF
	} else if err != nil {
		return 0, errors.New("malformed metadata")
	}
	return reader.BytesRead(), nil
}

// boundedThrift refuses lengths and depths that would exhaust memory or the stack.
type boundedThrift struct {
	thrift.BytesReader
	size, depth int
}

var errTooDeep = errors.New("metadata nests too deeply")

func (r *boundedThrift) ReadList() (thrift.List, error) {
	list, err := r.BytesReader.ReadList()
	switch {
	case err != nil:
	case list.Size < 0 || int(list.Size) > r.size-r.BytesRead():
		err = io.ErrUnexpectedEOF
	case list.Type == thrift.LIST: // Parquet has no list of lists
		err = errTooDeep
	case list.Type == thrift.STRUCT && list.Size > 0:
		r.depth++
	}
	return list, err
}

func (r *boundedThrift) ReadSet() (thrift.Set, error) { return thrift.Set{}, errors.ErrUnsupported }
func (r *boundedThrift) ReadMap() (thrift.Map, error) { return thrift.Map{}, errors.ErrUnsupported }

func (r *boundedThrift) ReadField() (thrift.Field, error) {
	field, err := r.BytesReader.ReadField()
	switch field.Type {
	case thrift.STOP:
		r.depth = max(0, r.depth-1)
	case thrift.STRUCT:
		r.depth++
	}
	if r.depth > maxNesting {
		return field, errTooDeep
	}
	return field, err
}

// Discard is how the decoder skips an unknown field without losing its place.
func (r *boundedThrift) Discard(n int) (int, error) {
	return r.BytesReader.(interface{ Discard(int) (int, error) }).Discard(n)
}

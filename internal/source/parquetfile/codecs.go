package parquetfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/switchboard-dynamics/switchboard/internal/source/unsnappy"
)

var errWrongSize = errors.New("its size is not as declared")

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecodeAllCapLimit(true))
})

// decompress fills page exactly. No codec may allocate by what the data says.
func decompress(codec format.CompressionCodec, page, stored []byte) error {
	if len(page) == 0 {
		return nil
	}
	var size int
	var err error
	switch codec {
	case format.Uncompressed:
		size = copy(page, stored)
	case format.Snappy:
		size, err = len(page), unsnappy.Decode(page, stored)
	case format.Zstd:
		size, err = inflateZstd(page, stored)
	case format.Gzip:
		var reader *gzip.Reader
		if reader, err = gzip.NewReader(bytes.NewReader(stored)); err == nil {
			size, err = readWhole(reader, page)
		}
	case format.Brotli:
		size, err = readWhole(brotli.NewReader(bytes.NewReader(stored)), page)
	case format.Lz4:
		size, err = inflateLegacyLZ4(page, stored)
	case format.Lz4Raw:
		size, err = lz4.UncompressBlock(stored, page)
	default:
		return fmt.Errorf("compression %s is not supported", codec)
	}
	if err == nil && size != len(page) {
		err = errWrongSize
	}
	if err != nil {
		return fmt.Errorf("a %s page does not decompress: %w", codec, err)
	}
	return nil
}

func inflateZstd(page, stored []byte) (int, error) {
	decoder, err := zstdDecoder()
	if err != nil {
		return 0, err
	}
	inflated, err := decoder.DecodeAll(stored, page[:0])
	return len(inflated), err
}

// readWhole reads to the end, so that the stream's own checksum is verified.
func readWhole(reader io.Reader, page []byte) (int, error) {
	size, err := io.ReadFull(reader, page)
	if err != nil {
		return size, err
	}
	extra, err := io.CopyN(io.Discard, reader, 1)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return size + int(extra), err
}

// inflateLegacyLZ4 reads the three things that writers have meant by LZ4:
// Hadoop's framing, the LZ4 frame format, and a bare block.
func inflateLegacyLZ4(page, stored []byte) (int, error) {
	if inflateHadoopLZ4(page, stored) {
		return len(page), nil
	}
	if isFrame, _ := lz4.ValidFrameHeader(stored); isFrame {
		return readWhole(lz4.NewReader(bytes.NewReader(stored)), page)
	}
	return lz4.UncompressBlock(stored, page)
}

// inflateHadoopLZ4 reads frames: an inflated size, then blocks that add up to
// it, each after its stored size.
func inflateHadoopLZ4(page, stored []byte) bool {
	takeSize := func(most int) (int, bool) {
		if len(stored) < 4 {
			return 0, false
		}
		size := int(binary.BigEndian.Uint32(stored))
		stored = stored[4:]
		return size, size <= most
	}
	for len(stored) > 0 {
		frame, ok := takeSize(len(page))
		if !ok {
			return false
		}
		for frame > 0 {
			size, ok := takeSize(len(stored) - 4)
			if !ok {
				return false
			}
			n, err := lz4.UncompressBlock(stored[:size], page[:frame])
			if err != nil || n == 0 {
				return false
			}
			stored, page, frame = stored[size:], page[n:], frame-n
		}
	}
	return len(page) == 0
}

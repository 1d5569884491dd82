package parquetfile

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/parquet-go/parquet-go/format"
)

// pageStream reads the pages of one column chunk in order.
type pageStream struct {
	source io.Reader
	left   int64  // bytes of the chunk not yet taken from source
	window []byte // bytes taken and not yet consumed; part of buffer
	buffer []byte // the stream's own, which the next header or body writes over
	header format.PageHeader
}

// padding follows every buffer, for decoders that load whole words or vectors.
const padding = 64

// resized returns a slice of length n with padding behind it, reusing buffer if it can.
func resized[T any](buffer []T, n int) []T {
	if cap(buffer) < n+padding {
		return make([]T, n, n+n/8+padding)
	}
	return buffer[:n]
}

var errChunkEnds = errors.New("the column ends before its last row")

func (s *pageStream) reset(source io.Reader, size int64) {
	s.source, s.left, s.window = source, size, nil
}

// fill makes the window at least n bytes long.
func (s *pageStream) fill(n int) error {
	missing := n - len(s.window)
	if missing <= 0 {
		return nil
	}
	if int64(missing) > s.left {
		return errChunkEnds
	}
	// Reading a little more brings the next header along.
	const readAhead = 4 << 10
	missing = int(min(int64(missing+readAhead), s.left))
	s.buffer = resized(s.buffer, len(s.window)+missing)
	kept := copy(s.buffer, s.window)
	s.window, s.left = s.buffer, s.left-int64(missing)
	_, err := io.ReadFull(s.source, s.buffer[kept:])
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errChunkEnds
	}
	if err != nil {
		return readError{err}
	}
	return nil
}

// readError marks a failure of storage, which is no fault of the file.
type readError struct{ error }

// next reads a page header. The caller then calls body or skip.
func (s *pageStream) next() error {
	const maxHeaderSize = 16 << 20 // statistics in a header may hold whole values
	for need := 1; ; need = int(min(int64(4*len(s.window)), int64(len(s.window))+s.left)) {
		if err := s.fill(need); err != nil {
			return err
		}
		s.header = format.PageHeader{}
		size, err := decodeThrift(s.window, &s.header)
		if errors.Is(err, io.ErrUnexpectedEOF) && s.left > 0 && len(s.window) < maxHeaderSize {
			continue
		}
		if err != nil {
			return errors.New("a page header is malformed")
		}
		s.window = s.window[size:]
		for _, size := range []int32{s.header.CompressedPageSize, s.header.UncompressedPageSize} {
			if size < 0 || size > maxPageSize {
				return fmt.Errorf("a page declares %d bytes; the limit is %d", size, maxPageSize)
			}
		}
		return nil
	}
}

// mostRatio is the most that a codec can make of a byte.
func mostRatio(codec format.CompressionCodec) int {
	switch codec {
	case format.Snappy:
		return 22
	case format.Lz4, format.Lz4Raw:
		return 256
	case format.Gzip:
		return 1033
	}
	return 1 << 16
}

// body returns the stored bytes of the page, valid until the next call, and their size once decompressed.
func (s *pageStream) body(codec format.CompressionCodec) (stored []byte, inflated int, err error) {
	size, inflated := int(s.header.CompressedPageSize), int(s.header.UncompressedPageSize)
	if err := s.fill(size); err != nil {
		return nil, 0, err
	}
	stored, s.window = s.window[:size], s.window[size:]
	switch {
	case s.header.CRC != 0 && uint32(s.header.CRC) != crc32.ChecksumIEEE(stored):
		return nil, 0, errors.New("a page does not match its checksum")
	case codec == format.Uncompressed:
		return stored, size, nil
	case inflated > mostRatio(codec)*(size+64):
		return nil, 0, fmt.Errorf("a page of %d bytes cannot hold the %d that it declares", size, inflated)
	}
	return stored, inflated, nil
}

// skip passes over the body of the page.
func (s *pageStream) skip() error {
	beyond := int64(s.header.CompressedPageSize) - int64(len(s.window))
	if beyond <= 0 {
		s.window = s.window[s.header.CompressedPageSize:]
		return nil
	}
	if beyond > s.left {
		return errChunkEnds
	}
	s.window, s.left = nil, s.left-beyond
	var err error
	if seeker, canSeek := s.source.(io.Seeker); canSeek {
		_, err = seeker.Seek(beyond, io.SeekCurrent)
	} else {
		_, err = io.CopyN(io.Discard, s.source, beyond)
	}
	if err != nil {
		return readError{err}
	}
	return nil
}

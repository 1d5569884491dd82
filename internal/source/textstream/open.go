// Package textstream turns a stored file into UTF-8 text, whatever its
// compression and encoding.
package textstream

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"context"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Source is a file with the way to get at its text.
type Source struct {
	File        storage.File
	Compression string // empty for none
	Member      string // of a zip archive
	Encoding    string // empty for UTF-8
}

// Seekable reports whether offsets in the file are offsets in the text.
func (s Source) Seekable() bool { return s.Compression == "" && s.Encoding == "" }

// compressionOf recognises a compressed file by its first bytes.
func compressionOf(head []byte) string {
	for name, magic := range map[string]string{"gzip": "\x1f\x8b", "zstd": "\x28\xb5\x2f\xfd", "xz": "\xfd7zXZ\x00", "zip": "PK\x03\x04"} {
		if bytes.HasPrefix(head, []byte(magic)) {
			return name
		}
	}
	if len(head) >= 10 && string(head[:3]) == "BZh" && (string(head[4:10]) == "1AY&SY" || string(head[4:10]) == "\x17rE8P\x90") {
		return "bzip2"
	}
	return ""
}

// Stream is the text of a file. It names the file in every read error.
type Stream struct {
	ctx     context.Context
	source  Source
	reader  io.Reader
	closers []io.Closer
	stored  countingReader
}

type countingReader struct {
	io.Reader
	count int64
}

func (r *countingReader) Read(buffer []byte) (int, error) {
	n, err := r.Reader.Read(buffer)
	r.count += int64(n)
	return n, err
}

// Share returns how much of the stored file has been read, from 0 to 1.
func (s *Stream) Share() float64 {
	return float64(s.stored.count) / float64(max(s.source.File.Size, 1))
}

func (s *Stream) Read(buffer []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := s.reader.Read(buffer)
	if err == io.EOF {
		return n, err
	}
	return n, s.explain(err)
}

func (s *Stream) explain(err error) error {
	_, fromStorage := errors.AsType[*storage.Error](err)
	_, explained := errors.AsType[*fault.Error](err)
	switch {
	case err == nil || fromStorage || explained || s.source.Compression == "":
		return storage.Describe(s.source.File.Path, err)
	case errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF):
		return fault.New(s.source.File.Path, "the %s data is cut short", s.source.Compression)
	}
	return fault.New(s.source.File.Path, "the %s data is damaged or cut short (%v)", s.source.Compression, err)
}

// Close closes every layer.
func (s *Stream) Close() error {
	for _, closer := range s.closers {
		closer.Close()
	}
	return nil
}

// Open returns the whole text, without a byte-order mark.
func (s Source) Open(ctx context.Context) (*Stream, error) {
	text, err := s.openBytes(ctx)
	if err != nil {
		return nil, err
	}
	if text.reader, err = decode(text.reader, s.Encoding); err != nil {
		text.Close()
		return nil, err
	}
	return text, nil
}

func (s Source) openBytes(ctx context.Context) (*Stream, error) {
	text := &Stream{ctx: ctx, source: s}
	if err := text.inflate(ctx); err != nil {
		text.Close()
		return nil, text.explain(err)
	}
	return text, nil
}

func (s *Stream) inflate(ctx context.Context) error {
	file := s.source.File
	if s.source.Compression == "zip" {
		return s.openMember(ctx)
	}
	stored, err := storage.For(file.Path).Open(ctx, file, 0, file.Size)
	if err != nil {
		return err
	}
	s.stored.Reader = stored
	s.reader, s.closers = &s.stored, []io.Closer{stored}
	buffered := func() io.Reader { return bufio.NewReaderSize(&s.stored, 64<<10) }
	switch s.source.Compression {
	case "gzip":
		s.reader, err = gzip.NewReader(buffered())
	case "bzip2":
		s.reader = bzip2.NewReader(buffered())
	case "xz":
		if err = checkXZFooter(ctx, file); err == nil {
			s.reader, err = xz.NewReader(buffered())
		}
	case "zstd":
		var decoder *zstd.Decoder
		if decoder, err = zstd.NewReader(buffered(), zstd.WithDecoderConcurrency(1)); err == nil {
			s.reader, s.closers = decoder, append(s.closers, decoder.IOReadCloser())
		}
	}
	return err
}

// checkXZFooter is needed because the library takes a file cut between blocks for a whole one.
func checkXZFooter(ctx context.Context, file storage.File) error {
	size := min(file.Size, 1<<10)
	tail, err := storage.ReadRange(ctx, file, file.Size-size, size)
	if err == nil && !bytes.HasSuffix(bytes.TrimRight(tail, "\x00"), []byte("YZ")) {
		return io.ErrUnexpectedEOF
	}
	return err
}

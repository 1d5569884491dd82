package parquetfile

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go/format"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/poison"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// walker reads one column chunk forwards, a page at a time. It opens the chunk
// on first use and does not decompress pages that nobody asks for.
type walker struct {
	stored storage.File
	leaf   Column
	chunk  Chunk
	source io.ReadCloser
	pages  pageStream

	// The walker owns these. What it gives out of a page is valid until the next, and a dictionary of
	// numbers until close. A dictionary of text is given away: edgebatch.Codes may keep it for ever.
	decoder, dictionaryDecoder valueDecoder
	page, dictionaryPage       []byte
	dictionary                 values
	// dictionaries counts those that have been read.
	dictionaries int

	// The current page holds rows pageStart to pageEnd of the file.
	pageStart, pageEnd, chunkEnd int64
}

// page is a data page whose values are still encoded.
type page struct {
	// present counts the rows that are not null. If all are present, nulls is nil.
	rows, present int
	nulls         []bool
	encoding      format.Encoding
	data          []byte
	// The levels are encoded too.
	repetitions, definitions []byte
}

// reset points the walker at a chunk and keeps its buffers.
func (w *walker) reset(file storage.File, column Column, group RowGroup, chunk Chunk) {
	w.close()
	w.stored, w.leaf, w.chunk, w.dictionary = file, column, chunk, values{}
	w.pageStart, w.pageEnd, w.chunkEnd = group.FirstRow, group.FirstRow, group.FirstRow+group.Rows
}

func (w *walker) close() {
	if w.source != nil {
		w.source.Close()
		w.source = nil
		w.releasePage()
		w.dictionaryDecoder.release()
		poison.Release(w.dictionaryPage)
		poison.Release(w.pages.buffer)
	}
}

func (w *walker) releasePage() {
	w.decoder.release()
	poison.Release(w.page)
}

// seek calls take with the page that holds row, unless that is the current one.
func (w *walker) seek(ctx context.Context, row int64, take func(page) error) error {
	if w.leaf.Constant.Set {
		return w.seekConstant(row, take)
	}
	if w.source == nil {
		source, err := storage.For(w.stored.Path).Open(ctx, w.stored, w.chunk.Offset, w.chunk.Size)
		if err != nil {
			return err
		}
		w.source = source
		w.pages.reset(source, w.chunk.Size)
	}
	for row >= w.pageEnd {
		first := w.pageEnd + 1
		if err := w.nextPage(row, take); err != nil {
			return w.explain(err, first)
		}
	}
	return nil
}

// otherColumnError is one that take met elsewhere, and that is explained already.
type otherColumnError struct{ error }

func (w *walker) explain(err error, row int64) error {
	if other, isOthers := errors.AsType[otherColumnError](err); isOthers {
		return other.error
	}
	if failed, isStorage := errors.AsType[readError](err); isStorage {
		return storage.Describe(w.stored.Path, failed.error)
	}
	if _, explained := errors.AsType[*fault.Error](err); explained {
		return err
	}
	return fault.New(w.stored.Path, "column %s is damaged from here on: %v", fault.Quote(w.leaf.Name), err).At("row", row)
}

// nextPage consumes one page, and decodes it if it holds the wanted row.
func (w *walker) nextPage(wanted int64, take func(page) error) (err error) {
	defer func() {
		if recover() != nil { // parquet-go's decoders panic on some bad input
			err = errors.New("a page is malformed")
		}
	}()
	w.releasePage()
	if err := w.pages.next(); err != nil {
		return err
	}
	header := &w.pages.header
	var rows int32
	switch {
	case header.Type == format.DictionaryPage && header.DictionaryPageHeader.Valid:
		return w.readDictionary(int(header.DictionaryPageHeader.V.NumValues))
	case header.Type == format.DataPage && header.DataPageHeader.Valid:
		rows = header.DataPageHeader.V.NumValues
	case header.Type == format.DataPageV2 && header.DataPageHeaderV2.Valid:
		rows = header.DataPageHeaderV2.V.NumValues
	case header.Type == format.IndexPage:
		return w.pages.skip()
	default:
		return errors.New("a page is of no known type")
	}
	if rows < 0 || rows > maxPageValues || int64(rows) > w.chunkEnd-w.pageEnd {
		return fmt.Errorf("a page declares %d values where %d are left; the limit is %d", rows, w.chunkEnd-w.pageEnd, maxPageValues)
	}
	w.pageStart, w.pageEnd = w.pageEnd, w.pageEnd+int64(rows)
	if wanted >= w.pageEnd {
		return w.pages.skip()
	}
	return w.readData(int(rows), take)
}

func (w *walker) readDictionary(n int) error {
	if n < 0 || n > maxPageValues {
		return fmt.Errorf("a dictionary declares %d values; the limit is %d", n, maxPageValues)
	}
	body, err := w.pages.body()
	if err != nil {
		return err
	}
	page, decoder := &w.dictionaryPage, &w.dictionaryDecoder
	if w.leaf.wordSize() == 0 {
		page, decoder = new([]byte), new(valueDecoder)
	}
	if w.chunk.Codec == format.Uncompressed { // it must outlive the stream's buffer
		*page = resized(*page, len(body))
		copy(*page, body)
	} else {
		size, err := w.pages.inflatedSize(w.chunk.Codec)
		if err != nil {
			return err
		}
		*page = resized(*page, size)
		if err := decompress(w.chunk.Codec, *page, body); err != nil {
			return err
		}
	}
	w.dictionaries++
	w.dictionary, err = decoder.decode(w.leaf, format.Plain, *page, n, values{})
	return err
}

func (w *walker) readData(rows int, take func(page) error) (err error) {
	p := page{rows: rows}
	if err := w.sections(&p); err != nil {
		return err
	}
	var nullCount int
	if w.leaf.Present > 0 {
		if p.nulls, nullCount, err = w.decoder.decodeNulls(p.definitions, rows, w.leaf.Present); err != nil {
			return err
		}
	}
	p.present = rows - nullCount
	return take(p)
}

// sections decompresses a data page and parts its levels from its values.
func (w *walker) sections(p *page) (err error) {
	if p.data, err = w.pages.body(); err != nil {
		return err
	}
	header := &w.pages.header
	size, err := w.pages.inflatedSize(w.chunk.Codec)
	if err != nil {
		return err
	}
	compressed, v1 := w.chunk.Codec != format.Uncompressed, &header.DataPageHeader.V
	p.encoding = v1.Encoding
	if v2 := &header.DataPageHeaderV2.V; header.Type == format.DataPageV2 {
		start, end := int(v2.RepetitionLevelsByteLength), int(v2.RepetitionLevelsByteLength)+int(v2.DefinitionLevelsByteLength)
		if start < 0 || end < start || end > min(len(p.data), size) {
			return errTooFewValues
		}
		p.repetitions, p.definitions, p.data, size, p.encoding = p.data[:start], p.data[start:end], p.data[end:], size-end, v2.Encoding
		compressed = compressed && (v2.IsCompressed.V || !v2.IsCompressed.Valid)
	}
	if compressed {
		w.page = resized(w.page, size)
		if err := decompress(w.chunk.Codec, w.page, p.data); err != nil {
			return err
		}
		p.data = w.page
	}
	if header.Type == format.DataPage && w.leaf.Listed > 0 {
		p.repetitions, err = p.cutLevels(v1.RepetitionLevelEncoding)
	}
	if header.Type == format.DataPage && w.leaf.Present > 0 && err == nil {
		p.definitions, err = p.cutLevels(v1.DefinitionLevelEncoding)
	}
	return err
}

func (p *page) cutLevels(encoding format.Encoding) (levels []byte, err error) {
	if encoding != format.RLE {
		return nil, fmt.Errorf("encoding %s is not supported for nulls", encoding)
	}
	if len(p.data) < 4 || int(binary.LittleEndian.Uint32(p.data)) > len(p.data)-4 {
		return nil, errTooFewValues
	}
	end := 4 + int(binary.LittleEndian.Uint32(p.data))
	levels, p.data = p.data[4:end], p.data[end:]
	return levels, nil
}

package parquetfile

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"

	"github.com/parquet-go/parquet-go/format"

	"github.com/switchboard-dynamics/switchboard/internal/base/poison"
	"github.com/switchboard-dynamics/switchboard/internal/source/columnar"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// walker reads one column chunk forwards, a page at a time. It opens the chunk
// on first use and does not decompress pages that nobody asks for.
//
// In a column of lists, pages count entries and not rows: one for each item, and one for a list that has none.
type walker struct {
	file   storage.File
	leaf   Column
	chunk  Chunk
	source io.ReadCloser
	stream pageStream

	// The walker owns these. What it gives out of a page is valid until the next, and a dictionary of numbers until close.
	decoder, dictionaryDecoder valueDecoder
	data, dictionaryData       []byte
	dictionary                 values
	// dictionaries counts those that have been read.
	dictionaries int

	page     columnar.Page
	chunkEnd int64
	// These are for lists: the levels of the page, and the first entry of the next row.
	repetitions, definitions []int32
	entry                    int64
}

// open points the walker at a chunk and keeps its buffers.
func (w *walker) open(file storage.File, column Column, group RowGroup, chunk Chunk) *walker {
	w.close()
	w.file, w.leaf, w.chunk, w.dictionary = file, column, chunk, values{}
	w.page = columnar.Page{Start: group.FirstRow, End: group.FirstRow}
	w.entry, w.chunkEnd = group.FirstRow, group.FirstRow+chunk.Entries
	return w
}

func (w *walker) close() {
	if w.source != nil {
		w.source.Close()
		w.source = nil
		w.releasePage()
		w.dictionaryDecoder.release()
		poison.Release(w.dictionaryData)
		poison.Release(w.stream.buffer)
	}
}

func (w *walker) releasePage() {
	w.decoder.release()
	poison.Release(w.data)
}

// Page implements columnar.Source.
func (w *walker) Page(ctx context.Context, row int64) (*columnar.Page, error) {
	if w.source == nil {
		source, err := storage.For(w.file.Path).Open(ctx, w.file, w.chunk.Offset, w.chunk.Size)
		if err != nil {
			return nil, err
		}
		w.source = source
		w.stream.reset(source, w.chunk.Size)
	}
	for row >= w.page.End {
		first := w.page.End
		if err := w.nextPage(row); err != nil {
			return nil, w.explain(err, first)
		}
	}
	return &w.page, nil
}

// Items implements columnar.Source.
func (w *walker) Items(ctx context.Context, _ int64, visit func(*columnar.Page, int) error) error {
	for first := w.entry; w.entry == first || w.entry < w.chunkEnd; w.entry++ {
		page, err := w.Page(ctx, w.entry)
		if err != nil {
			return err
		}
		at := int(w.entry - page.Start)
		if w.entry > first && w.repetitions[at] == 0 {
			break
		}
		if isEmpty := w.definitions[at] == int32(w.leaf.Listed)-1; isEmpty {
			continue
		}
		if err := visit(page, at); err != nil {
			return err
		}
	}
	return nil
}

func (w *walker) explain(err error, row int64) error {
	if failed, isStorage := errors.AsType[readError](err); isStorage {
		return storage.Describe(w.file.Path, failed.error)
	}
	return columnar.Origin{File: w.file.Path, Unit: "row"}.Damaged(w.leaf.Name, row, err)
}

// nextPage consumes one page, and decodes it if it holds the wanted row.
func (w *walker) nextPage(wanted int64) (err error) {
	defer func() {
		if recover() != nil { // parquet-go's decoders panic on some bad input
			err = errors.New("a page is malformed")
		}
	}()
	w.releasePage()
	if err := w.stream.next(); err != nil {
		return err
	}
	header := &w.stream.header
	var rows int32
	switch {
	case header.Type == format.DictionaryPage && header.DictionaryPageHeader.Valid:
		return w.readDictionary(int(header.DictionaryPageHeader.V.NumValues))
	case header.Type == format.DataPage && header.DataPageHeader.Valid:
		rows = header.DataPageHeader.V.NumValues
	case header.Type == format.DataPageV2 && header.DataPageHeaderV2.Valid:
		rows = header.DataPageHeaderV2.V.NumValues
	case header.Type == format.IndexPage:
		return w.stream.skip()
	default:
		return errors.New("a page is of no known type")
	}
	if left := w.chunkEnd - w.page.End; rows < 0 || rows > maxPageValues || int64(rows) > left {
		return fmt.Errorf("a page declares %d values where %d are left; the limit is %d", rows, left, maxPageValues)
	}
	w.page = columnar.Page{Start: w.page.End, End: w.page.End + int64(rows)}
	if wanted >= w.page.End {
		return w.stream.skip()
	}
	return w.readData(int(rows))
}

func (w *walker) readDictionary(n int) error {
	if n < 0 || n > maxPageValues {
		return fmt.Errorf("a dictionary declares %d values; the limit is %d", n, maxPageValues)
	}
	body, size, err := w.stream.body(w.chunk.Codec)
	if err != nil {
		return err
	}
	data, decoder := &w.dictionaryData, &w.dictionaryDecoder
	if w.leaf.wordSize() == 0 { // a dictionary of text is given away
		data, decoder = new([]byte), new(valueDecoder)
	}
	*data = resized(*data, size)
	if err := decompress(w.chunk.Codec, *data, body); err != nil {
		return err
	}
	w.dictionaries++
	w.dictionary, err = decoder.decode(w.leaf, format.Plain, *data, n)
	return err
}

func (w *walker) readData(rows int) (err error) {
	p, err := w.sections()
	if err != nil {
		return err
	}
	page, present := &w.page, rows
	if w.leaf.Present > 0 {
		if page.Nulls, present, err = w.decoder.decodeNulls(p.definitions, rows, w.leaf.Present); err != nil {
			return err
		}
	}
	stored := w.dictionary
	if isIndexed(p.encoding) && present > 0 {
		page.Indexes, err = w.decoder.indexes(p.values, present, page.Nulls)
		page.Dictionary = w.dictionaries
	} else {
		stored, err = w.decoder.decode(w.leaf, p.encoding, p.values, present)
		stored = w.decoder.spread(stored, page.Nulls, w.leaf.Type.InWords())
	}
	page.Words, page.Texts, page.UsualLengths = stored.words, stored.texts, stored.usualLengths
	if err != nil || !w.leaf.IsList {
		return err
	}
	w.repetitions, w.definitions = resized(w.repetitions, rows), resized(w.definitions, rows)
	return cmp.Or(decodeRuns(w.repetitions, p.repetitions, 1), decodeRuns(w.definitions, p.definitions, bits.Len8(w.leaf.Present)))
}

// sections are the parts of a data page, still encoded.
type sections struct {
	repetitions, definitions, values []byte
	encoding                         format.Encoding
}

// sections decompresses a data page and parts its levels from its values.
func (w *walker) sections() (p sections, err error) {
	body, size, err := w.stream.body(w.chunk.Codec)
	if err != nil {
		return p, err
	}
	header := &w.stream.header
	v1, v2 := &header.DataPageHeader.V, &header.DataPageHeaderV2.V
	compressed := w.chunk.Codec != format.Uncompressed
	p = sections{values: body, encoding: v1.Encoding}
	if header.Type == format.DataPageV2 {
		start := int(v2.RepetitionLevelsByteLength)
		end := start + int(v2.DefinitionLevelsByteLength)
		if start < 0 || end < start || end > min(len(body), size) {
			return p, errTooFewValues
		}
		p = sections{repetitions: body[:start], definitions: body[start:end], values: body[end:], encoding: v2.Encoding}
		size -= end
		compressed = compressed && (v2.IsCompressed.V || !v2.IsCompressed.Valid)
	}
	if compressed {
		w.data = resized(w.data, size)
		if err := decompress(w.chunk.Codec, w.data, p.values); err != nil {
			return p, err
		}
		p.values = w.data
	}
	if header.Type == format.DataPage && w.leaf.IsList {
		p.repetitions, err = p.cutLevels(v1.RepetitionLevelEncoding)
	}
	if header.Type == format.DataPage && w.leaf.Present > 0 && err == nil {
		p.definitions, err = p.cutLevels(v1.DefinitionLevelEncoding)
	}
	return p, err
}

func (p *sections) cutLevels(encoding format.Encoding) (levels []byte, err error) {
	if encoding != format.RLE {
		return nil, fmt.Errorf("encoding %s is not supported for nulls", encoding)
	}
	if len(p.values) < 4 || int(binary.LittleEndian.Uint32(p.values)) > len(p.values)-4 {
		return nil, errTooFewValues
	}
	end := 4 + int(binary.LittleEndian.Uint32(p.values))
	levels, p.values = p.values[4:end], p.values[end:]
	return levels, nil
}

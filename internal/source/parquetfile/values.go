package parquetfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"

	"github.com/parquet-go/bitpack/unsafecast"
	"github.com/parquet-go/parquet-go/format"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/poison"
	"github.com/switchboard-dynamics/switchboard/internal/source/columnar"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// values are those of a page: words for numbers, and texts for byte arrays.
type values struct {
	words []uint64
	texts []string
	// usualLengths is as in columnar.Page.
	usualLengths bool
}

// valueDecoder owns the buffers behind the values it returns, and takes them back for the next page.
type valueDecoder struct {
	own    values
	narrow []int32
	bytes  []byte
	// These have a place for each null.
	spreadOut     values
	spreadIndexes []int32
}

func (d *valueDecoder) release() {
	poison.Release(d.own.words)
	poison.Release(d.own.texts)
	poison.Release(d.narrow)
	poison.Release(d.bytes)
}

var errTooFewValues = errors.New("a page holds fewer values than it declares")

// wordSize returns the stored size of a number, or 0 for a byte array.
func (c Column) wordSize() int {
	switch c.Physical {
	case format.Int32, format.Float:
		return 4
	case format.Int64, format.Double:
		return 8
	}
	return 0
}

// decode returns n values in the form of the column's Type. They may point into data, and may be overwritten.
func (d *valueDecoder) decode(column Column, encoding format.Encoding, data []byte, n int) (values, error) {
	stored, err := d.stored(column, encoding, data, n)
	return d.normalised(column, stored), err
}

// stored returns numbers of 32 bits sign-extended, and floats as their bits.
func (d *valueDecoder) stored(column Column, encoding format.Encoding, data []byte, n int) (values, error) {
	switch {
	case n == 0:
		return values{}, nil
	case column.Physical == format.Boolean:
		return d.booleans(encoding, data, n)
	case encoding == format.Plain:
		return d.plain(column, data, n)
	case encoding == format.ByteStreamSplit && column.Physical != format.ByteArray:
		return d.byteStreams(column, data, n)
	case encoding == format.DeltaBinaryPacked && (column.Physical == format.Int32 || column.Physical == format.Int64):
		d.own.words = resized(d.own.words, n)
		_, err := decodeDeltas(d.own.words, data, column.Physical)
		return values{words: d.own.words}, err
	case (encoding == format.DeltaLengthByteArray || encoding == format.DeltaByteArray) && column.wordSize() == 0:
		return d.deltaTexts(encoding, data, n)
	}
	return values{}, fmt.Errorf("encoding %s is not supported for %s", encoding, column.Physical)
}

func (d *valueDecoder) plain(column Column, data []byte, n int) (values, error) {
	if least := max(column.wordSize(), 1); len(data)/least < n {
		return values{}, errTooFewValues
	}
	switch column.wordSize() {
	case 8:
		return values{words: unsafecast.Slice[uint64](data)[:n]}, nil
	case 4:
		return d.widen(unsafecast.Slice[int32](data)[:n]), nil
	}
	d.own.texts = resized(d.own.texts, n)
	if column.Physical == format.ByteArray {
		return cutTexts(d.own.texts, ids.View(data))
	}
	for i := range d.own.texts {
		if column.Length > len(data) {
			return values{}, errTooFewValues
		}
		d.own.texts[i], data = ids.View(data[:column.Length]), data[column.Length:]
	}
	return values{texts: d.own.texts}, nil
}

// cutTexts fills texts from data, which has each after its length.
func cutTexts(texts []string, data string) (values, error) {
	end, usual := 0, true
	for i := range texts {
		start := end + 4
		if start > len(data) {
			return values{}, errTooFewValues
		}
		length := data[end:start]
		if end = start + int(uint32(length[0])|uint32(length[1])<<8|uint32(length[2])<<16|uint32(length[3])<<24); end > len(data) {
			return values{}, errTooFewValues
		}
		texts[i] = data[start:end]
		if columnar.IsUnusual(end - start) {
			usual = false
		}
	}
	return values{texts: texts, usualLengths: usual}, nil
}

func (d *valueDecoder) widen(narrow []int32) values {
	words := resized(d.own.words, len(narrow))
	for i, v := range narrow {
		words[i] = uint64(v)
	}
	d.own.words = words
	return values{words: words}
}

func isIndexed(encoding format.Encoding) bool {
	return encoding == format.PlainDictionary || encoding == format.RLEDictionary //nolint:staticcheck // deprecated for writers only
}

func (d *valueDecoder) indexes(data []byte, n int, nulls []bool) ([]int32, error) {
	if len(data) == 0 {
		return nil, errTooFewValues
	}
	d.narrow = resized(d.narrow, n)
	err := decodeRuns(d.narrow, data[1:], int(data[0]))
	return spread(&d.spreadIndexes, d.narrow, nulls), err
}

// decodeRuns fills out from Parquet's mix of repeated and bit-packed runs.
// Unlike parquet-go's decoder it stops when out is full, whatever a run declares.
func decodeRuns(out []int32, data []byte, width int) error {
	if width > 32 {
		return fmt.Errorf("a page declares %d-bit indexes", width)
	}
	for len(out) > 0 {
		header, size := binary.Uvarint(data)
		if size <= 0 {
			return errTooFewValues
		}
		data = data[size:]
		count := min(header>>1, maxPageValues)
		if isPacked := header&1 == 1; isPacked {
			n := min(int(count)*8, len(out))
			if len(data) < (n*width+7)/8 {
				return errTooFewValues
			}
			unpack(out[:n], data, width)
			out, data = out[n:], data[min(int(count)*width, len(data)):]
			continue
		}
		var stored [4]byte
		if size = (width + 7) / 8; len(data) < size {
			return errTooFewValues
		}
		data = data[copy(stored[:], data[:size]):]
		run, value := out[:min(int(count), len(out))], int32(binary.LittleEndian.Uint32(stored[:]))
		for i := range run {
			run[i] = value
		}
		out = out[len(run):]
	}
	return nil
}

// decodeNulls returns which of n rows are null, or nil if none is, and counts the others.
func (d *valueDecoder) decodeNulls(levels []byte, n int, present byte) (nulls []bool, count int, err error) {
	header, size := binary.Uvarint(levels)
	if isOneRun := size > 0 && size < len(levels) && header&1 == 0 && header>>1 >= uint64(n); isOneRun && levels[size] == present {
		return nil, n, nil
	}
	d.narrow = resized(d.narrow, n)
	if err := decodeRuns(d.narrow, levels, bits.Len8(present)); err != nil {
		return nil, 0, err
	}
	for i, level := range d.narrow {
		if level != int32(present) {
			if nulls == nil {
				nulls = make([]bool, n)
			}
			nulls[i] = true
			count++
		}
	}
	return nulls, n - count, nil
}

func (d *valueDecoder) byteStreams(column Column, data []byte, n int) (values, error) {
	size := column.wordSize()
	if size == 0 {
		size = column.Length
	}
	if len(data)/size != n {
		return values{}, errTooFewValues
	}
	d.bytes = resized(d.bytes, n*size)
	for stream := range size {
		for i, b := range data[stream*n : (stream+1)*n] {
			d.bytes[i*size+stream] = b
		}
	}
	return d.plain(column, d.bytes, n)
}

func (d *valueDecoder) booleans(encoding format.Encoding, data []byte, n int) (_ values, err error) {
	d.narrow = resized(d.narrow, n)
	switch {
	case encoding == format.RLE && len(data) >= 4:
		err = decodeRuns(d.narrow, data[4:], 1)
	case encoding == format.Plain && len(data) >= (n+7)/8:
		unpack(d.narrow, data, 1)
	default:
		err = errors.New("its booleans are cut short, or in an encoding that is not supported")
	}
	return d.widen(d.narrow), err
}

// normalised turns stored values into those of the column's Type, in place unless they are INT96.
func (d *valueDecoder) normalised(c Column, stored values) values {
	switch {
	case c.Physical == format.Int96:
		const julian1970, microsADay = 2440588, 86400e6
		d.own.words = resized(d.own.words, len(stored.texts))
		for i, text := range stored.texts {
			nanos, day := binary.LittleEndian.Uint64([]byte(text[:8])), binary.LittleEndian.Uint32([]byte(text[8:]))
			d.own.words[i] = uint64((int64(int32(day))-julian1970)*microsADay + int64(nanos)/1000)
		}
		return values{words: d.own.words}
	case c.Physical == format.Float:
		for i, word := range stored.words {
			stored.words[i] = math.Float64bits(float64(math.Float32frombits(uint32(word))))
		}
	case c.Physical == format.Int32 && c.Type.Kind == scalar.Double:
		for i, word := range stored.words {
			stored.words[i] = math.Float64bits(float64(int64(word)))
		}
	case c.Days:
		for i := range stored.words {
			stored.words[i] *= scalar.SecondsADay
		}
	case c.Physical == format.Int32 && c.Type.Unsigned:
		for i := range stored.words {
			stored.words[i] &= math.MaxUint32
		}
	}
	return stored
}

// spread gives nulls a place among the values. inWords says what a page of only nulls has.
func (d *valueDecoder) spread(present values, nulls []bool, inWords bool) values {
	if present.words != nil || present.texts == nil && inWords {
		present.words = spread(&d.spreadOut.words, present.words, nulls)
	} else {
		present.texts = spread(&d.spreadOut.texts, present.texts, nulls)
	}
	return present
}

func spread[T int32 | uint64 | string](buffer *[]T, present []T, nulls []bool) []T {
	if nulls == nil {
		return present
	}
	all := resized(*buffer, len(nulls))
	*buffer = all
	if len(present) == 0 {
		clear(all)
		return all
	}
	next, last := 0, len(present)-1
	for row, isNull := range nulls {
		step := 1
		if isNull {
			step = 0
		}
		all[row] = present[min(next, last)]
		next += step
	}
	return all
}

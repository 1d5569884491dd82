package parquetfile

import (
	"encoding/binary"
	"fmt"

	"github.com/parquet-go/bitpack"
	"github.com/parquet-go/bitpack/unsafecast"
	"github.com/parquet-go/parquet-go/format"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// decodeDeltas fills out with delta-packed numbers of a physical type, and returns what follows them.
//
// DuckDB takes the deltas of INT32 values without wrapping, so they may have 33 bits, which parquet-go
// misreads. Sums in 64 bits, cut to the type at the end, are right for every writer.
func decodeDeltas(out []uint64, data []byte, physical format.Type) (rest []byte, err error) {
	take := func() uint64 {
		value, size := binary.Uvarint(data)
		if size <= 0 {
			err = errTooFewValues
		}
		data = data[max(size, 0):]
		return value
	}
	unzigzag := func(value uint64) uint64 { return value>>1 ^ -(value & 1) }
	blockSize, miniblocks, count, last := take(), take(), take(), unzigzag(take())
	dividesEvenly := blockSize <= maxPageValues && miniblocks > 0 && miniblocks <= blockSize && blockSize%(32*miniblocks) == 0
	if err != nil || count != uint64(len(out)) || !dividesEvenly {
		return nil, errTooFewValues
	}
	each := int(blockSize / miniblocks)
	out[0] = last
	addUp(out[:1], 0, 0, physical)
	for out = out[1:]; len(out) > 0; {
		least := unzigzag(take())
		if err != nil || uint64(len(data)) < miniblocks {
			return nil, errTooFewValues
		}
		widths, block := data[:miniblocks], out[:min(int(blockSize), len(out))]
		data, out = data[miniblocks:], out[len(block):]
		for i := 0; i*each < len(block); i++ {
			deltas, width := block[i*each:min((i+1)*each, len(block))], int(widths[i])
			if width > 64 || (len(deltas)*width+7)/8 > len(data) {
				return nil, errTooFewValues
			}
			unpack(unsafecast.Slice[int64](deltas), data, width)
			data = data[min(each*width/8, len(data)):] // the last may lack its padding
		}
		last = addUp(block, last, least, physical)
	}
	return data, nil
}

// addUp turns deltas into the values that follow last, and returns the last of those.
func addUp(deltas []uint64, last, least uint64, physical format.Type) uint64 {
	if physical == format.Int32 {
		for i, delta := range deltas {
			last += delta + least
			deltas[i] = uint64(int32(last))
		}
		return last
	}
	for i, delta := range deltas {
		last += delta + least
		deltas[i] = last
	}
	return last
}

// unpack may load from the padding behind data.
func unpack[T int32 | int64](out []T, data []byte, width int) {
	if width == 0 {
		clear(out)
	} else {
		bitpack.Unpack(out, data[:cap(data)], uint(width))
	}
}

// deltaTexts reads texts that follow all their lengths. In DELTA_BYTE_ARRAY each also starts with a part of the one before.
func (d *valueDecoder) deltaTexts(encoding format.Encoding, data []byte, n int) (_ values, err error) {
	d.own.words, d.own.texts = resized(d.own.words, 2*n), resized(d.own.texts, n)
	prefixes, lengths, texts := d.own.words[:n], d.own.words[n:], d.own.texts
	if encoding == format.DeltaByteArray {
		if data, err = decodeDeltas(prefixes, data, format.Int32); err != nil {
			return values{}, err
		}
	}
	if data, err = decodeDeltas(lengths, data, format.Int32); err != nil {
		return values{}, err
	}
	for i, length := range lengths {
		if length > uint64(len(data)) {
			return values{}, errTooFewValues
		}
		texts[i], data = ids.View(data[:length]), data[length:]
	}
	if encoding == format.DeltaByteArray {
		err = d.addPrefixes(texts, prefixes)
	}
	return values{texts: texts}, err
}

func (d *valueDecoder) addPrefixes(texts []string, prefixes []uint64) error {
	joined, before := resized(d.bytes, 0), ""
	for i, suffix := range texts {
		start := len(joined)
		if prefixes[i] > uint64(len(before)) || start > maxPageSize {
			return fmt.Errorf("a page repeats text that it lacks, or expands beyond %d bytes", maxPageSize)
		}
		// If the buffer moves as it grows, earlier texts keep the old one alive.
		joined = append(append(joined, before[:prefixes[i]]...), suffix...)
		before = ids.View(joined[start:])
		texts[i] = before
	}
	d.bytes = joined
	return nil
}

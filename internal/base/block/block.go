// Package block packs records into the byte slices that travel through Beam.
//
// A block is a kind, a record count, the varints of all records, and then
// their ids. Integer ids are stored as fixed-width offsets from the block's
// smallest; text ids as their bytes, with lengths among the varints.
package block

import (
	"encoding/binary"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// Len returns the number of records in a block.
func Len(block []byte) int { return int(binary.LittleEndian.Uint32(block[kindSize:])) }

// Count returns the number of records of one kind among blocks.
func Count(blocks [][]byte, kind Kind) (records int) {
	for _, block := range blocks {
		if KindOf(block) == kind {
			records += Len(block)
		}
	}
	return records
}

// Emit sends a block to a partition and gives up ownership of it. It may be
// called from several goroutines.
type Emit func(partition int, block []byte)

const (
	// A block of FromValue has only the short header.
	shortHeaderSize = kindSize + 4        // and the number of records
	headerSize      = shortHeaderSize + 4 // and the length of the varints
	wordSize        = 8
)

func appendShortHeader(block []byte, kind Kind, records int) []byte {
	block = binary.LittleEndian.AppendUint32(block, uint32(kind))
	return binary.LittleEndian.AppendUint32(block, uint32(records))
}

// Encoder builds one block at a time.
type Encoder[K ids.Key] struct {
	records  int
	varints  []byte
	integers []uint64
	text     []byte
}

// Uint adds a number to the current record.
func (e *Encoder[K]) Uint(v uint64) { e.varints = binary.AppendUvarint(e.varints, v) }

// Flag adds a truth value to the current record.
func (e *Encoder[K]) Flag(set bool) {
	if set {
		e.Uint(1)
	} else {
		e.Uint(0)
	}
}

// Text adds a copy of some text to the current record.
func (e *Encoder[K]) Text(text string) {
	e.Uint(uint64(len(text)))
	e.varints = append(e.varints, text...)
}

// ID adds a copy of an id to the current record.
func (e *Encoder[K]) ID(key K) {
	if ids.IsText[K]() {
		text := ids.As[string](key)
		e.Uint(uint64(len(text)))
		e.text = append(e.text, text...)
	} else {
		e.integers = append(e.integers, ids.As[uint64](key))
	}
}

func (e *Encoder[K]) size() int { return len(e.varints) + wordSize*len(e.integers) + len(e.text) }

// seal returns the finished block and starts the next.
func (e *Encoder[K]) seal(kind Kind) []byte {
	least, width := rangeOf(e.integers)
	// A word of padding lets every offset be stored and loaded as a whole word.
	block := make([]byte, 0, headerSize+len(e.varints)+len(e.text)+1+wordSize+width*len(e.integers)+wordSize)
	block = appendShortHeader(block, kind, e.records)
	block = binary.LittleEndian.AppendUint32(block, uint32(len(e.varints)))
	block = append(append(block, e.varints...), e.text...)
	if !ids.IsText[K]() {
		block = binary.LittleEndian.AppendUint64(append(block, byte(width)), least)
		packOffsets(block[len(block):cap(block)], e.integers, least, width)
		block = block[:cap(block)]
	}
	*e = Encoder[K]{varints: e.varints[:0], integers: e.integers[:0], text: e.text[:0]}
	return block
}

// Decoder reads the fields of a block in the order they were written.
type Decoder[K ids.Key] struct {
	varints, keys  []byte
	varintAt, idAt int
	least, mask    uint64
	width          int
}

// NewDecoder starts at the first record of block.
func NewDecoder[K ids.Key](block []byte) *Decoder[K] {
	end := headerSize + int(binary.LittleEndian.Uint32(block[shortHeaderSize:]))
	d := &Decoder[K]{varints: block[headerSize:end], keys: block[end:]}
	if !ids.IsText[K]() {
		d.width = int(d.keys[0])
		d.least = binary.LittleEndian.Uint64(d.keys[1:])
		d.idAt = 1 + wordSize
		d.mask = 1<<(8*d.width) - 1
	}
	return d
}

// Uint reads a number.
func (d *Decoder[K]) Uint() (v uint64) {
	for shift := uint(0); ; shift += 7 { // unlike binary.Uvarint, this is inlined
		next := d.varints[d.varintAt]
		d.varintAt++
		v |= uint64(next&0x7f) << (shift & 63)
		if next < 0x80 {
			return v
		}
	}
}

// Flag reads a truth value.
func (d *Decoder[K]) Flag() bool { return d.Uint() != 0 }

// Text reads text, which points into the block.
func (d *Decoder[K]) Text() string {
	size := int(d.Uint())
	d.varintAt += size
	return ids.View(d.varints[d.varintAt-size : d.varintAt])
}

// ID reads an id. A text id points into the block, which is never rewritten.
func (d *Decoder[K]) ID() K {
	start := d.idAt
	if ids.IsText[K]() {
		d.idAt += int(d.Uint())
		return ids.As[K](ids.View(d.keys[start:d.idAt]))
	}
	d.idAt += d.width
	return ids.As[K](d.least + binary.LittleEndian.Uint64(d.keys[start:])&d.mask)
}

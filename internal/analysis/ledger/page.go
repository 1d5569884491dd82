package ledger

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"math"
	"math/bits"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Page is a file with the entries of one partition, of a group or of the totals.
//
// It is a checksummed block.File of one item: the number of entries, the least integer witness and the
// width of the others' offsets from it, the entries, and a word of padding. An entry is its id; its
// counts, in one byte if they are small; and, if it has an out-edge, its witness and in the totals
// that witness's group. An integer id is its distance from the one before.
type Page struct {
	storage.File
	// Partitions is how many there were when it was written.
	Partitions int
}

const (
	wordSize = 8
	// smallCount bounds both halves of the one byte, and wideCounts in its place says that varints follow.
	smallCount, wideCounts = 15, 0xff
)

func encode[K ids.Key](data []byte, entries []entry[K], isTotals bool) []byte {
	least, greatest := uint64(math.MaxUint64), uint64(0)
	for i := range entries {
		if e := &entries[i]; !ids.IsText[K]() && e.out > 0 {
			least, greatest = min(least, ids.As[uint64](e.witness)), max(greatest, ids.As[uint64](e.witness))
		}
	}
	least = min(least, greatest)
	width := (bits.Len64(greatest-least) + 7) / 8
	data = append(binary.AppendUvarint(binary.AppendUvarint(data, uint64(len(entries))), least), byte(width))
	var previous uint64
	for i := range entries {
		e := &entries[i]
		if ids.IsText[K]() {
			data = appendText(data, ids.As[string](e.id))
		} else {
			data, previous = binary.AppendUvarint(data, ids.As[uint64](e.id)-previous), ids.As[uint64](e.id)
		}
		if max(e.in, e.out) < smallCount && e.bare == 0 {
			data = append(data, byte(e.in<<4|e.out))
		} else {
			data = binary.AppendUvarint(binary.AppendUvarint(binary.AppendUvarint(append(data, wideCounts), e.in), e.out), uint64(e.bare))
		}
		if e.out == 0 {
			continue
		}
		if ids.IsText[K]() {
			data = appendText(data, ids.As[string](e.witness))
		} else {
			data = binary.LittleEndian.AppendUint64(data, ids.As[uint64](e.witness)-least)[:len(data)+width]
		}
		if isTotals {
			data = binary.AppendUvarint(data, uint64(e.from))
		}
	}
	return append(data, make([]byte, wordSize)...)
}

func appendText(data []byte, text string) []byte {
	return append(binary.AppendUvarint(data, uint64(len(text))), text...)
}

// cursor reads a page whose checksum has held.
type cursor struct {
	data []byte
	at   int
}

func (c *cursor) number() (n uint64) {
	for shift := 0; ; shift += 7 {
		next := c.data[c.at]
		c.at++
		n |= uint64(next&0x7f) << (shift & 63)
		if next < 0x80 {
			return n
		}
	}
}

func (c *cursor) text() string {
	size := int(c.number())
	c.at += size
	return ids.View(c.data[c.at-size : c.at])
}

// decode appends entries whose text points into data.
func decode[K ids.Key](entries []entry[K], data []byte, isTotals bool) []entry[K] {
	c := cursor{data: data}
	count, least, width := int(c.number()), c.number(), int(c.number())
	mask, previous := uint64(1)<<(8*width)-1, uint64(0)
	entries, added := extend(entries, count)
	for i := range added {
		e := &added[i]
		if ids.IsText[K]() {
			e.id = ids.As[K](c.text())
		} else {
			previous += c.number()
			e.id = ids.As[K](previous)
		}
		counts := data[c.at]
		c.at++
		if counts == wideCounts {
			e.in, e.out, e.bare = c.number(), c.number(), uint32(c.number())
		} else {
			e.in, e.out = uint64(counts>>4), uint64(counts&15)
		}
		if e.out > 0 {
			if ids.IsText[K]() {
				e.witness = ids.As[K](c.text())
			} else {
				e.witness, c.at = ids.As[K](least+binary.LittleEndian.Uint64(data[c.at:])&mask), c.at+width
			}
			if isTotals {
				e.from = uint16(c.number())
			}
		}
	}
	return entries
}

func (w *workspace[K]) writePage(ctx context.Context, step *kernel.Step, group string, partition int, entries []entry[K]) error {
	if len(entries) == 0 {
		return nil
	}
	w.encoded = encode(w.encoded[:0], entries, group == TotalsGroup)
	w.sealed = block.File(w.sealed[:0]).Append(partition, w.encoded).Seal()
	return step.WriteFile(ctx, kernel.File{Group: group, Partition: partition, Rows: int64(len(entries))}, func(out io.Writer) error {
		_, err := out.Write(w.sealed)
		return err
	})
}

// readPages replaces entries by the sum of what pages have for one of a step's partitions.
func (w *workspace[K]) readPages(
	ctx context.Context, step *kernel.Step, pages []Page, partition int, entries []entry[K], isTotals bool,
) ([]entry[K], error) {
	entries = entries[:0]
	for _, page := range pages {
		if err := ReadState(ctx, page.File, func(_ int, data []byte) { entries = decode(entries, data, isTotals) }); err != nil {
			return nil, err
		}
		if page.Partitions < step.Partitions {
			entries = slices.DeleteFunc(entries, func(e entry[K]) bool {
				return ids.Partition(ids.Hash(e.id), step.Partitions) != partition
			})
		}
	}
	if len(pages) > 1 {
		entries, w.unsorted = w.unsorted, entries
		entries = w.sum(entries)
	}
	return entries, nil
}

// Damaged is the cause in a fault that says that a file of state is not as it was written.
const Damaged = "this file of the state is damaged or missing"

// ReadState emits the items of a file of state.
func ReadState(ctx context.Context, file storage.File, emit block.Emit) error {
	sealed, err := storage.ReadRange(ctx, file, 0, file.Size)
	if err == nil {
		err = block.ReadFile(sealed, emit)
	}
	if errors.Is(err, block.ErrDamaged) || errors.Is(err, fs.ErrNotExist) || errors.Is(err, storage.ErrChanged) {
		return fault.New(file.Path, Damaged)
	}
	return err
}

package block

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// These loops are not generic, since the compiler inlines little into code that another package instantiates.

// rangeOf returns the least of some integers, and the bytes that their offsets from it take.
func rangeOf(integers []uint64) (least uint64, width int) {
	if len(integers) == 0 {
		return 0, 0
	}
	least, greatest := integers[0], integers[0]
	for _, n := range integers {
		least, greatest = min(least, n), max(greatest, n)
	}
	return least, (bits.Len64(greatest-least) + 7) / 8
}

// packOffsets needs a word of padding in packed.
func packOffsets(packed []byte, integers []uint64, least uint64, width int) {
	at := 0
	for _, n := range integers {
		binary.LittleEndian.PutUint64(packed[at:at+wordSize:at+wordSize], n-least)
		at += width
	}
}

func unpackPairs(first, second []uint64, packed []byte, least, mask uint64, width int) {
	second, at := second[:len(first)], 0
	for i := range first {
		first[i] = least + binary.LittleEndian.Uint64(packed[at:at+wordSize:at+wordSize])&mask
		at += width
		second[i] = least + binary.LittleEndian.Uint64(packed[at:at+wordSize:at+wordSize])&mask
		at += width
	}
}

func appendPairs(integers, first, second []uint64) []uint64 {
	start := len(integers)
	integers = slices.Grow(integers, 2*len(first))[:start+2*len(first)]
	second, room := second[:len(first)], integers[start:]
	for i, n := range first {
		room[2*i+1], room[2*i] = second[i], n
	}
	return integers
}

func addIntegerPairs(r *Router[uint64], hashes, first, second []uint64) {
	encoders, full := r.encoders, r.full/wordSize
	first, second = first[:len(hashes)], second[:len(hashes)]
	for i, hash := range hashes {
		partition := ids.Partition(hash, len(encoders))
		e := encoders[partition]
		if e == nil || len(e.integers) >= full {
			e = r.In(partition)
		} else {
			e.records++
		}
		e.integers = append(e.integers, first[i], second[i])
	}
}

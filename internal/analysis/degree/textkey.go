package degree

import (
	"encoding/binary"
	"math/bits"
	"unsafe"

	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// shortText is the bytes of an id, then zeros, and last its length plus 1.
type shortText [3]uint64

const longestShort = 23

func packShort(id string) (first, second, third uint64) {
	bytes, n := unsafe.Slice(unsafe.StringData(id), len(id)), len(id)
	word, length := binary.LittleEndian.Uint64, uint64(n+1)<<56
	switch {
	case n >= 16:
		return word(bytes), word(bytes[8:]), word(bytes[n-8:])>>(8*(24-n)) | length
	case n >= 8:
		return word(bytes), word(bytes[n-8:]) >> (8 * (16 - n)), length
	}
	for i, b := range bytes {
		first |= uint64(b) << (8 * i)
	}
	return first, 0, length
}

// These are arbitrary, with about half of their bits set.
const firstSalt, secondSalt, multiplier = 0x5d1c_e3a7_96b4_c82f, 0x6b92_d54e_c7a1_3f89, 0x79e3_4b6d_a5c9_1e37

func hashShort(first, second, third uint64) uint64 {
	high, low := bits.Mul64(first^firstSalt, second^secondSalt)
	high, low = bits.Mul64(high^low^third, multiplier)
	return high ^ low
}

// text points into the key.
func (s *shortText) text() string {
	return unsafe.String((*byte)(unsafe.Pointer(s)), s[2]>>56-1)
}

// textStore keeps texts under 32-bit references, which the garbage collector need not follow. No reference is 0.
type textStore struct {
	chunks [][]byte
	bytes  int64
}

// A reference is the number of a chunk plus 1, above an offset in units of a text's length field.
const lengthSize, offsetBits, largestChunk = 4, 19, lengthSize << offsetBits

func (s *textStore) keep(text string) uint32 {
	size := (lengthSize + len(text) + lengthSize - 1) &^ (lengthSize - 1)
	if n := len(s.chunks); n == 0 || size > cap(s.chunks[n-1])-len(s.chunks[n-1]) {
		const smallestChunk = 1 << 10
		room := max(size, int(min(max(s.bytes/4, smallestChunk), largestChunk)))
		s.chunks, s.bytes = append(s.chunks, bigarray.Make[byte](room)[:0]), s.bytes+int64(room)
	}
	chunk := &s.chunks[len(s.chunks)-1]
	start := len(*chunk)
	*chunk = (*chunk)[:start+size]
	binary.LittleEndian.PutUint32((*chunk)[start:], uint32(len(text)))
	copy((*chunk)[start+lengthSize:], text)
	return uint32(len(s.chunks)<<offsetBits | start/lengthSize)
}

// from returns the bytes from a text's length field on.
func (s *textStore) from(reference uint32) []byte {
	return s.chunks[reference>>offsetBits-1][reference&(1<<offsetBits-1)*lengthSize:]
}

func (s *textStore) text(reference uint32) string {
	stored := s.from(reference)
	return ids.View(stored[lengthSize:][:binary.LittleEndian.Uint32(stored)])
}

// span appends the first and last address of a text, if it has about the given length. It loads neither.
func (s *textStore) span(addresses []unsafe.Pointer, reference uint32, length int) []unsafe.Pointer {
	stored := s.from(reference)
	return append(addresses, unsafe.Pointer(&stored[0]), unsafe.Pointer(&stored[min(lengthSize+length, len(stored))-1]))
}

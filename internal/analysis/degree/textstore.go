package degree

import (
	"encoding/binary"
	"unsafe"

	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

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

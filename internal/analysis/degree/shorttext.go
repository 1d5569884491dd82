package degree

import (
	"encoding/binary"
	"math/bits"
	"unsafe"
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

// Package ids defines how node ids are held, ordered and hashed.
//
// Kernels see an id as a Key: a uint64 for every integer type, or a string.
// Keys order as their ids do, so the smallest key is the smallest id.
package ids

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unsafe"
)

// Key is an id as the kernels hold it.
type Key interface{ uint64 | string }

// Type is the kind of id that a whole graph uses.
type Type string

// The id types.
const (
	Int64  Type = "int64"
	Uint64 Type = "uint64"
	Text   Type = "text"
)

// MaxLength is the length in bytes of the longest text id accepted.
const MaxLength = 64 << 10

// SignBit is flipped to turn an int64 into a key and back, which puts
// negative ids before positive ones.
const SignBit = 1 << 63

// Integer is any int64 or uint64.
type Integer struct {
	Bits     uint64 // two's complement when Negative
	Negative bool
}

// Signed returns v as an Integer.
func Signed(v int64) Integer { return Integer{Bits: uint64(v), Negative: v < 0} }

// Append appends n in decimal.
func (n Integer) Append(text []byte) []byte {
	if n.Negative {
		return strconv.AppendInt(text, int64(n.Bits), 10)
	}
	return strconv.AppendUint(text, n.Bits, 10)
}

// Key returns the key of n, and whether the integer type t can hold n.
func (t Type) Key(n Integer) (uint64, bool) {
	if t == Uint64 {
		return n.Bits, !n.Negative
	}
	return n.Bits ^ SignBit, n.Negative || n.Bits <= math.MaxInt64
}

// Integer is the inverse of Key.
func (t Type) Integer(key uint64) Integer {
	if t == Uint64 {
		return Integer{Bits: key}
	}
	return Signed(int64(key ^ SignBit))
}

// Parse reads a canonical decimal: no plus sign, no leading zero, no "-0".
func Parse(text string) (Integer, bool) {
	digits, negative := text, false
	if len(text) > 1 && text[0] == '-' {
		digits, negative = text[1:], true
	}
	if digits == "" || digits[0] == '0' && len(text) > 1 {
		return Integer{}, false
	}
	const largest = "18446744073709551615"
	if len(digits) > len(largest) || len(digits) == len(largest) && digits > largest {
		return Integer{}, false
	}
	var magnitude uint64
	for i := range len(digits) {
		digit := digits[i] - '0'
		if digit > 9 {
			return Integer{}, false
		}
		magnitude = magnitude*10 + uint64(digit)
	}
	if negative {
		return Integer{Bits: -magnitude, Negative: true}, magnitude <= SignBit
	}
	return Integer{Bits: magnitude}, true
}

// Append appends the id that key stands for.
func Append[K Key](text []byte, t Type, key K) []byte {
	if IsText[K]() {
		return append(text, As[string](key)...)
	}
	return t.Integer(As[uint64](key)).Append(text)
}

// IsText reports whether K is string. The compiler folds it to a constant,
// which a type switch on a type parameter is not.
func IsText[K Key]() bool {
	var key K
	return unsafe.Sizeof(key) != unsafe.Sizeof(uint64(0))
}

// IsText needs a string to be wider than a uint64: this fails to compile on
// 32-bit machines.
var _ [unsafe.Sizeof("") - 16]struct{}

// As converts a key to the type that IsText has shown it to have.
func As[To, From Key](key From) To {
	if unsafe.Sizeof(*new(To)) != unsafe.Sizeof(key) {
		panic("ids: key types differ")
	}
	return *(*To)(unsafe.Pointer(&key))
}

// AsSlice is As for a slice, without a copy.
func AsSlice[To, From Key](keys []From) []To {
	if IsText[To]() != IsText[From]() {
		panic("ids: key types differ")
	}
	return *(*[]To)(unsafe.Pointer(&keys))
}

// View returns text as a string without a copy. The string is valid until
// text is next written.
func View(text []byte) string { return unsafe.String(unsafe.SliceData(text), len(text)) }

// ParseType reads the name of an id type. The empty name stands for detection.
func ParseType(name string) (Type, error) {
	switch t := Type(name); t {
	case "", Int64, Uint64, Text:
		return t, nil
	case "int", "integer":
		return Int64, nil
	case "string":
		return Text, nil
	}
	return "", fmt.Errorf("unknown id type %q; the types are int64, uint64 and text", name)
}

// ID is an id as callers hold it.
type ID interface{ int64 | uint64 | string }

// FromID returns the key of an id.
func FromID[K Key, T ID](id T) K {
	if signed, isSigned := any(id).(int64); isSigned {
		return As[K](uint64(signed) ^ SignBit)
	}
	return any(id).(K)
}

// ToID is the inverse of FromID. It copies text, which would keep its whole block alive.
func ToID[T ID, K Key](key K) (id T) {
	if _, isSigned := any(id).(int64); isSigned {
		return any(int64(As[uint64](key) ^ SignBit)).(T)
	}
	return any(Clone(key)).(T)
}

// Clone returns a key that shares no memory with another.
func Clone[K Key](key K) K {
	if IsText[K]() {
		return As[K](strings.Clone(As[string](key)))
	}
	return key
}

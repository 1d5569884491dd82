package npz

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// array gives the values of a .npy file one at a time. npyio would hold them whole, and panics at a damaged header.
type array struct {
	archive *archive
	name    string
	stored  io.ReadCloser

	// descr is NumPy's name of the type, such as <i4: a byte order, a kind and a size.
	descr string
	kind  byte
	size  int
	// fortran means that the first index changes fastest.
	fortran bool
	shape   []int64
	count   int64

	// taken counts the values that have been given, and pending has the next, in little-endian order.
	taken         int64
	pending, room []byte
}

var (
	errHeader = errors.New("its header is malformed")

	descrEntry   = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"])?`)
	fortranEntry = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeEntry   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
	simpleType   = regexp.MustCompile(`^[<>|=]?([biuf](1|2|4|8|16)|c(8|16|32)|[SU][1-9]\d?)$`)

	// lengthSizes has the bytes in which each version gives the length of its header.
	lengthSizes = map[string]int64{"\x93NUMPY\x01": 2, "\x93NUMPY\x02": 4, "\x93NUMPY\x03": 4}
)

// readHeader reads up to the values, which must fill the rest of size bytes.
func (a *array) readHeader(size int64) error {
	read := func(length int64) []byte {
		part := make([]byte, length)
		_, err := io.ReadFull(a.stored, part)
		a.archive.check(a.name, err)
		size -= length
		return part
	}
	const longest = 1 << 16
	var length [4]byte
	copy(length[:], read(lengthSizes[string(read(8)[:7])]))
	text := string(read(min(int64(binary.LittleEndian.Uint32(length[:])), longest)))
	descr, fortran := descrEntry.FindStringSubmatch(text), fortranEntry.FindStringSubmatch(text)
	shape := shapeEntry.FindStringSubmatch(text)
	if descr == nil || fortran == nil || shape == nil {
		return errHeader
	}
	a.descr, a.fortran = descr[1], fortran[1] == "True"
	simple := simpleType.FindStringSubmatch(a.descr)
	if simple == nil {
		a.archive.refuse("the array %s holds values of type %s, which are not read; save A.astype(bool)",
			fault.Quote(a.name), fault.Quote(a.descr))
		return nil
	}
	a.kind, a.count = simple[1][0], 1
	a.size, _ = strconv.Atoi(simple[1][1:])
	if a.kind == 'U' {
		a.size *= 4
	}
	for digits := range strings.FieldsFuncSeq(shape[1], func(r rune) bool { return r < '0' || r > '9' }) {
		extent, err := strconv.ParseInt(digits, 10, 64)
		if err != nil || extent > math.MaxInt64/int64(a.size)/max(a.count, 1) {
			return errHeader
		}
		a.shape, a.count = append(a.shape, extent), a.count*extent
	}
	if a.count*int64(a.size) != size {
		return errors.New("its size does not match its shape")
	}
	return nil
}

func (a *array) next() []byte {
	if len(a.pending) == 0 {
		a.refill()
	}
	value := a.pending[:a.size]
	a.pending, a.taken = a.pending[a.size:], a.taken+1
	return value
}

func (a *array) refill() {
	const values = 1 << 14
	if a.room == nil {
		a.room = make([]byte, max(min(a.count, values), 1)*int64(a.size))
	}
	a.pending = a.room[:max(min(a.count-a.taken, values), 1)*int64(a.size)]
	if a.archive.err == nil {
		_, err := io.ReadFull(a.stored, a.pending)
		a.archive.check(a.name, err)
	}
	if a.archive.err != nil {
		clear(a.pending)
	} else if a.descr[0] == '>' && a.isNumeric() {
		// This also swaps the halves of a complex value, which is zero or not all the same.
		for value := range slices.Chunk(a.pending, a.size) {
			slices.Reverse(value)
		}
	}
}

func (a *array) isNumeric() bool { return a.kind != 'S' && a.kind != 'U' }

// index returns the next integer. One of 2^63 or more is negative, and so no index either.
func (a *array) index() int64 { return a.bits(a.next()) }

// bits widens a value of up to 8 bytes, with its sign if it is a signed integer.
func (a *array) bits(value []byte) int64 {
	var bits uint64
	switch len(value) {
	case 8:
		return int64(binary.LittleEndian.Uint64(value))
	case 4:
		bits = uint64(binary.LittleEndian.Uint32(value))
	case 2:
		bits = uint64(binary.LittleEndian.Uint16(value))
	default:
		bits = uint64(value[0])
	}
	if a.kind == 'i' {
		unused := 64 - 8*min(a.size, 8)
		return int64(bits<<unused) >> unused
	}
	return int64(bits)
}

// isZero allows a float either sign.
func (a *array) isZero(value []byte) bool {
	switch a.kind {
	case 'f':
		return a.isZeroFloat(value)
	case 'c':
		half := len(value) / 2
		return a.isZeroFloat(value[:half]) && a.isZeroFloat(value[half:])
	}
	return isClear(value)
}

func (a *array) isZeroFloat(value []byte) bool {
	isSignOnly := func(bytes []byte) bool { return bytes[len(bytes)-1]<<1 == 0 && isClear(bytes[:len(bytes)-1]) }
	if isSignOnly(value) {
		return true
	}
	// A long double is 10 bytes and arbitrary padding on x86, and 16 bytes elsewhere. The file does not say which.
	const x86Size = 10
	if len(value) > x86Size && isSignOnly(value[:x86Size]) {
		a.archive.refuse("cannot tell whether a long double is zero without knowing the machine that wrote it; save A.astype(float)")
	}
	return false
}

func isClear(bytes []byte) bool {
	return !slices.ContainsFunc(bytes, func(b byte) bool { return b != 0 })
}

// weigh gives the next edge a value for its weight.
func (a *array) weigh(out *format.Sink, value []byte) {
	row, bits := out.EdgeRow(a.taken), a.bits(value)
	switch {
	case a.kind == 'b':
		row.AddScalar(attribute.Weight, scalar.Bool(bits != 0))
	case a.kind == 'i' && a.size <= 8:
		row.Add(attribute.Weight, attribute.Integer, strconv.FormatInt(bits, 10))
	case a.kind == 'u' && a.size <= 8:
		row.Add(attribute.Weight, attribute.Integer, strconv.FormatUint(uint64(bits), 10))
	case a.kind == 'f' && a.size == 4:
		row.AddScalar(attribute.Weight, scalar.Value{Kind: scalar.Float, Float: float64(math.Float32frombits(uint32(bits)))})
	case a.kind == 'f' && a.size == 8:
		row.AddScalar(attribute.Weight, scalar.Value{Kind: scalar.Double, Float: math.Float64frombits(uint64(bits))})
	default:
		out.Lose("values of NumPy's type " + a.descr)
	}
}

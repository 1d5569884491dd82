package npz

import (
	"encoding/binary"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// header describes the values of a .npy file.
type header struct {
	// descr is NumPy's name of the type, such as <i4.
	descr     string
	kind      byte
	size      int
	bigEndian bool
	// fortran means that the first index changes fastest.
	fortran bool
	shape   []int64
	count   int64
}

var (
	errHeader = errors.New("its header is malformed")
	errType   = errors.New("its type is not read")

	descrEntry   = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"])?`)
	fortranEntry = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeEntry   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
	simpleType   = regexp.MustCompile(`^([<>|=]?)([biufcSU])([1-9]\d?)$`)
)

// readHeader reads up to the values, which must fill the rest of size bytes.
func readHeader(stored io.Reader, size int64) (h header, err error) {
	const magic, longest = "\x93NUMPY", 1 << 16
	var start [len(magic) + 2]byte
	if _, err := io.ReadFull(stored, start[:]); err != nil {
		return h, err
	}
	var length [4]byte
	version, lengthSize := start[len(magic)], len(length)
	if version == 1 {
		lengthSize = 2
	}
	if _, err := io.ReadFull(stored, length[:lengthSize]); err != nil {
		return h, err
	}
	textSize := int64(binary.LittleEndian.Uint32(length[:]))
	if string(start[:len(magic)]) != magic || version < 1 || version > 3 || textSize > longest {
		return h, errHeader
	}
	text := make([]byte, textSize)
	if _, err := io.ReadFull(stored, text); err != nil {
		return h, err
	}
	if err := h.parse(string(text), size); err != nil {
		return h, err
	}
	if h.count*int64(h.size) != size-int64(len(start)+lengthSize)-textSize {
		return h, errors.New("its size does not match its shape")
	}
	return h, nil
}

// parse reads a dictionary in Python's syntax, for an array of at most most values.
func (h *header) parse(text string, most int64) error {
	descr, fortran, shape := descrEntry.FindStringSubmatch(text), fortranEntry.FindStringSubmatch(text), shapeEntry.FindStringSubmatch(text)
	if descr == nil || fortran == nil || shape == nil {
		return errHeader
	}
	h.descr, h.fortran = descr[1], fortran[1] == "True"
	parts := simpleType.FindStringSubmatch(h.descr)
	if parts == nil {
		return errType
	}
	h.bigEndian, h.kind = parts[1] == ">", parts[2][0]
	h.size, _ = strconv.Atoi(parts[3])
	if h.kind == 'U' {
		h.size *= 4
	} else if h.kind != 'S' && (h.size&(h.size-1) != 0 || h.kind == 'c' && h.size == 1) {
		return errType
	}
	for _, digits := range strings.FieldsFunc(shape[1], func(r rune) bool { return r < '0' || r > '9' }) {
		extent, err := strconv.ParseInt(digits, 10, 64)
		if err != nil {
			return errHeader
		}
		h.shape = append(h.shape, extent)
	}
	if slices.Contains(h.shape, 0) {
		return nil
	}
	h.count = 1
	for _, extent := range h.shape {
		if extent > most/h.count {
			return errHeader
		}
		h.count *= extent
	}
	return nil
}

package npz

import (
	"encoding/binary"
	"math"
	"strconv"

	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// weigh gives the next edge the next value for its weight, and leaves that value to be read.
func (e *entries) weigh() error {
	if err := e.flush(); err != nil {
		return err
	}
	row, data := e.out.EdgeRow(e.place()+1), e.data
	if len(data.pending) == 0 {
		data.refill()
	}
	var word [8]byte
	copy(word[:], data.pending[:data.size])
	switch bits, unused := binary.LittleEndian.Uint64(word[:]), max(64-8*data.size, 0); {
	case data.kind == 'b':
		row.AddScalar(attribute.Weight, scalar.Bool(bits != 0))
	case data.kind == 'i':
		row.Add(attribute.Weight, attribute.Integer, strconv.FormatInt(int64(bits<<unused)>>unused, 10))
	case data.kind == 'u':
		row.Add(attribute.Weight, attribute.Integer, strconv.FormatUint(bits, 10))
	case data.kind == 'f' && data.size == 4:
		row.AddScalar(attribute.Weight, scalar.Value{Kind: scalar.Float, Float: float64(math.Float32frombits(uint32(bits)))})
	case data.kind == 'f' && data.size == 8:
		row.AddScalar(attribute.Weight, scalar.Value{Kind: scalar.Double, Float: math.Float64frombits(bits)})
	default:
		e.out.Lose("values of NumPy's type " + data.descr)
	}
	return nil
}

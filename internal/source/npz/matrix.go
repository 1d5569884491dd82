package npz

import (
	"context"
	"encoding/binary"
	"math"
	"strconv"

	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// zeros says what a stored zero stands for.
type zeros byte

const (
	refused zeros = iota
	dropped
	kept
	padding // it only fills a block or a diagonal
)

// zerosFor reads the value of --drop-zeros. A matrix has only one column that it could name.
func zerosFor(weight string) zeros {
	switch weight {
	case "":
		return refused
	case "none":
		return kept
	}
	return dropped
}

// matrix reads a whole file.
type matrix struct {
	// Layout is SciPy's name, such as csr.
	Layout string
	Names  []string
	Nodes  int64
	Zeros  zeros
}

func init() { format.Register(&matrix{}) }

// batchEdges keeps a batch in the L1 and L2 caches.
const batchEdges = 1 << 11

// entries turns the entries of a matrix into edges.
type entries struct {
	archive *archive
	out     *format.Sink
	data    *array
	nodes   int64
	zeros   zeros

	sources, targets []int64
	repeats          repeats
}

// Read implements format.Reader.
func (m *matrix) Read(ctx context.Context, out *format.Sink) error {
	a := &archive{ctx: ctx, file: out.Source.File, names: m.Names}
	defer a.close()
	data, all, err := m.open(a)
	if err != nil {
		return err
	}
	out.Share = func() float64 { return float64(data.count-data.left) / float64(max(data.count, 1)) }
	e := &entries{archive: a, out: out, data: data, nodes: m.Nodes, zeros: m.Zeros, repeats: repeats{byColumn: m.Layout == "csc"}}
	if m.Layout == "bsr" || m.Layout == "dia" {
		e.zeros = padding
	}
	for _, step := range []func() error{func() error { return all(e) }, e.flush, a.finish} {
		if err := step(); err != nil {
			return err
		}
	}
	if why := e.repeats.check(); why != "" && !out.Rules.Dedupe {
		return out.Refuse(0, "%s, and SciPy adds such entries up; --dedupe makes them one edge. "+
			"If they are parallel edges, save A.tocoo().row and .col as the columns of a table, and pass --node-count %d", why, m.Nodes)
	}
	for first := int64(0); first < m.Nodes && ctx.Err() == nil; first += batchEdges {
		out.Numbered(first, min(batchEdges, m.Nodes-first))
	}
	return ctx.Err()
}

// place counts the values that have been read.
func (e *entries) place() int64 { return e.data.count - e.data.left }

// refuse prefers the failure of an array, after which its values mean nothing.
func (e *entries) refuse(cause string, args ...any) error {
	if err := e.archive.err(); err != nil {
		return err
	}
	return e.out.Refuse(e.place(), "the matrix is damaged: "+cause, args...)
}

// add takes the next value, which stands at a row and a column.
func (e *entries) add(row, column int64) error {
	if e.out.WantsAttributes() {
		if err := e.weigh(); err != nil {
			return err
		}
	}
	isZero := e.data.isZero()
	switch {
	case uint64(row) >= uint64(e.nodes) || uint64(column) >= uint64(e.nodes):
		return e.refuse("row %d and column %d lie outside its %d of each", row, column, e.nodes)
	case !isZero || e.zeros == kept:
		e.sources, e.targets = append(e.sources, row), append(e.targets, column)
	case e.zeros != padding:
		if err := e.dropZero(row, column); err != nil {
			return err
		}
	}
	return e.flushIfDue()
}

func (e *entries) dropZero(row, column int64) error {
	// An array that has failed gives zeros.
	if e.zeros == refused && e.archive.err() == nil {
		return e.out.Refuse(e.place(), "the matrix stores a zero at row %d and column %d; "+
			"--drop-zeros data reads such entries as no edge, and --drop-zeros none as edges", row, column)
	}
	return e.out.ZeroEdge(e.place(), strconv.FormatInt(row, 10), strconv.FormatInt(column, 10))
}

// skip passes over the next value.
func (e *entries) skip() error {
	e.data.next()
	return e.flushIfDue()
}

func (e *entries) flushIfDue() error {
	if e.data.left%batchEdges != 0 {
		return nil
	}
	return e.flush()
}

func (e *entries) flush() error {
	if err := e.archive.err(); err != nil {
		return err
	}
	if e.zeros != padding { // diagonals and blocks do not overlap
		e.repeats.add(e.sources, e.targets)
	}
	err := format.Numbers(e.out, 0, 0, e.sources, e.targets)
	e.sources, e.targets = e.sources[:0], e.targets[:0]
	return err
}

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

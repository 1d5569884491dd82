package npz

import (
	"context"
	"strconv"

	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// matrix reads a whole file.
type matrix struct {
	// Layout is SciPy's name, such as csr.
	Layout string
	Names  []string
	Nodes  int64
	// DropZeros is the value of that flag. A matrix has only one column that it could name.
	DropZeros string
}

func init() { format.Register(&matrix{}) }

// batchEdges keeps a batch in the L1 and L2 caches.
const batchEdges = 1 << 11

// Read implements format.Reader.
func (m *matrix) Read(ctx context.Context, out *format.Sink) error {
	a := &archive{ctx: ctx, file: out.Source.File, names: m.Names}
	defer a.close()
	data, all := m.open(a)
	if a.err != nil {
		return a.err
	}
	out.Share = func() float64 { return float64(data.taken) / float64(max(data.count, 1)) }
	why := m.deliver(out, data, all)
	a.finish()
	if why != "" && !out.Rules.Dedupe {
		a.refuse("%s, and SciPy adds such entries up; --dedupe makes them one edge. "+
			"If they are parallel edges, save A.tocoo().row and .col as the columns of a table, and pass --node-count %d", why, m.Nodes)
	}
	for first := int64(0); first < m.Nodes && a.err == nil; first += batchEdges {
		out.Numbered(first, min(batchEdges, m.Nodes-first))
		a.fail(ctx.Err())
	}
	return a.err
}

// deliver turns the entries into edges. It returns why they may not all be different, or "".
func (m *matrix) deliver(out *format.Sink, data *array, all places) string {
	// Blocks and diagonals are filled up with zeros, and do not overlap.
	a, isPadded := data.archive, m.Layout == "bsr" || m.Layout == "dia"
	var rows, columns []int64
	seen := repeats{byColumn: m.Layout == "csc"}
	flush := func() {
		if a.err == nil {
			a.fail(format.Numbers(out, 0, 0, rows, columns))
		}
		if !isPadded {
			seen.add(rows, columns)
		}
		rows, columns = rows[:0], columns[:0]
	}
	for row, column := range all {
		value := data.next()
		if out.WantsAttributes() {
			flush()
			data.weigh(out, value)
		}
		switch isZero := data.isZero(value); {
		case a.err != nil:
			return ""
		case uint64(row) >= uint64(m.Nodes) || uint64(column) >= uint64(m.Nodes):
			a.fail(out.Refuse(data.taken, "the matrix is damaged: row %d and column %d lie outside its %d of each", row, column, m.Nodes))
		case isZero && isPadded:
		case !isZero || m.DropZeros == "none":
			rows, columns = append(rows, row), append(columns, column)
		case m.DropZeros == "":
			a.fail(out.Refuse(data.taken, "the matrix stores a zero at row %d and column %d; "+
				"--drop-zeros data reads such entries as no edge, and --drop-zeros none as edges", row, column))
		default:
			a.fail(out.ZeroEdge(data.taken, strconv.FormatInt(row, 10), strconv.FormatInt(column, 10)))
		}
		if len(rows) == batchEdges {
			flush()
		}
	}
	flush()
	return seen.check()
}

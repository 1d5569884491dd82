package npz

import (
	"iter"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// places gives the row and the column of each stored value in turn. It must not be used if the archive has failed.
type places = iter.Seq2[int64, int64]

// open checks the headers of a matrix's arrays against one another.
func (m *matrix) open(a *archive) (data *array, _ places) {
	data = a.open("data")
	if !data.isNumeric() {
		a.refuse("the matrix holds text, not numbers")
	}
	switch m.Layout {
	case "csr", "csc", "bsr":
		return data, m.compressed(a, data)
	case "coo":
		return data, coordinates(a, data)
	case "dia":
		return data, m.diagonals(a, data)
	}
	a.refuse("the sparse layout %s is not read; save A.tocsr() with scipy.sparse.save_npz", fault.Quote(m.Layout))
	return data, nil
}

const mismatch = "the matrix is damaged: the shapes of its arrays do not fit together"

// compressed reads rows of blocks. In csr a block is one entry, and csc is its transpose.
func (m *matrix) compressed(a *archive, data *array) places {
	pointers, indices := a.indices("indptr"), a.indices("indices")
	height, width, shape := int64(1), int64(1), []int64{indices.count}
	if m.Layout == "bsr" && len(data.shape) == 3 {
		height, width = data.shape[1], data.shape[2]
		shape = append(shape, height, width)
	}
	blocksFit := height > 0 && width > 0 && m.Nodes%height == 0 && m.Nodes%width == 0
	if !blocksFit || !slices.Equal(data.shape, shape) || pointers.count != m.Nodes/height+1 {
		a.refuse(mismatch)
	} else if data.fortran && indices.count > 1 && height*width > 1 {
		a.refuse("the blocks of the matrix are in Fortran order, which is not read; save A.tocsr()")
	}
	transposed := m.Layout == "csc"
	return func(yield func(row, column int64) bool) {
		start := pointers.index()
		// Like SciPy, ignore any spare room after the last entry.
		for major := int64(0); major < m.Nodes; major += height {
			end := pointers.index()
			if major == 0 && start != 0 || end < start || end > indices.count {
				a.refuse("the matrix is damaged: its indptr does not rise from 0 to the number of entries")
				return
			}
			for ; start < end; start++ {
				goesOn := true
				switch minor := indices.index(); {
				case transposed:
					goesOn = yield(minor, major)
				case len(shape) == 1 || minor < 0 || minor >= m.Nodes:
					goesOn = yield(major, minor)
				default:
					for cell := int64(0); cell < height*width && goesOn; cell++ {
						down, across := data.place(cell, height, width)
						goesOn = yield(major+down, minor*width+across)
					}
				}
				if !goesOn {
					return
				}
			}
		}
	}
}

// place finds a cell of a block, in the order that the array has.
func (a *array) place(cell, height, width int64) (row, column int64) {
	if a.fortran {
		return cell % height, cell / height
	}
	return cell / width, cell % width
}

// coordinates reads a row and a column for each entry, from two arrays or from the two rows of one.
func coordinates(a *archive, data *array) places {
	names, shape := [2]string{"row", "col"}, []int64{data.count}
	if a.has("coords") {
		names, shape = [2]string{"coords", "coords"}, []int64{2, data.count}
	}
	rows, columns := a.indices(names[0]), a.indices(names[1])
	if !slices.Equal(rows.shape, shape) || !slices.Equal(columns.shape, shape) {
		a.refuse(mismatch)
	}
	return func(yield func(row, column int64) bool) {
		if len(shape) == 2 && rows.fortran {
			columns = rows
		}
		for len(shape) == 2 && !rows.fortran && columns.taken < data.count && a.err == nil {
			columns.next()
		}
		for range data.count {
			if !yield(rows.index(), columns.index()) {
				return
			}
		}
	}
}

// diagonals reads values by diagonal and column. It passes over those outside the matrix, which are padding.
func (m *matrix) diagonals(a *archive, data *array) places {
	const mostDiagonals = 1 << 24
	stored := a.indices("offsets")
	if len(data.shape) != 2 || data.shape[0] != stored.count {
		a.refuse(mismatch)
	} else if stored.count > mostDiagonals {
		a.refuse("the matrix has more than the limit of %d diagonals; save A.tocsr()", mostDiagonals)
	}
	return func(yield func(row, column int64) bool) {
		offsets := make([]int64, stored.count)
		for i := range offsets {
			offsets[i] = stored.index()
		}
		for data.taken < data.count && a.err == nil {
			diagonal, column := data.place(data.taken, stored.count, data.shape[1])
			if row := column - offsets[diagonal]; row < 0 || row >= m.Nodes || column >= m.Nodes {
				data.next()
			} else if !yield(row, column) {
				return
			}
		}
	}
}

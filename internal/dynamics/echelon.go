package dynamics

// echelon is a basis in row echelon form, over some coordinates of longer
// vectors. It is stored by column, which makes elimination a series of dot products.
type echelon struct {
	rank int
	// coordinates has the pivot of each row in turn, and then the free coordinates.
	coordinates []int
	// columns[c] has the entries at coordinates[c] of the rows above its pivot, or of all rows.
	columns [][]uint64
	factors []uint64
}

func newEchelon(coordinates []int) *echelon {
	return &echelon{coordinates: coordinates, columns: make([][]uint64, len(coordinates)), factors: make([]uint64, len(coordinates))}
}

func (e *echelon) isFull() bool { return e.rank == len(e.coordinates) }

// add reports whether vector is independent of the basis. If so, what is new in
// it joins the basis, and replaces it at the basis's coordinates.
func (e *echelon) add(vector []uint64) bool {
	// Only rows from first to last are subtracted, which spares sparse graphs most of the work.
	first, last, pivot := 0, 0, -1
	for c, coordinate := range e.coordinates {
		left := vector[coordinate]
		if first < last {
			left = minus(left, dot(e.factors[first:last], e.columns[c][first:last]))
		}
		if c >= e.rank {
			if vector[coordinate] = left; left != 0 && pivot < 0 {
				pivot = c
			}
			continue
		}
		if e.factors[c], vector[coordinate] = left, 0; left != 0 {
			if first == last {
				first = c
			}
			last = c + 1
		}
	}
	if pivot < 0 {
		return false
	}
	e.coordinates[e.rank], e.coordinates[pivot] = e.coordinates[pivot], e.coordinates[e.rank]
	e.columns[e.rank], e.columns[pivot] = e.columns[pivot], e.columns[e.rank]
	scale := inverse(vector[e.coordinates[e.rank]])
	e.rank++
	for c := e.rank; c < len(e.coordinates); c++ {
		e.columns[c] = append(e.columns[c], times(scale, vector[e.coordinates[c]]))
	}
	return true
}

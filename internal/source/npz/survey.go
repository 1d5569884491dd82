// Package npz reads the sparse adjacency matrices that scipy.sparse.save_npz
// writes: a zip archive of NumPy arrays, which are streamed side by side.
//
// Each stored entry that is not zero is an edge from its row to its column.
package npz

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// Format is SciPy's sparse matrix. It takes any archive of arrays, to say what is wrong with the others.
var Format = format.Format{Name: "npz", Binary: true, Weighted: true, Survey: survey, Recognises: func(probe *format.Probe) bool {
	isOther := func(name string) bool { return !strings.HasSuffix(name, arraySuffix) }
	return len(probe.Members) > 0 && !slices.ContainsFunc(probe.Members, isOther)
}}

func survey(ctx context.Context, probe *format.Probe) (found format.Survey, err error) {
	file := probe.File
	if probe.Members == nil {
		return found, fault.New(file.Path, "the file is not a zip archive of arrays, as scipy.sparse.save_npz writes")
	}
	a := &archive{ctx: ctx, file: file}
	defer a.close()
	for _, name := range probe.Members {
		a.names = append(a.names, strings.TrimSuffix(name, arraySuffix))
	}
	if !a.has("format") || !a.has("shape") || !a.has("data") {
		a.refuseOtherArrays()
	}
	m := &matrix{Names: a.names, DropZeros: probe.Options.Columns.Weight}
	m.Layout = strings.ReplaceAll(string(a.open("format").next()), "\x00", "") // a word of ASCII, as bytes or in UTF-32
	m.Nodes = a.side()
	a.finish()
	split := format.Split{Source: textstream.Source{File: file}, Reader: m, Unit: "entry", Literal: true}
	a.fail((&format.Sink{Split: split}).CheckDeclared(0, m.Nodes))
	data, _ := m.open(a)
	split.Rows = 1 + data.count + m.Nodes
	return format.Survey{
		Splits: []format.Split{split}, Types: []tablefile.Type{tablefile.Int64}, MostNodes: m.Nodes,
		Notices: []string{"reading a sparse adjacency matrix, with edges from row to column and nodes numbered from 0"},
		Details: []string{
			"layout: " + m.Layout, fmt.Sprint("nodes: ", m.Nodes), fmt.Sprint("stored entries: ", data.count), "values: " + data.descr,
		},
	}, a.err
}

// side returns the number of rows of a square matrix.
func (a *archive) side() int64 {
	shape := a.indices("shape")
	if shape.count != 2 {
		a.refuse("the sparse array has %d dimensions, and an adjacency matrix has 2", shape.count)
	}
	rows, columns := shape.index(), shape.index()
	if rows != columns {
		a.refuse("the matrix has %d rows and %d columns, and an adjacency matrix is square. "+
			"If they number the same nodes, resize it with A.resize(n, n); if they are the sides of a bipartite graph, "+
			"save scipy.sparse.bmat([[None, A], [0 * A.T, None]]) after eliminate_zeros()", rows, columns)
	}
	return rows
}

// refuseOtherArrays knows the two usual ways in which graphs are saved with numpy.savez.
func (a *archive) refuseOtherArrays() {
	advice := `save an adjacency matrix with scipy.sparse.save_npz(NEW_PATH, scipy.sparse.csr_array(z[NAME])), ` +
		`or two columns of ids with numpy.savetxt(NEW_PATH, z[NAME], fmt="%d")`
	for _, p := range []string{"", "adj_", "adj_matrix."} {
		if a.has(p + "indptr") {
			advice = fmt.Sprintf("save it with scipy.sparse.save_npz(NEW_PATH, scipy.sparse.csr_array((z[%q], z[%q], z[%q]), shape=z[%q]))",
				p+"data", p+"indices", p+"indptr", p+"shape")
		}
	}
	if a.has("edge_index") {
		advice = `save its edges with numpy.savetxt(NEW_PATH, z["edge_index"].T, fmt="%d")`
	}
	a.refuse("this NumPy .npz is not a SciPy sparse matrix (its arrays: %s); after z = numpy.load(PATH), %s", fault.List(a.names), advice)
}

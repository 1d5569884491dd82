package graphfile

import (
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
)

// MatrixMarket is a banner, a line of sizes, and the entries of a matrix: by their coordinates, or all of them column by column.
var MatrixMarket = define(kind{
	name: "mtx", synonyms: []string{"matrixmarket", "matrix-market"},
	recognises: matches(`(?i)^\s*%%?MatrixMarket\s`), parse: parseMatrixMarket,
})

type marketParser struct {
	*document
	dense, symmetric bool
	// skew matrices leave their diagonal out. Their values are no weights, nor are complex ones.
	skew, unweighted bool
	// row and column are those of the next entry of a dense matrix.
	row, column int64
}

func parseMatrixMarket(d *document) {
	p := marketParser{document: d}
	sizes, atEntry := p.readHeader()
	entries, read := p.declareSize(sizes), int64(0)
	for ; atEntry || d.nextRow(textfile.Blanks, "%"); atEntry = false {
		fields := d.rows.Fields
		switch {
		case d.rows.Comment != "":
			continue
		case read == entries:
			d.refuse("the file has more than the %d entries that it declares", entries)
		case p.dense:
			p.readCell(fields)
		default:
			d.declared(fields[0])
			d.declared(wordAt(fields, 1))
			p.weighEntry(wordAt(fields, 2))
			d.edge(fields[0], wordAt(fields, 1), p.symmetric)
		}
		read++
	}
	if read != entries {
		d.refuseCount("entries", entries, read, "its line of sizes")
	}
}

// readHeader reads up to the first row. That is an entry already if it is not the size of a graph and a comment
// is, as in many files of the Network Repository. The count of entries checks either reading.
func (p *marketParser) readHeader() (sizes []int64, atEntry bool) {
	var commented []int64
	for p.nextRow(textfile.Blanks, "%") {
		if p.rows.Comment == "" {
			sizes = textfile.WholeNumbers(p.rows.Fields)
			isSize := len(sizes) == 3 && sizes[0] == sizes[1] && sizes[0] != 1 // "1 1 w" is often the first entry
			if isSize || p.dense || commented == nil {
				return sizes, false
			}
			return commented, true
		}
		words := strings.Fields(strings.ToLower(strings.TrimLeft(p.rows.Comment, "%")))
		if numbers := textfile.WholeNumbers(words); len(numbers) == 3 {
			commented = numbers
		}
		if wordAt(words, 0) == "matrixmarket" {
			says := setOf(words)
			p.dense, p.skew = says["array"], says["skew-symmetric"]
			p.symmetric = p.skew || says["symmetric"] || says["hermitian"]
			p.unweighted = p.skew || says["complex"]
		}
	}
	p.refuse("the file has no line of sizes: it is cut short")
	return nil, false
}

// declareSize returns the number of entries that are due.
func (p *marketParser) declareSize(sizes []int64) int64 {
	if want := map[bool]int{false: 3, true: 2}[p.dense]; len(sizes) != want {
		p.refuse("the size line should be %d whole numbers", want)
		return 0
	}
	if sizes[0] != sizes[1] {
		p.refuse("the matrix is %d by %d; an adjacency matrix is square", sizes[0], sizes[1])
	}
	p.nodes = sizes[0]
	p.declareNodes()
	if p.unweighted {
		p.out.Lose("the values of a complex or skew-symmetric matrix")
	}
	switch {
	case !p.dense:
		return sizes[2]
	case p.skew:
		p.row = 1
		return p.nodes * (p.nodes - 1) / 2
	case p.symmetric:
		return p.nodes * (p.nodes + 1) / 2
	}
	return p.nodes * p.nodes
}

func (p *marketParser) weighEntry(value string) {
	if !p.unweighted {
		p.weigh(value)
	}
}

// readCell goes down each column, from the diagonal if the matrix is symmetric.
func (p *marketParser) readCell(fields []string) {
	cell := fields[0]
	if filled, _ := isFilled(cell); !filled && len(fields) > 1 { // an imaginary part
		cell = fields[1]
	}
	if p.isEdge(cell) {
		p.weighEntry(cell)
		p.numberedEdge(p.row, p.column, p.symmetric)
	}
	p.row++
	if p.row == p.nodes {
		p.row, p.column = 0, p.column+1
		if p.symmetric {
			p.row = p.column
		}
		if p.skew {
			p.row++
		}
	}
}

package graphfile

import (
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
)

type marketParser struct {
	*document
	dense, symmetric bool
	// skew matrices leave their diagonal out.
	skew                bool
	size, entries, read int64
	row, column         int64 // of the next entry of a dense matrix
	// commented is a size line that stands in a comment, as in many files of the Network Repository.
	commented []int64
}

func parseMatrixMarket(d *document) error {
	p := marketParser{document: d, size: -1}
	err := d.eachRow(textfile.Blanks, "%", func(rows *textfile.Rows) error {
		switch {
		case rows.Comment != "":
			p.readComment(strings.Fields(strings.ToLower(strings.TrimLeft(rows.Comment, "%"))))
			return nil
		case p.size < 0:
			return p.readFirstRow()
		}
		return p.readEntry()
	})
	if err == nil && (p.size < 0 || p.read != p.entries) {
		return d.Refuse(d.rows.Number, "the file declares %d entries and has %d: it is cut short or damaged", p.entries, p.read)
	}
	return err
}

func (p *marketParser) readComment(words []string) {
	if numbers := textfile.WholeNumbers(words); len(numbers) == 3 {
		p.commented = numbers
	}
	if slices.Index(words, "matrixmarket") == 0 && p.size < 0 {
		p.dense, p.skew = slices.Contains(words, "array"), slices.Contains(words, "skew-symmetric")
		p.symmetric = p.skew || slices.Contains(words, "symmetric") || slices.Contains(words, "hermitian")
		if p.unweighted = p.skew || slices.Contains(words, "complex"); p.unweighted {
			p.Lose("the values of a complex or skew-symmetric matrix")
		}
	}
}

// readFirstRow goes by a comment only if the row is not the size of a graph. The count of entries checks either.
func (p *marketParser) readFirstRow() error {
	numbers := textfile.WholeNumbers(p.rows.Fields)
	isSize := len(numbers) == 3 && numbers[0] == numbers[1] && numbers[0] != 1 // "1 1 w" is often the first entry
	if isSize || p.dense || p.commented == nil {
		return p.setSize(numbers)
	}
	if err := p.setSize(p.commented); err != nil {
		return err
	}
	return p.readEntry()
}

func (p *marketParser) setSize(numbers []int64) error {
	if want := map[bool]int{false: 3, true: 2}[p.dense]; len(numbers) != want {
		return p.rows.Refuse("the size line should be %d whole numbers", want)
	}
	if numbers[0] != numbers[1] {
		return p.rows.Refuse("the matrix is %d by %d; an adjacency matrix is square", numbers[0], numbers[1])
	}
	switch p.size = numbers[0]; {
	case !p.dense:
		p.entries = numbers[2]
	case p.skew:
		p.entries, p.row = p.size*(p.size-1)/2, 1
	case p.symmetric:
		p.entries = p.size * (p.size + 1) / 2
	default:
		p.entries = p.size * p.size
	}
	return p.declareNumbered(p.size, p.rows.Line)
}

func (p *marketParser) readEntry() error {
	p.read++
	if p.read > p.entries {
		return p.rows.Refuse("the file has more than the %d entries that it declares", p.entries)
	}
	fields := p.rows.Fields
	if p.dense {
		return p.readCell(fields)
	}
	var entry [3]string // two indices and perhaps a weight
	copy(entry[:], fields)
	for _, end := range entry[:2] {
		if !isNumbered(end, p.size) {
			return p.rows.Refuse("index %s is not from 1 to %d", fault.Quote(end), p.size)
		}
	}
	p.weigh(p.rows.Line, entry[2])
	return p.Edge(p.rows.Line, entry[0], entry[1], p.symmetric)
}

// readCell goes down each column, from the diagonal if the matrix is symmetric.
func (p *marketParser) readCell(fields []string) error {
	cell := fields[0]
	if filled, _ := isFilled(cell); !filled && len(fields) > 1 { // an imaginary part
		cell = fields[1]
	}
	err := p.matrixCell(p.rows.Line, cell, p.row, p.column, p.symmetric)
	p.row++
	if p.row == p.size {
		p.row, p.column = 0, p.column+1
		if p.symmetric {
			p.row = p.column
		}
		if p.skew {
			p.row++
		}
	}
	return err
}

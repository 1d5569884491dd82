package graphfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
)

type marketParser struct {
	*document
	rows             *textfile.Rows
	dense, symmetric bool
	// skew matrices leave their diagonal out.
	skew                bool
	size, entries, read int64
	row, column         int64 // of the next entry of a dense matrix
}

func parseMatrixMarket(d *document) error {
	rows, err := d.rows(textfile.Blanks, "%")
	if err != nil {
		return err
	}
	p := marketParser{document: d, rows: rows, size: -1}
	err = format.UntilEOF(func() error {
		switch err := rows.Next(); {
		case err != nil:
			return err
		case rows.Comment != "":
			p.readBanner(strings.Fields(strings.ToLower(rows.Comment)))
			return nil
		case p.size < 0:
			return p.readSize()
		}
		return p.readEntry()
	})
	if err == nil && (p.size < 0 || p.read != p.entries) {
		return d.Refuse(rows.Number, "the file declares %d entries and has %d: it is cut short or damaged", p.entries, p.read)
	}
	return err
}

func (p *marketParser) readBanner(words []string) {
	if strings.TrimLeft(words[0], "%") == "matrixmarket" && p.size < 0 {
		p.dense, p.skew = slices.Contains(words, "array"), slices.Contains(words, "skew-symmetric")
		p.symmetric = p.skew || slices.Contains(words, "symmetric") || slices.Contains(words, "hermitian")
		if p.unweighted = p.skew || slices.Contains(words, "complex"); p.unweighted {
			p.Lose("the values of a complex or skew-symmetric matrix")
		}
	}
}

func (p *marketParser) readSize() error {
	var numbers []int64
	for _, field := range p.rows.Fields {
		if n, err := strconv.ParseInt(field, 10, 64); err == nil && n >= 0 {
			numbers = append(numbers, n)
		}
	}
	if want := map[bool]int{false: 3, true: 2}[p.dense]; len(numbers) != want || len(p.rows.Fields) != want {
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
	if p.read++; p.read > p.entries {
		return p.rows.Refuse("the file has more than the %d entries that it declares", p.entries)
	}
	fields := p.rows.Fields
	if p.dense {
		return p.readCell(fields)
	}
	ends := append(fields, "")[:2]
	for _, end := range ends {
		if n, isInteger := ids.Parse(end); !isInteger || n.Bits < 1 || n.Bits > uint64(p.size) {
			return p.rows.Refuse("index %s is not from 1 to %d", fault.Quote(end), p.size)
		}
	}
	if len(fields) > 2 {
		p.weigh(p.rows.Line, fields[2])
	} else {
		p.weigh(p.rows.Line, "")
	}
	return p.Edge(p.rows.Line, ends[0], ends[1], p.symmetric)
}

// readCell goes down each column, from the diagonal if the matrix is symmetric.
func (p *marketParser) readCell(fields []string) error {
	cell := fields[0]
	if filled, _ := isFilled(cell); !filled && len(fields) > 1 { // an imaginary part
		cell = fields[1]
	}
	err := p.matrixCell(p.rows.Line, cell, p.row, p.column, p.symmetric)
	if p.row++; p.row == p.size {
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

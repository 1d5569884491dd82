package graphfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
)

// MatrixLayout says where the names of an adjacency matrix are. Without any,
// nodes are numbered from 1.
type MatrixLayout struct {
	Preamble              int64 // lines of title
	ColumnNames, RowNames bool
	// Corner means that the row of column names starts with a cell above the row names.
	Corner bool
}

// isFilled reports whether a cell stands for an edge, and whether it is valid.
func isFilled(cell string) (filled, valid bool) {
	switch strings.ToLower(cell) {
	case "", "0", "-", ".", "false":
		return false, true
	case "1", "true", "x":
		return true, true
	}
	value, _ := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return value != 0, edgebatch.IsNumber(cell)
}

// cell adds an edge unless the cell is zero or empty.
func (d *document) cell(line int64, cell string, ends func() (source, target string), undirected bool) error {
	filled, valid := isFilled(cell)
	if !valid && !d.Skip() {
		return d.Refuse(line, "cell %s is not a number; --skip-invalid leaves such cells out", fault.Quote(cell))
	}
	if !valid || !filled {
		return nil
	}
	d.weigh(line, cell)
	source, target := ends()
	return d.Edge(line, source, target, undirected)
}

// matrixCell is cell for numbered nodes, with row and column from 0.
func (d *document) matrixCell(line int64, cell string, row, column int64, undirected bool) error {
	return d.cell(line, cell, func() (string, string) { return strconv.FormatInt(row+1, 10), strconv.FormatInt(column+1, 10) }, undirected)
}

type matrixParser struct {
	*document
	columns []string
	read    int // rows
	// Edges wait for all rows where a column takes its name from one: if it has none, or R may have changed it.
	waits    []bool
	rowNames []string
	waiting  [][2]int
	// weights are those of the waiting edges, if they are wanted.
	weights []string
}

func parseMatrix(d *document) error {
	p := matrixParser{document: d}
	err := d.eachRow(d.Delimiter, d.Comments, func(rows *textfile.Rows) error {
		if rows.Comment != "" || rows.Line <= d.Layout.Preamble {
			return nil
		}
		if p.columns == nil {
			if err := p.nameColumns(); err != nil || d.Layout.ColumnNames {
				return err
			}
		}
		return p.readRow()
	})
	if err != nil {
		return err
	}
	if p.read != len(p.columns) && (!d.Layout.ColumnNames || !d.Layout.RowNames) {
		return d.Refuse(d.rows.Number, "the matrix has %d rows and %d columns; without names on both it must be square", p.read, len(p.columns))
	}
	return p.addWaiting()
}

func (p *matrixParser) addWaiting() error {
	names, unclear := p.rowNames, ""
	if p.Layout.ColumnNames {
		if names, unclear = restoreNames(p.columns, p.rowNames); unclear != "" {
			return p.Refuse(0, "column %s may be R's spelling of more than one row's name; read and write the matrix with check.names = FALSE", fault.Quote(unclear))
		}
		for column, name := range names {
			// A glance may have missed the row.
			if p.waits[column] && (!p.Glancing() || name != p.columns[column]) {
				if err := p.Node(p.rows.Number, name, ""); err != nil {
					return err
				}
			}
		}
	}
	for i, ends := range p.waiting {
		if p.Glancing() && p.Layout.ColumnNames && names[ends[1]] == p.columns[ends[1]] {
			continue
		}
		if p.weights != nil {
			p.weigh(p.rows.Number, p.weights[i])
		}
		if err := p.Edge(p.rows.Number, p.rowNames[ends[0]], names[ends[1]], false); err != nil {
			return err
		}
	}
	return nil
}

func (p *matrixParser) nameColumns() error {
	fields := withoutEmptyTail(p.rows.Fields)
	if p.Layout.Corner || p.Layout.RowNames && !p.Layout.ColumnNames {
		fields = fields[1:]
	}
	p.columns, p.waits = make([]string, len(fields)), make([]bool, len(fields))
	seen := map[string]bool{}
	for i, field := range fields {
		p.waits[i] = p.Layout.RowNames && (!p.Layout.ColumnNames || changedRName.MatchString(field))
		p.columns[i] = strconv.Itoa(i + 1)
		if p.Layout.ColumnNames {
			p.columns[i] = strings.Clone(field)
		} else if p.Layout.RowNames {
			continue
		}
		if seen[p.columns[i]] {
			return p.rows.Refuse("two columns are named %s", fault.Quote(field))
		}
		seen[p.columns[i]] = true
		if p.waits[i] {
			continue
		}
		if err := p.Node(p.rows.Line, p.columns[i], ""); err != nil {
			return err
		}
	}
	return nil
}

func withoutEmptyTail(fields []string) []string {
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}

func (p *matrixParser) readRow() error {
	cells, line, source := p.rows.Fields, p.rows.Line, ""
	switch {
	case p.Layout.RowNames:
		source, cells = cells[0], cells[1:]
		if err := p.Node(line, source, ""); err != nil {
			return err
		}
	case p.read < len(p.columns):
		source = p.columns[p.read]
	default:
		return p.rows.Refuse("the matrix has more rows than its %d columns; without names on both it must be square", len(p.columns))
	}
	if len(cells) < len(p.columns) || len(withoutEmptyTail(cells)) > len(p.columns) {
		return p.rows.Refuse("the row has %d cells, and the matrix %d columns", len(cells), len(p.columns))
	}
	if p.Layout.RowNames {
		p.rowNames = append(p.rowNames, strings.Clone(source))
	}
	for column, cell := range cells[:len(p.columns)] {
		if filled, valid := isFilled(cell); p.waits[column] && filled && valid {
			p.waiting = append(p.waiting, [2]int{p.read, column})
			if p.WantsAttributes() {
				p.weights = append(p.weights, strings.Clone(cell))
			}
		} else if err := p.cell(line, cell, func() (string, string) { return source, p.columns[column] }, false); err != nil {
			return err
		}
	}
	p.read++
	return nil
}

func allCells(fields []string) bool {
	return !slices.ContainsFunc(fields, func(cell string) bool {
		_, valid := isFilled(cell)
		return !valid && !edgebatch.IsNullWord(cell)
	})
}

// R's read.csv changes the names of columns but not those of rows: 101 becomes
// X101, and IL-1 becomes IL.1. Columns without names become V1, V2 and so on.

var (
	notInRName   = regexp.MustCompile(`[^\pL\d._]`)
	startsRName  = regexp.MustCompile(`^(\pL|\.(\D|$))`)
	changedRName = regexp.MustCompile(`\.|^X(\PL|$)|^V\d+$`)
)

// rNames returns what R may have made of a name.
func rNames(name string) []string {
	if startsRName.MatchString(name) {
		return []string{notInRName.ReplaceAllString(name, ".")}
	}
	return []string{"X" + notInRName.ReplaceAllString(name, "."), "V" + name}
}

// restoreNames gives each column that has no row the name of the row that R made it from, if there is one.
// It returns a column that two rows have a claim to, or "".
func restoreNames(columns, rows []string) (restored []string, unclear string) {
	isColumn, isRow, origins := map[string]bool{}, map[string]bool{}, map[string][]string{}
	for _, column := range columns {
		isColumn[column] = true
	}
	for _, row := range rows {
		if !isColumn[row] && !isRow[row] {
			for _, changed := range rNames(row) {
				origins[changed] = append(origins[changed], row)
			}
		}
		isRow[row] = true
	}
	restored = slices.Clone(columns)
	for i, column := range columns {
		switch from := origins[column]; {
		case len(from) == 1 && !isRow[column]:
			restored[i] = from[0]
		case len(from) > 0:
			unclear = column
		}
	}
	return restored, unclear
}

package graphfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
)

// Matrix is an adjacency matrix in a table of text. Without --input-format, Table tells it from an edge list.
var Matrix = define(kind{name: "matrix", survey: surveyMatrix, parse: parseMatrix})

// matrixLayout says where the names of an adjacency matrix are. Without any, nodes are numbered from 1.
type matrixLayout struct {
	Preamble              int64 // lines of title
	ColumnNames, RowNames bool
	// Corner means that the top row starts with a cell that belongs to no column: the name of that row, or one above those names.
	Corner bool
}

func surveyMatrix(probe *format.Probe, settings *reader, _ *format.Survey) error {
	sample, err := textfile.TakeSample(probe.Head, textfile.Options{Options: probe.Options})
	settings.follow(sample)
	settings.Layout, _ = judgeMatrix(sample)
	settings.SkipLines = max(settings.SkipLines, settings.Layout.Preamble)
	return err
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

// isEdge reports whether a cell is neither zero nor empty.
func (d *document) isEdge(cell string) bool {
	filled, valid := isFilled(cell)
	if !valid && !d.out.Skip() {
		d.refuse("cell %s is not a number; --skip-invalid leaves such cells out", fault.Quote(cell))
	}
	return filled && valid
}

// numberedEdge adds the edge of a cell, by its row and column from 0.
func (d *document) numberedEdge(row, column int64, undirected bool) {
	d.edge(strconv.FormatInt(row+1, 10), strconv.FormatInt(column+1, 10), undirected)
}

func parseMatrix(d *document) {
	names, unseen := columnNames(d)
	for column, name := range names {
		if !unseen[column] {
			d.node(name, "")
		}
	}
	d.rewind()
	rows, isHeader := 0, d.Layout.ColumnNames
	for cells := range d.tableRows() {
		if isHeader {
			isHeader = false
			continue
		}
		source := wordAt(names, rows)
		if d.Layout.RowNames {
			source, cells = cells[0], cells[1:]
			d.node(source, "")
		} else if rows == len(names) {
			d.refuse("the matrix has more rows than its %d columns; without names on both it must be square", len(names))
		}
		if len(cells) < len(names) || len(withoutEmptyTail(cells)) > len(names) {
			d.refuse("the row has %d cells, and the matrix %d columns", len(cells), len(names))
			return
		}
		for column, name := range names {
			if d.isEdge(cells[column]) && !unseen[column] {
				d.weigh(cells[column])
				d.edge(source, name, false)
			}
		}
		rows++
	}
	if rows != len(names) && (!d.Layout.ColumnNames || !d.Layout.RowNames) {
		d.refuse("the matrix has %d rows and %d columns; without names on both it must be square", rows, len(names))
	}
}

// columnNames reads the top row. A column takes its name from a row if it has none, or if R may have changed it, and
// then all rows are read. unseen marks the columns whose row was not found, which may lie past the head of a glance.
func columnNames(d *document) (names []string, unseen []bool) {
	var rowNames []string
	layout, topLine := d.Layout, int64(0)
	for fields := range d.tableRows() {
		if topLine != 0 || !layout.ColumnNames {
			rowNames = append(rowNames, strings.Clone(fields[0]))
		}
		if topLine != 0 {
			continue
		}
		names, topLine = textfile.CloneAll(withoutEmptyTail(fields)), d.line
		if layout.Corner {
			names = names[1:]
		}
		if !layout.RowNames || layout.ColumnNames && !slices.ContainsFunc(names, changedRName.MatchString) {
			break
		}
	}
	d.line = topLine
	restored, unclear := restoreNames(names, rowNames)
	unseen = make([]bool, len(names))
	for column, name := range names {
		switch {
		case layout.ColumnNames:
			names[column] = restored[column]
			unseen[column] = d.out.Glancing() && layout.RowNames && restored[column] == name && changedRName.MatchString(name)
		case layout.RowNames:
			names[column], unseen[column] = wordAt(rowNames, column), column >= len(rowNames)
		default:
			names[column] = strconv.Itoa(column + 1)
		}
	}
	if twice, found := repeated(names); found && layout.ColumnNames {
		d.refuse("two columns are named %s", fault.Quote(twice))
	} else if unclear != "" && layout.ColumnNames {
		d.refuse("column %s may be R's spelling of more than one row's name; read and write the matrix with check.names = FALSE",
			fault.Quote(unclear))
	}
	return names, unseen
}

// repeated finds a name that stands more than once.
func repeated(names []string) (_ string, found bool) {
	sorted := slices.Sorted(slices.Values(names))
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == sorted[i-1] {
			return sorted[i], true
		}
	}
	return "", false
}

func setOf(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}

func withoutEmptyTail(fields []string) []string {
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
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
	isColumn, isRow, origins := setOf(columns), setOf(rows), map[string][]string{}
	for row := range isRow {
		for _, changed := range rNames(row) {
			if !isColumn[row] {
				origins[changed] = append(origins[changed], row)
			}
		}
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

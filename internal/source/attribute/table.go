package attribute

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// Column is an attribute that has a value somewhere.
type Column struct {
	Name string
	Kind Kind
	// Guessed means that no value had a declared type.
	Guessed bool
}

// Cell is a value that is not missing, in the usual spelling of its column's kind:
// true or false, a canonical integer, a float with a point or one of those without digits, or any text.
type Cell struct {
	Column int
	Text   string
}

// Table holds rows, each with the number of its owner. The zero value is empty.
type Table struct {
	// Columns are in order of name. Seal sets them.
	Columns []Column

	numbers map[string]int
	seen    []seenColumn
	rows    []storedRow
	text    ids.Arena
	packed  []byte
	// added counts the calls of Add, and nameBytes is the memory of the columns.
	added, nameBytes int64
}

type seenColumn struct {
	name     string
	looks    looks
	declared bool
	// lastRow is the last that had the column. place is where it stands in Columns.
	lastRow int64
	place   int
}

// storedRow has the number of the column, the kind, the length and the text of each value.
type storedRow struct {
	owner  uint32
	packed string
}

// Add stores a row for each of some owners. The second field of one name goes to a column with _2 after it.
func (t *Table) Add(row *Row, owners []uint32) {
	if len(owners) == 0 {
		return
	}
	t.added++
	t.packed = t.packed[:0]
	for _, field := range row.Fields {
		number := t.columnFor(field.Name)
		if field.Kind != Missing {
			column := &t.seen[number]
			column.declared = column.declared || field.Kind <= Text
			if column.looks&likeText == 0 {
				column.looks |= looksOf(field.Kind, field.Text)
			}
			t.packed = append(binary.AppendUvarint(t.packed, uint64(number)), byte(field.Kind))
			t.packed = append(binary.AppendUvarint(t.packed, uint64(len(field.Text))), field.Text...)
		}
	}
	if len(t.packed) == 0 {
		return
	}
	packed := ids.Keep(&t.text, ids.View(t.packed))
	for _, owner := range owners {
		t.rows = append(t.rows, storedRow{owner, packed})
	}
}

func (t *Table) columnFor(name string) int {
	if t.numbers == nil {
		t.numbers = map[string]int{}
	}
	name = cmp.Or(name, "unnamed")
	for free, copies := name, 2; ; free, copies = name+"_"+strconv.Itoa(copies), copies+1 {
		number, known := t.numbers[free]
		if !known {
			const columnBytes = 256
			number, free = len(t.seen), strings.Clone(free)
			t.numbers[free], t.seen = number, append(t.seen, seenColumn{name: free})
			t.nameBytes += columnBytes + int64(len(free))
		}
		if t.seen[number].lastRow != t.added {
			t.seen[number].lastRow = t.added
			return number
		}
	}
}

// RowBytes is what a row takes besides its text, with room for the list of rows to be copied as it grows.
const RowBytes = 56

// Bytes is the memory that the table takes.
func (t *Table) Bytes() int64 { return t.text.Used() + RowBytes*int64(len(t.rows)) + t.nameBytes }

// Seal ends the adding. It decides the types, and sorts the rows by owner and then by their values.
func (t *Table) Seal() {
	for _, column := range t.seen {
		if column.looks != 0 {
			t.Columns = append(t.Columns, Column{column.name, column.looks.kind(), !column.declared})
		}
	}
	slices.SortFunc(t.Columns, func(a, b Column) int { return cmp.Compare(a.Name, b.Name) })
	for place, column := range t.Columns {
		t.seen[t.numbers[column.Name]].place = place
	}
	var first, second []Cell
	slices.SortFunc(t.rows, func(a, b storedRow) int {
		if a.owner != b.owner || a.packed == b.packed {
			return cmp.Compare(a.owner, b.owner)
		}
		first, second = t.unpack(first[:0], a.packed), t.unpack(second[:0], b.packed)
		for i := range min(len(first), len(second)) {
			if order := t.Compare(first[i], second[i]); order != 0 {
				return order
			}
		}
		return cmp.Compare(len(second), len(first)) // a missing value comes last
	})
}

// Len returns the number of rows.
func (t *Table) Len() int { return len(t.rows) }

// Owner returns that of a row.
func (t *Table) Owner(row int) uint32 { return t.rows[row].owner }

// AppendCells appends the values of a row, in order of column.
func (t *Table) AppendCells(cells []Cell, row int) []Cell { return t.unpack(cells, t.rows[row].packed) }

func (t *Table) unpack(cells []Cell, packed string) []Cell {
	start := len(cells)
	for packed != "" {
		var number, size int
		number, packed = cutNumber(packed)
		kind, place := Kind(packed[0]), t.seen[number].place
		size, packed = cutNumber(packed[1:])
		if text, isThere := spellAs(t.Columns[place].Kind, kind, packed[:size]); isThere {
			cells = append(cells, Cell{place, text})
		}
		packed = packed[size:]
	}
	slices.SortFunc(cells[start:], func(a, b Cell) int { return cmp.Compare(a.Column, b.Column) })
	return cells
}

func cutNumber(packed string) (number int, rest string) {
	n, size := binary.Uvarint([]byte(packed[:min(len(packed), binary.MaxVarintLen64)]))
	return int(n), packed[size:]
}

// Compare orders cells by column, and then numbers by value and others by their bytes.
func (t *Table) Compare(a, b Cell) int {
	if a.Column != b.Column {
		return cmp.Compare(a.Column, b.Column)
	}
	order := 0
	switch t.Columns[a.Column].Kind { // Seal has seen that the numbers parse
	case Integer:
		x, _ := strconv.ParseInt(a.Text, 10, 64)
		y, _ := strconv.ParseInt(b.Text, 10, 64)
		order = cmp.Compare(x, y)
	case Float:
		x, _ := strconv.ParseFloat(a.Text, 64)
		y, _ := strconv.ParseFloat(b.Text, 64)
		order = cmp.Compare(-y, -x) // NaN comes last
	}
	return cmp.Or(order, cmp.Compare(a.Text, b.Text))
}

package export

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
)

// reserved has names, in lower case, that an attribute of the input cannot keep.
// Each comes with those of our columns that such an attribute may merely repeat.
type reserved map[string][]int

// renamedPrefix goes before a name that is taken, as often as it takes.
const renamedPrefix = "input_"

// schema puts our columns and the input's together, for nodes or for edges.
type schema struct {
	dialect
	noun       string
	own, given []attribute.Column
	reserved   reserved
	// twins has, for each given column, those of ours that it has not been seen to differ from.
	twins [][]int
	// columns are own and then given, under the names that are written.
	columns []attribute.Column
	// quoted and withNaN are the columns with values that the format cannot hold.
	quoted, withNaN map[string]bool
}

func newSchema(d dialect, noun string, own, given []attribute.Column, special ...reserved) *schema {
	s := &schema{
		dialect: d, noun: noun, own: own, given: given,
		reserved: reserved{}, quoted: map[string]bool{}, withNaN: map[string]bool{},
	}
	for i, column := range own {
		s.reserved[column.Name] = []int{i}
	}
	for _, names := range special {
		maps.Copy(s.reserved, names)
	}
	for _, column := range given {
		s.twins = append(s.twins, slices.DeleteFunc(slices.Clone(s.reserved[strings.ToLower(column.Name)]), func(twin int) bool {
			return own[twin].Kind == attribute.Text && column.Kind != attribute.Text && !column.Guessed // it would lose its type
		}))
	}
	return s
}

func (s *schema) mayHaveTwins() bool {
	return slices.ContainsFunc(s.twins, func(twins []int) bool { return len(twins) > 0 })
}

// compare takes the cells of one node or edge.
func (s *schema) compare(own, given []attribute.Cell) {
	for _, cell := range given {
		s.twins[cell.Column] = slices.DeleteFunc(s.twins[cell.Column], func(twin int) bool {
			ours := textOf(own, twin)
			if s.own[twin].Kind == attribute.Boolean && cell.Text == gmlWords[ours] {
				return false
			}
			return cell.Text != ours && strings.TrimSpace(cell.Text) != ours // XML's labels lose their indentation
		})
	}
}

// name follows the comparing. A column that only repeats one of ours is left out, as are those of ours that are unused.
func (s *schema) name(told *notices, unused ...int) {
	s.columns = slices.Concat(s.own, s.given)
	for _, column := range unused {
		s.columns[column].Name = ""
	}
	taken := map[string]bool{}
	claim := func(name string) bool {
		_, isReserved := s.reserved[strings.ToLower(name)]
		if s.foldsCase {
			name = strings.ToLower(name)
		}
		isFree := !isReserved && !taken[name]
		taken[name] = true
		return isFree
	}
	// Those that can keep their names go first, lest another take one.
	var waiting []int
	named := s.columns[len(s.own):]
	for i, column := range s.given {
		if len(s.twins[i]) > 0 {
			named[i].Name = ""
		} else if named[i].Name = s.allowed(column.Name); named[i].Name != column.Name || !claim(column.Name) {
			waiting = append(waiting, i)
		}
	}
	var changes []string
	for _, i := range waiting {
		for !claim(named[i].Name) {
			named[i].Name = renamedPrefix + named[i].Name
		}
		changes = append(changes, fmt.Sprintf("%s is written as %s", fault.Quote(s.given[i].Name), fault.Quote(named[i].Name)))
	}
	if len(changes) > 0 {
		told.add("the input's %s attributes have names that are taken or not allowed: %s", s.noun, strings.Join(changes, ", "))
	}
}

func (s *schema) allowed(name string) string {
	if s.spell != nil {
		return s.spell(name)
	}
	return holdable(name)
}

// appendCells appends what is to be written of one node or edge.
func (s *schema) appendCells(cells, own, given []attribute.Cell) []attribute.Cell {
	for _, cell := range own {
		if s.columns[cell.Column].Name != "" {
			cells = append(cells, cell)
		}
	}
	for _, cell := range given {
		cell.Column += len(s.own)
		switch column := s.columns[cell.Column]; {
		case column.Name == "":
			continue
		case column.Kind == attribute.Float && cell.Text == attribute.NaN && s.lacksNaN:
			s.withNaN[column.Name] = true
			continue
		case column.Kind == attribute.Text && !canHold(cell.Text):
			s.quoted[column.Name], cell.Text = true, strconv.Quote(cell.Text)
		}
		cells = append(cells, cell)
	}
	return cells
}

// tellOfValues follows the writing.
func (s *schema) tellOfValues(told *notices) {
	if len(s.quoted) > 0 {
		told.add("%s attributes with control characters or bytes that are not UTF-8 have such values as double-quoted Go literals: %s",
			s.noun, fault.List(sortedKeys(s.quoted)))
	}
	if len(s.withNaN) > 0 {
		told.add("JSON has no NaN, so %s attributes are missing in its place: %s", s.noun, fault.List(sortedKeys(s.withNaN)))
	}
}

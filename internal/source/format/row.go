package format

import (
	"cmp"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/hexcase"
)

// Row has an entry for each column of a split's Layout: its one cell, or the items of its list.
type Row [][]Cell

// MostCopies is the limit of a count.
const MostCopies = 1 << 32

// meaning is what a row says of its edges besides their ends.
type meaning struct {
	// items counts those of the row's list, and is 1 without one.
	items     int
	copies    int64
	direction edgebatch.Direction
}

// Row adds the edges that a row of a table stands for.
func (s *Sink) Row(at int64, row Row) error {
	said, bad := s.meaningOf(row)
	if bad != nil {
		return s.place(at, bad)
	}
	// An empty list or a zero is no edge, but its nodes are there.
	for item := range max(said.items, 1) {
		source, lacksSource := s.spellEnd(at, row, columns.Source, item)
		target, lacksTarget := s.spellEnd(at, row, columns.Target, item)
		var err error
		switch bad := cmp.Or(lacksSource.fault, lacksTarget.fault); {
		case (lacksSource.isMissing || lacksTarget.isMissing) && s.Skip():
		case bad != nil:
			err = s.place(at, bad)
		case said.items == 0 && lacksSource.isEmptyList:
			err = s.node(at, target, "")
		case said.items == 0:
			err = s.node(at, source, "")
		case said.copies == 0:
			s.progress.Zeros++
			err = cmp.Or(s.node(at, source, ""), s.node(at, target, ""))
		case said.direction == edgebatch.Backwards:
			err = s.edges(at, target, source, false, said.copies)
		default:
			err = s.edges(at, source, target, said.direction == edgebatch.BothWays || s.Undirected, said.copies)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Sink) meaningOf(row Row) (meaning, *fault.Error) {
	said, lists := meaning{items: 1, copies: 1}, 0
	for i, cells := range row {
		column := &s.Layout.Columns[i]
		if column.Key != "" {
			cells = []Cell{{Text: column.Key}}
		}
		if len(cells) != 1 {
			said.items, lists = len(cells), lists+1
			if lists > 1 || column.Role > columns.Target {
				return said, s.Refuse(0, "column %s holds a list, which only one end of a row may", fault.Quote(column.Name))
			}
			continue
		}
		text := cells[0].Text
		switch column.Role {
		case columns.Weight:
			if edgebatch.IsZero(text) {
				said.copies = 0
			}
		case columns.Count:
			count, isNumber := edgebatch.Number(text)
			if !isNumber || strings.Contains(text, ",") || count < 0 || count > MostCopies || count != float64(int64(count)) {
				return said, s.Refuse(0, "column %s holds %s, and --count needs a whole number from 0 to %d",
					fault.Quote(column.Name), fault.Quote(text), MostCopies)
			}
			if s.Rules.Dedupe {
				count = min(count, 1)
			}
			said.copies *= int64(count)
		case columns.Direction:
			var isKnown bool
			if said.direction, isKnown = edgebatch.ParseDirectionWord(text); !isKnown {
				return said, s.Refuse(0, "column %s holds %s, which is no direction such as ->, <-, <->, Directed or U; "+
					"--direction none ignores the column", fault.Quote(column.Name), fault.Quote(text))
			}
		}
	}
	return said, nil
}

// lack says why an end has no id.
type lack struct {
	fault                  *fault.Error
	isMissing, isEmptyList bool
}

// escapeParts keeps the colons between the parts of an id apart from those within them.
var escapeParts = strings.NewReplacer(`\`, `\\`, ":", `\:`)

// spellEnd returns an id that is valid until the next call for that end.
func (s *Sink) spellEnd(at int64, row Row, end columns.Role, item int) (string, lack) {
	id := s.spelt[end][:0]
	if s.Layout.Bipartite {
		id = append(id, [...]string{"source:", "target:"}[end]...)
	}
	for i, cells := range row {
		if s.Layout.Columns[i].Role != end {
			continue
		}
		name := s.Layout.Columns[i].Name
		if key := &s.KeyEnds[end]; key.Name != "" {
			name, cells = key.Name, []Cell{{Text: key.ID, Null: key.ID == ""}}
		}
		if len(cells) == 0 {
			return "", lack{isEmptyList: true}
		}
		cell := cells[min(item, len(cells)-1)]
		if cell.Null || s.IsMissing(cell.Text) {
			return "", lack{isMissing: true, fault: s.refuseMissing(name, cell)}
		}
		if !s.Layout.Composes() {
			return cell.Text, lack{}
		}
		part, bad := s.spellPart(at, cell.Text)
		if bad != nil {
			return "", lack{fault: bad}
		}
		if s.Layout.HasParts() {
			part = escapeParts.Replace(part)
		}
		id = append(append(id, part...), ':')
	}
	s.spelt[end] = id
	return ids.View(id[:len(id)-1]), lack{}
}

func (s *Sink) refuseMissing(column string, cell Cell) *fault.Error {
	const advice = "--skip-invalid leaves such rows out"
	if cell.Null || cell.Text == "" {
		return s.Refuse(0, "column %s is null; %s", fault.Quote(column), advice)
	}
	return s.Refuse(0, "column %s holds %s, which stands for a missing id; %s", fault.Quote(column), fault.Quote(cell.Text), advice)
}

// spellPart does for a part of an id what would be done for it alone.
func (s *Sink) spellPart(at int64, part string) (string, *fault.Error) {
	if s.glance != nil {
		s.glance.Parts = append(s.glance.Parts, Seen{strings.Clone(part), at})
	} else if s.Rules.Missing.Doubts(part) {
		return "", edgebatch.NullWord(s.Source.File.Path, part)
	}
	switch float, isWhole := edgebatch.ParseFloat(part); {
	case s.Rules.FoldHex && hexcase.IsHex(part):
		return strings.ToLower(part), nil
	case !isWhole || s.Literal || s.Rules.IDsGiven || float.Style.Letter != 0 && !strings.Contains(part, "+"):
		return part, nil
	case float.Inexact:
		return "", edgebatch.LostDigits(s.Source.File.Path, part)
	default:
		return string(float.Append(nil)), s.checkRounding(part, float)
	}
}

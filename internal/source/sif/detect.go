package sif

import (
	"slices"
	"strings"
	"unicode"

	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/foreign"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
	"github.com/switchboard-dynamics/switchboard/internal/source/wordlines"
)

// usualRelations are those of Cytoscape's manual and of Pathway Commons.
var usualRelations = []string{
	"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp",
	"controls-state-change-of", "controls-transport-of", "controls-phosphorylation-of", "controls-expression-of",
	"catalysis-precedes", "in-complex-with", "interacts-with", "neighbor-of", "consumption-controlled-by",
	"controls-production-of", "controls-transport-of-chemical", "chemical-affects", "reacts-with", "used-to-produce",
}

// sample is the first rows of a file, read as SIF.
type sample struct {
	rows   [][]string
	lines  []int64
	header string
	tabbed bool
	// The words of the first three columns, in rows that have them.
	sources, relations, targets map[string]bool
}

func sampleOf(probe *format.Probe, r *reader) *sample {
	s := &sample{tabbed: r.Delimiter == '\t', sources: map[string]bool{}, relations: map[string]bool{}, targets: map[string]bool{}}
	rows := newRows(wordlines.OfHead(probe), r)
	// The reading will meet any error again.
	_ = rows.each(func(fields []string) error {
		if fields == nil || len(s.rows) == columns.SampleRows {
			return nil
		}
		row := textfile.CloneAll(fields)
		s.rows, s.lines = append(s.rows, row), append(s.lines, rows.Number)
		if len(row) > 2 {
			s.sources[row[0]], s.relations[row[1]], s.targets[row[2]] = true, true, true
		}
		return nil
	})
	s.header = rows.header
	return s
}

func recognises(probe *format.Probe) bool {
	extension := probe.Extension()
	if probe.Options.Columns != (columns.Wanted{}) || extension == ".adjlist" || extension == ".ncol" {
		return false
	}
	s := sampleOf(probe, newReader(probe))
	if extension == ".sif" {
		return !s.isOtherTable() && foreign.Text(probe) == nil
	}
	return strings.HasPrefix(s.header, "PARTICIPANT_A\t") || s.header == "" && s.isSurelySIF() && foreign.Text(probe) == nil
}

func (s *sample) all(holds func(row []string) bool) bool {
	return !slices.ContainsFunc(s.rows, func(row []string) bool { return !holds(row) })
}

func shared(a, b map[string]bool) (count int) {
	for word := range a {
		if b[word] {
			count++
		}
	}
	return count
}

// isOtherTable reports pairs, CSV, and rows whose second field is the target.
func (s *sample) isOtherTable() bool {
	if len(s.rows) == 0 || s.header != "" {
		return false
	}
	first := s.rows[0]
	_, isHeader := columns.NamedEnds(first, columns.Wanted{})
	return s.all(func(row []string) bool { return len(row) == 2 }) ||
		!s.tabbed && s.all(func(row []string) bool { return strings.ContainsAny(strings.Join(row, ""), ",;") }) ||
		isHeader || len(first) > 1 && columns.NamesColumns(first[:2], columns.Wanted{}) ||
		len(s.relations) > len(s.targets) && shared(s.relations, s.sources) > shared(s.targets, s.sources) ||
		len(s.relations) > 1 && shared(s.relations, s.sources) > 0 && shared(s.targets, s.sources) == 0
}

// isSurelySIF wants a few relation words that are never nodes, between ends that share ids.
// Unless they are the usual words, it also wants lines of several targets.
func (s *sample) isSurelySIF() bool {
	const mostRelations = 20
	if len(s.sources) < 2 { // as in a table that is drawn with bars
		return false
	}
	if len(s.relations) > mostRelations || shared(s.sources, s.targets) == 0 || shared(s.relations, s.sources)+shared(s.relations, s.targets) > 0 {
		return false
	}
	usual := true
	for relation := range s.relations {
		if !strings.ContainsFunc(relation, unicode.IsLetter) {
			return false
		}
		usual = usual && slices.Contains(usualRelations, relation)
	}
	further, known := s.furtherTargets()
	if len(s.rows[0]) == 1 || 2*known < further || !s.all(func(row []string) bool { return len(row) != 2 }) {
		return false
	}
	ragged := !s.all(func(row []string) bool { return len(row) == len(s.rows[0]) })
	return usual && (ragged || further == 0) || ragged && known > 0 && 2*len(s.relations) <= len(s.rows)
}

// furtherTargets counts the fields after the third, and those of them that are nodes elsewhere.
func (s *sample) furtherTargets() (further, known int) {
	for _, row := range s.rows {
		for _, target := range row[min(3, len(row)):] {
			further++
			if s.sources[target] || s.targets[target] {
				known++
			}
		}
	}
	return further, known
}

// attribute finds a field after the third that is probably no target: a number
// among names, or one of a column that every row has and that never holds a node.
func (s *sample) attribute() (line int64, field string) {
	const enoughRows = 5
	_, known := s.furtherTargets()
	isColumn := known == 0 && len(s.rows) >= enoughRows && s.all(func(row []string) bool { return len(row) == len(s.rows[0]) })
	for i, row := range s.rows {
		if len(row) < 4 {
			continue
		}
		if isColumn || edgebatch.IsNumber(row[3]) && !edgebatch.IsNumber(row[0]) && !edgebatch.IsNumber(row[2]) && !s.sources[row[3]] && !s.targets[row[3]] {
			return s.lines[i], row[3]
		}
	}
	return 0, ""
}

package graphfile

import (
	"slices"
	"strings"
	"unicode"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/foreign"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
)

// usualRelations are those of Cytoscape's manual and of Pathway Commons.
var usualRelations = []string{
	"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp",
	"controls-state-change-of", "controls-transport-of", "controls-phosphorylation-of", "controls-expression-of",
	"catalysis-precedes", "in-complex-with", "interacts-with", "neighbor-of", "consumption-controlled-by",
	"controls-production-of", "controls-transport-of-chemical", "chemical-affects", "reacts-with", "used-to-produce",
}

// sifSample is the first rows of a file, read as SIF.
type sifSample struct {
	rows   [][]string
	lines  []int64
	header string
	tabbed bool
	// widths are the numbers of fields that rows have.
	widths map[int]bool
	// The words of the first three columns, in rows that have them.
	sources, relations, targets map[string]bool
}

func sampleSIF(probe *format.Probe) *sifSample {
	p := startSIF(headOf(probe)) // the reading will meet any error again
	s := &sifSample{widths: map[int]bool{}, sources: map[string]bool{}, relations: map[string]bool{}, targets: map[string]bool{}}
	for fields := p.nextFields(); fields != nil && len(s.rows) < columns.SampleRows; fields = p.nextFields() {
		row := textfile.CloneAll(fields)
		s.rows, s.lines = append(s.rows, row), append(s.lines, p.line)
		s.widths[len(row)] = true
		if len(row) > 2 {
			s.sources[row[0]], s.relations[row[1]], s.targets[row[2]] = true, true, true
		}
	}
	s.header, s.tabbed = p.header, p.rows.Delimiter == '\t'
	return s
}

// isSIF leaves a file named .sif to the reader of tables if it is one, or if the user has chosen columns.
func isSIF(probe *format.Probe) bool {
	extension := probe.Extension()
	if probe.Options.Columns != (columns.Wanted{}) || extension == ".adjlist" || extension == ".ncol" {
		return false
	}
	s := sampleSIF(probe)
	if extension == ".sif" {
		return !s.isOtherTable() && foreign.Text(probe) == nil
	}
	return strings.HasPrefix(s.header, "PARTICIPANT_A\t") || s.header == "" && s.isSurelySIF() && foreign.Text(probe) == nil
}

// shared counts the words that two sets have in common.
func shared(a, b map[string]bool) (words int) {
	for word := range a {
		if b[word] {
			words++
		}
	}
	return words
}

// isOtherTable reports pairs, CSV, and rows whose second field is the target.
func (s *sifSample) isOtherTable() bool {
	if len(s.rows) == 0 || s.header != "" {
		return false
	}
	first := s.rows[0]
	_, isHeader := columns.NamedEnds(first, columns.Wanted{})
	lacksCommas := func(row []string) bool { return !strings.ContainsAny(strings.Join(row, ""), ",;") }
	return len(s.widths) == 1 && s.widths[2] ||
		!s.tabbed && !slices.ContainsFunc(s.rows, lacksCommas) ||
		isHeader || len(first) > 1 && columns.NamesColumns(first[:2], columns.Wanted{}) ||
		len(s.relations) > len(s.targets) && shared(s.relations, s.sources) > shared(s.targets, s.sources) ||
		len(s.relations) > 1 && shared(s.relations, s.sources) > 0 && shared(s.targets, s.sources) == 0
}

// isSurelySIF wants a few relation words that are never nodes, between ends that share ids.
// Unless they are the usual words, it also wants lines of several targets.
func (s *sifSample) isSurelySIF() bool {
	const mostRelations = 20
	// A table that is drawn with bars has one source.
	if len(s.sources) < 2 || len(s.relations) > mostRelations || len(s.rows[0]) == 1 || s.widths[2] || shared(s.sources, s.targets) == 0 {
		return false
	}
	usual := true
	for relation := range s.relations {
		if s.isNode(relation) || !strings.ContainsFunc(relation, unicode.IsLetter) {
			return false
		}
		usual = usual && slices.Contains(usualRelations, relation)
	}
	further, known := s.furtherTargets()
	ragged := len(s.widths) > 1
	return 2*known >= further && (usual && (ragged || further == 0) || ragged && known > 0 && 2*len(s.relations) <= len(s.rows))
}

func (s *sifSample) isNode(word string) bool { return s.sources[word] || s.targets[word] }

// furtherTargets counts the fields after the third, and those of them that are nodes elsewhere.
func (s *sifSample) furtherTargets() (further, known int) {
	for _, row := range s.rows {
		for _, target := range row[min(3, len(row)):] {
			further++
			if s.isNode(target) {
				known++
			}
		}
	}
	return further, known
}

// refuseAttributes looks for a field after the third that is probably no target: a number
// among names, or one of a column that every row has and that never holds a node.
func refuseAttributes(probe *format.Probe, _ *reader, _ *format.Survey) error {
	const enoughRows = 5
	s := sampleSIF(probe)
	_, known := s.furtherTargets()
	isColumn := known == 0 && len(s.rows) >= enoughRows && len(s.widths) == 1
	for i, row := range s.rows {
		if len(row) < 4 || probe.Options.Delimiter != 0 {
			continue
		}
		if isColumn || edgebatch.IsNumber(row[3]) && !edgebatch.IsNumber(row[0]) && !edgebatch.IsNumber(row[2]) && !s.isNode(row[3]) {
			return fault.New(probe.File.Path, "%s is a further target in SIF, but looks like an attribute; "+
				"--source 1 --target 3 reads one edge a line, and --delimiter %s keeps all targets",
				fault.Quote(row[3]), map[bool]string{true: "tab", false: "space"}[s.tabbed]).At("line", s.lines[i])
		}
	}
	return nil
}

package steering

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/driverset"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/model/dynamics"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// largestState leaves room to square a state and multiply it by the worst condition.
const largestState = 1e100

// ParseValue reads the state of one edge.
func ParseValue(text string) (value float64, isState bool) {
	value, err := strconv.ParseFloat(strings.Replace(text, "−", "-", 1), 64)
	return value, err == nil && math.Abs(value) <= largestState
}

// The roles of states.
const (
	startRole = "start"
	goalRole  = "goal"
)

// ReadState reads rows of source, target and state, in any order. Parallel edges take their rows in turn. Given
// a header, the states are in the column called state or value, or else in the one called role.
// A start needs a state for every edge. A goal has NaN for those that have no row, or an empty state.
//
// A file that can be read by ids is, unless the graph goes ByLabel. Otherwise labels come first.
func (g Graph) ReadState(file string, text []byte, role string) ([]float64, error) {
	if g.Labels == nil || !g.ByLabel {
		if state, err := g.readState(&stateReader{file: file, role: role}, text); err == nil || g.Labels == nil {
			return state, err
		}
	}
	owners := map[string][]string{}
	for node, label := range g.Labels {
		if label != "" {
			owners[label] = append(owners[label], g.Nodes[node])
		}
	}
	return g.readState(&stateReader{file: file, role: role, owners: owners}, text)
}

func (g Graph) readState(reader *stateReader, text []byte) ([]float64, error) {
	reader.state, reader.waiting = slices.Repeat([]float64{math.NaN()}, len(g.Edges)), map[[2]string][]int{}
	for i, edge := range g.Edges {
		ends := [2]string{g.Nodes[edge.Source], g.Nodes[edge.Target]}
		reader.waiting[ends] = append(reader.waiting[ends], i)
	}
	for lines := textstream.NewLines(reader.file, bytes.NewReader(text)); ; {
		line, err := lines.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		if bad := reader.readRow(strings.Trim(string(line), " ")); bad != nil {
			return nil, bad.At("line", lines.Number)
		}
	}
	switch set := len(dynamics.Targeted(reader.state)); {
	case reader.role == goalRole && set == 0:
		return nil, fault.New(reader.file, "no edge is given a goal; %s", rowShape)
	case reader.role != goalRole && set < len(g.Edges):
		return nil, fault.New(reader.file, "edge %s has no state (%d of %d edges have none)",
			g.Describe(slices.IndexFunc(reader.state, math.IsNaN)), len(g.Edges)-set, len(g.Edges))
	}
	return reader.state, nil
}

type stateReader struct {
	file, role string
	state      []float64
	// waiting has the edges between two nodes that have no state yet.
	waiting map[[2]string][]int
	// owners has the ids of each label's nodes, if labels count.
	owners map[string][]string

	// The first row settles these.
	delimiter             rune
	width                 int
	source, target, value int
}

const rowShape = "a row is a source, a target and a state"

func (r *stateReader) readRow(line string) *fault.Error {
	if strings.Trim(line, ",; \t") == "" {
		return nil
	}
	bad := r.readCells(line)
	if line[0] == '#' { // a comment, unless it named an edge
		return nil
	}
	return bad
}

func (r *stateReader) readCells(line string) *fault.Error {
	if r.width > 0 {
		return r.assign(split(line, r.delimiter), strings.HasSuffix(line, string(r.delimiter)))
	}
	for _, delimiter := range "\t;,| " {
		if names := split(strings.TrimLeft(line, "# "), delimiter); r.adoptHeader(names) {
			r.delimiter, r.width = delimiter, len(names)
			return nil
		}
		cells, endsEmpty := split(line, delimiter), strings.HasSuffix(line, string(delimiter))
		if len(cells) != 3 && (len(cells) != 2 || !endsEmpty) {
			continue
		}
		r.delimiter, r.width = delimiter, 3
		r.source, r.target, r.value = 0, 1, 2
		bad := r.assign(cells, endsEmpty)
		if bad != nil {
			r.width = 0
		}
		return bad
	}
	return fault.New(r.file, "%s, or a header names the columns source, target and state; got %s", rowShape, fault.Quote(line))
}

func (r *stateReader) adoptHeader(cells []string) bool {
	column := func(names ...string) int {
		for _, name := range names {
			if at := slices.IndexFunc(cells, func(cell string) bool { return strings.EqualFold(cell, name) }); at >= 0 {
				return at
			}
		}
		return -1
	}
	r.source, r.target, r.value = column("source", "src", "from"), column("target", "dst", "to"), column("state", "value", r.role)
	return min(r.source, r.target, r.value) >= 0
}

// split returns the trimmed cells of a line, without empty ones at its end.
func split(line string, delimiter rune) []string {
	reader := csv.NewReader(strings.NewReader(line))
	reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = delimiter, true, delimiter != '\t'
	cells, _ := reader.Read() // lazy quotes accept any line
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func (r *stateReader) assign(cells []string, endsEmpty bool) *fault.Error {
	if endsEmpty && r.role == goalRole && len(cells) == r.value {
		cells = append(cells, "")
	}
	if len(cells) > r.width || len(cells) <= max(r.source, r.target, r.value) {
		return fault.New(r.file, "expected %d fields and found %d; %s", r.width, len(cells), rowShape)
	}
	value, isState := ParseValue(cells[r.value])
	// That is how pandas, R and NumPy write none.
	if r.role == goalRole && slices.Contains([]string{"", "na", "nan"}, strings.ToLower(cells[r.value])) {
		value = math.NaN()
	} else if !isState {
		return fault.New(r.file, "state %s is not a number such as -0.25, of size up to %g", fault.Quote(cells[r.value]), largestState)
	}
	source, target := cells[r.source], cells[r.target]
	// Cells are as we write them, or else as somebody typed them.
	for _, named := range [][2]string{{tablefile.UnescapeCell(source), tablefile.UnescapeCell(target)}, {source, target}} {
		ends := named
		for i, name := range named {
			if owners := r.owners[name]; len(owners) > 1 {
				return driverset.SharedLabel(r.file, name, owners[0], owners[1])
			} else if len(owners) == 1 {
				ends[i] = owners[0]
			}
		}
		if edges, exists := r.waiting[ends]; len(edges) > 0 {
			r.state[edges[0]], r.waiting[ends] = value, edges[1:]
			return nil
		} else if exists {
			return fault.New(r.file, "every edge from %s to %s has a state already", fault.Quote(named[0]), fault.Quote(named[1]))
		}
	}
	return fault.New(r.file, "the graph has no edge from %s to %s", fault.Quote(source), fault.Quote(target))
}

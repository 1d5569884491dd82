package jsongraph

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
)

// tableReader reads rows that are objects or arrays.
type tableReader struct {
	// Path leads to the array or object that holds the rows, unless Stream says that they follow each other at the top.
	Path   field
	Stream bool
	// Header is set if the first row names the columns.
	Header bool
	// Width, if not 0, is how many plain values every row must have.
	Width int
	// Fields are those of the split's layout, or in a list of nodes those of the id and perhaps the label.
	Fields   []field
	NodeList bool
	// Tested has a field for each column of the filter.
	Tested []field
	// Unseen means that the document goes on past its head.
	Unseen bool
}

// table is the first rows of a table.
type table struct {
	tableReader
	rows []gjson.Result
	// names are those of the positions in rows that are arrays.
	names []string
	// needsNames is set for a list that may be about anything.
	needsNames bool
}

func plainValues(row gjson.Result) (count int) {
	each(row, func(_ string, value gjson.Result) bool {
		if !value.IsObject() {
			count++
		}
		return true
	})
	return count
}

func (t *table) survey(probe *format.Probe) (format.Survey, error) {
	wanted := probe.Options.Columns
	t.NodeList, t.Unseen = wanted.NodeList, !probe.Head.Whole
	if err := t.judgeArrays(probe); err != nil {
		return format.Survey{}, err
	}
	found := probe.Whole(&t.tableReader)
	for _, name := range t.names {
		found.Names = append(found.Names, strings.Clone(name))
	}
	switch {
	case len(t.rows) == 0 && t.names == nil && probe.Head.Whole:
		probe.FoundNoRows()
		return found, nil
	case len(t.rows) == 0 && t.names == nil:
		return found, fault.New(probe.File.Path, "the first row of the JSON is too long for an edge; if it is all the sources, %s", transposeAdvice)
	case len(t.rows) > 0 && t.rows[0].Type != gjson.JSON && t.NodeList:
		t.Fields = []field{nil}
		return found, nil
	case len(t.rows) > 0 && t.rows[0].Type != gjson.JSON:
		return found, fault.New(probe.File.Path, "this is a JSON array of plain values, not of edges, which are objects or pairs; a list of nodes goes with --nodes")
	}
	sampled, fields := t.sample(probe.Head.Whole, wanted)
	choice, err := probe.Choose(sampled)
	if err != nil {
		return found, err
	}
	if t.needsNames && choice.Guessed {
		return found, fault.New(probe.File.Path, "this JSON document is not a graph that switchboard knows; if %s lists edges, name their ends with --source and --target (keys: %s)",
			fault.Quote(t.Path.String()), fault.List(sampled.Names))
	}
	if found.Columns = &choice; t.NodeList {
		t.Fields = []field{fields[choice.Source]}
	}
	for _, column := range choice.Layout.Columns {
		t.Fields = append(t.Fields, fields[column.Position])
	}
	if choice.Label >= 0 {
		t.Fields, found.Splits[0].Labelled = append(t.Fields, fields[choice.Label]), true
	}
	return found, t.bind(probe, sampled.Names, fields)
}

// bind offers the columns to the filter.
func (t *table) bind(probe *format.Probe, names []string, fields []field) error {
	bound, err := probe.BindText(names, func(position int) (cells []format.Cell) {
		for _, row := range t.rows[:min(len(t.rows), columns.SampleRows)] {
			cells = append(cells, textfile.JSONCell(fields[position].in(row)))
		}
		return cells
	})
	if bound != nil {
		for _, column := range bound.Columns {
			t.Tested = append(t.Tested, fields[column.Position])
		}
	}
	return err
}

const transposeAdvice = "turn it into pairs with jq -c 'transpose[]' FILE > edges.jsonl"

// judgeArrays finds the header of rows that are arrays, and refuses those that are no edges.
func (t *table) judgeArrays(probe *format.Probe) error {
	if len(t.rows) == 0 || !t.rows[0].IsArray() {
		return nil
	}
	wanted, header := probe.Options.Columns, probe.Options.Header
	if first := texts(t.rows[0]); t.names == nil && (header == format.HasHeader || header == format.DetectHeader && columns.NamesColumns(first, wanted)) {
		t.names, t.rows, t.Header = first, t.rows[1:], true
	}
	if len(t.rows) == 0 || wanted.NodeList || wanted.Source != "" || wanted.Target != "" || columns.NamesColumns(t.names, wanted) {
		return nil
	}
	const triple, widestEdge = 3, 8
	t.Width = plainValues(t.rows[0])
	isBinary := !slices.ContainsFunc(t.rows, func(row gjson.Result) bool { return strings.Trim(row.Raw, "[],.01") != "" })
	isNumeric := !slices.ContainsFunc(t.rows, func(row gjson.Result) bool { return strings.Contains(row.Raw, `"`) })
	switch {
	case len(t.rows) == 2 && t.Width > triple && t.names == nil:
		return fault.New(probe.File.Path, "the JSON seems to hold all sources and then all targets; %s, or pass --source 1 --target 2 if each row is an edge", transposeAdvice)
	case isNumeric && (t.Width > widestEdge || t.Width == len(t.rows) && (t.Width > triple || t.Width == triple && isBinary)):
		return fault.New(probe.File.Path, "the JSON seems to hold an adjacency matrix; convert it with jq -r '%s[] | @csv' FILE > matrix.csv and read that with --input-format matrix, "+
			"or pass --source 1 --target 2 if each row is an edge", "."+t.Path.String())
	}
	return nil
}

func texts(row gjson.Result) (values []string) {
	for _, value := range row.Array() {
		values = append(values, value.String())
	}
	return values
}

// sample returns the columns of the rows, and where each is found.
func (t *table) sample(whole bool, wanted columns.Wanted) (sampled columns.Table, fields []field) {
	var values [][]string
	var holds []string
	index, rows := map[string]int{}, t.rows[:min(len(t.rows), columns.SampleRows)]
	add := func(at field, name string) {
		index[strings.ToLower(at.String())] = len(fields)
		fields, sampled.Names, holds, values = append(fields, at), append(sampled.Names, name), append(holds, ""), append(values, make([]string, len(rows)))
	}
	for i, name := range t.names {
		add(field{strconv.Itoa(i + 1)}, name)
	}
	for row, value := range rows {
		eachLeaf(value, nil, func(at field, leaf gjson.Result) {
			const mostKeys = 1000
			key := strings.ToLower(at.String())
			if _, known := index[key]; !known && len(fields) < mostKeys {
				add(at, at.String())
			}
			column, known := index[key]
			if !known {
				return
			}
			if id, err := spell(leaf); err == nil {
				values[column][row] = id
			} else {
				values[column][row] = leaf.Raw
			}
			if value.IsObject() {
				holds[column] = max(holds[column], textfile.JSONHolds(leaf))
			}
		})
	}
	sampled.Headerless, sampled.Whole = t.names == nil && rows[0].IsArray(), whole && len(rows) == len(t.rows)
	if cells, _ := columns.NamedEnds(sampled.Names, wanted); len(cells) == 2 && holds[cells[0]] == holds[cells[1]] {
		holds[cells[0]], holds[cells[1]] = "", "" // lists at both ends are the tuples of networkx
	}
	sampled.Holds = func(column int) string { return holds[column] }
	sampled.Values = func(column int) []string { return values[column] }
	return sampled, fields
}

// Read implements format.Reader.
func (r *tableReader) Read(ctx context.Context, out *format.Sink) error {
	if last := len(r.Path) - 1; r.Unseen && !r.NodeList && last >= 0 && roleOf(r.Path[last]) == edges && !out.Glancing() {
		// Nodes, or a word on direction, may follow the edges.
		found, err := readOutline(ctx, out, other)
		if err != nil {
			return err
		}
		if len(found.sizes) > 1 || len(found.directions) > 0 {
			if out.Filter != nil || out.KeyEnds.Any() || !out.Layout.IsPlain() {
				return out.Refuse(0, "this JSON document turns out to be a graph, not a table, so it has no columns for flags or for a partition key to go by; "+
					"jq -c '.%s[]' FILE > edges.jsonl makes a table of its edges", r.Path)
			}
			fields := append(slices.Clip(r.Fields), nil)
			return (&graphReader{Source: fields[0], Target: fields[1], Weight: fields[2]}).read(ctx, out, found)
		}
	}
	s, err := scan(ctx, out)
	if err != nil {
		return err
	}
	isHeader, cells, ids := r.Header, out.NewCells(), make(format.Row, len(r.Fields))
	readRow := func(string) error {
		s.peek()
		line := s.line
		row, err := s.take()
		if err != nil || isHeader {
			isHeader = false
			return err
		}
		return r.deliver(out, cells, ids, line, row)
	}
	for r.Stream {
		if ended, err := s.ended(); ended || err != nil {
			return err
		}
		if err := readRow(""); err != nil {
			return err
		}
	}
	if err := r.descend(s, r.Path, readRow); err != nil {
		return err
	}
	return s.expectEnd()
}

func (r *tableReader) descend(s *scanner, path field, readRow func(string) error) error {
	if len(path) == 0 {
		return s.entries(readRow)
	}
	passed := false
	return s.members(func(key string) error {
		switch {
		case key == path[0]:
			passed = true
			return r.descend(s, path[1:], readRow)
		case passed && r.Unseen && !r.NodeList && s.peek() == '[' && roleOf(path[len(path)-1]) != edges:
			return s.items(func() error {
				if next := s.peek(); next == '{' || next == '[' {
					return s.refuse("the JSON document has a second list, %s, that could hold the edges; keep one with jq -c '.KEY[]' FILE > edges.jsonl", fault.Quote(key))
				}
				return s.skip()
			})
		}
		return s.skip()
	})
}

func (r *tableReader) deliver(out *format.Sink, cells *format.Cells, ids format.Row, line int64, row gjson.Result) error {
	if r.Width > 0 && plainValues(row) != r.Width {
		return out.Refuse(line, "row %s is not as long as the first, so this may be an adjacency list; if each row is one edge, pass --source 1 --target 2", fault.Quote(row.Raw))
	}
	if cells != nil {
		for i, column := range r.Tested {
			cells.Add(i, textfile.JSONCell(column.in(row)))
		}
		if passes, err := cells.Passes(line); !passes {
			return err
		}
	}
	if out.WantsAttributes() {
		r.describe(out, line, row)
	}
	if r.NodeList {
		id, err := cell(r.Fields[0].in(row), r.Fields[0])
		if err != nil {
			return out.Refuse(line, "%v", err)
		} else if len(r.Fields) > 1 {
			return out.Node(line, id, r.Fields[1].in(row).String())
		}
		return out.Node(line, id, "")
	}
	for i, column := range out.Layout.Columns {
		items := []gjson.Result{r.Fields[i].in(row)}
		if items[0].IsArray() && column.IsList {
			items = items[0].Array()
		}
		ids[i] = ids[i][:0]
		for _, item := range items {
			id, err := cell(item, r.Fields[i])
			if err != nil && column.Role <= columns.Target {
				return out.Refuse(line, "%v", err)
			} else if err != nil {
				id = item.Raw
			}
			ids[i] = append(ids[i], format.Cell{Text: id, Null: id == ""})
		}
	}
	return out.Row(line, ids)
}

// cell refuses a fraction, which in a table is a sign of the wrong column.
func cell(value gjson.Result, column field) (string, error) {
	id, err := spell(value)
	if err == nil && value.Type == gjson.Number && strings.ContainsAny(id, ".eE") {
		return "", fault.New("", "%s holds %s, which is neither a whole number nor text", fault.Quote(column.String()), fault.Quote(value.Raw))
	}
	return id, err
}

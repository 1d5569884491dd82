package jsongraph

import (
	"context"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// mayBeGraph reports that nodes with their labels, or a word on direction, may follow the edges.
func (r *tableReader) mayBeGraph() bool {
	return r.Unseen && !r.NodeList && len(r.Path) > 0 && r.Path.role() == edges
}

// Read implements format.Reader.
func (r *tableReader) Read(ctx context.Context, out *format.Sink) error {
	if r.mayBeGraph() && !out.Glancing() {
		found, err := (&graphReader{}).pass(ctx, out, nil)
		if err != nil {
			return err
		}
		if len(found.sizes) > 1 || len(found.directions) > 0 {
			if out.Filter != nil || out.KeyEnds.Any() || !out.Layout.IsPlain() {
				return out.Refuse(0, "this JSON document turns out to be a graph, not a table, "+
					"so it has no columns for flags or for a partition key to go by; "+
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
	isHeader, rows := r.Header, r.start(out)
	readRow := func() {
		row, line := s.take()
		if s.err == nil && !isHeader {
			s.fail(rows.deliver(line, row, row))
		}
		isHeader = false
	}
	for r.Stream && !s.ended() {
		readRow()
	}
	if !r.Stream {
		r.descend(s, r.Path, readRow)
		s.expectEnd()
	}
	return s.err
}

func (r *tableReader) descend(s *scanner, path field, readRow func()) {
	passed := false
	for key := range s.entries() {
		switch {
		case len(path) == 0:
			readRow()
		case key == path[0]:
			passed = true
			r.descend(s, path[1:], readRow)
		case passed && r.Unseen && !r.NodeList && s.peek() == '[' && path.role() != edges:
			for range s.entries() {
				if next := s.peek(); next == '{' || next == '[' {
					s.refuse("the JSON document has a second list, %s, that could hold the edges; %s", fault.Quote(key), keyAdvice)
				}
			}
		}
	}
}

// rowSink turns the rows of one split into edges.
type rowSink struct {
	*tableReader
	out *format.Sink
	// tested is nil without a filter.
	tested *format.Cells
	cells  format.Row
}

func (r *tableReader) start(out *format.Sink) rowSink {
	return rowSink{r, out, out.NewCells(), make(format.Row, len(r.Fields))}
}

// deliver takes the attributes from described.
func (r *rowSink) deliver(line int64, row, described gjson.Result) error {
	out := r.out
	if r.Width > 0 && plainValues(row) != r.Width {
		return out.Refuse(line, "row %s is not as long as the first, so this may be an adjacency list; "+
			"if each row is one edge, pass --source 1 --target 2", fault.Quote(row.Raw))
	}
	if r.tested != nil {
		for i, column := range r.Tested {
			r.tested.Add(i, filterCell(column.in(row)))
		}
		if passes, err := r.tested.Passes(line); !passes {
			return err
		}
	}
	if out.WantsAttributes() {
		r.describe(out, line, described)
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
	for i, column := range r.Fields {
		values := []gjson.Result{column.in(row)}
		if values[0].IsArray() && !r.Tuples {
			values = values[0].Array()
		}
		r.cells[i] = r.cells[i][:0]
		for _, value := range values {
			id, err := cell(value, column)
			if err != nil && out.Layout.Columns[i].Role <= columns.Target {
				return out.Refuse(line, "%v", err)
			} else if err != nil { // a column that is no end may hold any value
				id = value.Raw
			}
			r.cells[i] = append(r.cells[i], format.Cell{Text: id, Null: id == ""})
		}
	}
	return out.Row(line, r.cells)
}

// cell refuses a fraction, which in a table is a sign of the wrong column.
func cell(value gjson.Result, column field) (string, error) {
	id, err := spell(value)
	if err == nil && value.Type == gjson.Number && strings.ContainsAny(id, ".eE") {
		return "", fault.New("", "%s holds %s, which is neither a whole number nor text",
			fault.Quote(column.String()), fault.Quote(value.Raw))
	}
	return id, err
}

// filterCell returns a value as a filter sees it.
func filterCell(value gjson.Result) format.Cell {
	if value.Type == gjson.String {
		return format.Cell{Text: value.Str, IsString: true}
	}
	return format.Cell{Text: value.Raw, Null: value.Type == gjson.Null}
}

// describe gives the sink the other columns of a row.
func (r *tableReader) describe(out *format.Sink, line int64, row gjson.Result) {
	var read []string
	for _, column := range r.Fields {
		read = append(read, column.String())
	}
	out.TableRow(line, r.NodeList).AddJSON(row, out.Columns().Names, out.EndNames(read)...)
}

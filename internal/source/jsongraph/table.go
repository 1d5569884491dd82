package jsongraph

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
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
	// Tuples means that an array is one id, and no list of them.
	Tuples bool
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
	for _, value := range children(row) {
		if !value.IsObject() {
			count++
		}
	}
	return count
}

func (t *table) survey(probe *format.Probe, whole bool) (format.Survey, error) {
	wanted := probe.Options.Columns
	t.NodeList, t.Unseen = wanted.NodeList, !probe.Head.Whole
	if err := t.judgeArrays(probe); err != nil {
		return format.Survey{}, err
	}
	found := probe.Whole(&t.tableReader)
	found.Splits[0].Labelled = t.mayBeGraph()
	for _, name := range t.names {
		found.Names = append(found.Names, strings.Clone(name))
	}
	switch {
	case len(t.rows) == 0 && t.names == nil && probe.Head.Whole:
		probe.FoundNoRows()
		return found, nil
	case len(t.rows) == 0 && t.names == nil:
		return found, fault.New(probe.File.Path, "the first row of the JSON is too long for an edge; "+
			"if it is all the sources, %s", transposeAdvice)
	case len(t.rows) > 0 && t.rows[0].Type != gjson.JSON && t.NodeList:
		t.Fields = []field{nil}
		return found, nil
	case len(t.rows) > 0 && t.rows[0].Type != gjson.JSON:
		return found, fault.New(probe.File.Path, "this is a JSON array of plain values, not of edges, which are objects or pairs; "+
			"a list of nodes goes with --nodes")
	}
	sampled, fields := t.sample(whole, wanted)
	choice, err := probe.Choose(sampled)
	if err != nil {
		return found, err
	}
	if t.needsNames && choice.Guessed {
		return found, fault.New(probe.File.Path, unknownGraph+"; if %s lists edges, "+
			"name their ends with --source and --target (keys: %s)", fault.Quote(t.Path.String()), fault.List(sampled.Names))
	}
	found.Columns = &choice
	if t.NodeList {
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

// bind offers the columns to the filter, and also the keys that the first rows lack, since later ones may have them.
func (t *table) bind(probe *format.Probe, names []string, fields []field) error {
	seen := probe.Filtering.Among(names)
	for _, name := range seen.Lacking {
		names, fields = append(slices.Clip(names), name), append(fields, strings.Split(name, "."))
	}
	bound, err := probe.BindText(names, func(position int) (cells []format.Cell) {
		for _, row := range t.rows[:min(len(t.rows), columns.SampleRows)] {
			cells = append(cells, filterCell(fields[position].in(row)))
		}
		return cells
	})
	probe.Filtering.Tested = seen
	if bound != nil {
		for _, column := range bound.Columns {
			t.Tested = append(t.Tested, fields[column.Position])
		}
	}
	return err
}

// widestEdge is the most plain values in an array that is taken for an edge.
const widestEdge = 8

const transposeAdvice = "turn it into pairs with jq -c 'transpose[]' FILE > edges.jsonl"

// judgeArrays finds the header of rows that are arrays, and refuses those that are no edges.
func (t *table) judgeArrays(probe *format.Probe) error {
	if len(t.rows) == 0 || !t.rows[0].IsArray() {
		return nil
	}
	wanted, header := probe.Options.Columns, probe.Options.Header
	top := texts(t.rows[0])
	if t.names == nil && (header == format.HasHeader || header == format.DetectHeader && columns.NamesColumns(top, wanted)) {
		t.names, t.rows, t.Header = top, t.rows[1:], true
	}
	if len(t.rows) == 0 || wanted.NodeList || wanted.Source != "" || wanted.Target != "" || columns.NamesColumns(t.names, wanted) {
		return nil
	}
	const triple, otherwise = 3, "or pass --source 1 --target 2 if each row is an edge"
	t.Width = plainValues(t.rows[0])
	isBinary := !slices.ContainsFunc(t.rows, func(row gjson.Result) bool { return strings.Trim(row.Raw, "[],.01 \t\r\n") != "" })
	isNumeric := !slices.ContainsFunc(t.rows, func(row gjson.Result) bool { return strings.Contains(row.Raw, `"`) })
	switch {
	case len(t.rows) == 2 && t.Width > triple && t.names == nil:
		return fault.New(probe.File.Path, "the JSON seems to hold all sources and then all targets; %s, %s", transposeAdvice, otherwise)
	case isNumeric && (t.Width > widestEdge || t.Width == len(t.rows) && (t.Width > triple || t.Width == triple && isBinary)):
		return fault.New(probe.File.Path, "the JSON seems to hold an adjacency matrix; "+
			"convert it with jq -r '.%s[] | @csv' FILE > matrix.csv and read that with --input-format matrix, %s", t.Path, otherwise)
	}
	return nil
}

// holdsOf is columns.Table.Holds for a column that has such a value.
func holdsOf(value gjson.Result) string {
	isNoID := func(item gjson.Result) bool {
		_, err := cell(item, nil)
		return err != nil || item.Type == gjson.JSON
	}
	switch {
	case value.IsArray() && !slices.ContainsFunc(value.Array(), isNoID):
		return columns.Lists
	case value.Type == gjson.JSON:
		return "values such as " + fault.Quote(value.Raw)
	}
	return ""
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
		fields, sampled.Names = append(fields, at), append(sampled.Names, name)
		holds, values = append(holds, ""), append(values, make([]string, len(rows)))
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
				holds[column] = max(holds[column], holdsOf(leaf))
			}
		})
	}
	sampled.Headerless, sampled.Whole = t.names == nil && rows[0].IsArray(), whole && len(rows) == len(t.rows)
	t.Tuples = sampled.Headerless
	cells, _ := columns.NamedEnds(sampled.Names, wanted)
	if len(cells) == 2 && len(rows) > 0 && areTuples(values[cells[0]], values[cells[1]]) {
		t.Tuples, holds[cells[0]], holds[cells[1]] = true, "", ""
	}
	sampled.Holds = func(column int) string { return holds[column] }
	sampled.Values = func(column int) []string { return values[column] }
	return sampled, fields
}

// areTuples tells the ids of networkx from lists: all are of one length, at both ends.
func areTuples(sources, targets []string) bool {
	all := slices.Concat(sources, targets)
	return !slices.ContainsFunc(all, func(id string) bool {
		return !strings.HasPrefix(id, "[") || gjson.Get(id, "#").Int() != gjson.Get(all[0], "#").Int()
	})
}

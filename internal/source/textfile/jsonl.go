package textfile

import (
	"encoding/json"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

var jsonStart = regexp.MustCompile(`^\s*(\{\s*("|\}|$)|\[\s*([{["\]]|$|-?\d[^,\r\n]*,))`)

// IsJSON reports whether text starts as JSON does.
func IsJSON(head textstream.Head) bool { return jsonStart.Match(head.Text) }

// eachScalar visits the values of a line, under their paths with dots between the keys.
func eachScalar(value gjson.Result, prefix string, visit func(path string, value gjson.Result)) {
	position := 0
	value.ForEach(func(key, child gjson.Result) bool {
		position++
		name := key.Str
		if value.IsArray() {
			name = strconv.Itoa(position)
		}
		const deepest = 8
		if child.IsObject() && strings.Count(prefix, ".") < deepest {
			eachScalar(child, prefix+name+".", visit)
		} else {
			visit(prefix+name, child)
		}
		return true
	})
}

var stringOrNaN = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)

// asJSON checks a line, reading as null the NaN and Infinity that Python writes.
func asJSON(line string) (string, bool) {
	if line[0] != '{' && line[0] != '[' {
		return line, false
	}
	if json.Valid([]byte(line)) {
		return line, true
	}
	line = stringOrNaN.ReplaceAllStringFunc(line, func(found string) string {
		if found[0] == '"' {
			return found
		}
		return "null"
	})
	return line, json.Valid([]byte(line))
}

// readJSON delivers the current line, whose keys stand in for columns.
func (r *reader) readJSON() error {
	rows := &r.rows
	line, valid := asJSON(rows.Fields[0])
	if !valid {
		return rows.Refuse("%s is not a whole JSON object or array; JSON Lines has one edge on each line", fault.Quote(line))
	}
	clear(r.values)
	r.tested.reset()
	eachScalar(gjson.Parse(line), "", func(path string, value gjson.Result) {
		r.tested.see(path, value)
		for i, key := range r.Keys {
			if path == key || r.values[i].Type == gjson.Null && strings.EqualFold(path, key) {
				r.values[i] = value
			}
		}
	})
	if r.cells != nil {
		if passes, err := r.cells.Passes(rows.Line, r.tested.cells...); !passes {
			return err
		}
	}
	for i, value := range r.values {
		items := []gjson.Result{value}
		if value.IsArray() && !r.NodeList {
			items = value.Array()
		}
		r.row[i] = r.row[i][:0]
		for _, item := range items {
			id, usable := idOf(item)
			if !usable && (i == 0 || !r.NodeList && r.out.Layout.Columns[i].Role <= columns.Target) {
				return rows.Refuse("%s holds %s, which is neither a whole number nor text", fault.Quote(r.Keys[i]), fault.Quote(item.Raw))
			}
			r.row[i] = append(r.row[i], format.Cell{Text: id, Null: id == ""})
		}
	}
	if r.out.WantsAttributes() {
		r.describeJSON(rows.Fields[0])
	}
	if r.Label >= 0 {
		return r.out.Node(rows.Line, r.row[0][0].Text, r.row[1][0].Text)
	} else if r.NodeList {
		return r.out.Node(rows.Line, r.row[0][0].Text, "")
	}
	return r.out.Row(rows.Line, r.row)
}

// JSONHolds is columns.Table.Holds for a column that has such a value.
func JSONHolds(value gjson.Result) string {
	items := value.Array()
	switch {
	case value.IsArray() && !slices.ContainsFunc(items, func(item gjson.Result) bool {
		_, usable := idOf(item)
		return !usable
	}):
		return columns.Lists
	case value.Type == gjson.JSON:
		return "values such as " + fault.Quote(value.Raw)
	}
	return ""
}

// idOf returns "" for null. It reads 7.0 as 7, since pandas writes that.
func idOf(value gjson.Result) (id string, usable bool) {
	switch value.Type {
	case gjson.String:
		return value.Str, true
	case gjson.Null:
		return "", true
	case gjson.Number:
		if !strings.ContainsAny(value.Raw, ".eE") {
			return value.Raw, true
		}
		const exactBelow = 1 << 53
		if value.Num == math.Trunc(value.Num) && math.Abs(value.Num) < exactBelow {
			return strconv.FormatInt(int64(value.Num), 10), true
		}
	}
	return value.Raw, false
}

// detectJSON works out the dialect of JSON Lines from the keys of its first rows.
func detectJSON(probe *format.Probe) (Findings, error) {
	file, head, options := probe.File.Path, probe.Head, Options{Options: probe.Options}
	options.Quoting = format.NoQuotes
	sample := splitSample(head, options, WholeLine)
	found := Findings{Dialect: Dialect{Delimiter: WholeLine, Comments: options.CommentMarks(), SureOfComments: true, Preamble: options.SkipLines, NodeList: options.Columns.NodeList, Label: -1}}
	var names []string
	holds, values := map[string]string{}, map[string][]string{}
	for i, row := range sample.Rows {
		line, valid := asJSON(row.Fields[0])
		if first := gjson.Parse(line); i == 0 && (!valid || first.IsArray() && first.Get("0").Type == gjson.JSON) {
			return found, fault.New(file, "this is not JSON Lines, which has one whole object on each line; for an array of edges, try jq -c '.[]'").At("line", row.Line)
		}
		if !valid {
			continue
		}
		eachScalar(gjson.Parse(line), "", func(path string, value gjson.Result) {
			const mostKeys = 1000
			key := strings.ToLower(path)
			if values[key] == nil && len(names) < mostKeys {
				names, values[key] = append(names, path), make([]string, len(sample.Rows))
			}
			if values[key] != nil {
				values[key][i], _ = idOf(value)
				holds[key] = max(holds[key], JSONHolds(value))
			}
		})
	}
	if len(sample.Rows) == 0 {
		probe.FoundNoRows()
		found.Keys = []string{"source", "target"}
		return found, sample.refuseNoRows(probe, options)
	}
	choice, err := probe.Choose(columns.Table{
		Names: names, Headerless: len(names) > 0 && sample.Rows[0].Fields[0][0] == '[', Whole: sample.Whole,
		Holds:  func(column int) string { return holds[strings.ToLower(names[column])] },
		Values: func(column int) []string { return values[strings.ToLower(names[column])] },
	})
	if err != nil {
		return found, err
	}
	if found.Survey.Columns = &choice; found.NodeList {
		found.Keys = []string{names[choice.Source]}
	}
	if found.Label = choice.Label; choice.Label >= 0 {
		found.Keys = append(found.Keys, names[choice.Label])
	}
	for _, column := range choice.Layout.Columns {
		found.Keys = append(found.Keys, names[column.Position])
	}
	return found, bindJSON(probe, names, sample.Rows)
}

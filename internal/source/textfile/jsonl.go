package textfile

import (
	"encoding/json"
	"math"
	"regexp"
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

// splitJSON replaces the one field of a line with the values of the dialect's keys, and shows the line to tested.
// badID stands only if the row passes the filter.
func (r *Rows) splitJSON(keys []string, tested *testedKeys) (badID, err error) {
	r.json = r.Fields[0]
	line, valid := asJSON(r.json)
	if !valid {
		return nil, r.Refuse("%s is not a whole JSON object or array; JSON Lines has one edge on each line", fault.Quote(line))
	}
	r.Fields = append(r.Fields[:0], make([]string, len(keys))...)
	tested.reset()
	eachScalar(gjson.Parse(line), "", func(path string, value gjson.Result) {
		tested.see(path, value)
		for i, key := range keys {
			if !strings.EqualFold(path, key) || r.Fields[i] != "" && path != key {
				continue
			}
			var usable bool
			if r.Fields[i], usable = idOf(value); !usable && i < 2 {
				badID = r.Refuse("%s holds %s, which is neither a whole number nor text", fault.Quote(key), fault.Quote(value.Raw))
			}
		}
	})
	return badID, nil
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
	options.Delimiter, options.Quoting = WholeLine, format.NoQuotes
	sample := TakeSample(head, options)
	found := Findings{Dialect: Dialect{Delimiter: WholeLine, Comments: options.CommentMarks(), SureOfComments: true, Preamble: options.SkipLines, NodeList: options.Columns.NodeList, Direction: -1, Label: -1, Weight: -1}}
	found.Survey.Plain = true
	var names []string
	var holds []string
	values := map[string][]string{}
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
				names, holds, values[key] = append(names, path), append(holds, ""), make([]string, len(sample.Rows))
				if value.Type == gjson.JSON || value.IsBool() {
					holds[len(holds)-1] = "values such as " + fault.Quote(value.Raw)
				}
			}
			if values[key] != nil {
				values[key][i], _ = idOf(value)
			}
		})
	}
	if len(sample.Rows) == 0 {
		probe.FoundNoRows()
		found.Keys, found.Target = []string{"source", "target"}, 1
		return found, nil
	}
	choice, err := probe.Choose(columns.Table{
		Names: names, Headerless: len(names) > 0 && sample.Rows[0].Fields[0][0] == '[', Whole: sample.Whole,
		Holds:  func(column int) string { return holds[column] },
		Values: func(column int) []string { return values[strings.ToLower(names[column])] },
	})
	if err != nil {
		return found, err
	}
	if found.Keys, found.Target, found.Survey.Columns = []string{names[choice.Source], names[choice.Target]}, 1, &choice; choice.Weight >= 0 {
		found.Keys, found.Weight = append(found.Keys, names[choice.Weight]), 2
	}
	return found, bindJSON(probe, names, sample.Rows)
}

package jsongraph

import (
	"context"
	"regexp"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/tidwall/gjson"
	"golang.org/x/text/transform"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
)

// Lines is JSON Lines: a table with a row on each line, so that a large file can be split.
var Lines = format.Format{
	Name: "jsonl", Synonyms: []string{"ndjson"}, Extensions: []string{".jsonl", ".ndjson"},
	Tabular: true, Recognises: startsAsJSON, Survey: surveyLines,
}

var jsonStart = regexp.MustCompile(`^\s*(\{\s*("|\}|$)|\[\s*([{["\]]|$|-?\d[^,\r\n]*,))`)

func startsAsJSON(probe *format.Probe) bool { return jsonStart.Match(probe.Head.Text) }

func surveyLines(_ context.Context, probe *format.Probe) (format.Survey, error) {
	sample, found := textfile.SampleLines(probe)
	var t table
	for i, line := range sample.Rows {
		row, isValid := parseLine(line.Fields[0], asNulls)
		if i == 0 && (!isValid || row.IsArray() && row.Get("0").Type == gjson.JSON) {
			return format.Survey{}, fault.New(probe.File.Path, "this is not JSON Lines, which has one whole object on each line; "+
				"for an array of edges, try jq -c '.[]'").At("line", line.Line)
		}
		if isValid { // the reader refuses the others
			t.rows = append(t.rows, row)
		}
	}
	rows, err := t.survey(probe, sample.Whole)
	if err != nil || len(rows.Splits) == 0 {
		return rows, err
	}
	if t.Header {
		found.Preamble = sample.Rows[0].Line
	}
	found.Lines, found.Survey = &t.tableReader, format.Survey{Columns: rows.Columns, Names: rows.Names}
	return found.Splits(probe.Head), nil
}

// StartLines implements textfile.LineReader.
func (r *tableReader) StartLines(out *format.Sink) func(line int64, text string) error {
	rows := r.start(out)
	return func(line int64, text string) error {
		row, isValid := parseLine(text, asNulls)
		if !isValid {
			return out.Refuse(line, "%s is not a whole JSON object or array; JSON Lines has one edge on each line", fault.Quote(text))
		}
		described := row
		if out.WantsAttributes() {
			described, _ = parseLine(text, asOverflows)
		}
		return rows.deliver(line, row, described)
	}
}

func asNulls(string) string { return "null" }

// asOverflows spells Python's infinities for an attribute, which alone keeps them.
var asOverflows = strings.NewReplacer(attribute.NaN, "null", attribute.Infinity, "1e999").Replace

func parseLine(line string, spell func(word string) string) (_ gjson.Result, isValid bool) {
	const shallow = 10000 // gjson validates faster, but sets no limit to its recursion
	isValid = len(line) < shallow && gjson.Valid(line)
	if !isValid {
		line, _, _ = transform.String(&python{spell: spell}, line) // it cannot fail
		isValid = jsontext.Value(line).IsValid(lenient...)
	}
	row := gjson.Parse(line)
	return row, isValid && row.Type == gjson.JSON
}

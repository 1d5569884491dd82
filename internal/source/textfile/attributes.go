package textfile

import (
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
)

// describe gives the sink the other columns of the current row.
func (r *reader) describe() {
	fields, names := r.rows.Fields, r.out.Columns().Names
	row := r.out.TableRow(r.rows.Line, r.NodeList)
	kind := attribute.Spelt
	if r.Delimiter == ';' {
		kind = attribute.SpeltWithCommas
	}
	spare := len(fields) - len(names)
	for position, column := 0, 0; position < len(fields); position, column = position+1, column+1 {
		isEnd := position == r.Source && r.out.HoldsEnd(0) || position == r.Target && r.out.HoldsEnd(1)
		if isEnd || position == 1 && r.Target == 2 && arrow.MatchString(" "+fields[1]+" ") {
			continue
		}
		text := r.unescape(fields[position])
		// A blank parts a date from its time, which then has no name of its own.
		if r.Delimiter == Blanks && names != nil && spare > 0 && isDate(text) && timeOfDay.MatchString(fieldOf(fields, position+1)) {
			text, position, spare = text+" "+fields[position+1], position+1, spare-1
		}
		if text == `\N` || r.out.Rules.Missing.Has(text) {
			text = ""
		}
		if column < len(names) && names[column] != "" {
			row.Add(names[column], kind, text)
		} else {
			row.Add(attribute.Unnamed(column), kind, text)
		}
	}
	if r.rows.dict != "" {
		row.AddDict(r.rows.dict)
	}
}

func isDate(field string) bool { return strings.ContainsAny(field, "-/.") && field[0]-'0' <= 9 }

package textfile

import (
	"bytes"
	"cmp"
	"regexp"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

var rowCount = regexp.MustCompile(`^\(\d+ rows?( affected)?\)$`)

// isRuler reports a line of dashes, or the number of rows that a database client puts below them.
func isRuler(text string) bool {
	switch text[0] {
	case '(':
		return strings.Contains(text, " row") && rowCount.MatchString(text)
	case '-', '=', '+', '|', ':':
		return strings.Trim(text, "-=+|:,; \t") == "" && (strings.Contains(text, "--") || strings.Contains(text, "==="))
	}
	return false
}

// cutDict takes a Python dict off the end of a line, and returns the character before it, or 0 if there is none.
func cutDict(line string) (rest string, delimiter byte) {
	trimmed := strings.TrimRight(line, " \t")
	at := strings.Index(trimmed, "{'")
	if at < 0 && strings.HasSuffix(trimmed, "{}") {
		at = len(trimmed) - len("{}")
	}
	if at < 1 || !strings.HasSuffix(trimmed, "}") || !strings.ContainsAny(line[at-1:at], " \t,;|") {
		return line, 0
	}
	return line[:at-1], line[at-1]
}

// dictDelimiter returns what parts the fields of a file that networkx wrote with its attributes, or 0.
func dictDelimiter(head textstream.Head, options Options) (delimiter byte) {
	if !bytes.Contains(head.Text, []byte("}")) || options.Columns.NodeList {
		return 0
	}
	options.Quoting = format.NoQuotes
	rows, with, onlyBlanksOutside := splitSample(head, options, WholeLine).Rows, 0, true
	for i, row := range rows {
		rest, before := cutDict(row.Fields[0])
		onlyBlanksOutside = onlyBlanksOutside && !strings.ContainsAny(rest, "\t,;|")
		switch {
		case before != 0 && strings.IndexByte(strings.TrimSpace(rest), before) > 0 && cmp.Or(delimiter, before) == before:
			delimiter, with = before, with+1
		case i == 0 && !onlyBlanksOutside: // a header, with a name for the column of dicts
			return 0
		}
	}
	if delimiter != Blanks && with < len(rows) || delimiter == Blanks && 2*with < len(rows) && !onlyBlanksOutside {
		return 0
	}
	return delimiter
}

var (
	arrow        = regexp.MustCompile(`<-+>|<=+>|-+>|=+>|<-+|<=+|[→⇒⟶←↔]|\s(--+|-+\|)\s`)
	severalNames = regexp.MustCompile(`[,;] |\t| [\[{]`)
)

// splitAtArrow gives a name, an arrow and a name, or else the line as it is.
func (r *Rows) splitAtArrow(line string) error {
	at := arrow.FindStringIndex(line)
	if at == nil {
		r.Fields = append(r.Fields, trim(line))
		return nil
	}
	source, target := trim(line[:at[0]]), trim(strings.TrimRight(line[at[1]:], " \t;,"))
	bare := func(name string) (string, bool) {
		if inner := strings.TrimSuffix(strings.TrimPrefix(name, `"`), `"`); len(inner) == len(name)-2 && !strings.Contains(inner, `"`) {
			return inner, true
		}
		return name, !arrow.MatchString(name) && !severalNames.MatchString(name)
	}
	source, isOneSource := bare(source)
	target, isOneTarget := bare(target)
	r.Fields = append(r.Fields, source, trim(line[at[0]:at[1]]), target)
	if !isOneSource || !isOneTarget {
		return r.Refuse("%s has more than one name beside its arrow; write an edge a line", fault.Quote(line))
	}
	return nil
}

// hasArrows reports rows that mostly have an arrow for their second field.
func (s Sample) hasArrows() bool {
	return most(s.Rows, func(row Row) bool {
		_, isMark := edgebatch.ParseDirection(row.Field(1))
		return isMark && len(row.Fields) > 2 && arrow.MatchString(" "+row.Fields[1]+" ")
	})
}

// withArrows returns the sample split at its arrows, if it has them and a delimiter has not parted the names well.
func withArrows(head textstream.Head, options Options, delimited Sample) (_ Sample, hasArrows bool) {
	if len(delimited.Rows) == 0 || options.Columns.NodeList {
		return Sample{}, false
	}
	middle := delimited.Rows[len(delimited.Rows)/2]
	isTable := delimited.Delimiter != Blanks && middle.Field(1) != "" && !arrow.MatchString(middle.Field(0))
	if isTable || !arrow.MatchString(strings.Join(middle.Fields, " ")) {
		return Sample{}, false
	}
	onlyNumbersFollow := every(delimited.Rows, func(row Row) bool {
		isNoName := len(row.Fields) <= 3 || edgebatch.IsNumber(row.Fields[3]) || strings.ContainsAny(row.Fields[3], "[(:=")
		return isNoName && !strings.HasSuffix(row.Field(2), ",")
	})
	if delimited.hasArrows() && onlyNumbersFollow && delimited.disorder() == 0 {
		return Sample{}, false
	}
	split := splitSample(head, options, Arrow)
	return split, split.hasArrows() || len(split.Rows) < split.broken
}

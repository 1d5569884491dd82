package dotfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// The symbols that are neither punctuation nor a keyword.
const (
	identifier = "id"
	endOfFile  = "the end of the file"
)

var keywords = []string{"strict", "graph", "digraph", "subgraph", "node", "edge"}

type token struct {
	symbol string
	// text is an id, without quotes and escapes.
	text string
	line int64
	// needsQuotes marks a bare word such as 1a or a.b, which Graphviz and gonum would cut in two.
	needsQuotes bool
	// continuesList means that a comma joins this node to the one before.
	continuesList bool
}

func (t token) String() string {
	switch t.symbol {
	case identifier:
		return fault.Quote(t.text)
	case endOfFile:
		return endOfFile
	}
	return fault.Quote(t.symbol)
}

var (
	comment = regexp.MustCompile(`^((#|//)[^\r\n]*|/\*(?s:.*?)\*/)`)
	quoted  = regexp.MustCompile(`^"([^"\\]|\\(?s:.))*"`)
	numeral = regexp.MustCompile(`^-?(\.\d+|\d+(\.\d*)?)$`)
	// escapes are those that Graphviz resolves: a quote, and an end of line.
	escapes = strings.NewReplacer(`\\`, `\\`, `\"`, `"`, "\\\r\n", "", "\\\r", "", "\\\n", "")
)

// scanner cuts tokens off a text.
type scanner struct {
	file, rest string
	line       int64
}

func (s *scanner) refuse(line int64, format string, args ...any) error {
	return fault.New(s.file, format, args...).At("line", line)
}

// take consumes the start of the rest.
func (s *scanner) take(start string) string {
	s.rest = s.rest[len(start):]
	s.line += int64(strings.Count(start, "\n") + strings.Count(start, "\r") - strings.Count(start, "\r\n"))
	return start
}

func (s *scanner) at(prefix string) bool { return strings.HasPrefix(s.rest, prefix) }

func (s *scanner) skipBlanks() {
	for {
		after := strings.TrimLeft(s.rest, " \t\n\v\f\r\x1a")
		s.take(s.rest[:len(s.rest)-len(after)])
		if !s.at("#") && !s.at("/") || s.take(comment.FindString(s.rest)) == "" {
			return
		}
	}
}

func (s *scanner) next() (t token, err error) {
	s.skipBlanks()
	t = token{symbol: identifier, line: s.line}
	switch {
	case s.rest == "":
		t.symbol = endOfFile
	case s.at("/*"):
		err = s.refuse(t.line, "a comment is never closed: the DOT is cut short or damaged")
	case s.at("->"), s.at("--"):
		t.symbol = s.take(s.rest[:2])
	case strings.ContainsAny(s.rest[:1], "{}[];,=:"):
		t.symbol = s.take(s.rest[:1])
	case s.at(`"`), s.at("<"):
		t.text, err = s.joinedStrings()
	default:
		t.text = s.take(leadingWord(s.rest))
		if t.text == "" {
			err = s.refuse(t.line, "%s does not belong in DOT; an id that holds it needs double quotes", fault.Quote(s.rest[:1]))
		} else if lower := strings.ToLower(t.text); len(lower) == len(t.text) && slices.Contains(keywords, lower) {
			t.symbol = lower
		} else {
			isName := !isDigit(t.text[0]) && !strings.ContainsAny(t.text, ".-")
			t.needsQuotes = !isName && !numeral.MatchString(t.text)
		}
	}
	return t, err
}

// joinedStrings reads a string, and those that + joins to it.
func (s *scanner) joinedStrings() (string, error) {
	var parts []string
	for {
		var found string
		switch {
		case s.at(`"`):
			found = quoted.FindString(s.rest)
		case s.at("<"):
			found = leadingHTML(s.rest)
		default:
			return "", s.refuse(s.line, "+ should be followed by a string in quotes")
		}
		if found == "" {
			return "", s.refuse(s.line, "a quote is never closed: the DOT is cut short or damaged")
		}
		inner := s.take(found)[1 : len(found)-1]
		if found[0] == '"' {
			inner = escapes.Replace(inner)
		}
		parts = append(parts, inner)
		s.skipBlanks()
		if !s.at("+") {
			return strings.Join(parts, ""), nil
		}
		s.take("+")
		s.skipBlanks()
	}
}

func isDigit(b byte) bool { return b >= '0' && b <= '9' }

// leadingWord takes in signs, as in a-b and 1e+05, up to an edge's.
func leadingWord(text string) string {
	for i := range len(text) {
		b := text[i]
		isLetter := b|0x20 >= 'a' && b|0x20 <= 'z' || b >= 0x80 || b == '_'
		isEdge := strings.HasPrefix(text[i:], "->") || strings.HasPrefix(text[i:], "--")
		isSign := b == '.' || b == '-' && !isEdge || b == '+' && i > 1 && isDigit(text[0])
		if !isLetter && !isDigit(b) && !isSign {
			return text[:i]
		}
	}
	return text
}

// leadingHTML returns the text up to the > that matches its first <, or nothing.
func leadingHTML(text string) string {
	depth := 0
	for i := range len(text) {
		switch text[i] {
		case '<':
			depth++
		case '>':
			depth--
		}
		if depth == 0 {
			return text[:i+1]
		}
	}
	return ""
}

package graphfile

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// The limits of DOT. gonum holds the text and its tree whole, and recurses for each subgraph and each link of a chain.
const (
	mostDOTBytes   = 16 << 20
	mostDOTLinks   = 1 << 20
	mostDOTNesting = 100
)

var largeDOT = fmt.Sprintf("DOT is held in memory, and the file is past the limit of %d MiB or %d arrows and commas between nodes; "+
	"convert it with Graphviz's gv2gml -o graph.gml FILE", mostDOTBytes>>20, mostDOTLinks)

// dotSpeller rewrites what Graphviz reads and gonum's parser does not, and keeps every line in its place.
// Every graph is spelt as a digraph, which leaves "--" to stand for the comma in a list of nodes.
type dotSpeller struct {
	*document
	directed bool
	spelt    []byte
	// last is the piece before this one that is neither blank nor a comment, and lastEnd where it ends in spelt.
	last         string
	lastEnd      int
	depth, links int
	inBrackets   bool
	// whole is the length of spelt after the last whole statement, where wholeDepth braces were open.
	whole, wholeDepth int
}

func (s *dotSpeller) respell(text string) []byte {
	s.spelt, s.line = make([]byte, 0, len(text)+len(text)/8), 1
	for text != "" && s.err == nil {
		piece := text[:pieceSize(text)]
		text = text[len(piece):]
		lines := strings.Count(piece, "\n")
		switch {
		case piece == "":
			s.refuse("a quote, a comment or an HTML string is never closed: the DOT is cut short or damaged")
		case piece[0] <= ' ':
			s.spelt = append(s.spelt, piece...)
		case piece[0] == '#' || piece[0] == '/' && piece != "/":
			s.spelt = append(s.spelt, " "+strings.Repeat("\n", lines)...)
		default:
			s.add(piece)
		}
		s.line += int64(lines)
		if s.depth > 0 && !s.inBrackets && (piece == ";" || piece == "]" || piece == "\n") {
			s.whole, s.wholeDepth = len(s.spelt), s.depth
		}
	}
	if s.out.Glancing() && s.depth > 0 && s.whole > 0 { // a head may end anywhere
		s.err = nil
		return append(s.spelt[:s.whole], strings.Repeat("}", s.wholeDepth)...)
	}
	if s.depth > 0 {
		s.refuse("the graph is never closed: the DOT is cut short")
	}
	return s.spelt
}

// pieceSize measures the string, comment, word or sign that text starts with. It is 0 if that is never closed.
func pieceSize(text string) (size int) {
	switch {
	case text[0] == '"':
		return quotedSize(text)
	case text[0] == '<':
		return htmlSize(text)
	case text[0] == '#' || strings.HasPrefix(text, "//"):
		return len(upToAny(text, "\n"))
	case strings.HasPrefix(text, "/*"):
		if comment, _, closed := strings.Cut(text[2:], "*/"); closed {
			return len(comment) + len("/**/")
		}
		return 0
	case isLink(text):
		return len("->")
	}
	// A plus is part of a word only as the sign of an exponent.
	for size < len(text) && (isWordByte(text[size]) && !isLink(text[size:]) || text[size] == '+' && size > 1 && text[0] <= '9') {
		size++
	}
	return max(size, 1)
}

func htmlSize(text string) int {
	depth := 0
	for i := range len(text) {
		switch text[i] {
		case '<':
			depth++
		case '>':
			depth--
		}
		if depth == 0 {
			return i + 1
		}
	}
	return 0
}

func isLink(text string) bool { return strings.HasPrefix(text, "->") || strings.HasPrefix(text, "--") }

func isWordByte(b byte) bool {
	return b-'0' <= 9 || (b|0x20)-'a' <= 'z'-'a' || b >= utf8.RuneSelf || b == '_' || b == '.' || b == '-'
}

func (s *dotSpeller) add(piece string) {
	spelt := piece
	switch {
	case isLink(piece) && (piece == "->") != s.directed:
		s.refuse("a digraph has edges written ->, and a graph --, so %s does not belong here", piece)
	case isLink(piece):
		spelt = "->"
	case piece == "," && s.last == "}" || s.last == "," && (piece == "{" || strings.EqualFold(piece, "subgraph")):
		s.refuse("a comma may join nodes, but not subgraphs")
	case piece == "," && !s.inBrackets:
		spelt = " -- "
	case piece == "[" && s.last == "}": // gonum allows attributes after a list, but not after a lone subgraph
		spelt = " -- {} ["
	case piece == ";" && (s.last == ";" || s.depth == 0):
		spelt = ""
	case piece == "+" && strings.HasSuffix(s.last, `"`):
		s.last = piece
		return
	case piece[0] == '"' && s.last == "+": // the two strings become one, and gonum drops an escaped end of line
		breaks := strings.Repeat("\\\n", bytes.Count(s.spelt[s.lastEnd:], []byte("\n")))
		s.spelt, spelt = s.spelt[:s.lastEnd-1], breaks+piece[1:]
	case s.last == "+":
		s.refuse("+ should stand between two strings in quotes")
	case s.depth == 0 && strings.EqualFold(piece, "graph"):
		spelt = "digraph"
	case isWordByte(piece[0]):
		spelt = s.spellWord(piece)
	}
	s.spelt = append(s.spelt, spelt...)
	s.last, s.lastEnd = piece, len(s.spelt)
	s.follow(piece)
}

// follow keeps track of brackets, and holds the text to its limits.
func (s *dotSpeller) follow(piece string) {
	switch piece {
	case "[", "]":
		s.inBrackets = piece == "["
	case "{":
		s.depth++
	case "}":
		s.depth--
	}
	if isLink(piece) || piece == "," && !s.inBrackets {
		s.links++
	}
	if s.depth > mostDOTNesting {
		s.refuse("subgraphs nest deeper than the limit of %d", mostDOTNesting)
	} else if s.links > mostDOTLinks {
		s.refuseAt(0, "%s", largeDOT)
	}
}

// spellWord sees to a word such as 1a or 1e+05, which gonum, like Graphviz, would silently cut in two.
func (s *dotSpeller) spellWord(word string) string {
	for _, keyword := range [...]string{"strict", "graph", "digraph", "subgraph", "node", "edge"} {
		if len(word) == len(keyword) && strings.EqualFold(word, keyword) {
			return keyword
		}
	}
	whole, fraction, _ := strings.Cut(strings.TrimPrefix(word, "-"), ".")
	isName := word[0] > '9' && !strings.ContainsAny(word, ".-")
	if isName || whole+fraction != "" && strings.Trim(whole+fraction, "0123456789") == "" {
		return word
	}
	if s.depth > 0 && !s.inBrackets && s.last != "=" && s.last != ":" {
		s.refuse("id %s needs double quotes, as it is neither a name nor a number", fault.Quote(word))
	}
	return `"` + word + `"`
}

package dotfile

import (
	"bufio"
	"errors"
	"io"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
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
	// needsQuotes marks a bare word such as 1a or a.b, which Graphviz would cut in two.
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

type lexer struct {
	file string
	text *bufio.Reader
	line int64
	word []byte
	// err is what ended the text.
	err error
}

func newLexer(file string, text io.Reader) *lexer {
	return &lexer{file: file, text: bufio.NewReaderSize(text, 64<<10), line: 1}
}

// refuse prefers an error of reading, which is then the cause.
func (l *lexer) refuse(line int64, format string, args ...any) error {
	if l.err != nil && !errors.Is(l.err, io.EOF) {
		return l.err
	}
	return fault.New(l.file, format, args...).At("line", line)
}

// peek returns the byte that is so far ahead, or -1 past the end.
func (l *lexer) peek(ahead int) int {
	if l.err != nil && l.text.Buffered() <= ahead {
		return -1
	}
	next, err := l.text.Peek(ahead + 1)
	if err != nil {
		l.err = err
		return -1
	}
	return int(next[ahead])
}

// take consumes what peek(0) returns.
func (l *lexer) take() int {
	b := l.peek(0)
	if b >= 0 {
		_, _ = l.text.ReadByte() // it is buffered
	}
	if b == '\n' || b == '\r' && l.peek(0) != '\n' {
		l.line++
	}
	return b
}

func (l *lexer) skipBlanks() error {
	for {
		switch b := l.peek(0); {
		case b == ' ' || b >= '\t' && b <= '\r' || b == '\x1a':
			l.take()
		case b == '#' || b == '/' && l.peek(1) == '/':
			for b >= 0 && b != '\n' && b != '\r' {
				b = l.take()
			}
		case b == '/' && l.peek(1) == '*':
			start := l.line
			l.take()
			l.take()
			for b = l.take(); b != '*' || l.peek(0) != '/'; b = l.take() {
				if b < 0 {
					return l.refuse(start, "a comment is never closed: the DOT is cut short or damaged")
				}
			}
			l.take()
		default:
			return nil
		}
	}
}

func (l *lexer) next() (t token, err error) {
	if err := l.skipBlanks(); err != nil {
		return t, err
	}
	t.line, l.word = l.line, l.word[:0]
	const punctuation = "{}[];,=:"
	switch b := l.peek(0); {
	case b < 0 && errors.Is(l.err, io.EOF):
		t.symbol = endOfFile
	case b < 0:
		err = l.err
	case l.atEdge():
		l.take()
		t.symbol = "--"
		if l.take() == '>' {
			t.symbol = "->"
		}
	case strings.IndexByte(punctuation, byte(b)) >= 0:
		at := strings.IndexByte(punctuation, byte(l.take()))
		t.symbol = punctuation[at : at+1]
	case b == '"' || b == '<':
		err = l.readStrings()
		t.symbol, t.text = identifier, string(l.word)
	case isWordByte(b):
		return l.readWord(t)
	default:
		err = l.refuse(t.line, "%s does not belong in DOT; an id that holds it needs double quotes", fault.Quote(string(rune(b))))
	}
	return t, err
}

func (l *lexer) atEdge() bool { return l.peek(0) == '-' && (l.peek(1) == '-' || l.peek(1) == '>') }

func isDigit(b int) bool { return b >= '0' && b <= '9' }

func isWordByte(b int) bool {
	return isDigit(b) || b|0x20 >= 'a' && b|0x20 <= 'z' || b >= 0x80 || b == '_' || b == '.' || b == '-'
}

func (l *lexer) keep(b int) error {
	if l.word = append(l.word, byte(b)); len(l.word) > textstream.MaxLineLength {
		return l.refuse(l.line, "an id or a string is longer than the limit of %d MiB", textstream.MaxLineLength>>20)
	}
	return nil
}

func (l *lexer) readWord(t token) (token, error) {
	for b := l.peek(0); isWordByte(b) && (b != '-' || !l.atEdge()) || b == '+' && len(l.word) > 1 && isDigit(int(l.word[0])); b = l.peek(0) {
		if err := l.keep(l.take()); err != nil {
			return t, err
		}
	}
	t.symbol, t.text = identifier, string(l.word)
	for _, keyword := range keywords {
		if len(t.text) == len(keyword) && strings.EqualFold(t.text, keyword) {
			t.symbol = keyword
		}
	}
	whole, fraction, _ := strings.Cut(strings.TrimPrefix(t.text, "-"), ".")
	isName := !isDigit(int(t.text[0])) && !strings.ContainsAny(t.text, ".-")
	isNumeral := whole+fraction != "" && !strings.ContainsFunc(whole+fraction, func(r rune) bool { return !isDigit(int(r)) })
	t.needsQuotes = !isName && !isNumeral
	return t, nil
}

// readStrings reads a string, and those that + joins to it.
func (l *lexer) readStrings() (err error) {
	for {
		switch l.take() {
		case '"':
			err = l.readQuoted()
		case '<':
			err = l.readHTML()
		default:
			err = l.refuse(l.line, "+ should be followed by a string in quotes")
		}
		if err == nil {
			err = l.skipBlanks()
		}
		if err != nil || l.peek(0) != '+' {
			return err
		}
		l.take()
		if err := l.skipBlanks(); err != nil {
			return err
		}
	}
}

// readQuoted resolves what Graphviz's lexer does: an escaped quote, and an escaped end of line.
func (l *lexer) readQuoted() (err error) {
	for start := l.line; err == nil; {
		switch b := l.take(); {
		case b < 0:
			return l.refuse(start, "a quote is never closed: the DOT is cut short or damaged")
		case b == '"':
			return nil
		case b != '\\':
			err = l.keep(b)
		case l.peek(0) == '"':
			err = l.keep(l.take())
		case l.peek(0) == '\r' || l.peek(0) == '\n':
			if l.take() == '\r' && l.peek(0) == '\n' {
				l.take()
			}
		case l.peek(0) == '\\':
			l.word = append(l.word, '\\')
			err = l.keep(l.take())
		default:
			err = l.keep(b)
		}
	}
	return err
}

func (l *lexer) readHTML() (err error) {
	for start, depth := l.line, 1; err == nil; {
		b := l.take()
		switch b {
		case -1:
			return l.refuse(start, "an HTML string is never closed: the DOT is cut short or damaged")
		case '<':
			depth++
		case '>':
			depth--
			if depth == 0 {
				return nil
			}
		}
		err = l.keep(b)
	}
	return err
}

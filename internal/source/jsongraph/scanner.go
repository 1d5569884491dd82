package jsongraph

import (
	"bytes"
	"errors"
	"io"

	"github.com/tidwall/gjson"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// maxNesting is far above real use.
const maxNesting = 1000

// scanner walks a document of any size, and checks it as it goes. The decoder of
// encoding/json cannot: it knows neither lines nor Python's NaN, and holds what it skips.
type scanner struct {
	file   string
	reader io.Reader
	buffer []byte
	unread []byte
	// err is what ended the text.
	err   error
	line  int64
	depth int
	// kept is the value that is being taken, without blanks, if keeping is set.
	kept    []byte
	keeping bool
	word    []byte
	// cut is set when the text has ended inside a value.
	cut bool
	// lose, if set, is format.Sink.Lose.
	lose func(what string)
}

func newScanner(file string, text io.Reader) *scanner {
	return &scanner{file: file, reader: text, buffer: make([]byte, 64<<10), line: 1}
}

func (s *scanner) refuse(format string, args ...any) error {
	return fault.New(s.file, format, args...).At("line", s.line)
}

// fill reports whether there is unread text.
func (s *scanner) fill() bool {
	for len(s.unread) == 0 && s.err == nil {
		var n int
		n, s.err = s.reader.Read(s.buffer)
		s.unread = s.buffer[:n]
	}
	return len(s.unread) > 0
}

// peek passes over blanks, and returns the next byte or 0 at the end.
func (s *scanner) peek() byte {
	for previous := byte(0); len(s.unread) > 0 || s.fill(); s.unread = s.unread[1:] {
		b := s.unread[0]
		if b > ' ' || b != ' ' && b != '\t' && b != '\n' && b != '\r' && b != '\x1a' {
			return b
		}
		if b == '\r' || b == '\n' && previous != '\r' {
			s.line++
		}
		previous = b
	}
	return 0
}

// unexpected explains why the next byte is not what is wanted.
func (s *scanner) unexpected(wanted string) error {
	switch {
	case s.fill():
		found, _, _ := bytes.Cut(s.unread[:min(len(s.unread), 20)], []byte("\n"))
		return s.refuse("the JSON is damaged: it has %s where %s should be", fault.Quote(string(found)), wanted)
	case errors.Is(s.err, io.EOF):
		s.cut = true
		return s.refuse("the JSON is cut short")
	}
	return s.err
}

// accept consumes a sign if it is next.
func (s *scanner) accept(sign byte) bool {
	if s.peek() != sign {
		return false
	}
	s.unread = s.unread[1:]
	if s.keeping {
		s.kept = append(s.kept, sign)
	}
	return true
}

// ended reports whether only blanks are left.
func (s *scanner) ended() (bool, error) {
	s.peek()
	if s.fill() {
		return false, nil
	}
	if !errors.Is(s.err, io.EOF) {
		return false, s.err
	}
	return true, nil
}

func (s *scanner) expectEnd() error {
	ended, err := s.ended()
	if err == nil && !ended {
		return s.refuse("more follows the end of the JSON document; keep one document to a file")
	}
	return err
}

// sequence reads what stands between two brackets; visit must consume one part.
func (s *scanner) sequence(opening, closing byte, visit func() error) error {
	if !s.accept(opening) {
		return s.unexpected(string(opening))
	}
	s.depth++
	if s.depth > maxNesting {
		return s.refuse("values nest deeper than the limit of %d", maxNesting)
	}
	for first := true; !s.accept(closing); first = false {
		if !first && !s.accept(',') {
			return s.unexpected("a comma or " + string(closing))
		}
		if err := visit(); err != nil {
			return err
		}
	}
	s.depth--
	return nil
}

// items reads an array; visit must consume one item.
func (s *scanner) items(visit func() error) error { return s.sequence('[', ']', visit) }

// members reads an object; visit must consume the value.
func (s *scanner) members(visit func(key string) error) error {
	return s.sequence('{', '}', func() error {
		if err := s.key(); err != nil {
			return err
		}
		return visit(gjson.Parse(string(s.word)).Str)
	})
}

// entries reads an array, whose keys are empty, or an object.
func (s *scanner) entries(visit func(key string) error) error {
	if s.peek() == '{' {
		return s.members(visit)
	}
	return s.items(func() error { return visit("") })
}

func (s *scanner) key() error {
	if s.peek() != '"' {
		return s.unexpected("a key in double quotes")
	}
	if err := s.text(); err != nil {
		return err
	}
	if !s.accept(':') {
		return s.unexpected("a colon")
	}
	return nil
}

// take returns the next value, which is valid until another is taken.
func (s *scanner) take() (gjson.Result, error) {
	s.kept, s.keeping = s.kept[:0], true
	err := s.skip()
	s.keeping = false
	if err != nil {
		return gjson.Result{}, err
	}
	return gjson.Parse(ids.View(s.kept)), nil
}

// skip passes over a value.
func (s *scanner) skip() error {
	if s.keeping && len(s.kept) > textstream.MaxLineLength {
		return s.tooLong()
	}
	switch s.peek() {
	case '[':
		return s.items(s.skip)
	case '{':
		return s.sequence('{', '}', s.skipMember)
	case '"':
		return s.text()
	}
	return s.bare()
}

func (s *scanner) skipMember() error {
	if err := s.key(); err != nil {
		return err
	}
	return s.skip()
}

func (s *scanner) tooLong() error {
	return s.refuse("a node, an edge or a string is longer than the limit of %d MiB", textstream.MaxLineLength>>20)
}

// move adds the next bytes to word.
func (s *scanner) move(size int) {
	s.word, s.unread = append(s.word, s.unread[:size]...), s.unread[size:]
}

// text reads a string into word, with its quotes and escapes.
func (s *scanner) text() error {
	s.word = s.word[:0]
	s.move(1)
	for escaped := false; len(s.word) <= textstream.MaxLineLength; {
		if !s.fill() || s.unread[0] < ' ' {
			return s.unexpected("a closing quote")
		}
		end := 0
		for end < len(s.unread) && s.unread[end] >= ' ' && s.unread[end] != '"' && s.unread[end] != '\\' {
			end++
		}
		if end > 0 {
			s.move(end)
			continue
		}
		s.move(1)
		if s.word[len(s.word)-1] == '"' {
			return s.keepWord(!escaped)
		}
		escaped = true
		if s.fill() {
			s.move(1)
		}
	}
	return s.tooLong()
}

// bare reads a number or a constant.
func (s *scanner) bare() error {
	s.word = s.word[:0]
	for len(s.word) <= ids.MaxLength && s.fill() && isBare(s.unread[0]) {
		s.move(1)
	}
	if len(s.word) == 0 || !s.fill() && s.depth > 0 {
		return s.unexpected("a value")
	}
	switch string(s.word) {
	case "NaN", "Infinity", "-Infinity":
		if s.lose != nil && s.word[0] != 'N' {
			s.lose("the value Infinity, which is not JSON")
		}
		s.word = append(s.word[:0], "null"...)
	}
	return s.keepWord(false)
}

func isBare(b byte) bool {
	return b-'0' <= 9 || (b|0x20)-'a' <= 'z'-'a' || b == '-' || b == '+' || b == '.'
}

func (s *scanner) keepWord(checked bool) error {
	if !checked && !gjson.ValidBytes(s.word) {
		return s.refuse("the JSON is damaged: %s is not a value", fault.Quote(string(s.word)))
	}
	if s.keeping {
		s.kept = append(s.kept, s.word...)
	}
	return nil
}

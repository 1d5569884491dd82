package jsongraph

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/tidwall/gjson"
	"golang.org/x/text/transform"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// scanner walks a document of any size, and knows its lines. It keeps the first failure, after which there are no more values.
type scanner struct {
	file    string
	text    io.Reader
	decoder *jsontext.Decoder
	// given counts the bytes that the decoder has had, and breaks the ends of lines among them.
	given, breaks int64
	err           error
	// cut is set when the text has ended inside a value.
	cut bool
}

// lenient leaves the encoding of ids to be checked where they are used.
var lenient = []jsontext.Options{jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true)}

// newScanner tells lose of what an attribute cannot keep.
func newScanner(file string, text io.Reader, lose func(what string)) *scanner {
	s := &scanner{file: file, text: transform.NewReader(text, &python{spell: func(word string) string {
		if word != attribute.NaN {
			lose("the value Infinity, which is not JSON")
		}
		return "null"
	}})}
	s.decoder = jsontext.NewDecoder(s, lenient...)
	return s
}

// Read is for the decoder, which holds a whole value and sets no limit to it.
func (s *scanner) Read(buffer []byte) (int, error) {
	if s.given-s.decoder.InputOffset() > textstream.MaxLineLength {
		s.refuse("a node, an edge or a string is longer than the limit of %d MiB", textstream.MaxLineLength>>20)
		return 0, s.err
	}
	n, err := s.text.Read(buffer)
	if err != nil && !errors.Is(err, io.EOF) {
		s.fail(err)
	}
	s.given += int64(n)
	s.breaks += breaksIn(buffer[:n])
	return n, err
}

func breaksIn(text []byte) int64 { return int64(bytes.Count(text, []byte("\n"))) }

// line is where the last value ended.
func (s *scanner) line() int64 { return 1 + s.breaks - breaksIn(s.decoder.UnreadBuffer()) }

func (s *scanner) fail(err error) { s.err = cmp.Or(s.err, err) }

func (s *scanner) refuse(format string, args ...any) { s.refuseAt(s.line(), format, args...) }

func (s *scanner) refuseAt(line int64, format string, args ...any) {
	s.fail(fault.New(s.file, format, args...).At("line", line))
}

// check takes what the decoder has returned.
func (s *scanner) check(err error) {
	if err == nil || s.err != nil {
		return
	}
	unread := s.decoder.UnreadBuffer()
	syntax, isSyntax := errors.AsType[*jsontext.SyntacticError](err)
	s.cut = !isSyntax || errors.Is(err, io.ErrUnexpectedEOF)
	if s.cut {
		s.refuseAt(1+s.breaks, "the JSON is cut short")
		return
	}
	at := min(max(syntax.ByteOffset-s.decoder.InputOffset(), 0), int64(len(unread)))
	s.refuseAt(s.line()+breaksIn(unread[:at]), "the JSON is damaged: %s", fault.Printable(syntax.Err.Error()))
}

// peek returns the kind of the next token, such as '{', or 0 if there is none.
func (s *scanner) peek() jsontext.Kind {
	if s.err != nil {
		return 0
	}
	return s.decoder.PeekKind()
}

// ended reports whether only blanks are left.
func (s *scanner) ended() bool {
	if s.peek() == 0 && s.err == nil {
		if _, err := s.decoder.ReadToken(); !errors.Is(err, io.EOF) {
			s.check(err)
		}
		return true
	}
	return s.err != nil
}

func (s *scanner) expectEnd() {
	if !s.ended() {
		_, _ = s.decoder.ReadToken() // for its line
		s.refuse("more follows the end of the JSON document; keep one document to a file")
	}
}

// take returns the next value, which is valid until the scanner moves, and the line at which it starts.
func (s *scanner) take() (_ gjson.Result, line int64) {
	value, err := s.decoder.ReadValue()
	s.check(err)
	return gjson.Parse(ids.View(value)), s.line() - breaksIn(value)
}

func (s *scanner) skip() { s.check(s.decoder.SkipValue()) }

// entries stops at each value of an object, or of an array, whose keys are empty. It passes over those that the caller leaves.
func (s *scanner) entries() iter.Seq[string] {
	return func(yield func(key string) bool) {
		opening, err := s.decoder.ReadToken()
		s.check(err)
		kind := opening.Kind()
		if kind != '{' && kind != '[' {
			s.refuse("the JSON has a plain value where an object or an array should be")
		}
		for next := s.peek(); next != '}' && next != ']' && s.err == nil; next = s.peek() {
			key := ""
			if kind == '{' {
				name, _ := s.take()
				key = strings.Clone(name.Str)
			}
			start := s.decoder.InputOffset()
			if s.err != nil || !yield(key) {
				return
			}
			if s.decoder.InputOffset() == start {
				s.skip()
			}
		}
		_, err = s.decoder.ReadToken()
		s.check(err)
	}
}

// python respells the NaN and Infinity that Python writes, which are no JSON. It also drops the Ctrl-Z with which DOS ended files.
type python struct {
	transform.NopResetter
	spell             func(word string) string
	inString, escaped bool
}

var pythonWords = []string{attribute.NaN, attribute.Infinity, attribute.NegativeInfinity}

// Transform implements transform.Transformer.
func (p *python) Transform(to, from []byte, atEOF bool) (written, read int, _ error) {
	const longest = len(attribute.NegativeInfinity)
	for read < len(from) {
		if len(to)-written < longest {
			return written, read, transform.ErrShortDst
		}
		b := from[read]
		switch {
		case p.escaped:
			p.escaped = false
		case b == '"':
			p.inString = !p.inString
		case p.inString:
			p.escaped = b == '\\'
		case b == '\x1a':
			b = ' '
		case b != 'N' && b != 'I' && b != '-':
		case len(from)-read < longest && !atEOF:
			return written, read, transform.ErrShortSrc
		default:
			rest := ids.View(from[read:min(read+longest, len(from))])
			starts := func(word string) bool { return strings.HasPrefix(rest, word) || strings.HasPrefix(word, rest) } // a head may cut it
			if i := slices.IndexFunc(pythonWords, starts); i >= 0 && rest != "-" {
				written += copy(to[written:], p.spell(pythonWords[i]))
				read += min(len(pythonWords[i]), len(rest))
				continue
			}
		}
		to[written] = b
		written, read = written+1, read+1
	}
	return written, read, nil
}

package xlsx

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"

	"github.com/switchboard-dynamics/switchboard/internal/source/graphfile"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// elements streams the XML of a part.
type elements struct {
	*xml.Decoder
	stored io.ReadCloser
	input  *graphfile.TokenLimit
	text   []byte
}

func (a *archive) elements(part string, most uint64) (*elements, error) {
	stored, err := a.open(part, most)
	if err != nil {
		return nil, err
	}
	input := &graphfile.TokenLimit{Reader: stored}
	return &elements{Decoder: xml.NewDecoder(bufio.NewReaderSize(input, 64<<10)), stored: stored, input: input}, nil
}

// next fails at the end of the part, since every caller awaits an end tag.
func (e *elements) next() (xml.Token, error) {
	e.input.Taken = 0
	token, err := e.RawToken()
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return token, err
}

// finish reads to the end, where the archive compares its checksum.
func (e *elements) finish() error {
	_, err := io.Copy(io.Discard, e.stored)
	return err
}

// content is what lies within a cell or a shared string.
type content struct {
	text                 string
	hasValue, hasFormula bool
}

// within joins the values and runs of text up to the end of an element, without phonetic hints.
func (e *elements) within(name string) (c content, err error) {
	e.text = e.text[:0]
	for isWanted, isHint := false, false; len(e.text) <= textstream.MaxLineLength; {
		token, err := e.next()
		switch token := token.(type) {
		case xml.StartElement:
			inner := token.Name.Local
			if inner == name || inner == "row" {
				return c, fmt.Errorf("<%s> is not closed", name)
			}
			isHint = isHint || inner == "rPh"
			isWanted = !isHint && (inner == "v" || inner == "t")
			c.hasValue, c.hasFormula = c.hasValue || inner == "v", c.hasFormula || inner == "f"
		case xml.CharData:
			if isWanted {
				e.text = append(e.text, token...)
			}
		case xml.EndElement:
			isWanted, isHint = false, isHint && token.Name.Local != "rPh"
			if token.Name.Local == name {
				c.text = string(e.text)
				return c, nil
			}
		case nil:
			return c, err
		}
	}
	return c, graphfile.ErrLongToken
}

// sharedStrings reads the workbook's texts as far as cells ask for them, which for a head is not far.
type sharedStrings struct {
	archive *archive
	part    string
	source  *elements
	texts   []string
}

func (s *sharedStrings) at(index int) (string, error) {
	if s.source == nil {
		// The texts have their own view of the file, whose one buffer they would otherwise take from the cells.
		own, err := openArchive(s.archive.ctx, s.archive.file)
		if err != nil {
			return "", err
		}
		if s.source, err = own.elements(s.part, mostStringBytes); err != nil {
			return "", err
		}
	}
	for index >= len(s.texts) {
		token, err := s.source.next()
		if start, isStart := token.(xml.StartElement); isStart && start.Name.Local == "si" {
			var c content
			c, err = s.source.within("si")
			s.texts = append(s.texts, unescape(c.text))
		}
		if err != nil {
			return "", s.archive.damaged(s.part, err)
		}
	}
	return s.texts[index], nil
}

func (s *sharedStrings) finish() error {
	if s.source == nil {
		return nil
	}
	return s.archive.damaged(s.part, s.source.finish())
}

func (s *sharedStrings) close() {
	if s.source != nil {
		s.source.stored.Close()
	}
}

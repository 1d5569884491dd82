package format

import (
	"encoding/binary"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// IsMissing reports a value that stands for no id.
func (s *Sink) IsMissing(id string) bool {
	switch {
	case s.Own:
		return false
	case id == "" && !s.Typed || s.Rules.Missing.Has(id):
		return true
	case s.Literal:
		return false
	}
	return edgebatch.IsNullMark(id) || s.Rules.AmongNumbers() && !s.Rules.Missing.UsualAreIDs && edgebatch.IsNullAmongNumbers(id)
}

// key checks an id, and returns its key if ids are integers.
func (s *Sink) key(id string) (uint64, *fault.Error) {
	if s.texts != nil {
		return 0, s.checkText(id)
	}
	file := s.Source.File.Path
	if n, isPlain := ids.Parse(id); isPlain {
		if key, fits := s.Rules.IDs.Key(n); fits {
			return key, nil
		}
	} else if s.Literal && !s.Rules.IDsGiven {
		return 0, edgebatch.NotInteger(file, id, s.Rules.IDs)
	} else if float, isWhole := edgebatch.ParseFloat(id); isWhole && s.checkRounding(id, float) != nil {
		return 0, s.checkRounding(id, float)
	}
	return edgebatch.ParseKey[uint64](file, id, s.Rules.IDs)
}

func (s *Sink) checkRounding(id string, float edgebatch.Float) *fault.Error {
	if !float.Rounded || float.Inexact || s.Rules.IDsGiven {
		return nil
	}
	return s.Refuse(0, "id %s may have been rounded to six digits when it was written, so different nodes may look alike; "+
		"export the ids again as integers, or pass --id-type int64 if they are exact", fault.Quote(id))
}

// checkText looks at an id among text.
func (s *Sink) checkText(id string) *fault.Error {
	switch {
	case len(id) > ids.MaxLength:
		return edgebatch.TooLong(s.Source.File.Path, id)
	case s.Own:
		return nil
	case s.Rules.Floats.IsFloat():
		return s.checkStyle(id)
	case s.Rules.Missing.Doubts(id):
		return edgebatch.NullWord(s.Source.File.Path, id)
	}
	if s.Typed || isPlainASCII(id) {
		return nil
	}
	return s.Source.CheckID(id)
}

// isPlainASCII passes nearly all ids, eight bytes at a time: those with no zero byte and none above 127.
func isPlainASCII(id string) bool {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	var seen uint64
	for ; len(id) >= 8; id = id[8:] {
		word := binary.LittleEndian.Uint64([]byte(id[:8]))
		seen |= word | (word - ones)
	}
	for i := range len(id) {
		seen |= uint64(id[i] | (id[i] - 1))
	}
	return seen&highBits == 0
}

// checkStyle makes sure that floats which are kept as text have one spelling each.
func (s *Sink) checkStyle(id string) *fault.Error {
	file := s.Source.File.Path
	float, isWhole := edgebatch.ParseFloat(id)
	_, isPlain := ids.Parse(id)
	switch {
	case float.Inexact:
		return edgebatch.LostDigits(file, id)
	case isWhole && float.Style == s.Rules.Floats && (float.Bits != 0 || id[0] != '-'):
		return s.checkRounding(id, float)
	case isWhole || isPlain:
		return fault.New(file, "id %s is not spelt like the floats before it; use --id-type int64", fault.Quote(id)).With(fault.IntegerIDs)
	}
	return fault.New(file, "id %s is not a whole number like those before it; use --id-type text", fault.Quote(id)).With(fault.TextIDs)
}

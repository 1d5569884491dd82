package input

import (
	"fmt"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// Revise corrects a guess that reading has proved wrong, and says what it did.
// It reports false if the fault stands. Each revision can be made only once.
func (p *Plan) Revise(bad *fault.Error) (notice string, revised bool) {
	if p.Names != nil {
		if notice, revised := p.Names.Revise(bad); revised {
			return notice, true
		}
	}
	var change string
	p.boundsHold = false
	revision := Revision{File: bad.File, Layout: p.layoutOfFile(bad.File), Remedy: bad.Remedy, Spelling: p.Spelling()}
	switch bad.Remedy {
	case fault.OtherInteger, fault.TextIDs, fault.IntegerIDs:
		change, revised = p.widen(bad.Remedy)
	case fault.BinaryIDs:
		change, revised = "with all ids as bytes", p.IDs != tablefile.Bytes
		p.IDs = tablefile.Bytes
	case fault.WholeFile:
		change, revised = "reading the file on one thread", p.join(bad.File)
	case fault.Backslashes:
		change, revised = "with quotes escaped by a backslash", p.requote(bad.File, format.BackslashQuotes)
	case fault.Unquoted:
		change, revised = "with quotes as ordinary characters", p.requote(bad.File, format.NoQuotes)
	}
	if revised {
		p.memory.Revisions = append(p.memory.Revisions, revision)
	}
	finding, _, _ := strings.Cut(bad.Cause, "; ")
	return fmt.Sprintf("%v; starting again, %s", &fault.Error{File: bad.File, Place: bad.Place, Cause: finding}, change), revised
}

func (p *Plan) widen(remedy fault.Remedy) (string, bool) {
	current := p.IDs.IDs()
	if p.floats.IsFloat() {
		p.floats = (edgebatch.Style{})
		if remedy == fault.IntegerIDs {
			p.IDs = tablefile.Int64
		}
		return fmt.Sprintf("with all ids as %s", p.IDs), true
	}
	if p.options.IDs != "" || current == ids.Text {
		return "", false
	}
	p.tried = append(p.tried, current)
	p.IDs = tablefile.Text
	for _, integer := range []ids.Type{ids.Int64, ids.Uint64} {
		if remedy == fault.OtherInteger && !slices.Contains(p.tried, integer) {
			p.IDs = tablefile.Type(integer)
		}
	}
	return fmt.Sprintf("with all ids as %s", p.IDs), true
}

// requote changes the quoting of a file, and of all like it.
func (p *Plan) requote(path string, quoting format.Quoting) bool {
	for _, split := range p.Splits {
		if lines, isText := split.Reader.(*textfile.Range); isText && split.Source.File.Path == path {
			return textfile.Requote(p.Splits, lines.Dialect.Delimiter, quoting)
		}
	}
	return false
}

// shareQuoting lets the head of one shard speak for those that show nothing.
func (p *Plan) shareQuoting() {
	shared := map[format.Quoting]bool{"": true}
	for _, split := range p.Splits {
		if lines, isText := split.Reader.(*textfile.Range); isText && !shared[lines.Dialect.Quoting] {
			shared[lines.Dialect.Quoting] = true
			textfile.Requote(p.Splits, lines.Dialect.Delimiter, lines.Dialect.Quoting)
		}
	}
}

// join makes one split of the byte ranges of a text file.
func (p *Plan) join(path string) bool {
	isRange := func(s format.Split) bool {
		lines, isText := s.Reader.(*textfile.Range)
		return s.Source.File.Path == path && isText && lines.End > 0
	}
	first := slices.IndexFunc(p.Splits, isRange)
	if first < 0 {
		return false
	}
	whole := &p.Splits[first]
	whole.Reader.(*textfile.Range).End = 0
	for _, split := range p.Splits {
		if isRange(split) {
			whole.Rows += split.Rows
		}
	}
	p.Splits = slices.DeleteFunc(p.Splits, isRange)
	return true
}

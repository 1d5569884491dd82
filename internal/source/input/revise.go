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
	made := revision{File: bad.File, Digest: p.digestOf(bad.File), Remedy: bad.Remedy}
	switch bad.Remedy {
	case fault.OtherInteger, fault.TextIDs, fault.IntegerIDs, fault.BinaryIDs:
		made.Spelling = p.Spelling()
		revised = p.widen(bad.Remedy)
		change = "with all ids as " + string(p.IDs)
	case fault.WholeFile:
		p.Splits, revised = textfile.Join(p.Splits, bad.File)
		change = "reading the file on one thread"
	case fault.Backslashes:
		change, revised = "with quotes escaped by a backslash", textfile.Requote(p.Splits, bad.File, format.BackslashQuotes)
	case fault.Unquoted:
		change, revised = "with quotes as ordinary characters", textfile.Requote(p.Splits, bad.File, format.NoQuotes)
	}
	if revised {
		p.memory.Revisions = append(p.memory.Revisions, made)
	}
	finding, _, _ := strings.Cut(bad.Cause, "; ")
	return fmt.Sprintf("%v; starting again, %s", &fault.Error{File: bad.File, Place: bad.Place, Cause: finding}, change), revised
}

// widen moves on to a type of ids that has not been tried, if the user has left it open.
func (p *Plan) widen(remedy fault.Remedy) bool {
	p.tried = append(p.tried, p.IDs.IDs())
	switch {
	case remedy == fault.BinaryIDs && p.IDs != tablefile.Bytes:
		p.IDs = tablefile.Bytes
	case p.floats.IsFloat():
		p.floats = edgebatch.Style{}
		if remedy == fault.IntegerIDs {
			p.IDs = tablefile.Int64
		}
	case p.options.IDs != "" || p.IDs.IDs() == ids.Text:
		return false
	case remedy == fault.OtherInteger && !slices.Contains(p.tried, ids.Uint64):
		p.IDs = tablefile.Uint64
	case remedy == fault.OtherInteger && !slices.Contains(p.tried, ids.Int64):
		p.IDs = tablefile.Int64
	default:
		p.IDs = tablefile.Text
	}
	return true
}

// revision is a fault that has corrected a plan. It would again, while its file is read as it was.
type revision struct {
	File, Digest string
	Remedy       fault.Remedy
	// Spelling is the one that a fault of ids was met in.
	Spelling string
}

// digestOf returns "" for a file that is not in the plan.
func (p *Plan) digestOf(path string) string {
	for _, survey := range slices.Concat(p.Edges, p.Nodes) {
		if survey.File.Path == path {
			return survey.Digest
		}
	}
	return ""
}

// reviseAsBefore starts the plan's own memory.
func (p *Plan) reviseAsBefore(before Memory) {
	p.memory = Memory{Lead: before.Lead, Chosen: before.Chosen, Brief: before.Brief}
	for _, r := range before.Revisions {
		if p.digestOf(r.File) == r.Digest && (r.Spelling == "" || r.Spelling == p.Spelling()) {
			p.Revise(&fault.Error{File: r.File, Remedy: r.Remedy})
		}
	}
}

package input

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Shard is a file as a plan reads it.
type Shard struct {
	Path string
	// Place is set for a file of a lake table. It is the path that the file would have in a folder for each partition.
	Place string
	// Rows is an estimate.
	Rows int64
	// Reading is a digest of the file's version and of all that is peculiar to its reading. If it
	// is the same in two plans of the same options and Spelling, so are the file's nodes and edges.
	Reading [sha256.Size]byte
}

// Spelling says how ids are read.
func (p *Plan) Spelling() string {
	if p.floats.IsFloat() {
		return fmt.Sprintf("floats of the style %v", p.floats)
	}
	if p.mixesUUIDs {
		return "text, with binary UUIDs spelt out"
	}
	return string(p.IDs.IDs())
}

// Shards returns each file once, though it be a list of nodes as well as of edges.
func (p *Plan) Shards() (shards []Shard) {
	places := map[string]string{}
	for _, table := range p.files.Edges.Tables {
		for _, member := range table.Members {
			places[member.File.Path] = table.Root + "/" + member.Partition + lake.Name(member.File.Path)
		}
	}
	positions, readings := map[string]int{}, map[string]string{}
	for i, survey := range slices.Concat(p.Edges, p.Nodes) {
		path := survey.File.Path
		if _, known := positions[path]; !known {
			positions[path], shards = len(shards), append(shards, Shard{Path: path, Place: places[path]})
		}
		readings[path] += fmt.Sprint(i < len(p.Edges), survey.layout)
	}
	revisable := map[string]string{}
	for _, split := range p.Splits {
		path := split.Source.File.Path
		shards[positions[path]].Rows += split.Rows
		if isLines(split) {
			revisable[path] = string(split.Reader.(*textfile.Range).Dialect.Quoting)
		}
	}
	for i, shard := range shards {
		shards[i].Reading = sha256.Sum256([]byte(readings[shard.Path] + revisable[shard.Path]))
	}
	return shards
}

func isLines(split format.Split) bool {
	_, is := split.Reader.(*textfile.Range)
	return is
}

// layoutOf is what Shard.Reading covers besides what a revision may change.
func layoutOf(s Surveyed, sidecars map[string]storage.File, residual Residual) string {
	layout := fmt.Sprintf("%v %v %s %q %q", s.File, sidecars, s.Format, s.Filter, residual.Ends) + s.Projection
	if s.Columns != nil {
		layout += fmt.Sprint(s.Columns.Source, s.Columns.Label, s.Columns.Headerless)
		for _, column := range s.Columns.Layout.Columns {
			layout += fmt.Sprint(" ", column.Position, column.Role)
		}
	}
	if len(s.Splits) > 0 && isLines(s.Splits[0]) {
		d := s.Splits[0].Reader.(*textfile.Range).Dialect
		layout += fmt.Sprintf("%q %q %q %d", d.Delimiter, d.Comments, d.Header, d.Preamble)
	}
	return fmt.Sprintf("%x", sha256.Sum256([]byte(layout)))[:32]
}

// Part returns the plan of some of the files, which must be open.
func (p *Plan) Part(shards []Shard) *Plan {
	wanted := map[string]bool{}
	for _, shard := range shards {
		wanted[shard.Path] = true
	}
	isOther := func(s Surveyed) bool { return !wanted[s.File.Path] }
	part := *p
	part.Edges, part.Nodes = slices.DeleteFunc(slices.Clone(p.Edges), isOther), slices.DeleteFunc(slices.Clone(p.Nodes), isOther)
	part.Splits = slices.DeleteFunc(slices.Clone(p.Splits), func(s format.Split) bool { return !wanted[s.Source.File.Path] })
	return &part
}

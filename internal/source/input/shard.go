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
			positions[path] = len(shards)
			shards = append(shards, Shard{Path: path, Place: places[path]})
		}
		readings[path] += fmt.Sprint(i < len(p.Edges), survey.Digest)
	}
	revisable := map[string]string{}
	for _, split := range p.Splits {
		shards[positions[split.Source.File.Path]].Rows += split.Rows
	}
	for path, lines := range textfile.Ranges(p.Splits) {
		revisable[path] = string(lines.Dialect.Quoting)
	}
	for i, shard := range shards {
		shards[i].Reading = sha256.Sum256([]byte(readings[shard.Path] + revisable[shard.Path]))
	}
	return shards
}

// digest is what Shard.Reading covers besides what a revision may change.
func (s Surveyed) digest(sidecars map[string]storage.File) string {
	reading := fmt.Sprintf("%v %v %s %q %q", s.File, sidecars, s.Format, s.Filter, s.Residual.Ends) + s.Projection
	if s.Columns != nil {
		reading += fmt.Sprint(s.Columns.Source, s.Columns.Label, s.Columns.Headerless)
		for _, column := range s.Columns.Layout.Columns {
			reading += fmt.Sprint(" ", column.Position, column.Role)
		}
	}
	for _, lines := range textfile.Ranges(s.Splits[:min(len(s.Splits), 1)]) {
		d := lines.Dialect
		reading += fmt.Sprintf("%q %q %q %d", d.Delimiter, d.Comments, d.Header, d.Preamble)
	}
	return fmt.Sprintf("%x", sha256.Sum256([]byte(reading)))[:32]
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

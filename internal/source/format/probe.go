package format

import (
	"bytes"
	"context"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Header says whether the first row names the columns.
type Header byte

// The choices of Header.
const (
	DetectHeader Header = iota
	HasHeader
	NoHeader
)

// HeaderOf takes nil for detection.
func HeaderOf(given *bool) Header {
	switch {
	case given == nil:
		return DetectHeader
	case *given:
		return HasHeader
	}
	return NoHeader
}

// Quoting says how a field of text holds a delimiter.
type Quoting string

// The ways of quoting, which are the values of --quotes. The empty one stands for detection, and reads as CSVQuotes.
const (
	CSVQuotes       Quoting = "csv"       // a quote inside quotes is written twice
	BackslashQuotes Quoting = "backslash" // it follows a backslash, as Spark writes
	EscapeQuotes    Quoting = "escape"    // so does a delimiter outside quotes, as MySQL writes
	NoQuotes        Quoting = "none"      // a quote is a character like any other
)

// HasBackslashes reports a way of quoting in which a backslash is no ordinary character.
func (q Quoting) HasBackslashes() bool { return q == BackslashQuotes || q == EscapeQuotes }

// NoComments is the value of Options.Comments for a file without comments.
const NoComments = "none"

// Options override what would be detected in a file.
type Options struct {
	Columns   columns.Wanted
	Header    Header
	Delimiter byte
	Comments  string // characters that start a comment; empty for # and %
	Quoting   Quoting
	Encoding  string
	Sheet     string // of a workbook: a name or a 1-based position
	SkipLines int64
	// Own says that the file is a table of a result.
	Own bool
}

// CommentMarks returns the characters that start a comment.
func (o Options) CommentMarks() string {
	switch o.Comments {
	case "":
		return "#%"
	case NoComments:
		return ""
	}
	return o.Comments
}

// Probe is a file being planned.
type Probe struct {
	File    storage.File
	Options Options
	// Start is the first bytes as stored.
	Start []byte
	// Members names the files in a zip archive.
	Members []string
	// Sidecars are the files beside this one that belong to it, by extension, such as ".properties".
	Sidecars map[string]storage.File
	// Head is the start of the text, unpacked and decoded.
	Head textstream.Head
	// Inner is the format of text that the user gave; see Format.HoldsText.
	Inner Format
	// Brief asks for a short head: a larger shard has been looked at in full.
	Brief bool
	// Chooser, which may be nil, keeps the shards of one graph to one choice of columns.
	Chooser *columns.Chooser
	// Partition has the values that all rows share, and KeyEnds those that Choose has taken for ids.
	Partition []filter.Key
	KeyEnds   KeyEnds
	Filtering Filtering
	// Member is set for a file of a lake table.
	Member *lake.Member
}

// NewProbe reads what binary formats are told by.
func NewProbe(ctx context.Context, file storage.File, options Options) (p *Probe, err error) {
	const startSize = 512
	p = &Probe{File: file, Options: options}
	if p.Start, err = storage.ReadRange(ctx, file, 0, min(file.Size, startSize)); err != nil {
		return nil, err
	}
	p.Members, err = textstream.Members(ctx, file, p.Start)
	return p, err
}

// ReadHead sets Head.
func (p *Probe) ReadHead(ctx context.Context) (err error) {
	p.Head, err = textstream.ReadHead(ctx, p.File, p.Start, p.Options.Encoding)
	const briefSize, leastLines = 4 << 10, 30
	for size := briefSize; p.Brief && size < len(p.Head.Text); size *= 4 {
		if bytes.Count(p.Head.Text[:size], []byte("\n")) >= leastLines {
			p.Head.Text, p.Head.Whole = p.Head.Text[:size], false
		}
	}
	return err
}

// Extension is in lower case. Once Head is set, it is that of the unpacked file.
func (p *Probe) Extension() string {
	name := p.File.Path
	if source := p.Head.Source; source.Member != "" {
		name = source.Member
	} else if source.Compression != "" {
		name = strings.TrimSuffix(name, path.Ext(name))
	}
	return strings.ToLower(path.Ext(name))
}

// Top is as much of Head as a signature needs.
func (p *Probe) Top() []byte {
	const enough = 32 << 10
	return p.Head.Text[:min(len(p.Head.Text), enough)]
}

// Choose picks the id columns of a table in this file.
func (p *Probe) Choose(table columns.Table) (columns.Choice, error) {
	return p.ChooseWith(p.Chooser, table, p.Options.Columns)
}

// ChooseWith is Choose for a format that knows better than the probe's own chooser and options.
func (p *Probe) ChooseWith(chooser *columns.Chooser, table columns.Table, wanted columns.Wanted) (columns.Choice, error) {
	p.Filtering.values = table.Values
	stored := wanted
	if _, isKey := filter.FindKey(p.Partition, wanted.Direction); isKey && !slices.Contains(table.Names, wanted.Direction) {
		stored.Direction = columns.None
	}
	choice, err := p.chooseEnds(chooser, table, stored)
	for _, key := range p.Partition {
		if key.Value.Kind != scalar.Null && !slices.Contains(table.Names, key.Name) {
			choice.Layout = choice.Layout.WithKey(key.Name, key.Value.String(), wanted)
		}
	}
	return choice, err
}

func (p *Probe) chooseEnds(chooser *columns.Chooser, table columns.Table, wanted columns.Wanted) (columns.Choice, error) {
	table.File, table.IsFiltered = p.File.Path, p.Filtering.Where.Mentions
	if p.KeyEnds = FindKeyEnds(p.Partition, wanted, table.Names); p.KeyEnds.Any() {
		return p.chooseWithKeys(chooser, table, wanted)
	}
	choice, err := chooser.Choose(table, wanted)
	if bad, isFault := errors.AsType[*fault.Error](err); isFault && len(p.Partition) > 0 && p.Member == nil {
		bad.Cause += "\n--source and --target can also name a partition key: " + filter.DescribeKeys(p.Partition)
	}
	return choice, err
}

// Whole returns the survey of a text file that one reader reads from top to bottom.
func (p *Probe) Whole(reader Reader) Survey {
	// A line may hold any number of edges, but each takes a few bytes.
	const leastEdgeSize = 4
	return Survey{Splits: []Split{{Source: p.Head.Source, Reader: reader, Rows: 1 + p.Head.Size()/leastEdgeSize}}}
}

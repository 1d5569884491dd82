package input

import (
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// Memory is what a plan has learnt of its files of edges. With it, a later plan of the same
// options comes to the same conclusions without opening the files that are unchanged.
type Memory struct {
	// Lead is the file from which the columns of all were Chosen. Brief says that the others got a brief look.
	Lead   string
	Chosen columns.Chooser
	Brief  bool
	Files  map[string]*remembered
	// Revisions are in the order in which they were made.
	Revisions []revision
}

// remembered is a survey from before any revision, without what only reading needs.
type remembered struct {
	Facts
	Format    string
	Details   []string
	Types     []tablefile.Type
	Columns   *columns.Choice
	CountLine *format.CountLine
	// Rows is 0 for a file without splits.
	Rows int64
	// Splitting is set for text, and takes part in revisions.
	Splitting *textfile.Splitting
}

func remember(s Surveyed) *remembered {
	r := &remembered{Facts: s.Facts, Format: s.Format, Details: s.Details[:min(len(s.Details), 1)], Types: s.Types, CountLine: s.CountLine}
	if s.Columns != nil {
		r.Columns = new(s.Columns.Bare())
	}
	for _, split := range s.Splits {
		r.Rows += split.Rows
		if lines, isText := split.Reader.(*textfile.Range); isText {
			r.Splitting = new(lines.Dialect.Splitting)
		}
	}
	return r
}

// survey has one split. That has no version of its file, so reading it fails.
func (r *remembered) survey() Surveyed {
	found := format.Survey{Format: r.Format, Details: r.Details, Types: r.Types, Columns: r.Columns, CountLine: r.CountLine}
	split := format.Split{Source: textstream.Source{File: storage.File{Path: r.File.Path}}, Rows: r.Rows, Reader: unopened{}}
	if r.Splitting != nil {
		split.Reader = &textfile.Range{Dialect: textfile.Dialect{Splitting: *r.Splitting}}
	}
	if r.Rows > 0 {
		found.Splits = []format.Split{split}
	}
	return Surveyed{Survey: found, Facts: r.Facts, remembered: r, unopened: true}
}

func isUnopened(s Surveyed) bool { return s.unopened }

type unopened struct{}

func (unopened) Read(_ context.Context, out *format.Sink) error {
	return fault.New(out.Source.File.Path, "internal error, please report it: the file is read without having been planned")
}

// recallOrSurvey opens a file only if the memory does not have it as it is.
func (s *surveyor) recallOrSurvey(ctx context.Context, file storage.File) (Surveyed, error) {
	residual, err := Files{Edges: s.listed}.Residual(file, s.options)
	if err != nil {
		return Surveyed{}, err
	}
	known, leads := s.memory.Files[file.Path], !s.chooser.IsSettled
	if known != nil && known.File == file && known.Residual == residual && (!leads || s.memory.Lead == file.Path) {
		if leads {
			s.chooser = s.memory.Chosen
		}
		return known.survey(), nil
	}
	found, err := s.survey(ctx, file)
	sidecars := sidecarsOf(file, s.listed.Sidecars)
	found.Residual = residual
	found.Digest = found.digest(sidecars)
	// Labels are read in every run, and sidecars change on their own.
	if len(sidecars) == 0 && !slices.ContainsFunc(found.Splits, isLabelled) {
		found.remembered = remember(found)
	}
	return found, err
}

// settleMemory forgets all files if the lead has settled other terms for them.
func (s *surveyor) settleMemory(lead string) {
	brief := s.shardExtension != nil
	if !s.chooser.Agrees(s.memory.Chosen) || s.memory.Brief && !brief {
		s.memory.Files = nil
	}
	s.memory.Lead, s.memory.Chosen, s.memory.Brief = lead, s.chooser, brief
}

// Memory returns what a later plan can start from.
func (p *Plan) Memory() *Memory {
	memory := p.memory
	memory.Files = map[string]*remembered{}
	for _, survey := range p.Edges {
		if survey.remembered != nil {
			memory.Files[survey.File.Path] = survey.remembered
		}
	}
	return &memory
}

// Open surveys those of the shards that have only been remembered, so that they can be read.
func (p *Plan) Open(ctx context.Context, shards []Shard) error {
	if !slices.ContainsFunc(p.Part(shards).Edges, isUnopened) {
		return nil
	}
	files := p.files
	files.Memory = p.Memory()
	for _, shard := range shards {
		delete(files.Memory.Files, shard.Path)
	}
	for _, survey := range p.Edges {
		if !survey.unopened {
			delete(files.Memory.Files, survey.File.Path)
		}
	}
	opened, err := NewPlan(ctx, files, p.options)
	if err == nil {
		opened.Names = p.Names // with its revisions
		*p = *opened
	}
	return err
}

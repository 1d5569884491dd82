package input

import (
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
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
	Chosen columns.Settled
	Brief  bool
	Files  map[string]Remembered
	// Revisions are in the order in which they were made.
	Revisions []Revision
}

// Remembered is as much of a Surveyed as bears on other files.
type Remembered struct {
	File           storage.File
	Residual       Residual
	Layout, Filter string

	Format, Detail        string
	Types                 []tablefile.Type
	Floats                edgebatch.Style
	Columns               *columns.Choice
	CountLine             *format.CountLine
	Tested                format.Tested
	Empty, HasHex, Binary bool

	// Rows is 0 for a file without splits.
	Rows int64
	// Quoting has only what textfile.Requote goes by.
	Quoting *textfile.Dialect
}

// Revision is a fault that has corrected a plan. It would again, while its file is as it was.
type Revision struct {
	File, Layout string
	Remedy       fault.Remedy
	// Spelling is the one that the fault was met in.
	Spelling string
}

// remember must come before any revision.
func remember(s Surveyed, residual Residual) Remembered {
	r := Remembered{
		File: s.File, Residual: residual, Layout: s.layout, Filter: s.Filter, Format: s.Format, Types: s.Types, Floats: s.floats,
		CountLine: s.CountLine, Tested: s.tested, Empty: s.Empty, HasHex: s.hasHex, Binary: s.binary,
	}
	if len(s.Details) > 0 {
		r.Detail = s.Details[0]
	}
	if c := s.Columns; c != nil {
		r.Columns = &columns.Choice{Source: c.Source, Target: c.Target, Layout: c.Layout, Names: c.Names, Headerless: c.Headerless, Guessed: c.Guessed}
	}
	for _, split := range s.Splits {
		r.Rows += split.Rows
		if isLines(split) {
			d := split.Reader.(*textfile.Range).Dialect
			r.Quoting = &textfile.Dialect{Delimiter: d.Delimiter, Quoting: d.Quoting, MayBeBackslashed: d.MayBeBackslashed, MayBeUnquoted: d.MayBeUnquoted}
		}
	}
	return r
}

// survey has one split, which takes part in revisions. It has no version of its file, so reading it fails.
func (r Remembered) survey() Surveyed {
	s := Surveyed{
		Survey: format.Survey{Format: r.Format, Types: r.Types, Columns: r.Columns, CountLine: r.CountLine},
		File:   r.File, Empty: r.Empty, Filter: r.Filter, floats: r.Floats, hasHex: r.HasHex, binary: r.Binary, layout: r.Layout,
		tested: r.Tested, remembered: &r, unopened: true,
	}
	if r.Detail != "" {
		s.Details = []string{r.Detail}
	}
	split := format.Split{Source: textstream.Source{File: storage.File{Path: r.File.Path}}, Rows: r.Rows, Reader: unopened{}}
	if r.Quoting != nil {
		split.Reader = &textfile.Range{Dialect: *r.Quoting}
	}
	if r.Rows > 0 {
		s.Splits = []format.Split{split}
	}
	return s
}

type unopened struct{}

func (unopened) Read(_ context.Context, out *format.Sink) error {
	return fault.New(out.Source.File.Path, "internal error, please report it: the file is read without having been planned")
}

// recallOrSurvey opens a file only if the memory does not have it as it is.
func (s *surveyor) recallOrSurvey(ctx context.Context, file storage.File, leads bool) (Surveyed, error) {
	residual, err := Files{Edges: s.listed}.Residual(file, s.options)
	if err != nil {
		return Surveyed{}, err
	}
	if known, isKnown := s.memory.Files[file.Path]; isKnown && known.File == file && known.Residual == residual && (!leads || s.memory.Lead == file.Path) {
		if leads {
			s.chooser.Resume(s.memory.Chosen)
		}
		return known.survey(), nil
	}
	found, err := s.survey(ctx, file, leads)
	sidecars := sidecarsOf(file, s.listed.Sidecars)
	found.layout = layoutOf(found, sidecars, residual)
	// Labels are read in every run, and sidecars change on their own.
	if len(sidecars) == 0 && !slices.ContainsFunc(found.Splits, func(split format.Split) bool { return split.Labelled }) {
		found.remembered = new(remember(found, residual))
	}
	return found, err
}

// settleMemory forgets all files if the lead has settled other terms for them.
func (s *surveyor) settleMemory(lead string) {
	chosen, brief := s.chooser.Settled(), s.shardExtension != nil
	if !chosen.Agrees(s.memory.Chosen) || s.memory.Brief && !brief {
		s.memory.Files = nil
	}
	s.memory.Lead, s.memory.Chosen, s.memory.Brief = lead, chosen, brief
}

// layoutOfFile returns "" for a file that is not in the plan.
func (p *Plan) layoutOfFile(path string) string {
	all := slices.Concat(p.Edges, p.Nodes)
	if at := slices.IndexFunc(all, func(s Surveyed) bool { return s.File.Path == path }); at >= 0 {
		return all[at].layout
	}
	return ""
}

// reviseAsBefore starts the plan's own memory.
func (p *Plan) reviseAsBefore(before Memory) {
	p.memory = Memory{Lead: before.Lead, Chosen: before.Chosen, Brief: before.Brief}
	for _, r := range before.Revisions {
		ofIDs := r.Remedy == fault.OtherInteger || r.Remedy == fault.TextIDs || r.Remedy == fault.IntegerIDs || r.Remedy == fault.BinaryIDs
		if p.layoutOfFile(r.File) == r.Layout && (!ofIDs || p.Spelling() == r.Spelling) {
			p.Revise(&fault.Error{File: r.File, Remedy: r.Remedy})
		}
	}
}

// Memory returns what a later plan can start from.
func (p *Plan) Memory() *Memory {
	memory := p.memory
	memory.Files = map[string]Remembered{}
	for _, survey := range p.Edges {
		if survey.remembered != nil {
			memory.Files[survey.File.Path] = *survey.remembered
		}
	}
	return &memory
}

// Open surveys those of the shards that have only been remembered, so that they can be read.
func (p *Plan) Open(ctx context.Context, shards []Shard) error {
	if !slices.ContainsFunc(p.Part(shards).Edges, func(s Surveyed) bool { return s.unopened }) {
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

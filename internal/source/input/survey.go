package input

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
	"github.com/switchboard-dynamics/switchboard/internal/source/parquetfile"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Facts are what planning has learnt of a file besides what its format says, and what bears on other files.
type Facts struct {
	File     storage.File
	Residual Residual
	// Filter is Residual.Filter, simplified by the columns that the file lacks and by its statistics:
	// "" if every row passes, and "FALSE" if none does.
	Filter string
	// Tested says which columns of the filter the file has.
	Tested format.Tested
	// Floats is the style of ids that are all floats.
	Floats edgebatch.Style
	// Empty means that the file holds nothing but blanks, and HasHex that hexadecimal ids are among the first.
	Empty, HasHex, Binary bool
	// Digest is for Shard.Reading.
	Digest string
}

// Surveyed is all that planning learnt from one file.
type Surveyed struct {
	format.Survey
	Facts
	// Source is how text is unpacked and decoded.
	Source textstream.Source
	// Partition has the values that all rows share.
	Partition []filter.Key
	// plainID is the first that has no colon.
	plainID string
	member  *lake.Member
	// head is kept for the first few files.
	head textstream.Head
	// remembered is nil for a file that every plan must open. unopened means that this one has not.
	remembered *remembered
	unopened   bool
}

// surveyor plans the files of one table: the edges, or a list of nodes.
type surveyor struct {
	options Options
	listed  listing.Listing
	chooser columns.Chooser
	memory  Memory
	// shardExtension is set where the largest of many files is an edge list. Those named like it get a brief look.
	shardExtension *string
	// required is a column of the filter that no file may lack, or "".
	required string
}

// surveyAll starts with the largest file, whose rows are the best evidence for the columns of all.
func (s *surveyor) surveyAll(ctx context.Context, files []storage.File) (surveys []Surveyed, err error) {
	if len(files) == 0 {
		return nil, nil
	}
	surveys = make([]Surveyed, len(files))
	lead := slices.Index(files, slices.MaxFunc(files, func(a, b storage.File) int { return cmp.Compare(a.Size, b.Size) }))
	err = parallel.Guard(func() (err error) {
		surveys[lead], err = s.recallOrSurvey(ctx, files[lead])
		return s.withWayOut(files[lead], err)
	})
	if err != nil {
		return nil, err
	}
	s.chooser.IsSettled = true
	if surveys[lead].Format == textfile.EdgeList.Name && len(files) > previewedFiles {
		s.shardExtension = new(path.Ext(files[lead].Path))
	}
	s.settleMemory(files[lead].Path)
	return surveys, parallel.Each(ctx, len(files), planningThreads, func(ctx context.Context, _, i int) (err error) {
		if i != lead {
			surveys[i], err = s.recallOrSurvey(ctx, files[i])
		}
		if i >= previewedFiles {
			surveys[i].head = textstream.Head{}
		}
		return s.withWayOut(files[i], err)
	})
}

// withWayOut says how to pass over a file that is refused, if it is named unlike most of its folder.
func (s *surveyor) withWayOut(file storage.File, err error) error {
	bad, isFault := errors.AsType[*fault.Error](err)
	if !isFault || !s.listed.Found[file.Path] {
		return err
	}
	alike := 0
	for _, other := range s.listed.Files {
		if path.Ext(other.Path) == path.Ext(file.Path) {
			alike++
		}
	}
	if 2*alike <= len(s.listed.Files) {
		first, _, _ := strings.Cut(bad.Cause, "\n")
		wayOut := ". If the file is no part of the graph, --ignore " + listing.IgnorePattern(file.Path) + " passes over it"
		bad.Cause = first + wayOut + bad.Cause[len(first):]
	}
	return bad
}

// probe reads what tells the format of a file.
func (s *surveyor) probe(ctx context.Context, file storage.File) (_ *format.Probe, kind format.Format, err error) {
	probe, given := &format.Probe{File: file, Options: s.options.Options, Member: s.listed.Members[file.Path]}, s.options.Format
	if probe.Member != nil {
		given = parquetfile.Format.Name
	} else if table := lake.Format(given); slices.Contains(lake.Formats, table) {
		return nil, kind, fault.New(file.Path, "--input-format says %s, but no log of one was found for this file", table.Noun())
	}
	// A Parquet shard's name spares a request to its bucket.
	if given != parquetfile.Format.Name && (given != "" || !parquetfile.Format.Recognises(probe)) {
		if probe, err = format.NewProbe(ctx, file, probe.Options); err != nil {
			return nil, kind, err
		}
	}
	probe.Chooser, probe.Sidecars, probe.Partition = &s.chooser, sidecarsOf(file, s.listed.Sidecars), s.listed.Partitions[file.Path]
	probe.Filtering = format.Filtering{Missing: s.options.Missing, Required: s.required}
	if probe.Filtering.Where, err = s.options.Where.Given(file.Path, probe.Partition); err != nil {
		return nil, kind, err
	}
	// A filter goes by the look of a file's first rows, which must not depend on what other files there are.
	probe.Brief = s.shardExtension != nil && *s.shardExtension == path.Ext(file.Path) && !probe.Filtering.Where.NeedsColumns()
	kind, err = detect(ctx, probe, given)
	return probe, kind, err
}

func (s *surveyor) survey(ctx context.Context, file storage.File) (found Surveyed, err error) {
	probe, kind, err := s.probe(ctx, file)
	switch wanted := s.options.Columns; {
	case err != nil:
		return found, err
	case !kind.Tabular && (wanted.Source != "" || wanted.Target != ""):
		return found, fault.New(file.Path, "%s has no columns for --source and --target to choose; "+
			"--reverse turns its edges round", kind.Name)
	case !kind.Tabular && !kind.Weighted && wanted.Weight != "" && wanted.Weight != columns.None:
		return found, fault.New(file.Path, "%s has no columns for --drop-zeros to choose", kind.Name)
	}
	if found.Survey, err = kind.Survey(ctx, probe); err != nil {
		return found, err
	}
	found.Format = cmp.Or(found.Format, kind.Name)
	found.Facts = Facts{File: file, Binary: kind.Binary && !kind.HoldsText}
	found.Source, found.head, found.member = probe.Head.Source, probe.Head, probe.Member
	if found.Empty = !kind.Binary && probe.Head.Whole && len(bytes.TrimSpace(probe.Head.Text)) == 0; found.Empty {
		found.Notices = append(found.Notices, "the file is empty")
	}
	if err := found.applyPartition(probe); err != nil {
		return found, err
	}
	if choice := found.Columns; choice != nil {
		found.Notices = append(found.Notices, choice.Notices...)
	} else if flag := s.options.Columns.RowFlag(); flag != "" && len(found.Splits) > 0 && !found.Empty {
		return found, fault.New(file.Path, "%s is for a table with a row an edge, and this is read as %s", flag, found.Format)
	}
	leads := !s.chooser.IsSettled
	if found.Types == nil || leads && (CommonType(found.Types).IDs() == ids.Text || s.options.Columns.NodeList) {
		err = found.judgeIDs(ctx, s.options)
	}
	return found, cmp.Or(err, ctx.Err())
}

// sidecarsOf returns the files that share a file's name but for their extension.
func sidecarsOf(file storage.File, all []storage.File) map[string]storage.File {
	found := map[string]storage.File{}
	for _, sidecar := range all {
		if stemOf(sidecar) == stemOf(file) {
			found[path.Ext(sidecar.Path)] = sidecar
		}
	}
	return found
}

func stemOf(file storage.File) string { return strings.TrimSuffix(file.Path, path.Ext(file.Path)) }

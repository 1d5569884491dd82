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

// Surveyed is what planning learnt from one file.
type Surveyed struct {
	format.Survey
	File storage.File
	// Source is how text is unpacked and decoded.
	Source textstream.Source
	// Empty means that the file holds nothing but blanks.
	Empty bool
	// Partition has the values that all rows share.
	Partition []filter.Key
	// Filter is Residual.Filter, simplified by the columns that the file lacks and by its statistics:
	// "" if every row passes, and "FALSE" if none does.
	Filter string
	// tested says which columns of the filter the file has.
	tested format.Tested
	// floats is the style of ids that are all floats.
	floats edgebatch.Style
	// hasHex is set if hexadecimal ids are among the first.
	hasHex bool
	// plainID is the first that has no colon.
	plainID string
	binary  bool
	member  *lake.Member
	// head is kept for the first few files.
	head textstream.Head

	// layout is for Shard.Reading.
	layout string
	// remembered is nil for a file that every plan must open. unopened means that this one has not.
	remembered *Remembered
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
		surveys[lead], err = s.recallOrSurvey(ctx, files[lead], true)
		return s.withWayOut(files[lead], err)
	})
	if err != nil {
		return nil, err
	}
	s.chooser.Settle()
	if surveys[lead].Format == textfile.EdgeList.Name && len(files) > previewedFiles {
		s.shardExtension = new(path.Ext(files[lead].Path))
	}
	s.settleMemory(files[lead].Path)
	return surveys, parallel.Each(ctx, len(files), planningThreads, func(ctx context.Context, _, i int) (err error) {
		if i != lead {
			surveys[i], err = s.recallOrSurvey(ctx, files[i], false)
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
	if first, rest, hasMore := strings.Cut(bad.Cause, "\n"); 2*alike <= len(s.listed.Files) {
		bad.Cause = first + ". If the file is no part of the graph, --ignore " + listing.IgnorePattern(file.Path) + " passes over it"
		if hasMore {
			bad.Cause += "\n" + rest
		}
	}
	return bad
}

func (s *surveyor) survey(ctx context.Context, file storage.File, leads bool) (found Surveyed, err error) {
	probe, given := &format.Probe{File: file, Options: s.options.Options, Member: s.listed.Members[file.Path]}, s.options.Format
	if table := lake.Format(given); probe.Member != nil {
		given = parquetfile.Format.Name
	} else if slices.Contains(lake.Formats, table) {
		return found, fault.New(file.Path, "--input-format says %s, but no log of one was found for this file", table.Noun())
	}
	// A Parquet shard's name spares a request to its bucket.
	if given != parquetfile.Format.Name && (given != "" || !parquetfile.Format.Recognises(probe)) {
		if probe, err = format.NewProbe(ctx, file, probe.Options); err != nil {
			return found, err
		}
	}
	probe.Partition, probe.Filtering = s.listed.Partitions[file.Path], format.Filtering{Missing: s.options.Missing, Required: s.required}
	if probe.Filtering.Where, err = s.options.Where.Given(file.Path, probe.Partition); err != nil {
		return found, err
	}
	// A filter goes by the look of a file's first rows, which must not depend on what other files there are.
	probe.Brief = s.shardExtension != nil && *s.shardExtension == path.Ext(file.Path) && !probe.Filtering.Where.NeedsColumns()
	probe.Chooser, probe.Sidecars = &s.chooser, sidecarsOf(file, s.listed.Sidecars)
	kind, err := detect(ctx, probe, given)
	if err != nil {
		return found, err
	}
	if wanted := s.options.Columns; !kind.Tabular && (wanted.Source != "" || wanted.Target != "") {
		return found, fault.New(file.Path, "%s has no columns for --source and --target to choose; --reverse turns its edges round", kind.Name)
	}
	if weight := s.options.Columns.Weight; !kind.Tabular && !kind.Weighted && weight != "" && weight != columns.None {
		return found, fault.New(file.Path, "%s has no columns for --drop-zeros to choose", kind.Name)
	}
	if found.Survey, err = kind.Survey(ctx, probe); err != nil {
		return found, err
	}
	found.File, found.Source, found.Format = file, probe.Head.Source, cmp.Or(found.Format, kind.Name)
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
	found.head, found.binary, found.member = probe.Head, kind.Binary && !kind.HoldsText, probe.Member
	if found.Types == nil || leads && (CommonType(found.Types).IDs() == ids.Text || s.options.Columns.NodeList) {
		if err := found.judgeIDs(ctx, probe.Head, s.options); err != nil {
			return found, err
		}
	}
	return found, ctx.Err()
}

// sidecarsOf returns the files that share a file's name but for their extension.
func sidecarsOf(file storage.File, all []storage.File) map[string]storage.File {
	found := map[string]storage.File{}
	for _, sidecar := range all {
		if extension := path.Ext(sidecar.Path); strings.TrimSuffix(sidecar.Path, extension) == strings.TrimSuffix(file.Path, path.Ext(file.Path)) {
			found[extension] = sidecar
		}
	}
	return found
}

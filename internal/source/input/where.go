package input

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// Prune takes out of a listing the files whose partition cannot match the filter. It opens none.
func (o Options) Prune(listed *listing.Listing) error {
	if o.Where == nil {
		return nil
	}
	var kept []storage.File
	isPruned := map[string]bool{}
	for _, file := range listed.Files {
		left, err := o.Where.Given(file.Path, listed.Partitions[file.Path])
		if err != nil {
			return err
		}
		if left.PassesNone() {
			listed.Pruned = append(listed.Pruned, file)
			isPruned[stemOf(file)] = true
		} else {
			kept = append(kept, file)
		}
	}
	listed.Sidecars = slices.DeleteFunc(listed.Sidecars, func(sidecar storage.File) bool { return isPruned[stemOf(sidecar)] })
	listed.Files = kept
	return nil
}

// Residual is all that a file's partition and table add to the options. If it is the same for
// one version of a file in two runs that differ only in their filters, so are the file's edges.
type Residual struct {
	// Filter is the canonical text of what is left of the filter, or "" if every row passes.
	Filter string
	// Columns has the filter's names that are no keys, even if the keys have made them moot.
	Columns string
	// Ends has the keys that --source and --target name, with their types and values, or is "".
	Ends string
	// Table is a digest of what the log of a lake table says about the file, or "".
	Table string
}

// Residual opens no file.
func (f Files) Residual(file storage.File, options Options) (Residual, error) {
	partition := f.Edges.Partitions[file.Path]
	left, err := options.Where.Given(file.Path, partition)
	if err != nil {
		return Residual{}, err
	}
	var ends []string
	for _, name := range []string{options.Columns.Source, options.Columns.Target} {
		if key, isKey := filter.FindKey(partition, name); isKey {
			ends = append(ends, fmt.Sprintf("%q %s %s", key.Name, key.Type, key.Value.SQL()))
		}
	}
	_, names := left.Columns(nil)
	return Residual{
		Filter: left.String(), Columns: strings.Join(names, "\n"),
		Ends: strings.Join(ends, ", "), Table: f.Edges.Members[file.Path].Digest(),
	}, nil
}

// applyPartition gives a file's splits the filter and the keys that its survey has settled on.
func (s *Surveyed) applyPartition(probe *format.Probe) error {
	where := probe.Filtering.Where
	if !probe.Filtering.Settled && !s.Empty && where.NeedsColumns() {
		what := s.Format
		if what == "json" {
			what = "JSON that is not a table"
		}
		return where.RefuseColumns(s.File.Path, what, probe.Partition)
	}
	s.Partition, s.Filter, s.Tested = probe.Partition, where.String(), probe.Filtering.Tested
	if s.Narrowed != nil {
		s.Filter = s.Narrowed.String()
	}
	if where.PassesNone() && !probe.Filtering.Settled {
		s.Splits = nil
	}
	for i := range s.Splits {
		s.Splits[i].Filter, s.Splits[i].KeyEnds = probe.Filtering.Bound, probe.KeyEnds
		if s.Columns != nil {
			s.Splits[i].Layout = s.Columns.Layout
		}
	}
	for side, key := range probe.KeyEnds {
		if key.Name != "" && side < len(s.Types) {
			s.Types[side] = tablefile.Text
			if key.IsInteger {
				s.Types[side] = tablefile.Int64
			}
		}
	}
	return nil
}

// MatchesNothing reports a file of which the filter is known to leave no row.
func (s Surveyed) MatchesNothing() bool { return s.Filter == "FALSE" }

// filterColumn is a name in the filter. Files without a header have only positions, so they say nothing of files with one.
type filterColumn struct {
	name       string
	headerless bool
}

func (s Surveyed) filterColumn(name string) filterColumn {
	return filterColumn{name, s.Columns != nil && s.Columns.Headerless}
}

// checkLacking refuses a column of the filter that no file has. It returns one note on those that only some have.
func (s *surveyor) checkLacking(ctx context.Context, surveys []Surveyed) (notices []string, _ error) {
	exists := map[filterColumn]bool{}
	for _, survey := range surveys {
		for _, name := range survey.Tested.Found {
			exists[survey.filterColumn(name)] = true
		}
	}
	var paths, names []string
	for _, survey := range surveys {
		for _, name := range survey.Tested.Lacking {
			column := survey.filterColumn(name)
			if !exists[column] && !s.isInPruned(ctx, column) {
				return nil, s.refuseLacking(ctx, survey, name)
			}
			exists[column] = true
			names = append(names, name)
		}
		if survey.Tested.Lacking != nil {
			paths = append(paths, survey.File.Path)
		}
	}
	if paths == nil {
		return nil, nil
	}
	slices.Sort(names)
	return []string{fmt.Sprintf("--where takes %s for NULL in the files without such a column: %d of %d, such as %s",
		fault.List(slices.Compact(names)), len(paths), len(surveys), fault.Printable(paths[0]))}, nil
}

// isInPruned lets a backfill of old days use a column that came later. It looks
// at the last file and some before it, so that a misspelt name does not open a whole lake.
func (s *surveyor) isInPruned(ctx context.Context, column filterColumn) bool {
	const most = 100
	pruned := s.listed.Pruned
	for i := len(pruned) - 1; i >= 0; i -= 1 + len(pruned)/most {
		survey, err := s.survey(ctx, pruned[i])
		if err == nil && slices.Contains(survey.Tested.Found, column.name) && survey.filterColumn(column.name) == column {
			return true
		}
	}
	return false
}

// refuseLacking opens the file again for its columns, which a memory does not have.
func (s *surveyor) refuseLacking(ctx context.Context, survey Surveyed, name string) error {
	strict := *s
	strict.required = name
	_, err := strict.survey(ctx, survey.File)
	return cmp.Or[error](s.withWayOut(survey.File, err), fault.New(survey.File.Path, "no column %s for --where", fault.Quote(name)))
}

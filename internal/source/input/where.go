package input

import (
	"fmt"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
	"github.com/switchboard-dynamics/switchboard/internal/source/parquetfile"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// Prune takes out of a listing the files whose partition cannot match the filter. It opens none.
func (o Options) Prune(listed *listing.Listing) error {
	if o.Where == nil {
		return nil
	}
	var kept []storage.File
	for _, file := range listed.Files {
		left, err := o.Where.Given(file.Path, listed.Partitions[file.Path])
		if err != nil {
			return err
		}
		if left.PassesNone() {
			listed.Pruned = append(listed.Pruned, file)
		} else {
			kept = append(kept, file)
		}
	}
	for _, file := range listed.Pruned {
		for _, sidecar := range sidecarsOf(file, listed.Sidecars) {
			listed.Sidecars = slices.DeleteFunc(listed.Sidecars, func(other storage.File) bool { return other == sidecar })
		}
	}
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
func (f *Surveyed) applyPartition(probe *format.Probe) error {
	where := probe.Filtering.Where
	if !probe.Filtering.Settled && !f.Empty && where.NeedsColumns() {
		what := f.Format
		if what == "json" {
			what = "JSON that is not a table"
		}
		return where.RefuseColumns(f.File.Path, what, probe.Partition)
	}
	f.Partition, f.Filter, f.tested = probe.Partition, where.String(), probe.Filtering.Tested
	if f.Narrowed != nil {
		f.Filter = f.Narrowed.String()
	}
	if where.PassesNone() && !probe.Filtering.Settled {
		f.Splits = nil
	}
	for i := range f.Splits {
		f.Splits[i].Filter, f.Splits[i].KeyEnds = probe.Filtering.Bound, probe.KeyEnds
		if f.Columns != nil {
			f.Splits[i].Layout = f.Columns.Layout
		}
	}
	for side, key := range probe.KeyEnds {
		if key.Name != "" && side < len(f.Types) {
			f.Types[side] = tablefile.Text
			if key.IsInteger {
				f.Types[side] = tablefile.Int64
			}
		}
	}
	return nil
}

// StoredRows counts the rows that Parquet's reader reports as read whatever they hold: those of
// lists of nodes. It also says whether all edges are in Parquet, whose reader counts those that it skips.
func (p *Plan) StoredRows() (nodes int64, allEdges bool) {
	allEdges = true
	for _, split := range p.Splits {
		if stored, isParquet := split.Reader.(*parquetfile.Split); !isParquet {
			allEdges = false
		} else if stored.NodeList {
			nodes += split.Rows
		}
	}
	return nodes, allEdges
}

// shareFilters keeps one copy of each filter, since gob would send a long one again with every split.
func (t *Task) shareFilters() {
	numbers := map[*filter.Bound]int{}
	for i := range t.Splits {
		bound := t.Splits[i].Filter
		if bound == nil {
			continue
		}
		if _, known := numbers[bound]; !known {
			numbers[bound], t.Filters = len(t.Filters), append(t.Filters, bound)
		}
		if t.FilterOf == nil {
			t.FilterOf = map[int]int{}
		}
		t.FilterOf[i], t.Splits[i].Filter = numbers[bound], nil
	}
}

// split returns one with its filter.
func (t *Task) split(i int) format.Split {
	split := t.Splits[i]
	if number, isShared := t.FilterOf[i]; isShared {
		split.Filter = t.Filters[number]
	}
	return split
}

// MatchesNothing reports a file of which the filter is known to leave no row.
func (f Surveyed) MatchesNothing() bool { return f.Filter == "FALSE" }

// RuledOutRows counts the rows that Parquet's statistics show not to match.
func (p *Plan) RuledOutRows() (rows int64) {
	for _, split := range p.Splits {
		if stored, isParquet := split.Reader.(interface{ RuledOutRows() int64 }); isParquet {
			rows += stored.RuledOutRows()
		}
	}
	return rows
}

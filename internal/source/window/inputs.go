package window

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// inputsOf sorts the files of a listing, pruned or not, into the tables, folders and globs that were named.
func inputsOf(listed listing.Listing, axis filter.Axis) map[string]*input {
	inputs, isKept, isSorted := map[string]*input{}, map[string]bool{}, map[string]bool{}
	for _, file := range listed.Files {
		isKept[file.Path] = true
	}
	named := func(name string) *input {
		inputs[name] = cmp.Or(inputs[name], &input{kept: map[int64]bool{}, hours: filter.Hours{Kind: scalar.Date}})
		return inputs[name]
	}
	add := func(in *input, file string, span filter.Range) {
		in.add(axis, listed.Partitions[file], span, isKept[file])
		isSorted[file] = true
	}
	for _, table := range listed.Tables {
		in, names := named(table.Root), axis.Names()
		isAxis := func(f lake.Field) bool { return len(names) == 1 && strings.EqualFold(names[0], f.Name) }
		position := slices.IndexFunc(table.Schema.Fields, isAxis)
		for _, member := range slices.Concat(table.Members, table.Pruned) {
			add(in, member.File.Path, member.Spans[position])
		}
	}
	for given, files := range listed.Given {
		for _, file := range files {
			add(named(aboveDays(given, axis)), file.Path, filter.Range{})
		}
	}
	for _, file := range slices.Concat(listed.Files, listed.Pruned) {
		if !isSorted[file.Path] {
			add(named(aboveDays(filepath.ToSlash(file.Path), axis)), file.Path, filter.Range{})
		}
	}
	return inputs
}

// aboveDays makes one input of the paths into which a shell has expanded events/year=*/dt=*.
func aboveDays(path string, axis filter.Axis) string {
	parts := strings.Split(path, "/")
	end := slices.IndexFunc(parts, func(part string) bool {
		key, _, isKey := strings.Cut(part, "=")
		return isKey && slices.ContainsFunc(axis.Names(), func(name string) bool { return strings.EqualFold(name, key) })
	})
	if end < 0 {
		return path
	}
	for end > 0 && strings.Contains(parts[end-1], "=") {
		end--
	}
	return strings.Join(parts[:end], "/")
}

// input is what the partitions of one input hold along an axis.
type input struct {
	// kept has the midnights of the days that have a file which the filter keeps.
	kept  map[int64]bool
	hours filter.Hours
	// Of all its files, so many lie within one day, and so many have a value that is no time.
	files, dated, undated int
}

// isByDay lets neither dt=unknown among days decide, nor an id that looks like 20240309. A table without files lacks every day.
func (in *input) isByDay() bool { return in.dated > in.undated || in.files == 0 }

// add takes a file by its keys, or else by the span of times that a transform of Iceberg gives it.
func (in *input) add(axis filter.Axis, keys []filter.Key, span filter.Range, isKept bool) {
	in.files++
	at, isTime := axis.At(keys)
	if !isTime {
		in.undated++
		return
	}
	if at.Kind != scalar.Null {
		span = filter.Range{Least: at, Greatest: at}
	}
	midnight := scalar.FromTime(span.Least.Time(), scalar.Date).Int
	first, last := span.Least.Int-midnight, span.Greatest.Int-midnight
	if !span.Least.Kind.IsTime() || last >= scalar.SecondsADay {
		return
	}
	if in.dated == 0 {
		in.hours.First = first
	}
	in.dated++
	in.hours = filter.Hours{Kind: max(in.hours.Kind, span.Least.Kind), First: min(in.hours.First, first), Last: max(in.hours.Last, last)}
	in.kept[midnight] = in.kept[midnight] || isKept
}

package iceberg

import (
	"cmp"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// mostPairs bounds a plan, in which each data file of a partition lists all of its later delete files.
const mostPairs = 5_000_000

// plan makes members of the data files, each with the deletes in whose scope it lies.
func (t *table) plan(files []listed) error {
	slices.SortStableFunc(files, func(a, b listed) int {
		return cmp.Or(strings.Compare(a.File.Path, b.File.Path), cmp.Compare(a.File.Offset, b.File.Offset))
	})
	isData := map[string]bool{}
	for _, file := range files {
		if file.File.Content == data && isData[file.File.Path] {
			return fault.New(t.from, "snapshot %s lists the data file %s twice, which leaves its rows undefined",
				t.Version, fault.Printable(file.File.Path))
		}
		isData[file.File.Path] = isData[file.File.Path] || file.File.Content == data
	}
	var global []*listed
	byPath, byPartition := map[string][]*listed{}, map[string][]*listed{}
	for i := range files {
		switch file := &files[i]; {
		case file.File.Content == data:
		case file.File.Content != positionDeletes && file.partition.isWhole:
			global = append(global, file)
		case file.File.Content == positionDeletes && (file.File.Referenced != "" || isData[file.bounded]):
			path := cmp.Or(file.File.Referenced, file.bounded)
			byPath[path] = append(byPath[path], file)
		default:
			byPartition[file.partition.id] = append(byPartition[file.partition.id], file)
		}
	}
	pairs := 0
	for _, file := range files {
		if file.File.Content != data {
			continue
		}
		member := t.member(file, slices.Concat(byPath[file.File.Path], byPartition[file.partition.id], global))
		t.Members, pairs = append(t.Members, member), pairs+len(member.Deletes)
		if pairs > mostPairs {
			return fault.New(t.Root, "its data files and their delete files make more than %d pairs, which is the limit; "+
				"Spark's rewrite_position_delete_files merges them", mostPairs)
		}
	}
	return nil
}

func (t *table) member(file listed, candidates []*listed) *lake.Member {
	member := file.partition.facts
	member.Rows, member.Schema = file.File.Rows, t.Schema
	member.File, member.Refusal = t.pinnable(&file, "data files", "parquet")
	candidates = slices.DeleteFunc(candidates, func(d *listed) bool {
		return d.sequence < file.sequence || d.sequence == file.sequence && d.File.Content == equalityDeletes
	})
	hasVector := slices.ContainsFunc(candidates, (*listed).isVector)
	for _, d := range candidates {
		found := lake.Delete{Kind: lake.Positions, Target: file.File.Path}
		var err error
		switch {
		case d.File.Content == equalityDeletes:
			err = fault.New(t.Root, "the table has equality deletes, such as %s, which are not supported; "+
				"Spark's rewrite_data_files with the option delete-file-threshold 1 applies them", fault.Printable(lake.Name(d.File.Path)))
		case d.File.Content != positionDeletes:
			err = fault.New(d.File.Path, "files with content of type %d are not supported", d.File.Content)
		case d.isVector() && d.File.Referenced == "":
			err = fault.New(d.File.Path, "the manifest does not say which data file this deletion vector is for")
		case d.isVector():
			found = lake.Delete{Kind: lake.Vector, Offset: d.File.Offset, Size: d.File.Length - lake.VectorFrame, Count: d.File.Rows}
			found.File, err = t.pinnable(d, "deletion vectors", "puffin")
		case hasVector: // it has taken in all older position deletes
			continue
		default:
			found.File, err = t.pinnable(d, "position deletes", "parquet")
		}
		if member.Refusal = cmp.Or(member.Refusal, err); member.Refusal != nil {
			break
		}
		member.Deletes = append(member.Deletes, found)
	}
	return &member
}

func (l *listed) isVector() bool { return strings.EqualFold(l.File.Format, "puffin") }

func (t *table) pinnable(file *listed, what, format string) (storage.File, error) {
	path, err := t.locate(file.File.Path)
	found := storage.File{Path: cmp.Or(path, file.File.Path), Size: file.File.Size}
	switch {
	case !strings.EqualFold(file.File.Format, format):
		err = fault.New(found.Path, "%s in %s are not supported; rewrite the table's files as Parquet",
			what, fault.Printable(strings.ToUpper(file.File.Format)))
	case len(file.File.Key) > 0:
		err = fault.New(found.Path, "this file uses table encryption, which is not supported")
	}
	return found, err
}

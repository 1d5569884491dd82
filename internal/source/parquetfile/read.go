package parquetfile

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/switchboard-dynamics/switchboard/internal/source/columnar"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Rows is a Split whose rows are more than a pair of ids, so that the plan cannot count its edges.
type Rows struct{ *Split }

func init() {
	format.Register(&Split{})
	format.Register(&Rows{})
}

// Read implements format.Reader.
func (s *Split) Read(ctx context.Context, out *format.Sink) error {
	file := out.Source.File
	deleted, err := s.Deletes.load(ctx, file)
	if err != nil {
		return err
	}
	others, otherGroups, err := s.findOthers(ctx, out)
	if err != nil {
		return err
	}
	split := columnar.Split{
		Columns: described(s.Columns), NodeList: s.NodeList, Tested: described(s.Tested), Others: described(others),
		Deleted: deleted, IsCounted: true,
	}
	for _, group := range s.RuledOut {
		split.RuledOut += group.Rows - deleted.Count(group.FirstRow, group.Rows)
	}
	walkers := walkerPool.Get().(*[3]walkers)
	defer walkerPool.Put(walkers)
	defer func() {
		for _, some := range walkers {
			some.close()
		}
	}()
	allRows := float64(s.Rows())
	split.Groups = func(yield func(columnar.Group, error) bool) {
		for i, group := range s.Groups {
			next := columnar.Group{FirstRow: group.FirstRow, Rows: group.Rows, Share: float64(group.Rows) / allRows}
			next.Columns = walkers[0].open(file, s.Columns, group, group.Chunks)
			next.Tested = walkers[1].open(file, s.Tested, group, group.Tested)
			next.AllPass = group.Tested == nil
			if others != nil {
				next.Others = walkers[2].open(file, others, group, otherGroups[i].Chunks)
			}
			for side := range min(2, len(group.Chunks)) {
				next.Bounds[side] = group.Chunks[side].Bounds
			}
			if !yield(next, nil) {
				return
			}
		}
	}
	return split.Read(ctx, out)
}

// findOthers returns the columns of attributes, if any are wanted, and their chunks in each of the split's groups.
// It reads the footer again, as splits locate only their own columns.
func (s *Split) findOthers(ctx context.Context, out *format.Sink) (others []Column, groups []RowGroup, err error) {
	if !out.WantsAttributes() || len(s.Groups) == 0 {
		return nil, nil, nil
	}
	footer, err := readProjected(ctx, out.Source.File, out.Columns().Member)
	if err != nil {
		return nil, nil, err
	}
	positions := columnar.Attributes(out, described(footer.Columns), described(s.Columns))
	all, err := footer.groups(positions)
	if err != nil {
		return nil, nil, err
	}
	for _, group := range s.Groups {
		at, exists := slices.BinarySearchFunc(all, group, func(a, b RowGroup) int { return cmp.Compare(a.FirstRow, b.FirstRow) })
		if !exists {
			return nil, nil, footer.damaged(fmt.Errorf("no row group starts at row %d", group.FirstRow+1))
		}
		groups = append(groups, all[at])
	}
	return columnar.Pick(footer.Columns, positions), groups, nil
}

// walkerPool has those of ids, filters and attributes. Their buffers hold a page and a dictionary of each column.
var walkerPool = sync.Pool{New: func() any { return new([3]walkers) }}

type walkers []*walker

// open points a walker at each chunk.
func (w *walkers) open(file storage.File, columns []Column, group RowGroup, chunks []Chunk) (sources []columnar.Source) {
	for i, chunk := range chunks {
		if i == len(*w) {
			*w = append(*w, new(walker))
		}
		sources = append(sources, (*w)[i].open(file, columns[i], group, chunk))
	}
	return sources
}

func (w *walkers) close() {
	for _, one := range *w {
		one.close()
	}
}

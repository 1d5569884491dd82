package parquetfile

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// statistics leaves out the older min and max, whose order is not defined, and tells a missing count from 0.
type statistics struct {
	NullCount  thrift.Null[int64] `thrift:"3,optional"`
	MaxValue   []byte             `thrift:"5,optional"`
	MinValue   []byte             `thrift:"6,optional"`
	IsMaxExact thrift.Null[bool]  `thrift:"7,optional"`
}

// rangeOf takes only what can be trusted. Floats' bounds leave out NaN, and writers
// have ordered INT96 and packed decimals wrongly, and cut text short without raising its maximum.
func (f *Footer) rangeOf(meta rowGroupMeta, position int) (r filter.Range) {
	column, stats := f.Columns[position], meta.Columns[position].MetaData.Statistics
	if column.Constant.Set {
		return column.constantRange()
	}
	r.NoNulls = column.Present == 0
	if len(f.meta.ColumnOrders) != len(f.Columns) {
		return r
	}
	if nulls := stats.NullCount; nulls.Valid && column.Present > 0 {
		r.NoNulls, r.OnlyNulls = nulls.V == 0, nulls.V == meta.NumRows && stats.MaxValue == nil
	}
	const shortestCut = 16
	var least, greatest scalar.Value
	switch t := column.Type; {
	case column.Physical == format.Boolean || column.Physical == format.Int32 || column.Physical == format.Int64:
		least, greatest = column.bound(stats.MinValue), column.bound(stats.MaxValue)
	case t.Kind == scalar.Text && len(stats.MaxValue) > 0 && (stats.IsMaxExact.V || !stats.IsMaxExact.Valid && len(stats.MaxValue) < shortestCut):
		least, greatest = t.Stored(string(stats.MinValue)), t.Stored(string(stats.MaxValue))
	}
	if least.Kind != scalar.Null && greatest.Kind != scalar.Null && scalar.Compare(&least, &greatest) <= 0 {
		r.Least, r.Greatest = least, greatest
	}
	return r
}

// statedWord decodes a bound, if it is one value.
func (c Column) statedWord(stored []byte) (word uint64, ok bool) {
	switch {
	case len(stored) != max(c.wordSize(), 1):
		return 0, false
	case len(stored) == 1:
		return uint64(stored[0]), true
	case len(stored) == 4:
		return uint64(int32(binary.LittleEndian.Uint32(stored))), true
	}
	return binary.LittleEndian.Uint64(stored), true
}

// bound returns NULL for what is not one value.
func (c Column) bound(stored []byte) scalar.Value {
	word, ok := c.statedWord(stored)
	if !ok {
		return scalar.Value{}
	}
	return c.Type.Word(c.normalised(values{words: []uint64{word}}, nil).words[0])
}

func (f *Footer) filterTable() filter.Table {
	table := filter.Table{Type: func(i int) scalar.Type { return f.Columns[i].Type }, Holds: func(i int) string { return f.Columns[i].Holds }}
	for _, column := range f.Columns {
		name := column.Name
		for _, inner := range []string{".list.element", ".list.item"} {
			if column.Type.Kind == scalar.Other {
				name = strings.TrimSuffix(name, inner)
			}
		}
		table.Names = append(table.Names, name)
	}
	return table
}

// narrow takes out of the splits the row groups that cannot match, and locates the filter's columns in
// those that match only in part. It returns at least one split, and what statistics leave of the filter.
func (f *Footer) narrow(splits []*Split, bound *filter.Bound) ([]*Split, *filter.Filter, error) {
	var positions []int
	var columns []Column
	for _, column := range bound.Columns {
		positions, columns = append(positions, column.Position), append(columns, f.Columns[column.Position])
	}
	metas := slices.DeleteFunc(slices.Clone(f.meta.RowGroups), func(meta rowGroupMeta) bool { return meta.NumRows == 0 })
	var all [][]filter.Range
	var ruledOut []RowGroup
	for _, split := range splits {
		groups := split.Groups
		split.Groups, split.Tested = nil, columns
		for _, group := range groups {
			meta := metas[len(all)]
			located, err := f.locate(meta, positions, group.FirstRow)
			if err != nil {
				return nil, nil, err
			}
			ranges := make([]filter.Range, len(positions))
			for i, position := range positions {
				ranges[i] = f.rangeOf(meta, position)
			}
			all = append(all, ranges)
			switch left := bound.Within(ranges); {
			case left.PassesNone():
				ruledOut = append(ruledOut, RowGroup{FirstRow: group.FirstRow, Rows: group.Rows})
				continue
			case !left.PassesAll():
				group.Tested = located.Chunks
			}
			split.Groups = append(split.Groups, group)
		}
	}
	first := splits[0]
	if splits = slices.DeleteFunc(splits, func(split *Split) bool { return len(split.Groups) == 0 }); len(splits) == 0 {
		splits = []*Split{first}
	}
	splits[0].RuledOut = ruledOut
	return splits, bound.Within(all...), nil
}

// MayDropRows reports whether a filter or a delete may leave out any row of the split.
func (s *Split) MayDropRows() bool {
	return len(s.Deletes.From) > 0 || slices.ContainsFunc(s.Groups, func(group RowGroup) bool { return group.Tested != nil })
}

// bounds are what a footer says of a chunk's ids. The format leaves them
// undefined without column_orders, and some writers got them wrong. So the first
// reading checks them, and only a later one may pass over a row group on their word.
type bounds[K ids.Key] struct {
	stated          bool
	least, greatest K
}

func statedBounds[K ids.Key](chunk Chunk, t ids.Type) bounds[K] {
	if !chunk.Bounded || ids.IsText[K]() {
		return bounds[K]{}
	}
	least, leastFits := t.Key(chunk.Least)
	greatest, greatestFits := t.Key(chunk.Greatest)
	return bounds[K]{leastFits && greatestFits && least <= greatest, ids.As[K](least), ids.As[K](greatest)}
}

func (b bounds[K]) ruleOut(only edgebatch.Filter[K]) bool {
	return b.stated && only != nil && !only.Overlaps(b.least, b.greatest)
}

// hold reports whether no key lies outside the bounds.
func (b bounds[K]) hold(keys []K) bool {
	return !b.stated || ids.AllWithin(ids.AsSlice[uint64](keys), ids.As[uint64](b.least), ids.As[uint64](b.greatest))
}

// Span returns the least and greatest key that the footer allows a split's ids. It is an estimate.
func (s *Split) Span(t ids.Type) (least, greatest uint64, stated bool) {
	least = math.MaxUint64
	for _, group := range s.Groups {
		for _, chunk := range group.Chunks[:min(2, len(group.Chunks))] {
			b := statedBounds[uint64](chunk, t)
			if !b.stated {
				return 0, 0, false
			}
			least, greatest = min(least, b.least), max(greatest, b.greatest)
		}
	}
	return least, greatest, true
}

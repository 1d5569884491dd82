package parquetfile

import (
	"encoding/binary"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/columnar"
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
	isWhole := stats.IsMaxExact.V || !stats.IsMaxExact.Valid && len(stats.MaxValue) < shortestCut
	var least, greatest scalar.Value
	switch t := column.Type; {
	case column.Physical == format.Boolean || column.Physical == format.Int32 || column.Physical == format.Int64:
		least, greatest = column.bound(stats.MinValue), column.bound(stats.MaxValue)
	case t.Kind == scalar.Text && len(stats.MaxValue) > 0 && isWhole:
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
		word = uint64(stored[0])
	case len(stored) == 4:
		word = uint64(int32(binary.LittleEndian.Uint32(stored)))
	default:
		word = binary.LittleEndian.Uint64(stored)
	}
	return new(valueDecoder).normalised(c, values{words: []uint64{word}}).words[0], true
}

// bound returns NULL for what is not one value.
func (c Column) bound(stored []byte) scalar.Value {
	if word, ok := c.statedWord(stored); ok {
		return c.Type.Word(word)
	}
	return scalar.Value{}
}

// bounds are those of a column of integers.
func (c Column) bounds(stats statistics) columnar.Bounds {
	if !c.IsInteger() {
		return columnar.Bounds{}
	}
	integer := func(word uint64) ids.Integer {
		return ids.Integer{Bits: word, Negative: !c.Type.Unsigned && int64(word) < 0}
	}
	least, hasLeast := c.statedWord(stats.MinValue)
	greatest, hasGreatest := c.statedWord(stats.MaxValue)
	return columnar.Bounds{Stated: hasLeast && hasGreatest, Least: integer(least), Greatest: integer(greatest)}
}

func (c Column) constantRange() filter.Range {
	if c.Constant.Null {
		return filter.Range{OnlyNulls: true}
	}
	if c.Type.Kind == scalar.Float || c.Type.Kind == scalar.Double {
		return filter.Range{NoNulls: true}
	}
	value := c.Type.Stored(c.Constant.Text)
	if c.Type.InWords() {
		value = c.Type.Word(c.Constant.Word)
	}
	return filter.Range{NoNulls: true, Least: value, Greatest: value}
}

// narrow takes out of the splits the row groups that cannot match, and locates the filter's columns in
// those that match only in part. It returns at least one split, and what statistics leave of the filter.
func (f *Footer) narrow(splits []*Split, positions []int, bound *filter.Bound) ([]*Split, *filter.Filter, error) {
	columns := columnar.Pick(f.Columns, positions)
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

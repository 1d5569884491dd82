package parquetfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/columnar"
)

// Split is a run of row groups, with all that a worker needs to read some of
// their columns without the footer.
type Split struct {
	Columns []Column
	Groups  []RowGroup
	// NodeList means that the columns are nodes and perhaps labels, not sources and targets.
	// In a table of edges, a third column holds weights.
	NodeList bool
	// Tested are the columns of the filter. RuledOut are the groups that cannot match it, which are not among Groups and have no chunks.
	Tested   []Column
	RuledOut []RowGroup
	Deletes  Deletes
}

// RowGroup locates the wanted columns of one row group.
type RowGroup struct {
	FirstRow, Rows int64
	Chunks         []Chunk
	// Tested is nil if every row passes the filter.
	Tested []Chunk
}

// Chunk is one column of a row group.
type Chunk struct {
	Offset, Size int64
	// Entries counts the items of its lists, and the lists that have none.
	Entries int64
	Codec   format.CompressionCodec
	// Bounds come from the statistics of an integer column.
	Bounds columnar.Bounds
}

// Rows returns the number of rows in the split.
func (s *Split) Rows() int64 { return rowsIn(s.Groups) }

// RuledOutRows includes deleted ones.
func (s *Split) RuledOutRows() int64 { return rowsIn(s.RuledOut) }

func rowsIn(groups []RowGroup) (rows int64) {
	for _, group := range groups {
		rows += group.Rows
	}
	return rows
}

// MayDropRows reports whether a filter or a delete may leave out any row of the split.
func (s *Split) MayDropRows() bool {
	return len(s.Deletes.From) > 0 || slices.ContainsFunc(s.Groups, func(group RowGroup) bool { return group.Tested != nil })
}

// Span returns the least and greatest key that the footer allows a split's ids. It is an estimate.
func (s *Split) Span(t ids.Type) (least, greatest uint64, stated bool) {
	least = math.MaxUint64
	for _, group := range s.Groups {
		for _, chunk := range group.Chunks[:min(2, len(group.Chunks))] {
			low, high, stated := chunk.Bounds.Keys(t)
			if !stated {
				return 0, 0, false
			}
			least, greatest = min(least, low), max(greatest, high)
		}
	}
	return least, greatest, true
}

// splits divides some columns of the file into splits of about rowsEach rows.
func (f *Footer) splits(positions []int, rowsEach int64) (splits []*Split, err error) {
	chosen := columnar.Pick(f.Columns, positions)
	groups, err := f.groups(positions)
	var splitStart int64
	for _, group := range groups {
		if len(splits) == 0 || group.FirstRow-splitStart >= rowsEach {
			splits = append(splits, &Split{Columns: chosen, Deletes: Deletes{f.deletes, f.meta.NumRows}})
			splitStart = group.FirstRow
		}
		last := splits[len(splits)-1]
		last.Groups = append(last.Groups, group)
	}
	return splits, err
}

// groups locates some columns in each row group that has rows.
func (f *Footer) groups(columns []int) (groups []RowGroup, _ error) {
	var row int64
	for _, meta := range f.meta.RowGroups {
		if meta.NumRows == 0 {
			continue
		}
		group, err := f.locate(meta, columns, row)
		if err != nil {
			return nil, err
		}
		groups, row = append(groups, group), row+group.Rows
	}
	if row != f.meta.NumRows {
		return nil, f.damaged(fmt.Errorf("it declares %d rows but its row groups hold %d", f.meta.NumRows, row))
	}
	return groups, nil
}

func (f *Footer) locate(meta rowGroupMeta, columns []int, firstRow int64) (RowGroup, error) {
	const maxRows = 1 << 40
	damaged := func(how string) error { return f.damaged(fmt.Errorf("the row group at row %d %s", firstRow+1, how)) }
	if meta.NumRows < 0 || meta.NumRows > maxRows || len(meta.Columns) != len(f.Columns) {
		return RowGroup{}, damaged(fmt.Sprintf("declares %d rows in %d columns", meta.NumRows, len(meta.Columns)))
	}
	group := RowGroup{FirstRow: firstRow, Rows: meta.NumRows}
	for _, position := range columns {
		leaf := f.Columns[position]
		if leaf.Constant.Set {
			group.Chunks = append(group.Chunks, Chunk{})
			continue
		}
		stored := &meta.Columns[position]
		if stored.FilePath != "" || stored.CryptoMetadata.Value != nil {
			return RowGroup{}, damaged("is encrypted or kept in another file, which is not supported")
		}
		column := &stored.MetaData
		chunk := Chunk{Offset: column.DataPageOffset, Size: column.TotalCompressedSize, Codec: column.Codec, Entries: column.NumValues}
		// Writers variously omit the dictionary's offset, write 0, or put it in the data page's place.
		if offset := column.DictionaryPageOffset; offset >= int64(len(magic)) && (offset < chunk.Offset || chunk.Offset == 0) {
			chunk.Offset = offset
		}
		if chunk.Offset < int64(len(magic)) || chunk.Size <= 0 || chunk.Size > f.dataEnd-chunk.Offset {
			return RowGroup{}, damaged("lies outside the file")
		}
		if column.Type != leaf.Physical || column.NumValues < meta.NumRows || column.NumValues > meta.NumRows && !leaf.IsList {
			return RowGroup{}, damaged("disagrees with its columns")
		}
		chunk.Bounds = leaf.bounds(column.Statistics)
		group.Chunks = append(group.Chunks, chunk)
	}
	return group, nil
}

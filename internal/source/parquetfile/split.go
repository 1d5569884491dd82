package parquetfile

import (
	"fmt"

	"github.com/parquet-go/parquet-go/format"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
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
	// Least and Greatest come from the statistics of an integer column.
	Bounded         bool
	Least, Greatest ids.Integer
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

// Splits divides the given columns of the file into splits of about rowsEach rows.
func (f *Footer) Splits(columns []int, rowsEach int64) ([]*Split, error) {
	chosen := make([]Column, len(columns))
	for i, position := range columns {
		if chosen[i] = f.Columns[position]; chosen[i].Items != Unusable {
			chosen[i].Meaning = chosen[i].Items
		} else if chosen[i].Meaning == Unusable {
			return nil, fault.New(f.file.Path, "column %s holds %s, which cannot be node ids", fault.Quote(chosen[i].Name), chosen[i].Holds)
		}
	}
	groups, err := f.groups(columns)
	var splits []*Split
	var splitStart int64
	for _, group := range groups {
		if len(splits) == 0 || group.FirstRow-splitStart >= rowsEach {
			splits, splitStart = append(splits, &Split{Columns: chosen, Deletes: Deletes{f.deletes, f.meta.NumRows}}), group.FirstRow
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
		if f.Columns[position].Constant.Set {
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
		if offset := column.DictionaryPageOffset; offset >= int64(len(Magic)) && (offset < chunk.Offset || chunk.Offset == 0) {
			chunk.Offset = offset
		}
		if chunk.Offset < int64(len(Magic)) || chunk.Size <= 0 || chunk.Size > f.dataEnd-chunk.Offset {
			return RowGroup{}, damaged("lies outside the file")
		}
		if column.Type != f.Columns[position].Physical || column.NumValues < meta.NumRows || column.NumValues > meta.NumRows && f.Columns[position].Listed == 0 {
			return RowGroup{}, damaged("disagrees with its columns")
		}
		chunk.setBounds(f.Columns[position], column.Statistics)
		group.Chunks = append(group.Chunks, chunk)
	}
	return group, nil
}

// setBounds trusts only the newer statistics, whose sort order is defined.
func (c *Chunk) setBounds(column Column, stats statistics) {
	if column.Meaning != Signed && column.Meaning != Unsigned {
		return
	}
	least, hasLeast := column.statedWord(stats.MinValue)
	greatest, hasGreatest := column.statedWord(stats.MaxValue)
	if hasLeast && hasGreatest {
		c.Bounded, c.Least, c.Greatest = true, column.integer(least), column.integer(greatest)
	}
}

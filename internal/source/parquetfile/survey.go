package parquetfile

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	parquet "github.com/parquet-go/parquet-go/format"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// Format is Parquet.
var Format = format.Format{Name: "parquet", Binary: true, Tabular: true, Survey: survey, Recognises: func(probe *format.Probe) bool {
	return probe.Extension() == ".parquet" || HasMagic(probe.Start)
}}

// splitRows is small enough to even out threads, and large enough to hide the cost of opening.
const splitRows = 1 << 19

// HasMagic looks past the magic, which is also the name of a gene.
func HasMagic(start []byte) bool {
	magic := string(start[:min(4, len(start))])
	return (magic == Magic || magic == EncryptedMagic) &&
		bytes.ContainsFunc(start[:min(16, len(start))], func(r rune) bool { return r < ' ' && !strings.ContainsRune("\t\r\n", r) })
}

func survey(ctx context.Context, probe *format.Probe) (found format.Survey, err error) {
	footer, err := ReadFooter(ctx, probe.File)
	if err != nil {
		return found, err
	}
	if probe.Member != nil {
		if err := footer.project(probe.Member); err != nil {
			return found, err
		}
	}
	choice, err := probe.Choose(footer.table(ctx))
	if err != nil {
		return found, err
	}
	nodeList, layout := probe.Options.Columns.NodeList, choice.Layout
	var read []int
	for _, column := range layout.Columns {
		read = append(read, column.Position)
	}
	labelled := choice.Label >= 0 && footer.Columns[choice.Label].Meaning == String
	if labelled {
		read = []int{choice.Source, choice.Label}
	} else if nodeList {
		read = []int{choice.Source}
	}
	for i, position := range read {
		if column := footer.Columns[position]; column.Meaning == Truth && (nodeList || layout.Columns[i].Role <= columns.Target) {
			return found, fault.New(probe.File.Path, "column %s holds boolean values, which cannot be node ids", fault.Quote(column.Name))
		}
	}
	splits, err := footer.Splits(read, splitRows)
	if err != nil {
		return found, err
	}
	probe.Filtering.Settled = true
	if len(splits) > 0 { // writers give an empty shard any columns they like
		bound, err := probe.Bind(footer.filterTable())
		if bound != nil {
			splits, found.Narrowed, err = footer.narrow(splits, bound)
		}
		if err != nil {
			return found, err
		}
	}
	for _, split := range splits {
		for i, column := range layout.Columns {
			split.Columns[i].AnyNumber = column.Role > columns.Target
		}
		var reader format.Reader = split
		split.NodeList = nodeList
		if !layout.IsPlain() {
			reader = &Rows{split}
		}
		found.Splits = append(found.Splits, format.Split{
			Source: textstream.Source{File: probe.File}, Reader: reader, Rows: max(split.Rows(), 1), Unit: "row", Labelled: labelled, Literal: true, Typed: true, Own: probe.Options.Own,
		})
	}
	if len(splits) > 0 { // writers give an empty shard any type they like
		found.Types = []tablefile.Type{idType(splits[0].Columns[0])}
		if !nodeList {
			found.Types = append(found.Types, idType(splits[0].Columns[1]))
		}
	}
	found.Columns = &choice
	if probe.Member != nil && len(splits) > 0 {
		found.Projection, found.Details = splits[0].projection(), splits[0].Deletes.describe()
	}
	return found, nil
}

// projection leaves out the names that the table gives the ends, which may change without any edge doing so.
func (s *Split) projection() string {
	text := fmt.Sprint(s.Deletes)
	for _, column := range s.Columns {
		text += fmt.Sprintf(" %q %#v %d", column.place.path, column.Constant, column.Meaning)
	}
	for _, column := range s.Tested {
		text += fmt.Sprintf(" %q %q %#v %#v", column.Name, column.place.path, column.Constant, column.Type)
	}
	return text
}

// table reads the first page or so of a column when its values are asked for.
func (f *Footer) table(ctx context.Context) columns.Table {
	table := columns.Table{Whole: f.meta.NumRows <= columns.SampleRows, Holds: func(column int) string { return f.Columns[column].Holds }}
	for _, column := range f.Columns {
		table.Names = append(table.Names, column.shownName())
	}
	table.IsInteger = func(column int) bool {
		return f.Columns[column].Meaning == Signed || f.Columns[column].Meaning == Unsigned
	}
	table.MayBeZero, table.MayBeArrows = f.mayBeZero, f.mayBeArrows
	table.Values = func(column int) []string {
		splits, err := f.Splits([]int{column}, math.MaxInt64)
		if err != nil || len(splits) == 0 {
			return nil // damage is reported by the reading, if the column is chosen
		}
		gone, _ := splits[0].Deletes.load(ctx, f.file) // likewise
		return gone.without(splits[0].first(ctx, f.file))
	}
	return table
}

// mayBeZero goes by the first row group's statistics, unconfirmed: if they are wrong, only a check is lost.
func (f *Footer) mayBeZero(position int) bool {
	column := f.Columns[position]
	if column.Constant.Set {
		return column.IsInteger() && !column.Constant.Null && column.Constant.Word == 0
	}
	if len(f.meta.RowGroups) == 0 || position >= len(f.meta.RowGroups[0].Columns) || !column.IsInteger() {
		return column.Meaning == Truth
	}
	least := f.meta.RowGroups[0].Columns[position].MetaData.Statistics.MinValue
	if len(least) != column.wordSize() || len(least) == 0 {
		return true
	}
	// Integers and floats alike have their sign in the last bit.
	return least[len(least)-1] >= 0x80 || !slices.ContainsFunc(least, func(b byte) bool { return b != 0 })
}

// mayBeArrows goes by the same.
func (f *Footer) mayBeArrows(position int) bool {
	if column := f.Columns[position]; column.Meaning != String || len(f.meta.RowGroups) == 0 || position >= len(f.meta.RowGroups[0].Columns) {
		return false
	}
	stated := f.meta.RowGroups[0].Columns[position].MetaData.Statistics
	_, leastIsMark := edgebatch.ParseDirection(string(stated.MinValue))
	_, greatestIsMark := edgebatch.ParseDirection(string(stated.MaxValue))
	return leastIsMark && greatestIsMark
}

// first spells the first values of its one column, up to any damage, with "" for a null.
func (s *Split) first(ctx context.Context, file storage.File) (values []string) {
	var c cells
	defer c.close()
	column := s.Columns[0]
	column.AnyNumber = true
	for _, group := range s.Groups {
		c.start(file, column, group, group.Chunks[0])
		for row := group.FirstRow; row < group.FirstRow+group.Rows; row++ {
			cell, err := c.next(ctx, row, true, nil)
			if err != nil || len(values) == columns.SampleRows {
				return values
			}
			values = append(values, strings.Clone(cell[0].Text))
		}
	}
	return values
}

func idType(column Column) tablefile.Type {
	narrow := column.Physical == parquet.Int32 && !column.widened
	switch meaning := column.Meaning; {
	case meaning == Signed && narrow:
		return tablefile.Int32
	case meaning == Unsigned && narrow:
		return tablefile.Uint32
	case meaning == Unsigned:
		return tablefile.Uint64
	case column.IsInteger():
		return tablefile.Int64
	case meaning == UUID:
		return tablefile.UUID
	case meaning == Bytes:
		return tablefile.Bytes
	}
	return tablefile.Text
}

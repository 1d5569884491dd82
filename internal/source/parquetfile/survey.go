package parquetfile

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/columnar"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// Format is Parquet.
var Format = format.Format{Name: "parquet", Binary: true, Tabular: true, Survey: survey, Recognises: func(probe *format.Probe) bool {
	return probe.Extension() == ".parquet" || HasMagic(probe.Start)
}}

// HasMagic looks past the magic, which is also the name of a gene.
func HasMagic(start []byte) bool {
	found := string(start[:min(4, len(start))])
	return (found == magic || found == encryptedMagic) &&
		bytes.ContainsFunc(start[:min(16, len(start))], func(r rune) bool { return r < ' ' && !strings.ContainsRune("\t\r\n", r) })
}

func survey(ctx context.Context, probe *format.Probe) (format.Survey, error) {
	footer, err := readProjected(ctx, probe.File, probe.Member)
	if err != nil {
		return format.Survey{}, err
	}
	found, err := columnar.Select(probe, described(footer.Columns), footer.table(ctx), footer.meta.NumRows != 0)
	if err != nil {
		return format.Survey{}, err
	}
	splits, err := footer.splits(found.Read, columnar.SplitRows)
	if bound := probe.Filtering.Bound; bound != nil && len(splits) > 0 {
		splits, found.Narrowed, err = footer.narrow(splits, found.Tested, bound)
	}
	for _, split := range splits {
		split.NodeList = probe.Options.Columns.NodeList
		if found.Columns.Layout.IsPlain() {
			found.Add(split, split.Rows())
		} else {
			found.Add(&Rows{split}, split.Rows())
		}
	}
	if probe.Member != nil && len(splits) > 0 {
		found.Projection, found.Details = splits[0].projection(), splits[0].Deletes.describe()
	}
	return found.Survey, err
}

// projection leaves out the names that the table gives the ends, which may change without any edge doing so.
func (s *Split) projection() string {
	text := fmt.Sprint(s.Deletes)
	for _, column := range s.Columns {
		text += fmt.Sprintf(" %q %#v %v %t", column.path, column.Constant, column.Type.Kind == scalar.UUID, column.Type.Raw)
	}
	for _, column := range s.Tested {
		text += fmt.Sprintf(" %q %q %#v %#v", column.Name, column.path, column.Constant, column.Type)
	}
	return text
}

func (f *Footer) table(ctx context.Context) columns.Table {
	table := columnar.Describe(described(f.Columns))
	table.Whole = f.meta.NumRows <= columns.SampleRows
	table.IsInteger = func(position int) bool { return f.Columns[position].IsInteger() }
	table.MayBeZero, table.MayBeArrows = f.mayBeZero, f.mayBeArrows
	table.Values = func(position int) []string { return f.sample(ctx, position) }
	return table
}

// sample reads the first page or so of a column. Damage is reported by the reading, if the column is chosen.
func (f *Footer) sample(ctx context.Context, position int) (values []string) {
	var w walker
	defer w.close()
	column := f.Columns[position]
	groups, _ := f.groups([]int{position})
	for i, goesOn := 0, true; i < len(groups) && goesOn; i++ {
		group := groups[i]
		source := w.open(f.file, column, group, group.Chunks[0])
		values, goesOn = columnar.Sample(ctx, values, column.Column, source, group.FirstRow, group.Rows)
	}
	// Deleted rows are left out, unless none would be left to go by.
	deleted, _ := Deletes{f.deletes, f.meta.NumRows}.load(ctx, f.file)
	if deleted.Count(0, int64(len(values))) == int64(len(values)) {
		return values
	}
	var kept []string
	for row, value := range values {
		if deleted.Count(int64(row), 1) == 0 {
			kept = append(kept, value)
		}
	}
	return kept
}

// firstStatistics are those of the first row group, unconfirmed: if they are wrong, only a check is lost.
func (f *Footer) firstStatistics(position int) statistics {
	if len(f.meta.RowGroups) == 0 || position >= len(f.meta.RowGroups[0].Columns) {
		return statistics{}
	}
	return f.meta.RowGroups[0].Columns[position].MetaData.Statistics
}

func (f *Footer) mayBeZero(position int) bool {
	column, least := f.Columns[position], f.firstStatistics(position).MinValue
	switch {
	case !column.Type.Kind.IsNumber() || column.Holds != "":
		return false
	case column.Constant.Set:
		return !column.Constant.Null && column.Constant.Word == 0
	case len(least) != column.wordSize() || len(least) == 0:
		return true
	}
	// Integers and floats alike have their sign in the last bit.
	return least[len(least)-1] >= 0x80 || !slices.ContainsFunc(least, func(b byte) bool { return b != 0 })
}

func (f *Footer) mayBeArrows(position int) bool {
	column, stated := f.Columns[position], f.firstStatistics(position)
	_, leastIsMark := edgebatch.ParseDirection(string(stated.MinValue))
	_, greatestIsMark := edgebatch.ParseDirection(string(stated.MaxValue))
	return column.IDType() == tablefile.Text && !column.IsList && leastIsMark && greatestIsMark
}

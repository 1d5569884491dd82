package columnar

import (
	"context"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// SplitRows is small enough to even out threads, and large enough to hide the cost of opening.
const SplitRows = 1 << 19

// Selection is the columns that a file's splits read, by position, and what else a survey has found so far.
type Selection struct {
	format.Survey
	Read, Tested []int
	probe        *format.Probe
}

// Describe returns what the schema alone says of a table.
func Describe(all []Column) columns.Table {
	return columns.Table{Names: names(all), Holds: func(i int) string { return all[i].Holds }}
}

func names(all []Column) (names []string) {
	for _, column := range all {
		names = append(names, column.Name)
	}
	return names
}

// Select chooses the columns of a table, and binds the filter to it.
func Select(probe *format.Probe, all []Column, table columns.Table, hasRows bool) (*Selection, error) {
	choice, err := probe.Choose(table)
	if err != nil {
		return nil, err
	}
	s := &Selection{Survey: format.Survey{Columns: &choice}, probe: probe}
	probe.Filtering.Settled = true
	if !hasRows { // writers give an empty shard any types they like
		return s, nil
	}
	read := choice.Layout.Columns
	if probe.Options.Columns.NodeList {
		read = []columns.Column{{Position: choice.Source}}
	}
	for i, chosen := range read {
		if err := all[chosen.Position].Check(probe.File.Path, chosen.Role); err != nil {
			return nil, err
		}
		s.Read = append(s.Read, chosen.Position)
		if i < 2 {
			s.Types = append(s.Types, all[chosen.Position].IDType())
		}
	}
	if label := choice.Label; label >= 0 && all[label].IDType() == tablefile.Text && !all[label].IsList {
		s.Read = append(s.Read, label)
	}
	bound, err := probe.Bind(filter.Table{
		Names: table.Names, Holds: table.Holds, Type: func(i int) scalar.Type { return all[i].filterType() },
	})
	if bound != nil {
		for _, column := range bound.Columns {
			s.Tested = append(s.Tested, column.Position)
		}
	}
	return s, err
}

// Add adds a split of about so many rows to the survey.
func (s *Selection) Add(reader format.Reader, rows int64) {
	options := s.probe.Options
	s.Splits = append(s.Splits, format.Split{
		Source: textstream.Source{File: s.probe.File}, Reader: reader, Rows: max(rows, 1), Unit: "row",
		Labelled: options.Columns.NodeList && len(s.Read) > 1, Literal: true, Typed: true, Own: options.Own,
	})
}

// Pick returns the items at some positions.
func Pick[T any](all []T, positions []int) (picked []T) {
	for _, position := range positions {
		picked = append(picked, all[position])
	}
	return picked
}

// Sample appends a group's values of a column, with "" for a null, until there are enough to choose columns by.
// It stops at damage, which the reading reports if the column is chosen.
func Sample(ctx context.Context, values []string, column Column, source Source, firstRow, rows int64) (_ []string, goesOn bool) {
	const longest = 1 << 10
	if column.Holds != "" {
		return values, false
	}
	from := speller{feed: newFeed(Origin{}, column, source, firstRow+rows)}
	for row := firstRow; row < firstRow+rows; row++ {
		cells, err := from.cells(ctx, row, nil)
		if err != nil || len(values) == columns.SampleRows {
			return values, false
		}
		text := cells[0].Text
		values = append(values, strings.Clone(text[:min(len(text), longest)]))
	}
	return values, true
}

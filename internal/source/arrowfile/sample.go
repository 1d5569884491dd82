package arrowfile

import (
	"context"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// sample is the first rows of a table.
type sample struct {
	columns     []column
	values      [][]string
	rows        int64
	rowsPerByte float64
	whole       bool
}

func takeSample(ctx context.Context, file storage.File, all contents) (s sample, err error) {
	source, err := openBatches(ctx, file, all)
	if err != nil {
		return s, err
	}
	defer source.close()
	s.columns = columnsOf(source.reader.Schema().Fields(), column{})
	s.values = make([][]string, len(s.columns))
	loaded := make([]cells, len(s.columns))
	for s.rows <= columns.SampleRows {
		batch, err := source.next()
		if s.whole = batch == nil; s.whole {
			return s, err
		}
		wanted := int(min(batch.NumRows(), columns.SampleRows-s.rows))
		for i, c := range s.columns {
			// Damage is reported by the reading, if the column is chosen.
			if loaded[i].column = c; c.Holds != "" || guard(ctx, file, func() error { return loaded[i].load(batch) }) != nil {
				continue
			}
			s.values[i] = append(s.values[i], make([]string, int(s.rows)-len(s.values[i]))...)
			for row := range wanted {
				const longest = 1 << 10
				text, _ := loaded[i].spell(row)
				s.values[i] = append(s.values[i], strings.Clone(text[:min(len(text), longest)]))
			}
		}
		const mostRows = 1 << 40
		if s.rows += batch.NumRows(); batch.NumRows() < 0 || batch.NumRows() > mostRows {
			return s, explain(ctx, file.Path, errMetadata)
		}
		s.rowsPerByte = float64(s.rows) / float64(max(source.batchBytes, 1))
	}
	return s, nil
}

func (s sample) table() columns.Table {
	table := columns.Table{Whole: s.whole, Values: func(i int) []string {
		return append(s.values[i], make([]string, int(min(s.rows, columns.SampleRows))-len(s.values[i]))...)
	}}
	if s.rows > 0 {
		table.Holds = func(i int) string { return s.columns[i].Holds }
	}
	for _, c := range s.columns {
		table.Names = append(table.Names, c.Name)
	}
	return table
}

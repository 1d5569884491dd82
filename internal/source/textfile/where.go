package textfile

import (
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// withoutKeys returns the options by which to find a header, which lacks the ends that are partition keys.
func (s Sample) withoutKeys(probe *format.Probe, options Options) Options {
	var names []string
	for _, row := range s.Rows[:min(len(s.Rows), maxTitleRows)] {
		names = append(names, row.Fields...)
	}
	keys := format.FindKeyEnds(probe.Partition, options.Columns, names)
	if keys[0].Name != "" {
		options.Columns.Source = ""
	}
	if keys[1].Name != "" {
		options.Columns.Target = ""
	}
	options.hasKeyEnd = keys.Any()
	return options
}

// bind offers a table's columns to the filter.
func (f *Findings) bind(probe *format.Probe, sample Sample, top top, names []string) error {
	bound, err := probe.BindText(names, func(position int) (cells []format.Cell) {
		for _, row := range top.body {
			if !slices.Equal(row.Fields, top.names) { // files joined with cat repeat their header
				cells = append(cells, f.cell(row.Field(position)))
			}
		}
		return cells
	})
	if bound == nil || f.Delimiter != Blanks || len(top.body) == 0 {
		return err
	}
	first := top.body[0]
	clock := slices.IndexFunc(first.Fields, timeOfDay.MatchString)
	for _, column := range bound.Columns {
		if top.names != nil && sample.Width > len(names) && clock >= 0 && column.Position >= clock-1 {
			return fault.New(probe.File.Path, "--where cannot tell where column %s lies, since blanks part both the fields and a date from its time; use another delimiter", fault.Quote(column.Name)).At("line", first.Line)
		}
	}
	return nil
}

func (d *Dialect) cell(field string) format.Cell {
	return format.Cell{Text: d.unescape(field), Null: field == "" && d.OwnHeader == nil}
}

// passes tests the current row. One that is cut short or too wide goes on to be refused, since its fields may be out of place.
func (r *reader) passes() (bool, error) {
	row := Row{Fields: r.rows.Fields}
	if len(row.Fields) <= max(r.Source, r.Target) || !r.fits(row.Fields) || r.isHeader(row.Fields) {
		return true, nil
	}
	for i, column := range r.out.Filter.Columns {
		r.cells.Add(i, r.cell(row.Field(column.Position)))
	}
	return r.cells.Passes(r.rows.Line)
}

// keepPlain tests the plain rows that text holds, and moves the ids of those that pass to the front.
// It reports false if a cell is wrong, for readRow to say where.
func (r *reader) keepPlain(text []byte, firsts, seconds []uint64) (kept int, ok bool) {
	rest, columns, last := ids.View(text), r.out.Filter.Columns, 0
	for _, column := range columns {
		last = max(last, column.Position)
	}
	for range firsts {
		end := strings.IndexByte(rest, '\n')
		line, fields := strings.TrimSuffix(rest[:end], "\r"), r.rows.Fields[:0]
		for len(fields) <= last {
			size := r.rows.fieldEnd(line)
			fields, line = append(fields, line[:size]), line[min(size+1, len(line)):]
		}
		r.rows.Fields, rest = fields, rest[end+1:]
		for i := range columns {
			field := trim(fields[columns[i].Position])
			r.cells.Add(i, format.Cell{Text: field, Null: field == ""})
		}
	}
	truths, bad := r.cells.Test(len(firsts))
	return format.Keep(truths, firsts, seconds, firsts, seconds), bad == nil
}

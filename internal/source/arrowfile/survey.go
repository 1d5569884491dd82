// Package arrowfile reads tables in Arrow's IPC formats: the file, which is
// also Feather version 2, and the stream.
//
// A reader holds one record batch and the dictionaries, with all their columns.
package arrowfile

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// Format is Arrow IPC.
var Format = format.Format{Name: "arrow", Synonyms: []string{"feather", "ipc"}, Binary: true, Tabular: true, Survey: survey, Recognises: func(probe *format.Probe) bool {
	isEmpty := len(probe.Start) == 0 && slices.Contains([]string{".arrow", ".arrows", ".feather"}, probe.Extension())
	return isEmpty || isFile(probe.Start) || isStream(probe.Start) || isFeather1(probe.Start)
}}

// splitRows is small enough to even out threads, and large enough to hide the cost of opening. Tests lower it.
var splitRows int64 = 1 << 19

func isFile(start []byte) bool { return bytes.HasPrefix(start, []byte(fileMagic+"\x00")) }

// isFeather1 looks past the magic, which is also the name of a gene.
func isFeather1(start []byte) bool {
	return bytes.HasPrefix(start, []byte("FEA1")) && bytes.IndexByte(start, 0) >= 0
}

// isStream looks for the message that holds a schema, since a stream has no magic.
func isStream(start []byte) (found bool) {
	defer func() { found = recover() == nil && found }()
	metadata := bytes.TrimPrefix(start, []byte("\xff\xff\xff\xff"))
	size, message := binary.LittleEndian.Uint32(metadata), rootOf(metadata[4:])
	const newestVersion = 4
	return size%4 == 0 && size <= mostMetadata && uint32(message.Pos) < size && message.byteAt(messageHeaderType) == schemaMessage &&
		message.GetUint16Slot(slotOffset(0), 0) <= newestVersion && uint32(message.child(messageHeader).Pos) < size
}

func survey(ctx context.Context, probe *format.Probe) (found format.Survey, err error) {
	var all contents
	switch file := probe.File; {
	case isFeather1(probe.Start):
		return found, fault.New(file.Path, "this is Feather version 1, and only version 2 is read; convert it with pyarrow.feather.write_feather(pyarrow.feather.read_table(PATH), NEW_PATH)")
	case isFile(probe.Start):
		err = guard(ctx, file, func() (err error) {
			all, err = readContents(ctx, file)
			return err
		})
	case !isStream(probe.Start):
		err = fault.New(file.Path, "the file does not start as an Arrow file or stream does: it is empty, damaged or of another format")
	}
	if err != nil {
		return found, err
	}
	first, err := takeSample(ctx, probe.File, all)
	if err != nil {
		return found, err
	}
	choice, err := probe.Choose(first.table())
	if err != nil {
		return found, err
	}
	found.Columns, found.Details = &choice, []string{fmt.Sprintf("layout: Arrow file of %d record batches", len(all.Batches))}
	if all.isStream() {
		found.Details[0] = "layout: Arrow stream, which one thread reads"
	}
	probe.Filtering.Settled = true
	if first.rows == 0 { // writers give an empty shard any type they like
		return found, nil
	}
	whole, err := newPart(probe, first.columns, choice)
	if err != nil {
		return found, err
	}
	for _, end := range whole.Columns[:min(2, len(whole.Columns))] {
		found.Types = append(found.Types, end.IDs)
	}
	whole.Contents = all
	for _, p := range whole.divide(first.rowsPerByte) {
		found.Splits = append(found.Splits, format.Split{
			Source: textstream.Source{File: probe.File}, Reader: p, Rows: max(int64(first.rowsPerByte*float64(p.size(probe.File))), 1),
			Unit: "row", Labelled: p.Label != nil, Literal: true, Typed: true, Own: probe.Options.Own,
		})
	}
	return found, nil
}

func newPart(probe *format.Probe, all []column, choice columns.Choice) (p part, err error) {
	read := choice.Layout.Columns
	if probe.Options.Columns.NodeList {
		read = []columns.Column{{Position: choice.Source}}
	}
	for _, chosen := range read {
		c := all[chosen.Position]
		if c.Holds != "" && c.Holds != columns.Lists {
			return p, fault.New(probe.File.Path, "column %s holds %s, which cannot be node ids", fault.Quote(c.Name), c.Holds)
		}
		if c.IDs == "" && chosen.Role <= columns.Target {
			return p, fault.New(probe.File.Path, "column %s holds boolean values, which cannot be node ids", fault.Quote(c.Name))
		}
		p.Columns = append(p.Columns, c)
	}
	if choice.Label >= 0 && all[choice.Label].IDs == tablefile.Text && !all[choice.Label].IsList {
		p.Label = &all[choice.Label]
	}
	bound, err := probe.Bind(filterTable(all))
	if bound != nil {
		for _, column := range bound.Columns {
			p.Tested = append(p.Tested, all[column.Position])
		}
	}
	return p, err
}

// divide makes parts of whole record batches.
func (p part) divide(rowsPerByte float64) (parts []*part) {
	if p.Contents.isStream() {
		return []*part{&p}
	}
	// Every part reads all dictionaries, which should not be most of its work.
	least := max(int64(float64(splitRows)/rowsPerByte), 4*sizeOf(p.Contents.Dictionaries))
	start, size := 0, int64(0)
	for i, batch := range p.Contents.Batches {
		if size += batch.Size; size >= least || i == len(p.Contents.Batches)-1 {
			next := p
			next.FirstBatch, next.Contents.Batches = start, p.Contents.Batches[start:i+1]
			parts, start, size = append(parts, &next), i+1, 0
		}
	}
	return parts
}

func sizeOf(blocks []block) (size int64) {
	for _, b := range blocks {
		size += b.Size
	}
	return size
}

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
			loaded[i].column = c
			if c.Holds != "" || guard(ctx, file, func() error { return loaded[i].load(batch) }) != nil {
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
		s.rows += batch.NumRows()
		if batch.NumRows() < 0 || batch.NumRows() > mostRows {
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

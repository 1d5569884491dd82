// Package arrowfile reads tables in Arrow's IPC formats: the file, which is
// also Feather version 2, and the stream.
//
// A reader holds one record batch and the dictionaries, with all their columns.
package arrowfile

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columnar"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// Format is Arrow IPC.
var Format = format.Format{
	Name: "arrow", Synonyms: []string{"feather", "ipc"}, Binary: true, Tabular: true, Survey: survey, Recognises: recognises,
}

// splitRows is lowered by tests.
var splitRows int64 = columnar.SplitRows

func recognises(probe *format.Probe) bool {
	isEmpty := len(probe.Start) == 0 && slices.Contains([]string{".arrow", ".arrows", ".feather"}, probe.Extension())
	return isEmpty || isFile(probe.Start) || isStream(probe.Start) || isFeather1(probe.Start)
}

func isFile(start []byte) bool { return bytes.HasPrefix(start, []byte("ARROW1\x00")) }

// isFeather1 looks past the magic, which is also the name of a gene.
func isFeather1(start []byte) bool {
	return bytes.HasPrefix(start, []byte("FEA1")) && bytes.IndexByte(start, 0) >= 0
}

// isStream looks for the message that holds a schema, since a stream has no magic.
func isStream(start []byte) (found bool) {
	defer func() { found = recover() == nil && found }()
	prefix, size := metadataSize(start)
	message := rootOf(start[prefix:])
	isSchema := message.byteAt(messageHeaderType) == schemaMessage
	return size%4 == 0 && size <= mostMetadata && isSchema && int(message.child(messageHeader).Pos) < size
}

func survey(ctx context.Context, probe *format.Probe) (none format.Survey, err error) {
	file := probe.File
	whole := part{IsStream: !isFile(probe.Start), NodeList: probe.Options.Columns.NodeList}
	var dictionaries []block
	switch {
	case isFeather1(probe.Start):
		err = fault.New(file.Path, "this is Feather version 1, and only version 2 is read; "+
			"convert it with pyarrow.feather.write_feather(pyarrow.feather.read_table(PATH), NEW_PATH)")
	case !whole.IsStream:
		unopened := batches{input: input{ctx: ctx, stored: file, views: views{}}}
		defer unopened.close()
		err = unopened.guard(func() (err error) {
			dictionaries, whole.Batches, err = unopened.checkFooter()
			return err
		})
		whole.Views = unopened.views[inBatches]
	case !isStream(probe.Start):
		err = fault.New(file.Path, "the file does not start as an Arrow file or stream does: it is empty, damaged or of another format")
	}
	if err != nil {
		return none, err
	}
	source, err := whole.open(ctx, file)
	if err != nil {
		return none, err
	}
	defer source.close()
	table, rows, err := source.sample()
	if err != nil {
		return none, err
	}
	found, err := columnar.Select(probe, source.schema.columns, table, rows > 0)
	if err != nil {
		return none, err
	}
	whole.Columns, whole.Tested = found.Read, found.Tested
	found.Details = []string{fmt.Sprintf("layout: Arrow file of %d record batches", len(whole.Batches))}
	if whole.IsStream {
		found.Details[0] = "layout: Arrow stream, which one thread reads"
	}
	switch {
	case rows == 0:
	case whole.IsStream:
		found.Add(&whole, int64(float64(rows)/source.share()))
	default:
		sampled := whole.Batches[:min(source.number, len(whole.Batches))]
		whole.divide(found, float64(rows)/float64(sizeOf(sampled)), sizeOf(dictionaries))
	}
	return found.Survey, nil
}

// divide adds parts of whole record batches.
func (p part) divide(found *columnar.Selection, rowsPerByte float64, dictionaryBytes int64) {
	// Every part reads all dictionaries, which should not be most of its work.
	least := max(int64(float64(splitRows)/rowsPerByte), 4*dictionaryBytes)
	start, size := 0, int64(0)
	for i, batch := range p.Batches {
		size += batch.Size
		if size >= least || i == len(p.Batches)-1 {
			next := p
			next.FirstBatch, next.Batches = start, p.Batches[start:i+1]
			found.Add(&next, int64(rowsPerByte*float64(size)))
			start, size = i+1, 0
		}
	}
}

// sample reads enough batches to choose columns by, and counts their rows.
func (b *batches) sample() (table columns.Table, rows int64, err error) {
	table = columnar.Describe(b.schema.columns)
	var first []arrow.RecordBatch
	for rows <= columns.SampleRows && !table.Whole {
		batch, err := b.next()
		if err != nil {
			return table, 0, err
		}
		table.Whole = batch == nil
		if batch != nil && batch.NumRows() > 0 {
			first, rows = append(first, batch), rows+batch.NumRows()
		}
	}
	if rows == 0 {
		table.Holds = nil
	}
	table.Values = func(position int) (values []string) {
		source := b.valuesOf([]int{position})[0]
		// Damage is reported by the reading, if the column is chosen.
		for i, goesOn := 0, true; i < len(first) && goesOn && b.load(first[i], 0, source) == nil; i++ {
			values, goesOn = columnar.Sample(b.ctx, values, b.schema.columns[position], source, 0, first[i].NumRows())
		}
		return append(values, make([]string, int(min(rows, columns.SampleRows))-len(values))...)
	}
	return table, rows, nil
}

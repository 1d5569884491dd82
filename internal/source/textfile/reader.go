package textfile

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// Range is the lines that start from byte Start up to End, or the whole file if End is 0.
type Range struct {
	Dialect    Dialect
	Start, End int64
}

func init() { format.Register(&Range{}) }

// Read implements format.Reader.
func (split *Range) Read(ctx context.Context, out *format.Sink) (err error) {
	r := reader{Dialect: split.Dialect, out: out}
	r.rows = r.Splitting.rows(r.Comments)
	r.rows.File, r.rows.Rulers, r.rows.Own = out.Source.File.Path, r.OwnHeader == nil, r.OwnHeader != nil
	if r.Lines != nil {
		r.readLine = r.Lines.StartLines(out)
	} else if len(out.Layout.Columns) > 2 || out.Layout.Bipartite {
		r.row = make(format.Row, len(out.Layout.Columns))
	}
	r.cells = out.NewCells()
	if split.End > 0 && !out.Glancing() {
		r.rows.OneLine = true
		return r.readRange(ctx, split)
	}
	if r.rows.Lines, err = out.Lines(ctx); err != nil {
		return err
	}
	return r.readRows(ctx, r.Preamble, 1<<62)
}

type reader struct {
	Dialect
	rows Rows
	out  *format.Sink
	// cells is nil without a filter.
	cells *format.Cells
	// row is nil where two fields of text are all there is to an edge.
	row      format.Row
	readLine func(line int64, text string) error
}

func (r *reader) readRange(ctx context.Context, split *Range) error {
	// A later range starts a byte early and drops the line that this byte belongs to.
	file, start, skip := r.out.Source.File, split.Start-1, int64(1)
	if split.Start == 0 {
		start, skip = 0, r.Preamble
	}
	stored, err := storage.For(file.Path).Open(ctx, file, start, min(file.Size, split.End+textstream.MaxLineLength+2)-start)
	if err != nil {
		return err
	}
	defer stored.Close()
	r.rows.Lines = textstream.NewLines(file.Path, stored)
	r.out.StartsMidway, r.out.Share = start > 0, func() float64 { return float64(r.rows.Offset) / float64(split.End-start) }
	err = r.readRows(ctx, skip, split.End-start)
	if bad, isFault := errors.AsType[*fault.Error](err); isFault && start > 0 {
		// Only now is it worth reading the lines above the range.
		above, mayBeQuoted, err := r.linesAbove(ctx, start)
		if err != nil {
			return err
		}
		if mayBeQuoted {
			bad = r.rows.Refuse("a quoted field spans lines").With(fault.WholeFile)
		}
		return bad.At("line", above+max(r.rows.Line, r.rows.Number))
	}
	return storage.Describe(file.Path, err)
}

// linesAbove returns how many lines end before the one that holds byte offset.
// If a quote on any of them is left open, the range may start within a field, and what it found there means nothing.
func (r *reader) linesAbove(ctx context.Context, offset int64) (count int64, mayBeQuoted bool, err error) {
	file := r.out.Source.File
	stored, err := storage.For(file.Path).Open(ctx, file, 0, file.Size)
	if err != nil {
		return 0, false, err
	}
	defer stored.Close()
	above := Rows{Lines: textstream.NewLines(file.Path, stored), Delimiter: r.Delimiter, Quoting: r.Quoting, OneLine: true}
	for above.Offset <= offset {
		line, err := above.Lines.Next()
		if err != nil {
			return 0, false, storage.Describe(file.Path, err)
		}
		if !mayBeQuoted && bytes.IndexByte(line, '"') >= 0 {
			bad, isFault := errors.AsType[*fault.Error](above.Split(ids.View(line)))
			mayBeQuoted = isFault && bad.Remedy == fault.WholeFile
		}
	}
	return above.Number - 1, mayBeQuoted, nil
}

// readRows passes over skip lines and reads those that start before offset end.
func (r *reader) readRows(ctx context.Context, skip, end int64) error {
	if err := r.rows.skip(skip); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	r.rows.End = end
	plain := r.plainShape()
	for done := ctx.Done(); ; {
		select {
		case <-done:
			return ctx.Err()
		default:
		}
		if plain != nil && !plain.hasFailed && r.readPlain(plain, end) {
			continue
		}
		err := r.rows.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil && r.rows.quotes.swallowed && r.otherQuoting() == fault.Unquoted {
			err = r.rows.Refuse("a quoted field takes in further rows; --quotes none or --quotes csv says how to read it")
		}
		if err == nil {
			err = r.readRow()
		}
		if err != nil {
			if bad, isFault := errors.AsType[*fault.Error](err); isFault && bad.Remedy == "" {
				bad.Remedy = r.otherQuoting()
			}
			return err
		}
	}
}

func (r *reader) readRow() error {
	if r.rows.Comment != "" {
		return r.checkComment()
	}
	if r.readLine != nil {
		return r.readLine(r.rows.Line, r.rows.Fields[0])
	}
	if r.cells != nil {
		if passes, err := r.passes(); !passes {
			return err
		}
	}
	row, line := r.rows.Fields, r.rows.Line
	source, target := r.out.KeyEnds.Put(fieldOf(row, r.Source), fieldOf(row, r.Target))
	if lacksSource := r.isMissing(source); lacksSource || r.isMissing(target) {
		// A row of too many fields is more than a missing id.
		if err := r.checkWidth(); len(row) > r.Widest && err != nil {
			return err
		}
		if r.out.Skip() {
			return nil
		}
		return r.refuseMissing(lacksSource)
	}
	if r.isHeader(row) {
		return nil
	}
	if err := r.checkWidth(); err != nil {
		return err
	}
	if r.out.WantsAttributes() {
		r.describe()
	}
	switch {
	case r.Ones > 0 && fieldOf(row, r.Ones) == "0":
		return r.rows.Refuse("column %d is 1 in all the first rows and 0 here, so this may be no edge; "+
			"--drop-zeros %[1]d leaves such rows out, and --drop-zeros none says that they are edges", r.Ones+1)
	case r.NodeList:
		return r.out.Node(line, r.unescape(source), r.unescape(fieldOf(row, r.Label)))
	case r.row == nil:
		return r.out.WholeEdge(line, r.unescape(source), r.unescape(target), r.out.Undirected)
	}
	for i, column := range r.out.Layout.Columns {
		r.row[i] = append(r.row[i][:0], r.cell(fieldOf(row, column.Position)))
	}
	return r.out.Row(line, r.row)
}

// isHeader finds the header that files joined with cat repeat.
func (d *Dialect) isHeader(row []string) bool {
	return d.Header != nil && fieldOf(row, d.Source) == d.Header[0] && fieldOf(row, d.Target) == d.Header[1] ||
		d.OwnHeader != nil && slices.Equal(row, d.OwnHeader)
}

func (r *reader) isMissing(field string) bool { return field == "" || r.out.IsMissing(field) }

func (d *Dialect) unescape(field string) string {
	if d.OwnHeader != nil {
		return tablefile.UnescapeCell(field)
	}
	return field
}

func (r *reader) refuseMissing(lacksSource bool) error {
	side, column, key := "target", r.Target, r.out.KeyEnds[1]
	if lacksSource {
		side, column, key = "source", r.Source, r.out.KeyEnds[0]
	}
	lack, value := "has no "+side+";", fieldOf(r.rows.Fields, column)
	switch {
	case key.Name != "":
		return r.rows.Refuse("the %s is missing, since partition key %s is null; %s", side, fault.Quote(key.Name), skipAdvice)
	case r.NodeList:
		lack = "has no id;"
	case edgebatch.IsNullAmongNumbers(value) && value != "" && !r.out.Rules.Missing.Has(value):
		return r.rows.Refuse("the row %s has %s for its %s, which among integers is a missing id; "+
			"%s, and --missing none says that it is a node", r.quoteRow(), fault.Quote(value), side, skipAdvice)
	case len(r.rows.Fields) == 1 && r.Uneven:
		return r.rows.Refuse("the row %s has no %s, and other rows are of many widths; %s", r.quoteRow(), side, listAdvice)
	case len(r.rows.Fields) == 1 && r.Header == nil && r.Widest <= 2:
		lack += " --input-format adjlist keeps such a node as an isolated one, and"
	}
	return r.rows.Refuse("the row %s %s %s", r.quoteRow(), lack, skipAdvice)
}

const (
	skipAdvice = "--skip-invalid leaves such rows out"
	listAdvice = "if each row is a node and all its targets, pass --input-format adjlist, " +
		"or --input-format sif if a relation stands between them"
)

func (r *reader) checkWidth() error {
	if r.fits(r.rows.Fields) {
		return nil
	}
	advice := listAdvice + "; if the first two fields are the edge and the others may be ignored, pass --input-format edgelist; " +
		"if ids hold the delimiter, quote them"
	if r.Header != nil {
		advice = "quote ids that hold the delimiter, or pass --input-format edgelist if the extra fields may be ignored"
	}
	return r.rows.Refuse("the row %s has %d fields where others have %d; %s", r.quoteRow(), len(r.rows.Fields), r.Widest, advice)
}

func (r *reader) quoteRow() string {
	if r.Delimiter == Arrow || r.Delimiter == WholeLine {
		return fault.Quote(strings.Join(r.rows.Fields, " "))
	}
	return fault.Quote(strings.Join(r.rows.Fields, string(r.Delimiter)))
}

// checkComment refuses a comment that may as well be an edge from an id such as #tag.
func (r *reader) checkComment() error {
	comment := r.rows.Comment
	isSure := r.SureOfComments || len(comment) < 2 || strings.ContainsRune(" \t"+r.Comments, rune(comment[1]))
	if isSure || r.out.Rules.AmongNumbers() || r.out.Glancing() {
		return nil
	}
	row := Rows{Delimiter: r.Delimiter, OneLine: true}
	if row.Split(comment) != nil || len(row.Fields) != r.Widest || columns.NamesColumns(row.Fields, columns.Wanted{NodeList: r.NodeList}) {
		return nil //nolint:nilerr // what does not split is no edge
	}
	if last := row.Fields[len(row.Fields)-1]; r.Delimiter == Blanks && !strings.HasPrefix(last, comment[:1]) && r.rows.Line == 1 {
		return nil // two words at the very top
	}
	return refuseComment(&r.rows)
}

func refuseComment(rows *Rows) error {
	asComment, asData := "'#'", format.NoComments
	if rows.Comment[0] == '%' { // other lines may still start with #
		asComment, asData = "'#%'", "'#'"
	}
	return rows.Refuse("cannot tell whether %s is a comment or data; pass --comments %s or --comments %s",
		fault.Quote(rows.Comment), asComment, asData)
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

func (d *Dialect) cell(field string) format.Cell {
	return format.Cell{Text: d.unescape(field), Null: field == "" && d.OwnHeader == nil}
}

package arrowfile

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/parquet-go/bitpack/unsafecast"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// part is some record batches of a file, or a whole stream.
type part struct {
	Contents contents
	// FirstBatch counts the batches before. A footer does not say how many rows they have.
	FirstBatch int
	// Columns are those of the split's layout, or the one of a list of nodes.
	Columns []column
	Label   *column
	// Tested are the columns of the filter.
	Tested []column
}

func init() { format.Register(&part{}) }

func (p *part) size(file storage.File) int64 {
	if p.Contents.isStream() {
		return file.Size
	}
	return sizeOf(p.Contents.Batches)
}

// chunkRows keeps widened ids in the L1 and L2 caches.
const chunkRows = 1 << 11

// partReader delivers one part.
type partReader struct {
	out     *format.Sink
	columns []*cells
	// label is nil without one.
	label *cells
	row   format.Row
	// above counts the rows before the batch.
	above int64
	words [2][chunkRows]int64
	// evaluator is nil without a filter.
	evaluator *filter.Evaluator
	tested    []*cells
	truths    [chunkRows]filter.Truth
	// others are the columns of attributes.
	others []*cells
}

// Read implements format.Reader.
func (p *part) Read(ctx context.Context, out *format.Sink) error {
	file := out.Source.File
	source, err := openBatches(ctx, file, p.Contents)
	if err != nil {
		return err
	}
	defer source.close()
	out.Share = func() float64 { return float64(source.batchBytes) / float64(p.size(file)) }
	r := &partReader{out: out, row: make(format.Row, len(p.Columns))}
	for _, c := range p.Columns {
		r.columns = append(r.columns, &cells{column: c, uuids: out.Rules.UUIDs})
	}
	if p.Label != nil {
		r.label = &cells{column: *p.Label}
	}
	for _, c := range p.Tested {
		r.tested = append(r.tested, &cells{column: c})
	}
	if out.Filter != nil {
		r.evaluator = out.Filter.NewEvaluator()
	}
	for number := p.FirstBatch + 1; ; number++ {
		batch, err := source.next()
		if batch != nil {
			err = guard(ctx, file, func() error { return r.load(batch) })
		}
		if damage, isFault := err.(*fault.Error); isFault { //nolint:errorlint // guard does not wrap
			return damage.At("record batch", int64(number))
		} else if err != nil || batch == nil {
			return err
		}
		if p.FirstBatch > 0 {
			out.Unit, r.above = fmt.Sprintf("record batch %d, row", number), 0
		}
		if err := r.deliver(ctx, int(batch.NumRows())); err != nil {
			return err
		}
		r.above += batch.NumRows()
	}
}

func (r *partReader) load(batch arrow.RecordBatch) error {
	r.findOthers(batch.Schema())
	for _, c := range slices.Concat(r.columns, []*cells{r.label}, r.tested, r.others) {
		if c == nil {
			continue
		}
		if err := c.load(batch); err != nil {
			return err
		}
	}
	return nil
}

func (r *partReader) place(row int) int64 { return r.above + int64(row) + 1 }

func (r *partReader) deliver(ctx context.Context, rows int) error {
	for start := 0; start < rows; start += chunkRows {
		if err := ctx.Err(); err != nil {
			return err
		}
		end := min(start+chunkRows, rows)
		truths, err := r.test(start, end)
		if err != nil {
			return err
		}
		done, err := r.deliverNumbers(start, end, truths)
		for row := start; row < end && !done && err == nil; row++ {
			if truths == nil || truths[row-start].Passes() == 1 {
				err = r.deliverRow(row)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// deliverNumbers takes the rows at once if they are all edges between integers.
func (r *partReader) deliverNumbers(start, end int, truths []filter.Truth) (done bool, err error) {
	if len(r.columns) < 2 || !r.out.Layout.IsPlain() || len(r.others) > 0 || r.columns[0].widen == nil || r.columns[1].widen == nil || len(r.out.Rules.Missing.Words) > 0 || r.out.KeyEnds.Any() {
		return false, nil
	}
	for row := start; row < end && len(r.columns) > 2; row++ {
		if weight, _ := r.columns[2].spell(row); edgebatch.IsZero(weight) {
			return false, nil
		}
	}
	// A high bit means a negative id in one type and a large one in the other.
	var isNegative, isLarge bool
	for side, c := range r.columns[:2] {
		words := r.words[side][:end-start]
		c.widen(words, start)
		if c.IDs == tablefile.Uint64 {
			isLarge = true
		} else if r.columns[1-side].IDs == tablefile.Uint64 {
			isNegative = slices.Min(words) < 0
		}
	}
	sources, targets := r.words[0][:end-start], r.words[1][:end-start]
	if truths != nil {
		// The rows that are kept lose their places, so none may be one that is refused or looked at.
		if r.out.Integers() == nil || min(slices.Min(sources), slices.Min(targets)) < 0 {
			return false, nil
		}
		kept := format.Keep(truths, sources, targets, sources, targets)
		sources, targets = sources[:kept], targets[:kept]
	}
	switch {
	case isNegative:
		return false, nil
	case isLarge:
		return true, format.Numbers(r.out, r.place(start), 1, unsafecast.Slice[uint64](sources), unsafecast.Slice[uint64](targets))
	}
	return true, format.Numbers(r.out, r.place(start), 1, sources, targets)
}

func (r *partReader) deliverRow(row int) error {
	at, isNodeList := r.place(row), len(r.columns) == 1
	for i := range r.columns {
		if bad := r.fill(i, row, isNodeList || r.out.Layout.Columns[i].Role <= columns.Target); bad != nil {
			return bad.At(r.out.Unit, at)
		}
	}
	if len(r.others) > 0 {
		r.describe(row)
	}
	switch label := ""; {
	case !isNodeList:
		return r.out.Row(at, r.row)
	case r.row[0][0].Null && r.out.Skip():
		return nil
	case r.row[0][0].Null:
		return r.out.Refuse(at, "column %s is null", fault.Quote(r.columns[0].Name))
	case r.label != nil:
		label, _ = r.label.spell(row)
		fallthrough
	default:
		return r.out.Node(at, r.row[0][0].Text, label)
	}
}

// fill sets the cells that a column has in a row.
func (r *partReader) fill(column, row int, holdsIDs bool) *fault.Error {
	c, file := r.columns[column], r.out.Source.File.Path
	r.row[column] = r.row[column][:0]
	start, end := int64(row), int64(row)+1
	if c.IsList && c.lists.IsNull(row) {
		r.row[column] = append(r.row[column], format.Cell{Null: true})
		return nil
	} else if c.IsList {
		start, end = c.lists.ValueOffsets(row)
	}
	for item := start; item < end; item++ {
		text, found := c.spell(int(item))
		switch {
		case !holdsIDs:
		case found == fractional:
			return fault.New(file, "column %s holds %s, which is not a whole number", fault.Quote(c.Name), text)
		case found == inexact:
			return edgebatch.LostDigits(file, text)
		case found == noUUID:
			_, bad := c.uuids.Spell(file, text)
			return bad
		}
		if c.IsList { // the next item may be spelt in the same place
			text = strings.Clone(text)
		}
		r.row[column] = append(r.row[column], format.Cell{Text: text, Null: found == null})
	}
	return nil
}

// test returns the truths of the rows from start to end, or nil if there is no filter.
func (r *partReader) test(start, end int) ([]filter.Truth, error) {
	if r.evaluator == nil {
		return nil, nil
	}
	for i, column := range r.tested {
		column.fill(&r.evaluator.Batch[i], start, end)
	}
	truths, passed := r.truths[:end-start], 0
	if err := r.evaluator.Evaluate(truths); err != nil {
		return nil, fault.New(r.out.Source.File.Path, "%v", err)
	}
	for _, truth := range truths {
		passed += truth.Passes()
	}
	r.out.CountFiltered(len(truths) - passed)
	return truths, nil
}

// findOthers finds the columns that hold no ids, if attributes are wanted.
func (r *partReader) findOthers(schema *arrow.Schema) {
	if !r.out.WantsAttributes() || r.others != nil {
		return
	}
	r.others = []*cells{}
	var read []string
	for _, c := range r.columns {
		read = append(read, c.Name)
	}
	for _, c := range columnsOf(schema.Fields(), column{}) {
		switch {
		case slices.Contains(r.out.EndNames(read), c.Name):
		case c.Type.Kind == scalar.Other:
			r.out.LoseColumn(c.Name, c.Holds)
		default:
			r.others = append(r.others, &cells{column: c})
		}
	}
}

// describe gives the sink the values of a row.
func (r *partReader) describe(row int) {
	values := r.out.TableRow(r.place(row), len(r.columns) == 1)
	var cell filter.Vector
	for _, c := range r.others {
		c.fill(&cell, row, row+1)
		values.AddScalar(c.Name, format.ValueAt(c.Type, &cell, 0))
	}
}

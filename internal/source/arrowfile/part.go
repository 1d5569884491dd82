package arrowfile

import (
	"context"
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/parquet-go/bitpack/unsafecast"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// part is some record batches of a file, or a whole stream.
type part struct {
	Contents contents
	// FirstBatch counts the batches before. A footer does not say how many rows they have.
	FirstBatch int
	// Ends are the source and target, or the one column of a list of nodes.
	Ends          []column
	Label, Weight *column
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
	out *format.Sink
	// ends has one or two columns. Without a label or a weight, those are nil.
	ends          []*cells
	label, weight *cells
	// above counts the rows before the batch.
	above int64
	words [2][chunkRows]int64
	// evaluator is nil without a filter.
	evaluator *filter.Evaluator
	tested    []*tested
	truths    [chunkRows]filter.Truth
	// others are the columns of attributes.
	others []*tested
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
	r := &partReader{out: out, label: cellsOf(p.Label), weight: cellsOf(p.Weight)}
	for _, end := range p.Ends {
		r.ends = append(r.ends, &cells{column: end, uuids: out.Rules.UUIDs})
	}
	for _, c := range p.Tested {
		r.tested = append(r.tested, &tested{cells: cells{column: c}})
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

func cellsOf(c *column) *cells {
	if c == nil {
		return nil
	}
	return &cells{column: *c}
}

func (r *partReader) load(batch arrow.RecordBatch) error {
	for _, c := range append(slices.Clip(r.ends), r.label, r.weight) {
		if c == nil {
			continue
		}
		if err := c.load(batch); err != nil {
			return err
		}
	}
	r.findOthers(batch.Schema())
	for _, c := range slices.Concat(r.tested, r.others) {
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
		truths := r.test(start, end)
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
	if len(r.ends) < 2 || len(r.others) > 0 || r.ends[0].widen == nil || r.ends[1].widen == nil || len(r.out.Rules.Missing.Words) > 0 || r.out.KeyEnds.Any() {
		return false, nil
	}
	for row := start; row < end && r.weight != nil; row++ {
		if r.hasZeroWeight(row) {
			return false, nil
		}
	}
	// A high bit means a negative id in one type and a large one in the other.
	var isNegative, isLarge bool
	for side, c := range r.ends {
		words := r.words[side][:end-start]
		if c.widen(words, start); c.IDs == tablefile.Uint64 {
			isLarge = true
		} else if r.ends[1-side].IDs == tablefile.Uint64 {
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

func (r *partReader) hasZeroWeight(row int) bool {
	if r.weight == nil {
		return false
	}
	weight, found := r.weight.spell(row)
	return found == sound && edgebatch.IsZero(weight)
}

func (r *partReader) deliverRow(row int) error {
	at := r.place(row)
	var ends [2]string
	for side, c := range r.ends {
		id, found := c.spell(row)
		name := c.Name
		if key := r.out.KeyEnds[side]; key.Name != "" {
			if name, id, found = key.Name, key.ID, sound; id == "" {
				found = null
			}
		}
		switch isMissing := found == null || r.out.Rules.Missing.Has(id); {
		case isMissing && r.out.Skip():
			return nil
		case found == null:
			return r.out.Refuse(at, "column %s is null; --skip-invalid leaves such rows out", fault.Quote(name))
		case isMissing:
			return r.out.Refuse(at, "column %s holds %s, which stands for a missing id; --skip-invalid leaves such rows out", fault.Quote(name), fault.Quote(id))
		case found == fractional:
			return r.out.Refuse(at, "column %s holds %s, which is not a whole number", fault.Quote(c.Name), id)
		case found == noUUID:
			_, bad := c.uuids.Spell(r.out.Source.File.Path, id)
			return bad.At(r.out.Unit, at)
		case found == inexact:
			return edgebatch.LostDigits(r.out.Source.File.Path, id).At(r.out.Unit, at)
		}
		ends[side] = id
	}
	if len(r.others) > 0 {
		r.describe(row)
	}
	label := ""
	if r.label != nil {
		label, _ = r.label.spell(row)
	}
	switch {
	case r.out.Texts() != nil && !r.out.Glancing():
		return r.deliverTexts(row, ends, label)
	case len(r.ends) == 1:
		return r.out.Node(at, ends[0], label)
	case r.hasZeroWeight(row):
		return r.out.ZeroEdge(at, ends[0], ends[1])
	}
	return r.out.WholeEdge(at, ends[0], ends[1], false)
}

// deliverTexts passes by the sink's checks of encoding, since an id here may be any bytes, or none.
func (r *partReader) deliverTexts(row int, ends [2]string, label string) error {
	at, texts := r.place(row), r.out.Texts()
	for _, id := range ends[:len(r.ends)] {
		if len(id) > ids.MaxLength {
			return edgebatch.TooLong(r.out.Source.File.Path, id).At(r.out.Unit, at)
		}
		if !r.out.Own && r.out.Rules.Missing.Doubts(id) {
			r.out.DoubtNullWord(at, id)
		}
	}
	switch {
	case len(r.ends) == 1:
		if bad := r.out.Source.CheckLabel(label); bad != nil {
			return bad.At(r.out.Unit, at)
		}
		texts.Node(ends[0], label)
	case r.hasZeroWeight(row):
		texts.Zeros++
		texts.Node(ends[0], "")
		texts.Node(ends[1], "")
	default:
		texts.Edge(ends[0], ends[1], false)
	}
	return nil
}

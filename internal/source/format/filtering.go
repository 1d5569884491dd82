package format

import (
	"slices"
	"unicode/utf8"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// Filtering is the filter of a file being planned.
type Filtering struct {
	// Where is what the partition's values have left of it, and after Bind also the columns that the file lacks.
	Where *filter.Filter
	// Missing has the words that stand for NULL in text.
	Missing edgebatch.Missing
	// Required, if set, is a name that the file may not lack.
	Required string
	// Bound is for the file's splits. Settled is false until the format has offered its columns, or found no rows.
	Bound   *filter.Bound
	Settled bool
	Tested  Tested

	// values are those of the table whose ends were chosen.
	values func(position int) []string
}

// Tested has the names of the filter's columns, by whether a table has them.
type Tested struct{ Found, Lacking []string }

// Among leaves out a Required name that is lacking, for the filter to refuse.
func (f *Filtering) Among(names []string) Tested {
	found, lacking := f.Where.Columns(names)
	return Tested{found, slices.DeleteFunc(lacking, func(name string) bool { return name == f.Required })}
}

// Bind finds the filter's columns in a table of this file, and takes NULL for the
// others. The format's readers must then apply Split.Filter.
func (p *Probe) Bind(table filter.Table) (_ *filter.Bound, err error) {
	f := &p.Filtering
	table.File, table.Keys, table.Values = p.File.Path, p.Partition, f.values
	f.Settled, f.Tested = true, f.Among(table.Names)
	var nulls []filter.Key
	for _, name := range f.Tested.Lacking {
		nulls = append(nulls, filter.Key{Name: name})
	}
	if f.Where, err = f.Where.Given(table.File, nulls); err != nil {
		return nil, err
	}
	f.Bound, err = f.Where.Bind(table)
	return f.Bound, err
}

// FoundNoRows says that a table's head has neither names nor rows. If that is all of it, any filter suits it.
func (p *Probe) FoundNoRows() { p.Filtering.Settled = p.Head.Whole }

// Cell is a value of a column without a declared type.
type Cell struct {
	Text string
	Null bool
	// IsString marks a string of JSON, which does not look like a number whatever it holds.
	IsString bool
}

func (c Cell) isNull(missing edgebatch.Missing) bool { return c.Null || missing.Has(c.Text) }

// BindText is Bind for columns that have only the look of their first cells for a type.
func (p *Probe) BindText(names []string, cells func(position int) []Cell) (*filter.Bound, error) {
	return p.Bind(filter.Table{Names: names, Type: func(position int) scalar.Type {
		var kind scalar.Kind
		for _, cell := range cells(position) {
			if cell.isNull(p.Filtering.Missing) {
				continue
			}
			looks := scalar.Looks(cell.Text)
			if cell.IsString && !looks.IsTime() {
				looks = scalar.Text
			}
			if kind = scalar.Common(kind, looks); kind == scalar.Text {
				break
			}
		}
		return scalar.Type{Kind: kind, Spelt: true}
	}})
}

// Cells collects the cells of rows of text, and tests them. It does not copy their text.
type Cells struct {
	sink      *Sink
	evaluator *filter.Evaluator
	truths    []filter.Truth
}

// NewCells returns nil if the split has no filter.
func (s *Sink) NewCells() *Cells {
	if s.Filter == nil {
		return nil
	}
	return &Cells{sink: s, evaluator: s.Filter.NewEvaluator()}
}

// Add takes the next row's cell for one of the filter's columns.
func (c *Cells) Add(column int, cell Cell) {
	v := &c.evaluator.Batch[column]
	v.Texts, v.Nulls = append(v.Texts, cell.Text), append(v.Nulls, cell.isNull(c.sink.Rules.Missing))
}

// Test returns the truths of so many rows, and forgets their cells. Its error has no place.
func (c *Cells) Test(rows int) (_ []filter.Truth, bad *fault.Error) {
	source := c.sink.Source
	c.truths = slices.Grow(c.truths[:0], rows)[:rows]
	if unreadable := c.evaluator.Evaluate(c.truths); unreadable != nil {
		bad = fault.New(source.File.Path, "%v", unreadable)
		if c.sink.glance != nil {
			c.sink.glance.Mismatch = bad
		}
	}
	for i, column := range c.sink.Filter.Columns {
		v := &c.evaluator.Batch[i]
		for _, text := range v.Texts {
			// It would differ from every literal, however it looks in its own encoding.
			if !isPlainASCII(text) && !utf8.ValidString(text) && bad == nil {
				bad = source.RefuseEncoding("the value " + fault.Quote(text) + " in column " + fault.Quote(column.Name))
			}
		}
		v.Texts, v.Nulls = v.Texts[:0], v.Nulls[:0]
	}
	return c.truths, bad
}

// Passes tests one row, and counts it if it is left out.
func (c *Cells) Passes(at int64) (bool, error) {
	truths, bad := c.Test(1)
	if bad != nil {
		return false, c.sink.place(at, bad)
	}
	c.sink.CountFiltered(1 - truths[0].Passes())
	return truths[0].Passes() == 1, nil
}

// CountFiltered counts rows that the filter has left out.
func (s *Sink) CountFiltered(rows int) {
	// Progress is told with each batch, and a strict filter may never fill one.
	if s.progress.Filtered += int64(rows); s.progress.Filtered >= 16*edgebatch.BatchSize {
		s.flush()
	}
}

// Keep copies the pairs that pass to the start of two slices, which may be the same ones, and counts them.
func Keep[T comparable](truths []filter.Truth, toFirsts, toSeconds, firsts, seconds []T) (kept int) {
	firsts, seconds, toFirsts, toSeconds = firsts[:len(truths)], seconds[:len(truths)], toFirsts[:len(truths)], toSeconds[:len(truths)]
	for i, truth := range truths {
		toFirsts[kept], toSeconds[kept] = firsts[i], seconds[i]
		kept += truth.Passes()
	}
	return kept
}

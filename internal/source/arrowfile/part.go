package arrowfile

import (
	"context"
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/switchboard-dynamics/switchboard/internal/source/columnar"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// part is some record batches of a file, or a whole stream.
type part struct {
	IsStream bool
	Batches  []block
	// Views is what the footer of a file says of them; see views.
	Views int
	// FirstBatch counts the batches before. A footer does not say how many rows they have.
	FirstBatch int
	// These are positions in the schema.
	Columns, Tested []int
	NodeList        bool
}

func init() { format.Register(&part{}) }

// Read implements format.Reader.
func (p *part) Read(ctx context.Context, out *format.Sink) error {
	source, err := p.open(ctx, out.Source.File)
	if err != nil {
		return err
	}
	defer source.close()
	all := source.schema.columns
	split := columnar.Split{Columns: columnar.Pick(all, p.Columns), Tested: columnar.Pick(all, p.Tested), NodeList: p.NodeList}
	var others []int
	if out.WantsAttributes() {
		others = columnar.Attributes(out, all, split.Columns)
		split.Others = columnar.Pick(all, others)
	}
	group := columnar.Group{Columns: source.valuesOf(p.Columns), Tested: source.valuesOf(p.Tested), Others: source.valuesOf(others)}
	split.Groups = func(yield func(columnar.Group, error) bool) {
		for {
			before := source.share()
			batch, err := source.next()
			if batch == nil && err == nil {
				return
			}
			group.FirstRow += group.Rows
			if p.FirstBatch > 0 {
				out.Unit, group.FirstRow = fmt.Sprintf("record batch %d, row", source.number), 0
			}
			if err == nil {
				group.Rows, group.Share = batch.NumRows(), source.share()-before
				err = source.load(batch, group.FirstRow, slices.Concat(group.Columns, group.Tested, group.Others)...)
			}
			if !yield(group, err) {
				return
			}
		}
	}
	return split.Read(ctx, out)
}

func (b *batches) valuesOf(positions []int) (sources []columnar.Source) {
	for _, position := range positions {
		sources = append(sources, &values{column: b.schema.columns[position], path: b.schema.paths[position]})
	}
	return sources
}

// load points some results of valuesOf at a batch.
func (b *batches) load(batch arrow.RecordBatch, firstRow int64, sources ...columnar.Source) error {
	return b.guard(func() (err error) {
		for i := 0; i < len(sources) && err == nil; i++ {
			err = sources[i].(*values).load(batch, firstRow)
		}
		return err
	})
}

package arrowfile

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/switchboard-dynamics/switchboard/internal/source/columnar"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
)

// values is a column of the current record batch, as a columnar.Source.
type values struct {
	column columnar.Column
	path   []int
	// first is the number of the batch's first row. The items of lists count from it too.
	first int64
	// array has the items if lists is set. nullable has it and the structs around it, as far as they have nulls.
	array    arrow.Array
	lists    array.ListLike
	nullable []arrow.Array
	page     columnar.Page
	// dictionary is the last that was found sound and decoded. Most batches share one.
	dictionary arrow.ArrayData
}

// load checks a batch's column, so that reading it stays within its buffers.
func (v *values) load(batch arrow.RecordBatch, first int64) error {
	if v.column.Constant.Set {
		return nil
	}
	v.first, v.nullable, v.page.End = first, nil, 0
	v.array = batch.Column(v.path[0])
	for depth := 1; ; depth++ {
		if extension, isExtension := v.array.(array.ExtensionArray); isExtension {
			v.array = extension.Storage()
		}
		if int64(v.array.Len()) != batch.NumRows() {
			return errors.New("a column is not as long as its record batch")
		}
		if depth == len(v.path) {
			break
		}
		if err := array.Validate(v.array); err != nil {
			return err
		}
		v.nullable = append(v.nullable, v.array)
		v.array = v.array.(*array.Struct).Field(v.path[depth])
	}
	if v.column.IsList {
		if err := array.ValidateFull(v.array); err != nil {
			return err
		}
		v.lists = v.array.(array.ListLike)
		v.array, v.nullable = v.lists.ListValues(), nil
	}
	v.nullable = slices.DeleteFunc(append(v.nullable, v.array), func(level arrow.Array) bool { return level.NullN() == 0 })
	if encoded, isEncoded := v.array.(*array.Dictionary); isEncoded {
		return v.loadDictionary(encoded)
	}
	return array.ValidateFull(v.array)
}

func (v *values) loadDictionary(encoded *array.Dictionary) error {
	if data, entries := encoded.Data().Dictionary(), encoded.Dictionary(); data != v.dictionary {
		if err := array.ValidateFull(entries); err != nil {
			return err
		}
		decoded := decode(filter.Vector{}, entries, 0, entries.Len())
		if entries.Len() == 0 && encoded.NullN() == encoded.Len() { // nulls need an entry to point at
			decoded, data = filter.Vector{Words: []uint64{0}, Texts: []string{""}}, nil
		}
		v.page.Words, v.page.Texts = decoded.Words, decoded.Texts
		v.dictionary = data
		v.page.Dictionary++
	}
	return array.ValidateFull(encoded.Indices())
}

// Page implements columnar.Source.
func (v *values) Page(_ context.Context, row int64) (*columnar.Page, error) {
	if row >= v.page.Start && row < v.page.End {
		return &v.page, nil
	}
	start := int(row - v.first)
	end := min(start+edgebatch.BatchSize, v.array.Len())
	v.page = columnar.Page{Vector: v.page.Vector, Start: row, End: row + int64(end-start)}
	v.page.Nulls = nil
	for _, level := range v.nullable {
		v.markNulls(func(at int) bool { return level.IsNull(start + at) })
	}
	encoded, isEncoded := v.array.(*array.Dictionary)
	if !isEncoded {
		v.page.Vector = decode(v.page.Vector, v.array, start, end)
		return &v.page, nil
	}
	v.page.Indexes = tabulate(v.page.Indexes, encoded, start, end, func(at int) int32 {
		return int32(min(uint(encoded.GetValueIndex(at)), math.MaxInt32))
	})
	if entries := encoded.Dictionary(); entries.NullN() > 0 {
		v.markNulls(func(at int) bool {
			return int(v.page.Indexes[at]) < entries.Len() && entries.IsNull(int(v.page.Indexes[at]))
		})
	}
	return &v.page, nil
}

func (v *values) markNulls(isNull func(at int) bool) {
	if v.page.Nulls == nil {
		v.page.Nulls = make([]bool, v.page.End-v.page.Start)
	}
	for at, wasNull := range v.page.Nulls {
		v.page.Nulls[at] = wasNull || isNull(at)
	}
}

// Items implements columnar.Source.
func (v *values) Items(ctx context.Context, row int64, visit func(*columnar.Page, int) error) error {
	if v.lists.IsNull(int(row - v.first)) {
		return visit(&columnar.Page{Vector: filter.Vector{Nulls: []bool{true}}}, 0)
	}
	start, end := v.lists.ValueOffsets(int(row - v.first))
	for item := v.first + start; item < v.first+end; item++ {
		page, _ := v.Page(ctx, item)
		if err := visit(page, int(item-page.Start)); err != nil {
			return err
		}
	}
	return nil
}

package arrowfile

import (
	"errors"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// cells is a column of the current record batch.
type cells struct {
	column
	// view is that of values. But spell takes a row and heeds nulls, and widen is kept only if rows are plain integers.
	view
	// values is the dictionary, if encoded is set. nullable has the levels above it that may have nulls.
	values   arrow.Array
	encoded  *array.Dictionary
	nullable []arrow.Array
	// lists is set for a column of them. spell then takes the position of an item.
	lists array.ListLike
	// uuids says how binary values are read.
	uuids edgebatch.UUIDs
	// text is behind the last number that was spelt, or the decimals that were packed.
	text []byte
	// checked is the last dictionary that was found sound. Most batches share one.
	checked arrow.ArrayData
}

// load checks a batch's column, so that its view stays within its buffers.
func (c *cells) load(batch arrow.RecordBatch) (err error) {
	if c.Type.Kind == scalar.Null {
		return nil
	}
	if c.values, c.nullable, err = c.leaf(batch); err != nil {
		return err
	}
	if c.IsList {
		c.lists = c.values.(array.ListLike)
		c.values, c.nullable = c.lists.ListValues(), nil
		if err := c.validate(c.values); err != nil {
			return err
		}
	}
	if c.encoded, _ = c.values.(*array.Dictionary); c.encoded != nil {
		c.values, c.nullable = c.encoded.Dictionary(), append(c.nullable, c.encoded)
	}
	c.view = c.viewOf(c.values)
	c.spell = withNulls(c.spell, c.values)
	if entry, encoded := c.spell, c.encoded; encoded != nil {
		c.spell = func(row int) (string, state) { return entry(encoded.GetValueIndex(row)) }
	}
	c.spell = withNulls(c.spell, c.nullable...)
	if c.IsList || len(c.nullable) > 0 || c.values.NullN() > 0 {
		c.widen = nil
	}
	return nil
}

// leaf returns the column, checked, and the structs around it that have nulls.
func (c *cells) leaf(batch arrow.RecordBatch) (values arrow.Array, nullable []arrow.Array, err error) {
	values = batch.Column(c.Path[0])
	for depth := 1; ; depth++ {
		if extension, isExtension := values.(array.ExtensionArray); isExtension {
			values = extension.Storage()
		}
		if int64(values.Len()) != batch.NumRows() {
			return nil, nil, errors.New("a column is not as long as its record batch")
		}
		if depth == len(c.Path) {
			return values, nullable, c.validate(values)
		}
		if err := array.Validate(values); err != nil {
			return nil, nil, err
		}
		if values.NullN() > 0 {
			nullable = append(nullable, values)
		}
		values = values.(*array.Struct).Field(c.Path[depth])
	}
}

func (c *cells) validate(values arrow.Array) error {
	encoded, isEncoded := values.(*array.Dictionary)
	if !isEncoded {
		return array.ValidateFull(values)
	}
	dictionary := encoded.Dictionary()
	if err := array.ValidateFull(encoded.Indices()); err != nil {
		return err
	}
	if data := encoded.Data().Dictionary(); data != c.checked {
		if err := array.ValidateFull(dictionary); err != nil {
			return err
		}
		c.checked = data
	}
	for row := range encoded.Len() {
		if uint(encoded.GetValueIndex(row)) >= uint(dictionary.Len()) && encoded.IsValid(row) {
			return errors.New("an index lies outside its dictionary")
		}
	}
	return nil
}

func withNulls(spell speller, levels ...arrow.Array) speller {
	if !slices.ContainsFunc(levels, func(level arrow.Array) bool { return level.NullN() > 0 }) {
		return spell
	}
	return func(row int) (string, state) {
		for _, level := range levels {
			if level.IsNull(row) {
				return "", null
			}
		}
		return spell(row)
	}
}

// fill sets a vector to the rows from start to end.
func (c *cells) fill(v *filter.Vector, start, end int) {
	if c.Type.Kind == scalar.Null {
		return
	}
	v.Words, v.Texts, v.Nulls, c.text = v.Words[:0], v.Texts[:0], v.Nulls[:0], c.text[:0]
	for row := start; row < end; row++ {
		entry, isNull := row, slices.ContainsFunc(c.nullable, func(level arrow.Array) bool { return level.IsNull(row) })
		if c.encoded != nil && !isNull {
			entry = c.encoded.GetValueIndex(row)
		}
		isNull = isNull || c.values.IsNull(entry)
		v.Nulls = append(v.Nulls, isNull)
		switch {
		case isNull:
			v.Words, v.Texts = append(v.Words, 0), append(v.Texts, "")
		case c.word != nil:
			v.Words = append(v.Words, c.word(entry))
		default:
			v.Texts = append(v.Texts, c.stored(entry))
		}
	}
}

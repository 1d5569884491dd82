package columnar

import (
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/poison"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// Cursor reads a column as keys, a page at a time.
type Cursor[K ids.Key] struct {
	speller
	rules edgebatch.Rules
	// sieve, if set, tells the rows whose values do not matter, and so cannot be wrong.
	sieve *sieve

	// These are of the rows from start up to end. nulls is nil if none is, and codes empty without a dictionary of text.
	start, end int64
	keys       []K
	nulls      []bool
	codes      edgebatch.Codes[K]
	// own is behind the keys that are not the page's own values.
	own []K
}

// Open points the cursor at a column of values in which no word stands for a missing one. It keeps its buffers.
func (c *Cursor[K]) Open(origin Origin, column Column, source Source, groupEnd int64, t ids.Type) {
	c.open(newFeed(origin, column, source, groupEnd), edgebatch.Rules{IDs: t, Missing: edgebatch.Missing{UsualAreIDs: true}})
}

func (c *Cursor[K]) open(from feed, rules edgebatch.Rules) {
	*c = Cursor[K]{speller: speller{feed: from, holdsIDs: true, uuids: rules.UUIDs, text: c.text}, rules: rules, own: c.own}
}

// From returns the keys from a row to the end of its page, and which are null if any is. They are valid until it turns the page.
func (c *Cursor[K]) From(ctx context.Context, row int64) (keys []K, nulls []bool, err error) {
	if row >= c.end {
		if err := c.turn(ctx, row); err != nil {
			return nil, nil, err
		}
	}
	if c.nulls != nil {
		nulls = c.nulls[row-c.start:]
	}
	return c.keys[row-c.start:], nulls, nil
}

// codesOf returns those of some keys that From has just given, if they have any.
func (c *Cursor[K]) codesOf(row int64, rows int) edgebatch.Codes[K] {
	codes := c.codes
	if codes.Indexes != nil {
		codes.Indexes = codes.Indexes[row-c.start:][:rows]
	}
	return codes
}

func (c *Cursor[K]) turn(ctx context.Context, row int64) error {
	poison.Release(c.own)
	poison.Release(c.text)
	page, err := c.source.Page(ctx, row)
	if err != nil {
		return err
	}
	c.start, c.end = page.Start, page.End
	c.nulls, c.codes = nil, edgebatch.Codes[K]{}
	if page.Nulls == nil && len(c.rules.Missing.Words) == 0 && (c.takeTexts(page) || c.takeWords(page)) {
		return nil
	}
	if err := c.check(page, row); err != nil {
		return err
	}
	var truths []filter.Truth
	if c.sieve != nil {
		if truths, err = c.sieve.rows(ctx, row, page.End); err != nil {
			return err
		}
	}
	return c.convert(page, row, truths)
}

// IsUnusual reports the length of a text that may be too long for an id, or a word such as NA.
func IsUnusual(length int) bool {
	return uint(length-edgebatch.LongestNullWord-1) >= uint(ids.MaxLength-edgebatch.LongestNullWord)
}

// takeTexts is the fast path for texts that are keys as they stand.
func (c *Cursor[K]) takeTexts(page *Page) bool {
	if !ids.IsText[K]() || c.Type.Kind != scalar.Text || c.mayBeUUID() {
		return false
	}
	stored := ids.AsSlice[K](page.Texts)
	if !c.lookUp(stored, page.Indexes) {
		return false
	}
	if !page.UsualLengths {
		for _, text := range ids.AsSlice[string](c.keys) {
			if IsUnusual(len(text)) && (len(text) > ids.MaxLength || c.rules.Missing.Doubts(text)) {
				return false
			}
		}
	}
	if page.Indexes != nil {
		c.codes = edgebatch.Codes[K]{Indexes: page.Indexes, Dictionary: stored}
	}
	return true
}

// takeWords is the fast path for integers, which become keys in place. On failure it leaves them as they were.
func (c *Cursor[K]) takeWords(page *Page) bool {
	if t := c.Type; ids.IsText[K]() || t.Kind != scalar.Exact || t.Packed || t.Scale != 0 {
		return false
	}
	if !c.lookUp(ids.AsSlice[K](page.Words), page.Indexes) {
		return false
	}
	words := ids.AsSlice[uint64](c.keys)
	if c.Type.Unsigned != (c.rules.IDs == ids.Uint64) && !ids.AllWithin(words, 0, ids.SignBit-1) {
		return false
	}
	if c.rules.IDs == ids.Int64 {
		ids.FlipSigns(words)
	}
	return true
}

// lookUp sets the keys to the stored value of each row. It fails for an index outside the dictionary.
func (c *Cursor[K]) lookUp(stored []K, indexes []int32) bool {
	if indexes == nil {
		c.keys = stored
		return true
	}
	keys := resized(c.own, len(indexes))
	c.own, c.keys = keys, keys
	for i, index := range indexes {
		if uint(index) >= uint(len(stored)) {
			return false
		}
		keys[i] = stored[index]
	}
	return true
}

// convert makes a key of each value from a row on, or only of those that pass if there are truths.
func (c *Cursor[K]) convert(page *Page, first int64, truths []filter.Truth) error {
	c.own, c.text = resized(c.own, int(page.End-first)), c.text[:0]
	c.start, c.keys = first, c.own
	clear(c.keys)
	for i := range c.keys {
		if truths != nil && !passes(truths[i]) {
			continue
		}
		entry, isNull := c.entry(page, int(first-page.Start)+i)
		var bad *fault.Error
		if !isNull {
			c.keys[i], isNull, bad = c.key(page, entry)
		}
		if bad != nil {
			return bad.At(c.Unit, first+int64(i)+1)
		}
		if isNull {
			if c.nulls == nil {
				c.nulls = make([]bool, len(c.keys))
			}
			c.nulls[i] = true
		}
	}
	return nil
}

func (c *Cursor[K]) key(page *Page, entry int) (key K, isMissing bool, bad *fault.Error) {
	missing := &c.rules.Missing
	if !ids.IsText[K]() && len(missing.Words) == 0 {
		n, isInteger := c.integer(page, entry)
		if word, fits := c.rules.IDs.Key(n); isInteger && fits {
			return ids.As[K](word), false, nil
		}
	}
	text, bad := c.spell(page, entry)
	switch isMissing := slices.Contains(missing.Words, text); {
	case isMissing && c.rules.SkipInvalid:
		return key, true, nil
	case isMissing:
		bad = fault.New(c.File, "column %s holds %s, which stands for a missing id; %s", fault.Quote(c.Name), fault.Quote(text), skipAdvice)
	case bad != nil:
	case c.Type.Kind == scalar.Text && missing.Doubts(text):
		bad = edgebatch.NullWord(c.File, text)
	default:
		key, bad = edgebatch.ParseKey[K](c.File, text, c.rules.IDs)
	}
	return key, false, bad
}

const skipAdvice = "--skip-invalid leaves such rows out"

func (f *feed) refuseNull(row int64) error {
	return fault.New(f.File, "column %s is null; %s", fault.Quote(f.Name), skipAdvice).At(f.Unit, row+1)
}

package columnar

import (
	"context"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// speller gives the values of a column as text.
type speller struct {
	feed
	// holdsIDs has it refuse numbers that are not exactly an integer.
	holdsIDs bool
	// uuids says how plain bytes are read.
	uuids edgebatch.UUIDs
	// text is behind the integers that have been spelt. If it moves as it grows, they keep the old buffer alive.
	text []byte
}

// entry is Page.Entry, with NaN for a null too.
func (s *speller) entry(page *Page, at int) (entry int, isNull bool) {
	entry, isNull = page.Entry(at)
	return entry, isNull || s.Type.Kind == scalar.Null || s.isFloat() && math.IsNaN(math.Float64frombits(page.Words[entry]))
}

// exactBelow is where neighbouring integers start to share a float, so that ids may have merged.
func (s *speller) exactBelow() float64 {
	switch s.Bits {
	case 16:
		return 1 << 11
	case 32:
		return 1 << 24
	}
	return 1 << 53
}

// integer returns a number that is one, where that takes no arithmetic on decimals.
func (s *speller) integer(page *Page, entry int) (_ ids.Integer, ok bool) {
	switch t := &s.Type; {
	case s.isFloat():
		value := math.Float64frombits(page.Words[entry])
		return ids.Signed(int64(value)), value == math.Trunc(value) && math.Abs(value) < s.exactBelow()
	case t.Kind != scalar.Exact || t.Scale != 0:
		return ids.Integer{}, false
	case t.Packed:
		small, fits := scalar.UnpackSmall(page.Texts[entry])
		return ids.Signed(small), fits
	case t.Unsigned:
		return ids.Integer{Bits: page.Words[entry]}, true
	}
	return ids.Signed(int64(page.Words[entry])), true
}

func (s *speller) mayBeUUID() bool {
	return s.Type.Kind == scalar.UUID || s.Type.Raw && s.uuids != edgebatch.NoUUIDs
}

// spell takes an entry that is not null. Its error has no place.
func (s *speller) spell(page *Page, entry int) (string, *fault.Error) {
	if n, isInteger := s.integer(page, entry); isInteger {
		start := len(s.text)
		s.text = n.Append(s.text)
		return ids.View(s.text[start:]), nil
	}
	switch {
	case s.isFloat():
		return s.spellFloat(math.Float64frombits(page.Words[entry]))
	case s.Type.Kind == scalar.Exact:
		return s.spellDecimal(page, entry)
	case s.Type.Kind == scalar.Boolean:
		return strconv.FormatBool(page.Words[entry] != 0), nil
	case s.mayBeUUID():
		return s.uuids.Spell(s.File, page.Texts[entry])
	}
	return page.Texts[entry], nil
}

func (s *speller) spellFloat(value float64) (string, *fault.Error) {
	text := strconv.FormatFloat(value, 'g', -1, max(s.Bits, 32))
	if s.holdsIDs && value == math.Trunc(value) {
		return text, edgebatch.LostDigits(s.File, text)
	}
	return text, s.refuseFraction(text)
}

func (s *speller) spellDecimal(page *Page, entry int) (string, *fault.Error) {
	const widest = 32
	var unscaled *big.Int
	switch {
	case !s.Type.Packed:
		unscaled = big.NewInt(int64(page.Words[entry]))
	case len(page.Texts[entry]) > widest:
		return "", fault.New(s.File, "column %s holds a decimal of %d bytes", fault.Quote(s.Name), len(page.Texts[entry]))
	default:
		unscaled = scalar.Unpack(page.Texts[entry])
	}
	text := scalar.Value{Kind: scalar.Exact, Wide: unscaled, Scale: s.Type.Scale}.String()
	if whole, fraction, _ := strings.Cut(text, "."); strings.Trim(fraction, "0") == "" {
		return whole, nil
	}
	return text, s.refuseFraction(text)
}

func (s *speller) refuseFraction(text string) *fault.Error {
	if !s.holdsIDs {
		return nil
	}
	return fault.New(s.File, "column %s holds %s, which is not a whole number", fault.Quote(s.Name), text)
}

// cells appends the one value of a row, or the items of its list. They are valid until the next call.
func (s *speller) cells(ctx context.Context, row int64, to []format.Cell) ([]format.Cell, error) {
	s.text = s.text[:0]
	if s.IsList {
		return s.items(ctx, row, to)
	}
	page, err := s.source.Page(ctx, row)
	if err != nil {
		return to, err
	}
	cell, err := s.cell(page, int(row-page.Start), row)
	return append(to, cell), err
}

func (s *speller) items(ctx context.Context, row int64, to []format.Cell) ([]format.Cell, error) {
	err := s.source.Items(ctx, row, func(page *Page, at int) error {
		cell, err := s.cell(page, at, row)
		if page.Texts != nil { // the list may go on in the next page
			cell.Text = strings.Clone(cell.Text)
		}
		to = append(to, cell)
		return err
	})
	return to, err
}

func (s *speller) cell(page *Page, at int, row int64) (format.Cell, error) {
	if err := s.check(page, row); err != nil {
		return format.Cell{}, err
	}
	entry, isNull := s.entry(page, at)
	if isNull {
		return format.Cell{Null: true}, nil
	}
	text, bad := s.spell(page, entry)
	if bad != nil {
		return format.Cell{}, bad.At(s.Unit, row+1)
	}
	return format.Cell{Text: text}, nil
}

package edgebatch

import (
	"github.com/google/uuid"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// Rules say how values become edges.
type Rules struct {
	IDs ids.Type
	// IDsGiven means that the user chose IDs, which settles doubts about digits.
	IDsGiven bool
	// Floats, if set, is how every id so far is spelt. Such ids are text, and keep their spelling.
	Floats      Style
	UUIDs       UUIDs
	Missing     Missing
	SkipInvalid bool // leave out rows that lack an id
	Reverse     bool
	FoldHex     bool
	// Dedupe says that parallel edges will be merged.
	Dedupe bool
	// BoundsHold means that an earlier reading found the bounds in Parquet footers true.
	BoundsHold bool
}

// AmongNumbers reports whether all ids are taken to be numbers.
func (r Rules) AmongNumbers() bool { return r.IDs != ids.Text || r.Floats.IsFloat() }

// NotInteger reports a value that is not a canonical decimal.
func NotInteger(file, value string, t ids.Type) *fault.Error {
	return fault.New(file, "id %s is not a plain %s; use --id-type text", fault.Quote(value), t).With(fault.TextIDs)
}

// OutOfRange reports an integer that type t cannot hold.
func OutOfRange(file string, n ids.Integer, t ids.Type) *fault.Error {
	return fault.New(file, "id %s does not fit %s; use another --id-type", n.Append(nil), t).With(fault.OtherInteger)
}

// TooLong reports a text id past the limit.
func TooLong(file, value string) *fault.Error {
	return fault.New(file, "id %s is %d bytes long; the limit is %d", fault.Quote(value), len(value), ids.MaxLength)
}

// LostDigits reports a float that several ids may have become.
func LostDigits(file, value string) *fault.Error {
	return fault.New(file, "id %s is a float too large to be exact: a spreadsheet or pandas has lost its last digits, "+
		"so different nodes may look alike. Export the ids again as text or integers (in pandas, read them with dtype=str)",
		fault.Quote(value))
}

// ParseKey turns the text of an id into a key, which for text ids is the text
// itself. Among integers, a float that holds a whole number exactly is that number.
func ParseKey[K ids.Key](file, value string, t ids.Type) (K, *fault.Error) {
	var none K
	if ids.IsText[K]() {
		if len(value) > ids.MaxLength {
			return none, TooLong(file, value)
		}
		return ids.As[K](value), nil
	}
	n, isInteger := ids.Parse(value)
	if !isInteger {
		float, isWhole := ParseFloat(value)
		if !isWhole {
			return none, NotInteger(file, value, t)
		}
		if float.Inexact {
			return none, LostDigits(file, value)
		}
		n = float.Integer
	}
	key, fits := t.Key(n)
	if !fits {
		return none, OutOfRange(file, n, t)
	}
	return ids.As[K](key), nil
}

// UUIDs says how binary ids are read. Polars writes a column of UUIDs back as plain bytes,
// which must be the same nodes as in the shards and columns that say what they are.
type UUIDs byte

const (
	// NoUUIDs takes binary ids as they are stored.
	NoUUIDs UUIDs = iota
	// SomeUUIDs takes those of 16 bytes for UUIDs.
	SomeUUIDs
	// OnlyUUIDs also finds fault with any other, which the type of ids in results could not hold.
	OnlyUUIDs
)

// Spell returns the id for a value of a column that may hold UUIDs.
func (u UUIDs) Spell(file, stored string) (string, *fault.Error) {
	switch {
	case len(stored) == len(uuid.UUID{}):
		return uuid.UUID([]byte(stored)).String(), nil
	case u == OnlyUUIDs:
		return "", fault.New(file, "id %s is not the 16 bytes of a UUID", fault.Quote(stored)).With(fault.BinaryIDs)
	}
	return stored, nil
}

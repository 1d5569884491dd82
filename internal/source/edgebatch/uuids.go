package edgebatch

import (
	"github.com/google/uuid"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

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

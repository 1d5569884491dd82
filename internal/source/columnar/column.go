// Package columnar reads edges from typed columns, as Parquet and Arrow store them.
//
// A format describes its columns and gives their values a [Page] at a time. This package chooses
// among the columns, applies the filter, turns values into ids, and delivers edges and attributes.
package columnar

import (
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// Column is a field that is not a struct.
type Column struct {
	// Name has dots between the names of enclosing structs.
	Name string
	// Type is that of its values, or of the items of its lists.
	Type scalar.Type
	// Bits is the width of an integer or a float. A decimal has none.
	Bits   int
	IsList bool
	// Holds, if set, says why it is no column of plain ids, such as "date values" or columns.Lists.
	Holds    string
	Constant Constant
}

// Constant is the value in all rows of a column that the file does not store.
type Constant struct {
	// Set is false for a column that is stored.
	Set, Null bool
	Word      uint64
	Text      string
}

// Opaque returns a column whose values cannot be read.
func Opaque(holds string) Column { return Column{Type: scalar.Type{Kind: scalar.Other}, Holds: holds} }

// Nulls returns a column that has no other values.
func Nulls() Column { return Column{Constant: Constant{Set: true, Null: true}} }

// MostDecimals is the width of the widest decimal.
const MostDecimals = 76

// OtherLists is what a column holds whose lists cannot be an end of edges.
const OtherLists = "maps, or lists of other values than ids"

// InList returns a column of lists of such values.
func (c Column) InList() Column {
	if kind := c.Type.Kind; c.Holds != "" || kind == scalar.Boolean || c.isFloat() {
		c.Holds = OtherLists
	} else {
		c.Holds = columns.Lists
	}
	c.IsList, c.Constant = true, Constant{} // even lists of nulls have lengths
	return c
}

// IsInteger reports a column of plain integers.
func (c Column) IsInteger() bool { return c.Type.Kind == scalar.Exact && c.Bits > 0 && !c.IsList }

func (c Column) isFloat() bool { return c.Type.Kind == scalar.Float || c.Type.Kind == scalar.Double }

// filterType is how a filter sees the column.
func (c Column) filterType() scalar.Type {
	if c.IsList {
		return scalar.Type{Kind: scalar.Other}
	}
	return c.Type
}

// IDType returns the type that the values have as ids.
func (c Column) IDType() tablefile.Type {
	isNarrow := c.Type.Kind == scalar.Exact && c.Bits > 0 && c.Bits <= 32
	switch t := c.Type; {
	case t.Kind == scalar.UUID:
		return tablefile.UUID
	case t.Raw:
		return tablefile.Bytes
	case t.Kind == scalar.Text:
		return tablefile.Text
	case t.Unsigned && isNarrow:
		return tablefile.Uint32
	case t.Unsigned:
		return tablefile.Uint64
	case isNarrow || t.Kind == scalar.Null:
		return tablefile.Int32
	}
	return tablefile.Int64
}

// Check refuses a column that cannot be read in a role. Booleans may stand only beside the ids.
func (c Column) Check(file string, role columns.Role) error {
	holds := c.Holds
	if c.Type.Kind == scalar.Boolean && role <= columns.Target {
		holds = "boolean values"
	}
	if holds == "" || holds == columns.Lists && c.IsList {
		return nil
	}
	return fault.New(file, "column %s holds %s, which cannot be node ids", fault.Quote(c.Name), holds)
}

// Bounds are what a footer says of some ids. Some writers got them wrong. So the first
// reading checks them, and only a later one may pass over rows on their word.
type Bounds struct {
	Stated          bool
	Least, Greatest ids.Integer
}

// Keys returns the bounds among ids of a type, if they say anything there.
func (b Bounds) Keys(t ids.Type) (least, greatest uint64, stated bool) {
	if !b.Stated || t == ids.Text {
		return 0, 0, false
	}
	least, leastFits := t.Key(b.Least)
	greatest, greatestFits := t.Key(b.Greatest)
	return least, greatest, leastFits && greatestFits && least <= greatest
}

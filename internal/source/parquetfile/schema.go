package parquetfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// Meaning says how a column's stored values stand for ids.
type Meaning byte

// The meanings. Unusable columns cannot hold ids.
const (
	Unusable Meaning = iota
	Signed
	Unsigned
	Decimal
	Float
	String
	Bytes
	UUID
	// Truth is for a column beside the ids.
	Truth
)

// Column is a leaf of the schema.
type Column struct {
	Name     string // with dots between the names of enclosing structs
	Physical format.Type
	Meaning  Meaning
	Length   int  // of a fixed-length value
	Scale    int  // of a decimal
	Present  byte // the definition level of a value that is not null
	// Listed is that of an item, if the column lies in a list. Items says how those stand for ids.
	Listed byte
	Items  Meaning
	Holds  string // what an unusable column holds, for messages
	// AnyNumber has a column that is read as text spell fractions, not refuse them.
	AnyNumber bool
	// Type is how a filter sees the column.
	Type scalar.Type
	// Days marks dates that a filter sees as timestamps.
	Days     bool
	Constant Constant

	// These stay in the launcher. widened marks a column whose table declares 64 bits.
	place   place
	widened bool
}

// place is where a leaf stands in a file's schema.
type place struct {
	path []string
	// id is its field id. parquet-go cannot tell 0 from none.
	id int32
	// repeats counts the lists around it, and listed is the definition level of an entry in the innermost.
	repeats, listed byte
}

// IsInteger reports whether the column holds numbers, not text.
func (c Column) IsInteger() bool { return c.Meaning >= Signed && c.Meaning <= Float }

// leaves flattens a schema, which lists its tree in depth-first order.
func leaves(schema []format.SchemaElement) ([]Column, error) {
	if len(schema) == 0 {
		return nil, errors.New("there is no schema")
	}
	var all []Column
	rest := schema[1:]
	var descend func(children int32, parent place, present byte) error
	descend = func(children int32, parent place, present byte) error {
		if len(parent.path) >= maxNesting {
			return fmt.Errorf("the schema nests more than %d deep", maxNesting)
		}
		for range children {
			if len(rest) == 0 {
				return errors.New("the schema ends early")
			}
			element := rest[0]
			rest = rest[1:]
			at, present := parent, present
			at.path, at.id = append(slices.Clip(at.path), strings.Clone(element.Name)), element.FieldID
			if element.RepetitionType.V != format.Required {
				present++
			}
			if element.RepetitionType.V == format.Repeated {
				at.repeats, at.listed = at.repeats+1, present
			}
			if element.NumChildren.V > 0 || !element.Type.Valid {
				if err := descend(element.NumChildren.V, at, present); err != nil {
					return err
				}
				continue
			}
			column := interpret(element)
			column.Name, column.Present, column.place = strings.Join(at.path, "."), present, at
			column.Type = filterType(element, column)
			if at.repeats > 0 {
				column = column.inList(at)
			}
			all = append(all, column)
		}
		return nil
	}
	err := descend(schema[0].NumChildren.V, place{}, 0)
	return all, err
}

// listLevels are what writers call the two levels between a list and its items.
var listLevels = regexp.MustCompile(`\.(list\.(element|item|elements)|bag\.array_element|array)(\.|$)`)

func (c Column) inList(at place) Column {
	c.Listed, c.Items, c.Meaning, c.Holds, c.Type = at.listed, c.Meaning, Unusable, columns.Lists, scalar.Type{Kind: scalar.Other}
	if at.repeats > 1 || c.Items == Unusable || c.Items == Float || c.Items == Truth || slices.Contains(at.path, "key_value") {
		c.Items, c.Holds = Unusable, "maps, or lists of other values than ids"
	}
	return c
}

// shownName leaves out the levels of a list.
func (c Column) shownName() string {
	if c.Listed == 0 {
		return c.Name
	}
	return strings.TrimSuffix(listLevels.ReplaceAllString(c.Name, "."), ".")
}

func interpret(element format.SchemaElement) Column {
	column := Column{Physical: element.Type.V, Length: int(element.TypeLength.V)}
	switch column.Physical {
	case format.Int32, format.Int64:
		column.Meaning = Signed
	case format.Float, format.Double:
		column.Meaning = Float
	case format.ByteArray, format.FixedLenByteArray:
		column.Meaning = Bytes
	case format.Boolean:
		column.Meaning = Truth
		return column
	default:
		column.Holds = strings.ToLower(column.Physical.String()) + " values"
		if column.Physical == format.Int96 {
			column.Length = 12
		}
		return column
	}
	stored := column.Meaning
	switch logical := logicalType(element).(type) {
	case nil:
	case *format.NullType: // a column with no values but nulls, as in an empty shard
	case *format.IntType:
		if !logical.IsSigned && stored == Signed {
			column.Meaning = Unsigned
		}
	case *format.DecimalType:
		const widestDecimal = 76
		if stored == Float || logical.Scale < 0 || logical.Scale > widestDecimal {
			column.Meaning, column.Holds = Unusable, "malformed decimals"
			break
		}
		column.Meaning, column.Scale = Decimal, int(logical.Scale)
	case *format.StringType, *format.EnumType, *format.JsonType:
		if stored == Bytes {
			column.Meaning = String
		}
	case *format.UUIDType:
		if column.Physical == format.FixedLenByteArray && column.Length == 16 {
			column.Meaning = UUID
		}
	default:
		name, _, _ := strings.Cut(logical.String(), "(")
		column.Meaning, column.Holds = Unusable, strings.ToLower(name)+" values"
	}
	if column.Physical == format.FixedLenByteArray && column.Length <= 0 {
		column.Meaning, column.Holds = Unusable, "values of no length"
	}
	return column
}

// logicalType also understands the annotations that older writers use.
func logicalType(element format.SchemaElement) format.LogicalTypeValue {
	if element.LogicalType.Value != nil || !element.ConvertedType.Valid {
		return element.LogicalType.Value
	}
	switch element.ConvertedType.V {
	case deprecated.UTF8, deprecated.Enum, deprecated.Json:
		return new(format.StringType)
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return new(format.IntType)
	case deprecated.Decimal:
		return &format.DecimalType{Scale: element.Scale.V}
	case deprecated.Date:
		return new(format.DateType)
	case deprecated.TimeMillis, deprecated.TimeMicros:
		return new(format.TimeType)
	case deprecated.TimestampMillis:
		return &format.TimestampType{Unit: format.TimeUnit{Value: new(format.MilliSeconds)}}
	case deprecated.TimestampMicros:
		return &format.TimestampType{Unit: format.TimeUnit{Value: new(format.MicroSeconds)}}
	}
	return nil
}

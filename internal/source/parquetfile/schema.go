package parquetfile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/switchboard-dynamics/switchboard/internal/source/columnar"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// Column is a leaf of the schema.
type Column struct {
	columnar.Column
	Physical format.Type
	Length   int // of a fixed-length value
	// Present is the definition level of a value that is not null, and Listed that of an entry in the innermost list.
	Present, Listed byte
	// Days marks dates that are read as timestamps.
	Days bool

	// These stay in the launcher. id is the field id, where parquet-go cannot tell 0 from none. lists counts those around the leaf.
	path  []string
	id    int32
	lists int
}

func described(columns []Column) (all []columnar.Column) {
	for _, column := range columns {
		all = append(all, column.Column)
	}
	return all
}

// leaves flattens a schema, which lists its tree in depth-first order.
func (m *fileMeta) leaves() (all []Column, err error) {
	if len(m.Schema) == 0 {
		return nil, errors.New("there is no schema")
	}
	rest := m.Schema[1:]
	var descend func(children int32, parent Column) error
	descend = func(children int32, parent Column) error {
		if len(parent.path) >= maxNesting {
			return fmt.Errorf("the schema nests more than %d deep", maxNesting)
		}
		for range children {
			if len(rest) == 0 {
				return errors.New("the schema ends early")
			}
			element, column := rest[0], parent
			rest = rest[1:]
			column.path, column.id = append(slices.Clip(parent.path), strings.Clone(element.Name)), element.FieldID
			if element.RepetitionType.V != format.Required {
				column.Present++
			}
			if element.RepetitionType.V == format.Repeated {
				column.lists++
				column.Listed = column.Present
			}
			if element.NumChildren.V <= 0 && element.Type.Valid {
				all = append(all, m.leaf(column, element))
			} else if err := descend(element.NumChildren.V, column); err != nil {
				return err
			}
		}
		return nil
	}
	err = descend(m.Schema[0].NumChildren.V, Column{})
	return all, err
}

// listLevels are what writers call the two levels between a list and its items.
var listLevels = regexp.MustCompile(`\.(list\.(element|item|elements)|bag\.array_element|array)(\.|$)`)

// leaf completes a column that has only its place in the tree.
func (m *fileMeta) leaf(c Column, element format.SchemaElement) Column {
	c.Physical, c.Length = element.Type.V, int(element.TypeLength.V)
	if c.Physical == format.Int96 {
		c.Length = 12
	}
	c.Column = interpret(c.Physical, c.Length, logicalType(element))
	switch {
	case c.Physical != format.FixedLenByteArray:
	case c.Length <= 0:
		c.Column = columnar.Opaque("values of no length")
	// Polars has no bytes of fixed length. It stores its widest integers so, without an annotation.
	case c.Type.Raw && c.Length == 16 && strings.HasPrefix(m.CreatedBy, "Polars"):
		c.Column = columnar.Opaque("128-bit integers")
	}
	c.Name = strings.Join(c.path, ".")
	if c.lists == 0 {
		return c
	}
	c.Column = c.InList()
	c.Name = strings.TrimSuffix(listLevels.ReplaceAllString(c.Name, "."), ".")
	if c.lists > 1 || slices.Contains(c.path, "key_value") {
		c.Holds = columnar.OtherLists
	}
	return c
}

// physicalTypes are columns as they are without an annotation.
var physicalTypes = map[format.Type]columnar.Column{
	format.Boolean:           {Type: scalar.Type{Kind: scalar.Boolean}},
	format.Int32:             {Type: scalar.Type{Kind: scalar.Exact}, Bits: 32},
	format.Int64:             {Type: scalar.Type{Kind: scalar.Exact}, Bits: 64},
	format.Int96:             {Type: scalar.Type{Kind: scalar.Timestamp, Scale: scalar.MicroScale}, Holds: "int96 values"},
	format.Float:             {Type: scalar.Type{Kind: scalar.Float}, Bits: 32},
	format.Double:            {Type: scalar.Type{Kind: scalar.Double}, Bits: 64},
	format.ByteArray:         {Type: scalar.Type{Kind: scalar.Text, Raw: true}},
	format.FixedLenByteArray: {Type: scalar.Type{Kind: scalar.Text, Raw: true}},
}

func interpret(physical format.Type, length int, logical format.LogicalTypeValue) columnar.Column {
	c, isKnown := physicalTypes[physical]
	switch {
	case !isKnown:
		return columnar.Opaque("values of no known type")
	case logical == nil || physical == format.Boolean || physical == format.Int96:
		return c
	}
	switch logical := logical.(type) {
	case *format.NullType: // as in an empty shard
		return columnar.Nulls()
	case *format.IntType:
		c.Type.Unsigned = !logical.IsSigned && c.IsInteger()
	case *format.DecimalType:
		if !c.IsInteger() && !c.Type.Raw || logical.Scale < 0 || logical.Scale > columnar.MostDecimals {
			return columnar.Opaque("malformed decimals")
		}
		return columnar.Column{Type: scalar.Type{Kind: scalar.Exact, Scale: logical.Scale, Packed: c.Type.Raw}}
	case *format.StringType, *format.EnumType, *format.JsonType:
		c.Type.Raw = false
	case *format.UUIDType:
		if physical == format.FixedLenByteArray && length == 16 {
			c.Type = scalar.Type{Kind: scalar.UUID}
		}
	default:
		name, _, _ := strings.Cut(logical.String(), "(")
		return columnar.Column{Type: timeType(physical, logical), Holds: strings.ToLower(name) + " values"}
	}
	return c
}

// timeType is Other for what is no date or timestamp.
func timeType(physical format.Type, logical format.LogicalTypeValue) scalar.Type {
	if _, isDate := logical.(*format.DateType); isDate && physical == format.Int32 {
		return scalar.Type{Kind: scalar.Date}
	}
	stamp, isStamp := logical.(*format.TimestampType)
	if !isStamp || physical != format.Int64 || stamp.Unit.Value == nil {
		return scalar.Type{Kind: scalar.Other}
	}
	t := scalar.Type{Kind: scalar.Timestamp, Scale: int32(math.Round(-math.Log10(stamp.Unit.Value.Duration().Seconds())))}
	if stamp.IsAdjustedToUTC {
		t.Kind = scalar.Zoned
	}
	return t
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

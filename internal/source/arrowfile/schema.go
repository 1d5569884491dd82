package arrowfile

import (
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/ipc"

	"github.com/switchboard-dynamics/switchboard/internal/source/columnar"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// schema has the fields that are not structs.
type schema struct {
	columns []columnar.Column
	// paths have the position of each within the structs around it.
	paths [][]int
}

func (s *schema) add(fields []arrow.Field, prefix string, parent []int) {
	for i, field := range fields {
		name, path := prefix+field.Name, append(slices.Clip(parent), i)
		extension, _ := field.Metadata.GetValue(ipc.ExtensionTypeKeyName)
		stored := field.Type
		if known, isExtension := stored.(arrow.ExtensionType); isExtension {
			extension, stored = known.ExtensionName(), known.StorageType()
		}
		if nested, isStruct := stored.(*arrow.StructType); isStruct {
			s.add(nested.Fields(), name+".", path)
			continue
		}
		column := interpret(stored, extension)
		column.Name = name
		s.columns, s.paths = append(s.columns, column), append(s.paths, path)
	}
}

func interpret(stored arrow.DataType, extension string) (c columnar.Column) {
	switch stored := stored.(type) {
	case *arrow.DictionaryType:
		if arrow.IsNested(stored.ValueType.ID()) {
			return columnar.Opaque(columnar.OtherLists)
		}
		return interpret(stored.ValueType, extension)
	case arrow.ListLikeType:
		return interpret(stored.Elem(), "").InList()
	case *arrow.TimestampType:
		c.Type, c.Holds = scalar.Type{Kind: scalar.Timestamp, Scale: 3 * int32(stored.Unit&3)}, "timestamp values"
		if stored.TimeZone != "" {
			c.Type.Kind = scalar.Zoned
		}
		return c
	case arrow.DecimalType:
		if scale := stored.GetScale(); scale >= 0 && scale <= columnar.MostDecimals {
			return columnar.Column{Type: scalar.Type{Kind: scalar.Exact, Scale: scale, Packed: stored.BitWidth() > 64}}
		}
	case arrow.FixedWidthDataType:
		c.Bits = stored.BitWidth()
	}
	const uuidBits = 128
	switch id := stored.ID(); {
	case extension == "pandas.period":
		return columnar.Opaque("period values")
	case id == arrow.NULL:
		c = columnar.Nulls()
		c.Holds = "only nulls"
	case id == arrow.BOOL:
		c.Type.Kind = scalar.Boolean
	case arrow.IsInteger(id):
		c.Type = scalar.Type{Kind: scalar.Exact, Unsigned: arrow.IsUnsignedInteger(id)}
	case id == arrow.FLOAT64:
		c.Type.Kind = scalar.Double
	case arrow.IsFloating(id):
		c.Type.Kind = scalar.Float
	case id == arrow.DATE32, id == arrow.DATE64:
		c.Type.Kind, c.Holds = scalar.Date, stored.Name()+" values"
	case id == arrow.STRING, id == arrow.LARGE_STRING, id == arrow.STRING_VIEW:
		c.Type.Kind = scalar.Text
	case id == arrow.FIXED_SIZE_BINARY && c.Bits == uuidBits && extension == "arrow.uuid":
		c.Type.Kind = scalar.UUID
	case id == arrow.FIXED_SIZE_BINARY && c.Bits > 0, id == arrow.BINARY, id == arrow.LARGE_BINARY, id == arrow.BINARY_VIEW:
		c.Type = scalar.Type{Kind: scalar.Text, Raw: true}
	default:
		return columnar.Opaque(stored.Name() + " values")
	}
	return c
}

package arrowfile

import (
	"cmp"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/ipc"

	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// column is a field that is not a struct.
type column struct {
	// Name has a dot after each struct, and Path the position within each.
	Name string
	Path []int
	// IDs is the type that its values have as ids. If that is empty, they are booleans, or Holds says why.
	IDs   tablefile.Type
	Holds string
	// IsList is set if the values are the items of lists.
	IsList bool
	// Type is how a filter sees it.
	Type scalar.Type
}

func columnsOf(fields []arrow.Field, parent column) (found []column) {
	for i, field := range fields {
		c := column{Name: parent.Name + field.Name, Path: append(slices.Clip(parent.Path), i)}
		extension, _ := field.Metadata.GetValue(ipc.ExtensionTypeKeyName)
		stored := field.Type
		if known, isExtension := stored.(arrow.ExtensionType); isExtension {
			extension, stored = known.ExtensionName(), known.StorageType()
		}
		if nested, isStruct := stored.(*arrow.StructType); isStruct {
			c.Name += "."
			found = append(found, columnsOf(nested.Fields(), c)...)
			continue
		}
		if list, isList := stored.(arrow.ListLikeType); isList && !arrow.IsNested(list.Elem().ID()) && !arrow.IsFloating(list.Elem().ID()) {
			c.IsList, stored = true, list.Elem()
		}
		if dictionary, isEncoded := stored.(*arrow.DictionaryType); isEncoded {
			stored = dictionary.ValueType
		}
		c.IDs, c.Holds = idType(stored, extension)
		c.Type = filterType(stored, c)
		if c.IsList {
			c.Type, c.Holds = scalar.Type{Kind: scalar.Other}, cmp.Or(c.Holds, columns.Lists)
		}
		found = append(found, c)
	}
	return found
}

func idType(stored arrow.DataType, extension string) (_ tablefile.Type, holds string) {
	const uuidSize = 16
	switch id := stored.ID(); {
	case extension == "pandas.period":
		return "", "period values"
	case id == arrow.INT8, id == arrow.INT16, id == arrow.INT32:
		return tablefile.Int32, ""
	case id == arrow.UINT8, id == arrow.UINT16, id == arrow.UINT32:
		return tablefile.Uint32, ""
	case id == arrow.UINT64:
		return tablefile.Uint64, ""
	case id == arrow.INT64, arrow.IsFloating(id), arrow.IsDecimal(id):
		return tablefile.Int64, ""
	case id == arrow.STRING, id == arrow.LARGE_STRING, id == arrow.STRING_VIEW:
		return tablefile.Text, ""
	case id == arrow.BINARY, id == arrow.LARGE_BINARY, id == arrow.BINARY_VIEW:
		return tablefile.Bytes, ""
	case id == arrow.BOOL:
		return "", ""
	case id == arrow.NULL:
		return "", "only nulls"
	}
	switch stored := stored.(type) {
	case *arrow.FixedSizeBinaryType:
		if extension == "arrow.uuid" && stored.ByteWidth == uuidSize {
			return tablefile.UUID, ""
		} else if stored.ByteWidth > 0 {
			return tablefile.Bytes, ""
		}
	case arrow.ListLikeType:
		return "", "maps, or lists of other values than ids"
	}
	return "", stored.Name() + " values"
}

// filterType says how a filter sees a column.
func filterType(stored arrow.DataType, c column) scalar.Type {
	switch stored := stored.(type) {
	case *arrow.TimestampType:
		if stored.TimeZone != "" {
			return scalar.Type{Kind: scalar.Zoned, Scale: 3 * int32(stored.Unit&3)}
		}
		return scalar.Type{Kind: scalar.Timestamp, Scale: 3 * int32(stored.Unit&3)}
	case arrow.DecimalType:
		if scale := stored.GetScale(); scale >= 0 && scale <= mostDigits {
			return scalar.Type{Kind: scalar.Exact, Scale: scale, Packed: stored.BitWidth() > 64}
		}
	}
	switch id := stored.ID(); {
	case id == arrow.NULL:
		return scalar.Type{}
	case id == arrow.BOOL:
		return scalar.Type{Kind: scalar.Boolean}
	case id == arrow.DATE32 || id == arrow.DATE64:
		return scalar.Type{Kind: scalar.Date}
	case id == arrow.FLOAT64:
		return scalar.Type{Kind: scalar.Double}
	case arrow.IsFloating(id):
		return scalar.Type{Kind: scalar.Float}
	case arrow.IsInteger(id) && c.Holds == "":
		return scalar.Type{Kind: scalar.Exact, Unsigned: id == arrow.UINT64}
	case c.IDs == tablefile.UUID:
		return scalar.Type{Kind: scalar.UUID}
	case c.IDs == tablefile.Text || c.IDs == tablefile.Bytes:
		return scalar.Type{Kind: scalar.Text, Raw: c.IDs == tablefile.Bytes}
	}
	return scalar.Type{Kind: scalar.Other}
}

func filterTable(all []column) filter.Table {
	table := filter.Table{Type: func(i int) scalar.Type { return all[i].Type }, Holds: func(i int) string { return all[i].Holds }}
	for _, c := range all {
		table.Names = append(table.Names, c.Name)
	}
	return table
}

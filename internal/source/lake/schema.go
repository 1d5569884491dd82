package lake

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"
	"sync"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// Matching says how a field finds its column in a data file.
type Matching byte

// The ways of matching.
const (
	ByName Matching = iota
	ByID
	// ByIDOrName goes by name only in a file without ids.
	ByIDOrName
)

// Schema has a field for each leaf of a table's structs. A list, a map or a variant is one field.
type Schema struct {
	Fields   []Field
	Matching Matching

	once sync.Once
	sum  [sha256.Size]byte
}

func (s *Schema) digest() [sha256.Size]byte {
	s.once.Do(func() { s.sum = sha256.Sum256(fmt.Appendf(nil, "%#v %d", s.Fields, s.Matching)) })
	return s.sum
}

// Field is a column as the table's users know it.
type Field struct {
	// Name has dots between the names of enclosing structs.
	Name string
	Type
	ID int32
	// Stored has the names that a data file may give each enclosing struct, and then the column.
	Stored [][]string
	// Default is the text of the value in files that lack the column. Without one, that is NULL.
	Default    string
	HasDefault bool
}

// Child returns a field of a struct, or of the table if f is the zero value.
func (f Field) Child(name string, id int32, stored ...string) Field {
	if len(f.Stored) > 0 {
		name = f.Name + "." + name
	}
	return Field{Name: name, ID: id, Stored: append(slices.Clip(f.Stored), stored)}
}

// Type is a declared type. A decimal is Packed.
type Type struct {
	scalar.Type
	// Narrow marks integers of up to 32 bits, and Binary bytes that are not text.
	Narrow, Binary bool
	// Holds describes a type of kind Other, such as "lists".
	Holds string
}

// Plain returns the type of a kind that has no variants.
func Plain(kind scalar.Kind) Type { return Type{Type: scalar.Type{Kind: kind}} }

// Time returns a timestamp with so many decimals.
func Time(kind scalar.Kind, scale int32) Type {
	return Type{Type: scalar.Type{Kind: kind, Scale: scale}}
}

// Opaque returns a type that is neither an id nor tested by a filter.
func Opaque(holds string) Type { return Type{Type: scalar.Type{Kind: scalar.Other}, Holds: holds} }

// ParseType reads the names that both formats spell alike. Any other is Opaque.
func ParseType(name string) Type {
	var precision, scale int32
	if _, err := fmt.Sscanf(strings.ReplaceAll(name, " ", ""), "decimal(%d,%d)", &precision, &scale); err == nil && scale >= 0 && scale <= scalar.MostDigits {
		return Type{Type: scalar.Type{Kind: scalar.Exact, Scale: scale, Packed: true}}
	}
	switch name {
	case "boolean":
		return Plain(scalar.Boolean)
	case "byte", "short", "int", "integer":
		return Type{Type: scalar.Type{Kind: scalar.Exact}, Narrow: true}
	case "long":
		return Plain(scalar.Exact)
	case "float":
		return Plain(scalar.Float)
	case "double":
		return Plain(scalar.Double)
	case "date":
		return Plain(scalar.Date)
	case "string":
		return Plain(scalar.Text)
	case "binary":
		return Type{Type: scalar.Type{Kind: scalar.Text}, Binary: true}
	case "uuid":
		return Plain(scalar.UUID)
	case "array", "list":
		return Opaque("lists")
	case "map":
		return Opaque("maps")
	case "void", "unknown":
		return Plain(scalar.Null)
	}
	return Opaque(fault.Printable(name) + " values")
}

// Parse reads a value as a log spells it. A time without a zone is in UTC.
func (t Type) Parse(text string) (v scalar.Value, ok bool) {
	if t.Kind != scalar.Exact {
		return t.Type.Parse(text)
	}
	// Java gives a small decimal an exponent. The double rules out one so large that it would take long.
	if rough, isNumber := scalar.ParseDouble(text); !isNumber || len(text) > 100 {
		return v, false
	} else if rough.Float == 0 {
		return scalar.Value{Kind: scalar.Exact, Scale: t.Scale}, true
	}
	fraction, isFraction := new(big.Rat).SetString(text)
	if !isFraction {
		return v, false
	}
	v, ok = scalar.FromFraction(fraction, t.Scale)
	return v, ok && (t.Packed || v.Wide == nil)
}

// DescribeJSON says what is wrong with a log without naming Go's types.
func DescribeJSON(err error) string {
	if wrong, isWrongType := errors.AsType[*json.UnmarshalTypeError](err); isWrongType {
		return "it has a JSON " + wrong.Value + " for " + fault.Quote(wrong.Field)
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return "it is cut short"
	}
	return fault.Printable(err.Error())
}

// Node is a type in a schema's JSON: a name, or an object that names its kind and may have fields.
type Node[F any] struct {
	Name   string
	Fields []F
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Node[F]) UnmarshalJSON(data []byte) error {
	if len(data) > 0 && data[0] == '"' {
		return json.Unmarshal(data, &n.Name)
	}
	var object struct {
		Type   string
		Fields []F
	}
	err := json.Unmarshal(data, &object)
	n.Name, n.Fields = object.Type, object.Fields
	return err
}

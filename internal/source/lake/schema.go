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
	// Bits is the width that an integer or a float is stored in.
	Bits int
	// Holds describes a type of kind Other, such as "lists".
	Holds string
}

// types are those that both formats spell alike, or only one has.
var types = map[string]Type{
	"boolean":        {Type: scalar.Type{Kind: scalar.Boolean}},
	"byte":           {Type: scalar.Type{Kind: scalar.Exact}, Bits: 32},
	"short":          {Type: scalar.Type{Kind: scalar.Exact}, Bits: 32},
	"int":            {Type: scalar.Type{Kind: scalar.Exact}, Bits: 32},
	"integer":        {Type: scalar.Type{Kind: scalar.Exact}, Bits: 32},
	"long":           {Type: scalar.Type{Kind: scalar.Exact}, Bits: 64},
	"float":          {Type: scalar.Type{Kind: scalar.Float}, Bits: 32},
	"double":         {Type: scalar.Type{Kind: scalar.Double}, Bits: 64},
	"date":           {Type: scalar.Type{Kind: scalar.Date}},
	"timestamp_ntz":  {Type: scalar.Type{Kind: scalar.Timestamp, Scale: scalar.MicroScale}},
	"timestamptz":    {Type: scalar.Type{Kind: scalar.Zoned, Scale: scalar.MicroScale}},
	"timestamp_ns":   {Type: scalar.Type{Kind: scalar.Timestamp, Scale: scalar.NanoScale}},
	"timestamptz_ns": {Type: scalar.Type{Kind: scalar.Zoned, Scale: scalar.NanoScale}},
	"string":         {Type: scalar.Type{Kind: scalar.Text}},
	"binary":         {Type: scalar.Type{Kind: scalar.Text, Raw: true}},
	"fixed":          {Type: scalar.Type{Kind: scalar.Text, Raw: true}},
	"uuid":           {Type: scalar.Type{Kind: scalar.UUID}},
	"array":          {Type: scalar.Type{Kind: scalar.Other}, Holds: "lists"},
	"list":           {Type: scalar.Type{Kind: scalar.Other}, Holds: "lists"},
	"map":            {Type: scalar.Type{Kind: scalar.Other}, Holds: "maps"},
	"void":           {},
	"unknown":        {},
}

// ParseType reads a type as a schema names it. One that it does not know is of kind Other.
func (f Format) ParseType(name string) Type {
	var precision, scale int32
	_, err := fmt.Sscanf(strings.ReplaceAll(name, " ", ""), "decimal(%d,%d)", &precision, &scale)
	kind, _, _ := strings.Cut(name, "[")
	switch known, isKnown := types[kind]; {
	case isKnown:
		return known
	case err == nil && scale >= 0 && scale <= scalar.MostDigits:
		return Type{Type: scalar.Type{Kind: scalar.Exact, Scale: scale, Packed: true}}
	case name == "timestamp" && f == Delta:
		return types["timestamptz"]
	case name == "timestamp":
		return types["timestamp_ntz"]
	}
	return Type{Type: scalar.Type{Kind: scalar.Other}, Holds: fault.Printable(name) + " values"}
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

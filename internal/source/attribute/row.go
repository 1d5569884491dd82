// Package attribute keeps what a file says of its nodes and edges besides their ids.
//
// A reader fills a [Row] for each. A [Table] collects the rows and decides each
// column's type from all its values. Values stay text throughout, so no digit
// is lost, and nothing depends on the order in which the rows came.
package attribute

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// Kind is the type of a value or of a column.
type Kind byte

// A column is Boolean, Integer, Float or Text.
const (
	Missing Kind = iota
	Boolean
	Integer
	Float
	Text
	// Spelt values have no declared type. SpeltWithCommas may also have a decimal comma.
	Spelt
	SpeltWithCommas
)

// Weight is the name of a number that its format gives no name.
const Weight = "weight"

// Unnamed returns the name of a column that has none, by its position from 0.
func Unnamed(position int) string { return "column_" + strconv.Itoa(position+1) }

// Field is a value with its name.
type Field struct {
	Name string
	Kind Kind
	Text string
}

// Row is the attributes of a node or an edge. It copies the text that it is given.
type Row struct {
	Fields []Field
	text   ids.Arena
}

// Reset empties the row.
func (r *Row) Reset() {
	r.Fields = r.Fields[:0]
	r.text.Reset()
}

// Add adds a value. An empty one is missing unless it is Text, and one that is not of its declared kind is Text.
func (r *Row) Add(name string, kind Kind, text string) {
	kind, text = conform(kind, text)
	r.Fields = append(r.Fields, Field{ids.Keep(&r.text, name), kind, ids.Keep(&r.text, text)})
}

// AddUnlessSaid is Add for what a format may say twice, such as a weight that is also a column.
func (r *Row) AddUnlessSaid(name string, kind Kind, text string) {
	_, conformed := conform(kind, text)
	if !slices.ContainsFunc(r.Fields, func(field Field) bool { return strings.EqualFold(field.Name, name) && field.Text == conformed }) {
		r.Add(name, kind, text)
	}
}

// Has reports a field of that name in any case, even a missing one.
func (r *Row) Has(name string) bool {
	return slices.ContainsFunc(r.Fields, func(field Field) bool { return strings.EqualFold(field.Name, name) })
}

// AddScalar adds a typed value. Times become text in ISO 8601.
func (r *Row) AddScalar(name string, v scalar.Value) {
	switch v.Kind {
	case scalar.Null:
		r.Add(name, Missing, "")
	case scalar.Boolean:
		r.Add(name, Boolean, strconv.FormatBool(v.Int != 0))
	case scalar.Exact:
		switch {
		case v.Scale > 0:
			r.Add(name, Float, v.String())
		case v.Wide != nil:
			r.Add(name, Integer, v.Wide.String())
		default:
			r.Add(name, Integer, strconv.FormatInt(v.Int, 10))
		}
	case scalar.Float:
		r.Add(name, Float, spellFloat(v.Float, 32))
	case scalar.Double:
		r.Add(name, Float, spellFloat(v.Float, 64))
	case scalar.Timestamp:
		r.Add(name, Text, v.Time().Format("2006-01-02T15:04:05.999999999"))
	case scalar.Zoned:
		r.Add(name, Text, v.Time().Format("2006-01-02T15:04:05.999999999Z"))
	case scalar.UUID:
		if id, err := uuid.FromBytes([]byte(v.Text)); err == nil {
			v.Text = id.String()
		}
		r.Add(name, Text, v.Text)
	default:
		r.Add(name, Text, v.String())
	}
}

// spellFloat gives the fewest digits that read back the same.
func spellFloat(value float64, bits int) string {
	if size := math.Abs(value); size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(value, 'f', -1, bits)
	}
	return strconv.FormatFloat(value, 'g', -1, bits)
}

package iceberg

import (
	"fmt"
	"math"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/twmb/avro"

	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

type spec struct {
	ID     int        `json:"spec-id"`
	Fields []division `json:"fields"`
}

// division is a field of a partition spec.
type division struct {
	ID        int    `json:"field-id"`
	Source    *int32 `json:"source-id"`
	Name      string `json:"name"`
	Transform string `json:"transform"`
}

// partition is a tuple, and what it says about the table's own columns.
type partition struct {
	// id is equal for equal tuples of one spec. isWhole is set if the spec divides nothing.
	id      string
	isWhole bool
	// facts has the fields of lake.Member that follow from the tuple.
	facts lake.Member
}

// tupleReader reads the tuples of one manifest.
type tupleReader struct {
	spec   spec
	schema *lake.Schema
	// For each field of the spec: its position in a tuple and that of its source in the schema, or -1, and its logical type in Avro.
	slots, sources []int
	logical        []string
	known          map[string]partition
}

func (t *table) newTupleReader(specID int, stored *avro.Schema) (*tupleReader, error) {
	at := slices.IndexFunc(t.Specs, func(s spec) bool { return s.ID == specID })
	if at < 0 {
		return nil, fmt.Errorf("it has partition spec %d, which the table's metadata lacks", specID)
	}
	r := &tupleReader{spec: t.Specs[at], schema: t.Schema, known: map[string]partition{}}
	slots := fieldsOf(fieldsOf(stored.Root().Fields, "data_file"), "partition")
	for i, divided := range r.spec.Fields {
		slot := slices.IndexFunc(slots, func(f avro.SchemaField) bool { return fmt.Sprint(f.Props["field-id"]) == fmt.Sprint(divided.ID) })
		if slot < 0 && len(slots) == len(r.spec.Fields) {
			slot = i // format 1 need not have ids
		}
		logical := ""
		if slot >= 0 {
			for _, node := range append([]avro.SchemaNode{slots[slot].Type}, slots[slot].Type.Branches...) {
				logical += node.LogicalType
			}
		}
		source := slices.IndexFunc(t.Schema.Fields, func(f lake.Field) bool { return divided.Source != nil && f.ID == *divided.Source })
		r.slots, r.sources, r.logical = append(r.slots, slot), append(r.sources, source), append(r.logical, logical)
	}
	return r, nil
}

func fieldsOf(record []avro.SchemaField, name string) []avro.SchemaField {
	if at := slices.IndexFunc(record, func(f avro.SchemaField) bool { return f.Name == name }); at >= 0 {
		return record[at].Type.Fields
	}
	return nil
}

// datum is a value of a tuple, the same whether or not its writer has given it a logical type.
type datum struct {
	isNull  bool
	number  int64
	float   float64
	bytes   string
	decimal *big.Rat
}

func (r *tupleReader) datum(tuple avro.ArrayRecord, i int) datum {
	if r.slots[i] < 0 || r.slots[i] >= len(tuple) {
		return datum{isNull: true}
	}
	switch v := tuple[r.slots[i]].(type) {
	case nil:
		return datum{isNull: true}
	case *big.Rat:
		return datum{decimal: v}
	case time.Time:
		switch logical := r.logical[i]; {
		case logical == "date":
			return datum{number: v.Unix() / scalar.SecondsADay}
		case strings.HasSuffix(logical, "nanos"):
			return datum{number: v.UnixNano()}
		}
		return datum{number: v.UnixMicro()}
	case time.Duration:
		return datum{number: v.Microseconds()}
	case bool:
		return datum{number: scalar.Bool(v).Int}
	case [16]byte:
		return datum{bytes: string(v[:])}
	case []byte:
		return datum{bytes: string(v)}
	case string:
		return datum{bytes: v}
	default:
		if number := reflect.ValueOf(v); number.CanInt() {
			return datum{number: number.Int()}
		} else if number.CanFloat() {
			return datum{float: number.Float()}
		}
		return datum{bytes: fmt.Sprint(v)}
	}
}

func (r *tupleReader) read(tuple avro.ArrayRecord) partition {
	p := partition{id: fmt.Sprint(r.spec.ID), isWhole: true}
	values := make([]datum, len(r.spec.Fields))
	for i, divided := range r.spec.Fields {
		if divided.Transform != "void" {
			values[i], p.isWhole = r.datum(tuple, i), false
			p.id += fmt.Sprintf(" %t %d %v %q %v", values[i].isNull, values[i].number, values[i].float, values[i].bytes, values[i].decimal)
		}
	}
	if known, isKnown := r.known[p.id]; isKnown {
		return known
	}
	p.facts.Spans = map[int]filter.Range{}
	for i, divided := range r.spec.Fields {
		if r.sources[i] < 0 || r.slots[i] < 0 || divided.Transform == "void" {
			continue
		}
		source, spelt := r.schema.Fields[r.sources[i]], fmt.Sprint(values[i].number)+values[i].bytes
		if divided.Transform != "identity" {
			p.facts.Spans[r.sources[i]] = tighter(p.facts.Spans[r.sources[i]], span(divided.Transform, source.Type, values[i]))
		} else if value, ok := values[i].as(source.Type); ok {
			p.facts.AddKey(source, value, false)
			spelt = value.String()
		}
		p.facts.Partition += lake.PartitionFolder(fmt.Sprint(divided.ID), spelt)
	}
	r.known[p.id] = p
	return p
}

func tighter(old, other filter.Range) filter.Range {
	if old.Least.Kind == scalar.Null {
		return other
	}
	return old
}

func (d datum) as(t lake.Type) (_ scalar.Value, ok bool) {
	switch {
	case d.isNull:
		return scalar.Value{}, true
	case d.decimal != nil:
		return scalar.FromFraction(d.decimal, t.Scale)
	case t.Kind == scalar.Float || t.Kind == scalar.Double:
		return t.Word(math.Float64bits(d.float)), true
	case t.InWords():
		return t.Word(uint64(d.number)), true
	case t.Kind == scalar.UUID && len(d.bytes) != 16:
		return t.Parse(d.bytes)
	}
	return t.Stored(d.bytes), t.Kind != scalar.Other
}

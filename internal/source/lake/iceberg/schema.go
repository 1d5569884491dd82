package iceberg

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
)

type schema struct {
	ID     int     `json:"schema-id"`
	Fields []field `json:"fields"`
}

type field struct {
	ID      int32            `json:"id"`
	Name    string           `json:"name"`
	Type    lake.Node[field] `json:"type"`
	Default json.RawMessage  `json:"initial-default"`
}

// mapped gives an id to the columns of files that have none.
type mapped struct {
	ID     *int32   `json:"field-id"`
	Names  []string `json:"names"`
	Fields []mapped `json:"fields"`
}

func (m *metadata) schema(id *int) (*lake.Schema, error) {
	declared := m.OnlySchema
	if at := slices.IndexFunc(m.Schemas, func(s schema) bool { return id != nil && s.ID == *id }); at >= 0 {
		declared = &m.Schemas[at]
	} else if declared == nil || id != nil && len(m.Schemas) > 0 {
		return nil, errors.New("the table's metadata is damaged: it lacks the schema that it refers to")
	}
	flat := &lake.Schema{Matching: lake.ByID}
	var mapping []mapped
	if text := m.Properties.NameMapping; text != "" {
		if err := json.Unmarshal([]byte(text), &mapping); err != nil {
			return nil, errors.New("the table's mapping of names is damaged: " + lake.DescribeJSON(err))
		}
		flat.Matching = lake.ByIDOrName
	}
	flat.Fields = flatten(declared.Fields, lake.Field{}, mapping)
	return flat, nil
}

func flatten(fields []field, parent lake.Field, mapping []mapped) (leaves []lake.Field) {
	for _, declared := range fields {
		var known mapped
		if at := slices.IndexFunc(mapping, func(m mapped) bool { return m.ID != nil && *m.ID == declared.ID }); at >= 0 {
			known = mapping[at]
		}
		leaf := parent.Child(declared.Name, declared.ID, known.Names...)
		if declared.Type.Name == "struct" {
			leaves = append(leaves, flatten(declared.Type.Fields, leaf, known.Fields)...)
			continue
		}
		leaf.Type = lake.Iceberg.ParseType(declared.Type.Name)
		leaf.Default, leaf.HasDefault = spellDefault(declared.Default, leaf.Raw)
		leaves = append(leaves, leaf)
	}
	return leaves
}

func spellDefault(raw json.RawMessage, isBinary bool) (text string, exists bool) {
	if len(raw) == 0 || string(raw) == "null" {
		return "", false
	}
	if json.Unmarshal(raw, &text) != nil {
		return string(raw), true // a number or a boolean
	}
	if decoded, err := hex.DecodeString(text); isBinary && err == nil {
		return string(decoded), true
	}
	return text, true
}

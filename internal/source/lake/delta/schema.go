package delta

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

type field struct {
	Name     string
	Type     lake.Node[field]
	Metadata struct {
		ID           *int32 `json:"delta.columnMapping.id"`
		PhysicalName string `json:"delta.columnMapping.physicalName"`
	}
}

// layout is a table's schema and its partition columns.
type layout struct {
	schema   *lake.Schema
	isMapped bool
	keys     []lake.Field
}

func (m *metadata) layout(needs *protocol) (*layout, error) {
	if provider := m.Format.Provider; provider != "" && !strings.EqualFold(provider, "parquet") {
		return nil, fmt.Errorf("the table's data files are %s, and only Parquet is supported", fault.Quote(provider))
	}
	var root lake.Node[field]
	if err := json.Unmarshal([]byte(m.SchemaString), &root); err != nil {
		return nil, errors.New("the table's schema is damaged: " + lake.DescribeJSON(err))
	}
	l := &layout{schema: new(lake.Schema)}
	switch mode := strings.ToLower(m.Configuration["delta.columnMapping.mode"]); {
	case !needs.mapsColumns() || mode == "" || mode == "none":
	case mode == "name":
		l.isMapped = true
	case mode == "id":
		l.isMapped, l.schema.Matching = true, lake.ByID
	default:
		return nil, fmt.Errorf("column mapping by %s is not supported", fault.Quote(mode))
	}
	if err := l.add(root.Fields, lake.Field{}); err != nil {
		return nil, err
	}
	for _, name := range m.PartitionColumns {
		at := slices.IndexFunc(l.schema.Fields, func(f lake.Field) bool { return len(f.Stored) == 1 && strings.EqualFold(f.Name, name) })
		if at < 0 {
			return nil, fmt.Errorf("the table is partitioned by %s, which its schema lacks", fault.Quote(name))
		}
		l.keys = append(l.keys, l.schema.Fields[at])
	}
	return l, nil
}

func (l *layout) add(fields []field, parent lake.Field) error {
	for _, declared := range fields {
		stored, meta := declared.Name, declared.Metadata
		if l.isMapped {
			if stored = meta.PhysicalName; stored == "" || meta.ID == nil && l.schema.Matching == lake.ByID {
				return fmt.Errorf("the table maps its columns, but has no mapping for %s", fault.Quote(declared.Name))
			}
		}
		leaf := parent.Child(declared.Name, *cmp.Or(meta.ID, new(int32)), stored)
		if declared.Type.Name != "struct" {
			leaf.Type = lake.Delta.ParseType(declared.Type.Name)
			l.schema.Fields = append(l.schema.Fields, leaf)
		} else if err := l.add(declared.Type.Fields, leaf); err != nil {
			return err
		}
	}
	return nil
}

func (l *layout) member(root, location string, added *fileAction) (*lake.Member, error) {
	member := &lake.Member{File: storage.File{Path: location, Size: *cmp.Or(added.Size, new(int64(-1)))}, Rows: -1, Schema: l.schema}
	_, member.Refusal = lake.Locate(location)
	for _, key := range l.keys {
		text := lookUp(added.PartitionValues, key.Stored[0][0])
		value, ok := key.Parse(text)
		if text == "" || key.Kind == scalar.Other {
			value = scalar.Value{}
		} else if !ok {
			return nil, fmt.Errorf("its partition has %s for %s, which is declared as %s",
				fault.Quote(text), fault.Quote(key.Name), key.Type)
		}
		// The protocol has a timestamp without a zone in that of its writer, which the log does not record.
		written, _ := scalar.ParseMoment(text)
		member.AddKey(key, value, value.Kind == scalar.Zoned && written.Kind != scalar.Zoned)
		member.Partition += lake.PartitionFolder(key.Stored[0][0], text)
	}
	if added.DeletionVector == nil {
		return member, nil
	}
	deleted, err := added.DeletionVector.locate(root, location)
	member.Deletes = []lake.Delete{deleted}
	if err == nil && member.Refusal == nil {
		_, member.Refusal = lake.Locate(deleted.File.Path)
	}
	return member, err
}

// lookUp gives "" for NULL, as the protocol does.
func lookUp(values map[string]string, name string) string {
	if value, exists := values[name]; exists {
		return value
	}
	for other, value := range values {
		if strings.EqualFold(other, name) {
			return value
		}
	}
	return ""
}

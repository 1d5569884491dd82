package format

import (
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// KeyEnd is a partition key that is the source or the target of all edges in a file. The zero value is none.
type KeyEnd struct {
	Name string
	// ID is empty for NULL.
	ID        string
	IsInteger bool
}

// KeyEnds are the source and the target.
type KeyEnds [2]KeyEnd

// Any reports whether either end is a key.
func (k *KeyEnds) Any() bool { return k[0].Name != "" || k[1].Name != "" }

// Put replaces the ends that are keys.
func (k *KeyEnds) Put(source, target string) (_, _ string) {
	if k[0].Name != "" {
		source = k[0].ID
	}
	if k[1].Name != "" {
		target = k[1].ID
	}
	return source, target
}

// FindKeyEnds returns the keys that --source and --target name, unless columns have those names too.
func FindKeyEnds(partition []filter.Key, wanted columns.Wanted, names []string) (ends KeyEnds) {
	for side, name := range []string{wanted.Source, wanted.Target} {
		key, isKey := filter.FindKey(partition, name)
		if !isKey || slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) }) {
			continue
		}
		ends[side] = KeyEnd{Name: key.Name, IsInteger: key.Type.Kind == scalar.Exact}
		if key.Value.Kind != scalar.Null {
			ends[side].ID = key.Value.String()
		}
	}
	return ends
}

// chooseWithKeys offers the keys as further columns. A key that is chosen has
// some column for a stand-in, whose values the reader replaces.
func (p *Probe) chooseWithKeys(chooser *columns.Chooser, stored columns.Table, wanted columns.Wanted) (columns.Choice, error) {
	width, table := len(stored.Names), stored
	var keys []KeyEnd
	for _, key := range p.KeyEnds {
		if key.Name != "" && !slices.Contains(keys, key) {
			keys = append(keys, key)
			table.Names = append(slices.Clip(table.Names), key.Name)
		}
	}
	table.IsInteger, table.MayBeArrows = nil, nil
	table.Holds = func(column int) string {
		if column >= width || stored.Holds == nil {
			return ""
		}
		return stored.Holds(column)
	}
	table.MayBeZero = func(column int) bool { return column < width && (stored.MayBeZero == nil || stored.MayBeZero(column)) }
	standIn := 0
	for table.Holds(standIn) != "" {
		standIn++
	}
	if standIn == width {
		return columns.Choice{}, fault.New(table.File, "a partition key as an end needs a column of plain ids beside it (columns: %s)",
			fault.List(stored.Names))
	}
	table.Values = func(column int) []string {
		if column < width {
			return stored.Values(column)
		}
		return slices.Repeat([]string{keys[column-width].ID}, len(stored.Values(standIn)))
	}
	choice, err := chooser.Choose(table, wanted)
	if err != nil {
		return choice, err
	}
	if slices.ContainsFunc(choice.Layout.Columns, func(c columns.Column) bool {
		return c.Position >= width && (c.Role > columns.Target || p.KeyEnds[c.Role].Name == "")
	}) {
		return choice, fault.New(table.File, "a partition key is taken only for the end that names it (columns: %s)",
			fault.List(stored.Names))
	}
	if other := min(choice.Source, choice.Target); other < width && table.Holds(other) == "" {
		standIn = other
	}
	choice.Layout.Columns = slices.Clone(choice.Layout.Columns)
	for i, column := range choice.Layout.Columns {
		if column.Position >= width {
			choice.Layout.Columns[i].Position = standIn
		}
	}
	choice.Source, choice.Target = standIn, standIn
	return choice, nil
}

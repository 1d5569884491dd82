package hive

import (
	"maps"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// Extent describes a key across partitions. It leaves out NULL.
type Extent struct {
	Name            string
	Type            scalar.Type
	Values          int
	Least, Greatest scalar.Value
}

// Summarise has the keys in the order in which paths have them.
func Summarise(partitions map[string][]filter.Key) (extents []Extent) {
	var values []map[scalar.Value]bool
	for _, path := range slices.Sorted(maps.Keys(partitions)) {
		for _, key := range partitions[path] {
			at := slices.IndexFunc(extents, func(e Extent) bool { return strings.EqualFold(e.Name, key.Name) })
			if at < 0 {
				at, extents, values = len(extents), append(extents, Extent{Name: key.Name, Type: key.Type}), append(values, map[scalar.Value]bool{})
			}
			if key.Value.Kind != scalar.Null {
				values[at][key.Value] = true
			}
		}
	}
	for i := range extents {
		if sorted := slices.SortedFunc(maps.Keys(values[i]), func(a, b scalar.Value) int { return scalar.Compare(&a, &b) }); len(sorted) > 0 {
			extents[i].Values, extents[i].Least, extents[i].Greatest = len(sorted), sorted[0], sorted[len(sorted)-1]
		}
	}
	return extents
}

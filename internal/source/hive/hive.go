// Package hive reads the partition keys in paths such as edges/day=2024-03-09/zone=7/part-0.parquet.
package hive

import (
	"maps"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// defaultPartition is what Hive and Spark call NULL.
const defaultPartition = "__HIVE_DEFAULT_PARTITION__"

// Partitions returns the keys of each path that has any. A key has the narrowest of
// integer, date, timestamp and text that holds its values in all the paths.
func Partitions(paths []string) map[string][]filter.Key {
	partitions, byFolder, types := map[string][]filter.Key{}, map[string][]filter.Key{}, map[string]scalar.Type{}
	for _, path := range paths {
		folder, _ := filepath.Split(path)
		keys, isKnown := byFolder[folder]
		if !isKnown {
			keys = keysIn(filepath.ToSlash(folder))
			byFolder[folder] = keys
			for _, key := range keys {
				types[strings.ToLower(key.Name)] = widened(types[strings.ToLower(key.Name)], key.Value.Text)
			}
		}
		if keys != nil {
			partitions[path] = keys
		}
	}
	for _, keys := range byFolder {
		for i, key := range keys {
			keys[i].Type = types[strings.ToLower(key.Name)]
			keys[i].Type.Spelt = keys[i].Type.Spelt && keys[i].Type.Kind == scalar.Text
			keys[i].Value = valueOf(key.Value.Text, keys[i].Type)
		}
	}
	return partitions
}

// keysIn gives values as text. Of two keys with one name, the inner counts.
func keysIn(folder string) (keys []filter.Key) {
	for part := range strings.SplitSeq(folder, "/") {
		if name, value, isKey := strings.Cut(part, "="); isKey && name != "" && !strings.Contains(value, "=") {
			name = unescape(name)
			keys = slices.DeleteFunc(keys, func(key filter.Key) bool { return strings.EqualFold(key.Name, name) })
			keys = append(keys, filter.Key{Name: name, Value: scalar.Value{Text: unescape(value)}})
		}
	}
	return keys
}

var escape = regexp.MustCompile(`%[[:xdigit:]]{2}`)

// unescape keeps a percent sign that starts no escape, which net/url would refuse.
func unescape(text string) string {
	return escape.ReplaceAllStringFunc(text, func(escaped string) string {
		plain, _ := url.PathUnescape(escaped)
		return plain
	})
}

// widened returns a type that holds one more value. It leaves month=03 text, as DuckDB does.
// While all values are numbers or booleans it is Spelt, so that such text can be compared with them.
func widened(t scalar.Type, text string) scalar.Type {
	if text == defaultPartition || strings.EqualFold(text, "NULL") {
		return t
	}
	kind, looks := scalar.Text, scalar.Looks(text)
	number, isNumber := scalar.ParseNumber(text)
	if moment, isMoment := scalar.ParseMoment(text); isMoment {
		kind = moment.Kind
	} else if looks == scalar.Exact && number.Wide == nil {
		kind = scalar.Exact
	}
	isSpelt := (t.Spelt || t.Kind == scalar.Null) && (isNumber || looks == scalar.Boolean)
	return scalar.Type{Kind: scalar.Common(t.Kind, kind), Spelt: isSpelt}
}

// valueOf takes NULL for a word among words, as DuckDB does.
func valueOf(text string, t scalar.Type) scalar.Value {
	if text == defaultPartition || (t.Kind != scalar.Text || t.Spelt) && strings.EqualFold(text, "NULL") {
		return scalar.Value{}
	}
	if t.Kind.IsTime() {
		t.Scale = scalar.MicroScale
	}
	value, _ := t.Parse(text) // the type was chosen to hold it
	return value
}

// Extent describes a key across partitions. It leaves out NULL.
type Extent struct {
	Name            string
	Type            scalar.Type
	Values          int
	Least, Greatest scalar.Value
}

// Summarise has the keys in the order in which paths have them.
func Summarise(partitions map[string][]filter.Key) (extents []Extent) {
	values := map[int][]scalar.Value{}
	for _, path := range slices.Sorted(maps.Keys(partitions)) {
		for _, key := range partitions[path] {
			at := slices.IndexFunc(extents, func(e Extent) bool { return strings.EqualFold(e.Name, key.Name) })
			if at < 0 {
				at, extents = len(extents), append(extents, Extent{Name: key.Name, Type: key.Type})
			}
			if key.Value.Kind != scalar.Null {
				values[at] = append(values[at], key.Value)
			}
		}
	}
	for at, all := range values {
		slices.SortFunc(all, func(a, b scalar.Value) int { return scalar.Compare(&a, &b) })
		all = slices.Compact(all)
		extents[at].Values, extents[at].Least, extents[at].Greatest = len(all), all[0], all[len(all)-1]
	}
	return extents
}

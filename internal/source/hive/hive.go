// Package hive reads the partition keys in paths such as edges/day=2024-03-09/zone=7/part-0.parquet.
package hive

import (
	"encoding/hex"
	"maps"
	"path/filepath"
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
	byFolder, looks := map[string][]filter.Key{}, map[string]*look{}
	for _, path := range paths {
		if _, known := byFolder[folderOf(path)]; known {
			continue
		}
		keys := keysIn(folderOf(path))
		byFolder[folderOf(path)] = keys
		for _, key := range keys {
			name := strings.ToLower(key.Name)
			if looks[name] == nil {
				looks[name] = new(look)
			}
			looks[name].add(key.Value.Text)
		}
	}
	for _, keys := range byFolder {
		for i, key := range keys {
			keys[i].Type = looks[strings.ToLower(key.Name)].settle()
			keys[i].Value = valueOf(key.Value.Text, keys[i].Type)
		}
	}
	partitions := map[string][]filter.Key{}
	for _, path := range paths {
		if keys := byFolder[folderOf(path)]; keys != nil {
			partitions[path] = keys
		}
	}
	return partitions
}

func folderOf(path string) string {
	path = filepath.ToSlash(path)
	return path[:strings.LastIndexByte(path, '/')+1]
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

// unescape keeps a percent sign that starts no escape, which net/url would refuse.
func unescape(text string) string {
	var plain []byte
	for i := 0; i < len(text); i++ {
		if text[i] == '%' && i+2 < len(text) {
			if decoded, err := hex.DecodeString(text[i+1 : i+3]); err == nil {
				plain, i = append(plain, decoded...), i+2
				continue
			}
		}
		plain = append(plain, text[i])
	}
	return string(plain)
}

// look is what the values of a key have shown.
type look struct {
	kind scalar.Kind
	// hasWords is set by a value that is no number.
	hasWords bool
}

func (l *look) add(text string) {
	if text == defaultPartition || strings.EqualFold(text, "NULL") {
		return
	}
	kind := scalar.Text
	number, isNumber := scalar.ParseNumber(text)
	if moment, isMoment := scalar.ParseMoment(text); isMoment {
		kind = moment.Kind
	} else if isNumber && number.Wide == nil && scalar.Looks(text) == scalar.Exact {
		kind = scalar.Exact
	}
	l.kind, l.hasWords = scalar.Common(l.kind, kind), l.hasWords || !isNumber && scalar.Looks(text) != scalar.Boolean
}

// settle leaves month=03 text, as DuckDB does, but lets a number be compared with it.
func (l *look) settle() scalar.Type {
	return scalar.Type{Kind: l.kind, Spelt: l.kind == scalar.Text && !l.hasWords}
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

// Package lake is what Delta and Iceberg tables have in common. A table is more than its
// files: its log says which of them are live, which of their rows are deleted, what
// their columns are called now, and which values they leave out because all rows share them.
//
// Packages delta and iceberg turn a log into a [Snapshot], in the launcher. Package
// parquetfile then shows each [Member] through the table's schema, and workers load its deletes.
package lake

import (
	"crypto/sha256"
	"fmt"

	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Format is a kind of table, as --input-format and summaries spell it.
type Format string

// The formats.
const (
	Delta   Format = "delta"
	Iceberg Format = "iceberg"
)

// Formats lists them all.
var Formats = []Format{Delta, Iceberg}

// Noun is for messages.
func (f Format) Noun() string {
	if f == Delta {
		return "a Delta table"
	}
	return "an Iceberg table"
}

// Snapshot is one version of a table.
type Snapshot struct {
	Format Format
	Root   string
	// Version is a Delta version or an Iceberg snapshot's id. It is "" for a table that has had no snapshot.
	Version string
	// Entries are the files of the log that identify this version and its schema.
	Entries []storage.File
	Schema  *Schema
	// Pruned are those that Narrow has taken out of Members.
	Members, Pruned []*Member
	Notices         []string
}

// Member is a data file of a snapshot.
type Member struct {
	// File has only a path and a size until it is pinned.
	File storage.File
	// Rows is what the log says, or -1.
	Rows   int64
	Schema *Schema
	// Partition is spelt like the folders of Hive, which the file need not lie in.
	Partition string
	// Keys are the fields in which all rows have one value. Spans bound others, by position in the schema.
	Keys    []filter.Key
	Spans   map[int]filter.Range
	Deletes []Delete
	// Refusal is set for a file that cannot be read. It does not matter if a filter rules the file out.
	Refusal error
}

// AddKey lets a filter compare a key of text with a date or a number, as Spark does, since days are often partitions of text.
// isLocal is filter.Key's Local.
func (m *Member) AddKey(field Field, value scalar.Value, isLocal bool) {
	key := filter.Key{Name: field.Name, Type: field.Type.Type, Value: value, Local: isLocal}
	key.Type.Spelt = field.Kind == scalar.Text
	if field.Kind != scalar.Other {
		m.Keys = append(m.Keys, key)
	}
}

// DeleteKind says how deleted rows are stored.
type DeleteKind byte

// The kinds.
const (
	// Vector is a bitmap in a file, between its length and its checksum.
	Vector DeleteKind = iota
	// InlineVector is a bitmap in the log.
	InlineVector
	// Positions is a Parquet file of paths and row numbers.
	Positions
)

// VectorFrame is the size of a Vector's length and checksum.
const VectorFrame = 8

// Delete locates some deleted rows of one data file. It travels to workers.
type Delete struct {
	Kind DeleteKind
	// File is as in Member, with a size of -1 if the log has none. For an InlineVector it names the data file.
	File storage.File
	// Offset is that of a vector's length. Size is the bitmap's, and Count that of its rows.
	Offset, Size, Count int64
	Inline              string
	// Target is how a file of Positions spells the path of the data file.
	Target string
}

// Digest changes with all that the log says about the file's rows.
func (m *Member) Digest() string {
	if m == nil {
		return ""
	}
	hash := sha256.New()
	fmt.Fprintln(hash, m.Schema.digest(), m.Deletes)
	for _, key := range m.Keys {
		fmt.Fprintf(hash, "%q %q\n", key.Name, key.Value.SQL())
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:16])
}

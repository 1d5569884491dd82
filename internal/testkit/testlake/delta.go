package testlake

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"net/url"
	"path/filepath"
	"strings"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// Delta writes a log an action at a time, for tables that are larger or odder than those of real writers.
type Delta struct {
	Dir string
	// Version is that of the next commit.
	Version int64

	t       testing.TB
	pending []string
	// added has what identifies each live file in the log.
	added map[string]string
}

// NewDelta starts a table. A column is a name and a type with a blank between, and then "partition" if it is one.
func NewDelta(t testing.TB, columns ...string) *Delta {
	d := &Delta{Dir: t.TempDir(), t: t, added: map[string]string{}}
	d.Act(`{"protocol":{"minReaderVersion":3,"minWriterVersion":7,` +
		`"readerFeatures":["deletionVectors"],"writerFeatures":["deletionVectors"]}}`)
	d.SetColumns(columns...)
	return d
}

// SetColumns changes the schema.
func (d *Delta) SetColumns(columns ...string) {
	var fields, keys []string
	for _, column := range columns {
		words := strings.Fields(column)
		fields = append(fields, fmt.Sprintf(`{"name":%q,"type":%q,"nullable":true,"metadata":{}}`, words[0], words[1]))
		if len(words) > 2 {
			keys = append(keys, fmt.Sprintf("%q", words[0]))
		}
	}
	schema := `{"type":"struct","fields":[` + strings.Join(fields, ",") + "]}"
	d.Act(fmt.Sprintf(`{"metaData":{"id":"t","format":{"provider":"parquet"},`+
		`"schemaString":%q,"partitionColumns":[%s],"configuration":{}}}`,
		schema, strings.Join(keys, ",")))
}

// Act adds a line to the next commit.
func (d *Delta) Act(line string) { d.pending = append(d.pending, line) }

// Add writes a data file. partition has the members of a JSON object.
func (d *Delta) Add(name string, content []byte, partition string) {
	testgraph.WriteFile(d.t, filepath.Join(d.Dir, name), content)
	d.added[name] = fmt.Sprintf(`"path":%q,"size":%d,"partitionValues":{%s}`, escape(name), len(content), partition)
	d.Act(`{"add":{` + d.added[name] + "}}")
}

func escape(path string) string { return (&url.URL{Path: path}).EscapedPath() }

// Remove takes a file out of the table.
func (d *Delta) Remove(name string) { d.Act(`{"remove":{` + d.added[name] + "}}") }

// Delete gives a file a new deletion vector, and returns the vector's path.
func (d *Delta) Delete(name string, rows ...uint32) string {
	set := roaring.BitmapOf(rows...)
	set.RunOptimize()
	bitmap, err := set.ToBytes()
	testgraph.Must(d.t, err)
	data := append([]byte("\xd1\xd3\x39\x64\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00"), bitmap...)
	framed := binary.BigEndian.AppendUint32([]byte{1}, uint32(len(data)))
	framed = binary.BigEndian.AppendUint32(append(framed, data...), crc32.ChecksumIEEE(data))
	path := testgraph.WriteFile(d.t, filepath.Join(d.Dir, fmt.Sprintf("vector-%d-%d.bin", d.Version, len(d.pending))), framed)
	d.Describe(name, fmt.Sprintf(`"storageType":"p","pathOrInlineDv":%q,"offset":1,"sizeInBytes":%d,"cardinality":%d`,
		"file:"+escape(path), len(data), set.GetCardinality()))
	return path
}

// Describe gives a file the deletion vector that has these members in JSON.
func (d *Delta) Describe(name, vector string) {
	d.Remove(name)
	bare, _, _ := strings.Cut(d.added[name], `,"deletionVector"`)
	d.added[name] = bare + `,"deletionVector":{` + vector + "}"
	d.Act(`{"add":{` + d.added[name] + "}}")
}

// Commit returns the path of the new entry.
func (d *Delta) Commit() string {
	path := filepath.Join(d.Dir, "_delta_log", fmt.Sprintf("%020d.json", d.Version))
	testgraph.WriteFile(d.t, path, strings.Join(append(d.pending, `{"commitInfo":{"operation":"TEST"}}`), "\n")+"\n")
	d.pending, d.Version = nil, d.Version+1
	return path
}

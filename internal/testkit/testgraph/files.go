package testgraph

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/parquet-go/parquet-go"
)

// Must stops the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// WriteFile writes a file in a new temporary directory, or at an absolute path, and returns its path.
func WriteFile[C string | []byte](t testing.TB, path string, content C) string {
	t.Helper()
	if !filepath.IsAbs(path) {
		path = filepath.Join(t.TempDir(), path)
	}
	Must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	Must(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

// Parquet encodes rows.
func Parquet[R any](t testing.TB, rows []R, options ...parquet.WriterOption) []byte {
	t.Helper()
	var file bytes.Buffer
	Must(t, parquet.Write(&file, rows, options...))
	return file.Bytes()
}

// WriteShards writes a graph as Parquet files of several row groups, and returns their directory.
func WriteShards[T cmp.Ordered](t testing.TB, graph Graph[T], shards int) string {
	t.Helper()
	dir := t.TempDir()
	for i := range shards {
		rows := graph[i*len(graph)/shards : (i+1)*len(graph)/shards]
		WriteFile(t, filepath.Join(dir, fmt.Sprintf("part-%d.parquet", i)),
			Parquet(t, rows, parquet.MaxRowsPerRowGroup(int64(len(rows)/3+1)),
				parquet.PageBufferSize(8<<10), parquet.Compression(&parquet.Snappy)))
	}
	return dir
}

// Text spells a graph as CSV with a header.
func (g Graph[T]) Text() []byte {
	text := []byte("source,target\n")
	for _, e := range g {
		text = fmt.Appendf(text, "%v,%v\n", e.Source, e.Target)
	}
	return text
}

// Lines spells nodes as the command prints them.
func Lines[T cmp.Ordered](nodes []T) string {
	var text []byte
	for _, node := range nodes {
		text = fmt.Appendln(text, node)
	}
	return string(text)
}

// ReadTable reads every file of a table's folder, as a query engine would.
func ReadTable[R any](t testing.TB, dir string) (rows []R) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	Must(t, err)
	for _, entry := range entries {
		part, err := parquet.ReadFile[R](filepath.Join(dir, entry.Name()))
		Must(t, err)
		rows = append(rows, part...)
	}
	return rows
}

// Shared returns a path in the folder of public data beside the project, or skips the test.
func Shared(t testing.TB, names ...string) string {
	t.Helper()
	_, here, _, _ := runtime.Caller(0)
	path := filepath.Join(append([]string{here, "..", "..", "..", "..", "..", "shared"}, names...)...)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("skipped: needs the public data in ../shared (%v)", err)
	}
	return path
}

// SharedTable reads a table of expected values from that folder.
func SharedTable(t testing.TB, names ...string) (rows []map[string]string) {
	t.Helper()
	data, err := os.ReadFile(Shared(t, names...))
	Must(t, err)
	reader := csv.NewReader(bytes.NewReader(data))
	reader.Comma, reader.LazyQuotes = '\t', true
	records, err := reader.ReadAll()
	Must(t, err)
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, name := range records[0] {
			row[name] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

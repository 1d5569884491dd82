// Package testlake has small Delta and Iceberg tables of real writers, which tools/lakes makes, and writes Delta logs of its own.
package testlake

import (
	"archive/zip"
	"bytes"
	_ "embed"
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

//go:embed tables.zip
var packed []byte

// Tables has a folder for each writer, and in it one for each table.
func Tables(t testing.TB) fs.FS {
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	testgraph.Must(t, err)
	return archive
}

// Copy returns the folder of a fresh copy of a table, such as "deltalake/days".
func Copy(t testing.TB, name string) string {
	table, err := fs.Sub(Tables(t), name)
	testgraph.Must(t, err)
	dir := filepath.Join(t.TempDir(), filepath.Base(name))
	testgraph.Must(t, os.CopyFS(dir, table))
	return dir
}

// Case is what a table's own writer has read from it.
type Case struct {
	Table   string
	Version *int64
	Where   string
	// Edges are spelt as sourcetest spells them.
	Edges string
}

// Cases has, for each table, its versions in order and then the current one, with and without filters.
func Cases(t testing.TB) map[string][]Case {
	data, err := fs.ReadFile(Tables(t), "cases.json")
	testgraph.Must(t, err)
	var all []Case
	testgraph.Must(t, json.Unmarshal(data, &all))
	byTable := map[string][]Case{}
	for _, c := range all {
		byTable[c.Table] = append(byTable[c.Table], c)
	}
	return byTable
}

// SealStores fails the test if a damaged log that names a bucket could send it to a real store.
func SealStores(t testing.TB) {
	if storage.IsCloud("gs://bucket") || storage.IsCloud("s3://bucket") {
		t.Fatal("tests that damage a table's log must link no object store")
	}
}

// Fuzz replaces one file of a table, and wants a reading or an ordinary error.
func Fuzz(f *testing.F, table, pattern string) {
	SealStores(f)
	dir := Copy(f, table)
	paths, _ := filepath.Glob(filepath.Join(dir, pattern))
	seed, err := os.ReadFile(paths[0])
	testgraph.Must(f, err)
	f.Add(seed)
	f.Add(seed[:len(seed)/2])
	f.Fuzz(func(t *testing.T, content []byte) {
		testgraph.WriteFile(t, paths[0], content)
		_, err := sourcetest.Read(input.Options{}, dir)
		if err != nil && (strings.Contains(err.Error(), "internal error") || bytes.Equal(content, seed)) {
			t.Error(err)
		}
	})
}

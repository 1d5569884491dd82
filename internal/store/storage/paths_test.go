package storage_test

import (
	"fmt"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// No store is linked here, and its URLs must not pass for local paths.
func TestAbsoluteWithoutStores(t *testing.T) {
	const want = "gs://b/x: gs:// is not supported; use a local path"
	if got, err := storage.Absolute("gs://b/x"); err == nil || err.Error() != want {
		t.Errorf("got %q, %v; want %s", got, err, want)
	}
}

// Released builds have stored digests of this form.
func TestFilePrintsAsItsFieldsDid(t *testing.T) {
	files := map[string]storage.File{"a": {Path: "/a", Size: 2, Version: -3}, "b": {Path: "s3://b/a", Size: 2, ETag: "e-1"}}
	if got := fmt.Sprint(files); got != "map[a:{/a 2 -3} b:{s3://b/a 2 e-1}]" {
		t.Errorf("got %s", got)
	}
}

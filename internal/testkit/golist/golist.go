// Package golist is for tests that ask the go command about this module's packages.
package golist

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"testing"
)

// Module starts the import paths of our packages.
const Module = "github.com/switchboard-dynamics/switchboard/"

// Package is what go list says of one.
type Package struct {
	ImportPath, Dir string
	// Export is the file of its compiled declarations, given the flag -export.
	Export string
	// DepOnly is set if no pattern names it.
	DepOnly bool
	Module  struct{ Main bool }
}

// WithDeps lists the packages that the arguments of go list name, and all that they import.
func WithDeps(t testing.TB, args ...string) (packages []Package) {
	t.Helper()
	args = append([]string{"list", "-deps", "-json=ImportPath,Dir,Export,DepOnly,Module"}, args...)
	list := exec.CommandContext(t.Context(), "go", args...)
	list.Stderr = t.Output()
	listed, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	for decoder := json.NewDecoder(bytes.NewReader(listed)); decoder.More(); {
		var next Package
		if err := decoder.Decode(&next); err != nil {
			t.Fatal(err)
		}
		if next.Module.Main {
			// go test keeps a result until something changes that the test itself has opened.
			_, _ = os.ReadDir(next.Dir)
		}
		packages = append(packages, next)
	}
	return packages
}

// Linked returns the set of import paths that some of our packages, such as "cmd/...", bring into a program.
func Linked(t testing.TB, patterns ...string) map[string]bool {
	t.Helper()
	var args []string
	for _, pattern := range patterns {
		args = append(args, Module+pattern)
	}
	linked := map[string]bool{}
	for _, listed := range WithDeps(t, args...) {
		linked[listed.ImportPath] = true
	}
	return linked
}

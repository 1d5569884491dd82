package transforms_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// A program panics at its start if a package that it imports defines one of its own flags, such as -region.
// So one more package that can define flags may break a caller, though no signature has changed.
func TestImportsDefineNoMoreFlags(t *testing.T) {
	const beam = "github.com/apache/beam/sdks/v2/go/pkg/beam/"
	always := []string{beam + "core/runtime", beam + "options/jobopts", "github.com/klauspost/cpuid/v2"}
	for packages, want := range map[string][]string{
		"./...": always,
		"../pipelines": append([]string{
			beam + "core/runtime/harness/init", beam + "options/gcpopts", beam + "runners/dataflow", beam + "util/gcsx",
			// These two only read them.
			"github.com/switchboard-dynamics/switchboard/internal/engine/runners",
			"github.com/switchboard-dynamics/switchboard/internal/engine/worker",
		}, always...),
	} {
		const ifImportsFlag = `{{range .Imports}}{{if eq . "flag"}}{{$.ImportPath}}{{end}}{{end}}`
		listed, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", ifImportsFlag, packages).Output()
		if err != nil {
			t.Fatal(err)
		}
		got := strings.Fields(string(listed))
		if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
			t.Errorf("importing %s brings these packages that use flag: %q; want %q", packages, got, want)
		}
	}
}

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

func moduleOf(t *testing.T, name string, files map[string]string, linked string) module {
	t.Helper()
	tree, root := fstest.MapFS{linked + "/code.go": {}}, t.TempDir()
	for path, text := range files {
		tree[path] = &fstest.MapFile{Data: []byte(text)}
	}
	if err := os.CopyFS(root, tree); err != nil {
		t.Fatal(err)
	}
	return module{name, root, []string{filepath.Join(root, linked)}}
}

func TestEachTextOfWhatIsLinkedStandsOnce(t *testing.T) {
	page, err := compose([]module{
		moduleOf(t, "a v1", map[string]string{
			"LICENSE": "shared terms\n", "NOTICE.txt": "a's notice", "LICENSE-SIL": "font terms",
			"THIRD_PARTY_LICENSES/Cephes": "borrowed terms",
			"inner/COPYING":               "inner terms",
			"unused/LICENSE":              "unwanted", "license.go": "unwanted", "licensing/README": "unwanted",
		}, "inner/deep"),
		moduleOf(t, "b v2", map[string]string{"LICENSE.md": "shared terms\r\n"}, "b"),
	})
	if err != nil {
		t.Fatal(err)
	}
	for text, times := range map[string]int{
		"shared terms": 1, "a v1: LICENSE\nb v2: LICENSE.md\n": 1, "a's notice": 1,
		"font terms": 1, "borrowed terms": 1, "a v1: inner/COPYING": 1, "unwanted": 0,
	} {
		if got := strings.Count(string(page), text); got != times {
			t.Errorf("%q stands %d times, want %d", text, got, times)
		}
	}
}

func TestAModuleWithoutALicenceFails(t *testing.T) {
	_, err := compose([]module{moduleOf(t, "bare v1", map[string]string{"NOTICE": "only a notice"}, "p")})
	if err == nil || !strings.Contains(err.Error(), "bare v1 has no licence") {
		t.Errorf("got %v", err)
	}
}

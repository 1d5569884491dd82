package release

import (
	"regexp"
	"runtime/debug"
	"strings"
	"testing"
)

func TestTheNumberSuitsGoAndPython(t *testing.T) {
	if got := strings.TrimSpace(number); !regexp.MustCompile(`^\d+\.\d+\.\d+$`).MatchString(got) {
		t.Errorf("got %q", got)
	}
}

func TestDescribe(t *testing.T) {
	revision := debug.BuildSetting{Key: "vcs.revision", Value: "0123456789abcdef0123"}
	built := func(main string, used *debug.Module, settings ...debug.BuildSetting) *debug.BuildInfo {
		return &debug.BuildInfo{Main: debug.Module{Path: main}, Deps: []*debug.Module{used}, Settings: settings}
	}
	other := &debug.Module{Path: "example.com/other", Version: "v9.9.9"}
	for _, c := range []struct {
		name         string
		info         *debug.BuildInfo
		linked, want string
	}{
		{"no record", new(debug.BuildInfo), "", "vN"},
		{"linked", built(module, other, revision), "fedcba", "vN+fedcba"},
		{"stamped", built(module, other, revision), "", "vN+0123456789ab"},
		{"changed", built(module, other, debug.BuildSetting{Key: "vcs.modified", Value: "true"}, revision), "", "vN+0123456789ab.dirty"},
		{"a library", built("example.com/app", &debug.Module{Path: module, Version: "v7.8.9"}, revision), "", "v7.8.9"},
		{
			"a replaced library",
			built("example.com/app", &debug.Module{Path: module, Version: "v0.0.0", Replace: other}, revision), "", "vN",
		},
	} {
		if got, want := describe(c.info, c.linked), strings.ReplaceAll(c.want, "N", strings.TrimSpace(number)); got != want {
			t.Errorf("%s: got %s, want %s", c.name, got, want)
		}
	}
}

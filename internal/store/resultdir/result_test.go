package resultdir

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func TestOpenTellsWhatIsAmiss(t *testing.T) {
	const removed = ""
	for _, c := range []struct{ file, content, want string }{
		{"notes.txt", "mine", "2 parts, 0 foreign, damage <nil>"},
		{"drivers/_SUCCESS", "mine", "2 parts, 0 foreign, damage <nil>"},
		{"drivers/extra.csv", "mine", "2 parts, 1 foreign, damage <nil>"},
		{"nodes/extra.csv", "mine", "2 parts, 1 foreign, damage <nil>"},
		{unique("old", 1), "longer", "the part has 6 bytes, and the summary says 3"},
		{unique("old", 1), removed, "but it is missing"},
		{SummaryName, `{"mine": 1}`, "not a summary that switchboard wrote"},
		{SummaryName, `{"format_version": 99, "run": "r"}`, "format version 99"},
		{SummaryName, `{"format_version": 1, "run": "r", "parts": [{"path": "../x"}]}`, "outside the directory"},
		{intentPath(""), `{"run": "r"`, "unfinished commit is damaged"},
		{intentPath(""), `{"run": "r", "remove": ["../x"], "summary": {"from": {"path": "s"}, "to": "t"}}`, "unfinished commit is damaged"},
	} {
		path := holding(t, "old", unique)
		file := testgraph.WriteFile(t, filepath.Join(path, c.file), c.content)
		if c.content == removed {
			must(t, os.Remove(file))
		}
		dir, err := Open(t.Context(), path, SummaryName, []string{"nodes"})
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprintf("%d parts, %d foreign, damage %v", len(dir.Parts), len(dir.Foreign), dir.Damage)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s holding %q: got %s, want %s", c.file, c.content, got, c.want)
		}
	}
}

func TestOthersFilesSurvive(t *testing.T) {
	path := holding(t, "old", fixed)
	s := stage(t, path, "newer", fixed)
	edited := testgraph.WriteFile(t, filepath.Join(path, fixed("", 0)), "edited since")
	notes := testgraph.WriteFile(t, filepath.Join(path, WorkName, "notes.txt"), "mine")
	if err := s.commit(t.Context()); err == nil || !strings.Contains(err.Error(), "in the way") {
		t.Errorf("got %v", err)
	}
	must(t, ClearWork(t.Context(), filepath.Join(path, WorkName)))
	for file, want := range map[string]string{edited: "edited since", notes: "mine"} {
		if got, err := os.ReadFile(file); string(got) != want {
			t.Errorf("%s holds %q: %v", file, got, err)
		}
	}
	if _, err := os.Stat(s.moves[0].From.Path); err == nil {
		t.Error("ClearWork leaves a staged part")
	}
}

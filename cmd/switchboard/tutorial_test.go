package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func TestTutorial(t *testing.T) {
	dir := runSessions(t, "tutorial")
	drawn, err := os.ReadFile(filepath.Join(dir, "figures", "network.svg"))
	testgraph.Must(t, err)
	shown, err := os.ReadFile("../../docs/tutorial.svg")
	if runtime.GOARCH == "amd64" && !bytes.Equal(shown, drawn) { // others fuse multiplications
		t.Errorf("docs/tutorial.svg is not the figure that the commands make (%v)", err)
	}
}

// TestManualSessions names its pages, since a session on another may install something or need a cluster.
func TestManualSessions(t *testing.T) {
	for _, name := range strings.Fields(`analyses drivers dynamics edges export filters formats generate incremental
		input labels liu nodes paths report results scheduling significance tables`) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			runSessions(t, name)
		})
	}
}

// runSessions runs each command of a page in a shell, and compares standard output with the lines below it.
// It returns the folder in which they ran.
func runSessions(t *testing.T, name string) string {
	page, err := os.ReadFile("../../docs/" + name + ".md")
	testgraph.Must(t, err)
	dir := t.TempDir()
	testgraph.Must(t, os.CopyFS(filepath.Join(dir, "testdata"), os.DirFS("../../testdata")))
	ran := 0
	for _, session := range regexp.MustCompile("(?s)```console(\n.*?)```").FindAllSubmatch(page, -1) {
		for _, step := range strings.Split(string(session[1]), "\n$ ")[1:] {
			line, want, _ := strings.Cut(step, "\n")
			var stderr strings.Builder
			shell := exec.CommandContext(t.Context(), "sh", "-c", line)
			shell.Dir, shell.Stderr = dir, &stderr
			if got, err := shell.Output(); err != nil || strings.TrimSpace(string(got)) != strings.TrimSpace(want) {
				t.Fatalf("%s: got %v and\n%s%s", line, err, got, &stderr)
			}
			ran++
		}
	}
	if ran == 0 || ran != bytes.Count(page, []byte("\n$ ")) {
		t.Errorf("ran %d commands, and the page has others", ran)
	}
	return dir
}

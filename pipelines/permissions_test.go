//go:build unix

package pipelines

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// writers each make the nth of some different results.
var writers = map[string]func(t *testing.T, input Input, output Output, n int) error{
	"drivers": func(t *testing.T, input Input, output Output, n int) error {
		// The first has no state, no earlier result and one table.
		output.Keep = 1 + n
		_, err := Drivers(t.Context(), DriversParams{Input: input, Output: output, Incremental: n > 0, WriteNodes: n > 0})
		return err
	},
	"convert": func(t *testing.T, input Input, output Output, n int) error {
		if n > 0 {
			input.Nodes = testgraph.WriteFile(t, "nodes.txt", "77\n78\n")
		}
		_, err := Convert(t.Context(), ConvertParams{Input: input, Output: output})
		return err
	},
	"generate": func(t *testing.T, _ Input, output Output, n int) error {
		_, err := Generate(t.Context(), GenerateParams{Network: Network{Model: "er", Nodes: int64(10 + n), MeanDegree: 2}, Output: output})
		return err
	},
	"steer": func(t *testing.T, input Input, output Output, _ int) error {
		_, err := Steer(t.Context(), SteerParams{Input: input, Output: output})
		return err
	},
}

func rewrite(t *testing.T, command, dir string, n int) error {
	input := from(testgraph.WriteFile(t, "edges.csv", fmt.Sprintf("1,2\n2,3\n3,%d\n", 4+n))).Input
	return writers[command](t, input, Output{Dir: dir, Overwrite: true}, n)
}

func shell(t *testing.T, dir, line string) {
	t.Helper()
	command := exec.Command("sh", "-c", line)
	command.Dir = dir
	if printed, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v: %s", line, err, printed)
	}
}

// eachEntry passes over what goes while it looks.
func eachEntry(dir string, visit func(path string, info fs.FileInfo) error) {
	_ = filepath.Walk(dir, func(path string, info fs.FileInfo, gone error) (err error) {
		if gone == nil {
			err = visit(path, info)
		}
		return err
	})
}

// readableByOthers returns the files below dir that the world can reach and read.
func readableByOthers(dir string) (files []string) {
	eachEntry(dir, func(path string, info fs.FileInfo) error {
		if info.IsDir() && info.Mode()&0o001 == 0 && path != dir {
			return filepath.SkipDir
		}
		if !info.IsDir() && info.Mode()&0o004 != 0 {
			files = append(files, strings.TrimPrefix(path, dir+"/"))
		}
		return nil
	})
	return files
}

// anotherGroup returns one that this process may give its files, and that they do not have anyway if there is such.
func anotherGroup() int {
	if os.Geteuid() == 0 {
		return 12345
	}
	groups, _ := os.Getgroups()
	return slices.Max(append(groups, os.Getegid()))
}

func TestAReplacedResultKeepsItsPermissions(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o022))
	for name, c := range map[string]struct {
		change       string
		file, folder fs.FileMode
	}{
		"private":       {"chmod -R go-rwx .", 0o600, 0o700},
		"private files": {"find . -type f -exec chmod 600 {} +", 0o600, 0o755},
		"a group's":     {"chmod -R o-rwx .", 0o640, 0o750},
		"shared":        {"chmod -R g+w . && find . -type d -exec chmod g+s {} +", 0o664, 0o775 | fs.ModeSetgid},
	} {
		for command := range writers {
			t.Run(name+"/"+command, func(t *testing.T) {
				dir, group := filepath.Join(t.TempDir(), "result"), anotherGroup()
				must(t, rewrite(t, command, dir, 0))
				shell(t, dir, fmt.Sprintf("chgrp -R %d . && %s", group, c.change))
				withHook(t, false, func(call, path string) error {
					if open := readableByOthers(dir); len(open) > 0 && c.file&0o004 == 0 {
						t.Errorf("at %s %s, anyone can read %v", call, path, open)
					}
					return nil
				}, func() { must(t, errors.Join(rewrite(t, command, dir, 1), rewrite(t, command, dir, 2))) })
				eachEntry(dir, func(path string, info fs.FileInfo) error {
					want := c.file
					if info.IsDir() {
						want = c.folder | fs.ModeDir
					}
					if got := int(info.Sys().(*syscall.Stat_t).Gid); info.Mode() != want || got != group {
						t.Errorf("%s is %v and of group %d; want %v and %d", path, info.Mode(), got, want, group)
					}
					return nil
				})
			})
		}
	}
}

func TestAPrivateTableStaysSoBesideAPublicSummary(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o022))
	for _, change := range []string{"chmod 700 drivers", "chmod 600 drivers/*"} {
		dir := t.TempDir()
		must(t, rewrite(t, "drivers", dir, 0))
		shell(t, dir, change)
		withHook(t, false, func(call, path string) error {
			for _, open := range readableByOthers(dir) {
				if filepath.Base(open) != resultdir.SummaryName {
					t.Errorf("%s: at %s %s, anyone can read %s", change, call, path, open)
				}
			}
			return nil
		}, func() { must(t, rewrite(t, "drivers", dir, 1)) })
		if open := readableByOthers(dir); !slices.Contains(open, resultdir.SummaryName) {
			t.Errorf("%s: the public can read only %v", change, open)
		}
	}
}

func TestTheWorkOfAKilledRunIsClosedToo(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o022))
	dir := t.TempDir()
	must(t, rewrite(t, "drivers", dir, 0))
	shell(t, dir, "chmod 600 summary.json drivers/* && mkdir _switchboard && touch _switchboard/part.switchboard")
	params := from(testgraph.WriteFile(t, "edges.csv", "1,2\n2,3\n3,5\n"))
	params.Output, params.Incremental, params.WriteNodes = Output{Dir: dir, Keep: 2}, true, true
	beforeJob(&params, func(string) error { return fmt.Errorf("anyone can read %v", readableByOthers(dir)) })
	wantError(t, errorOf(Drivers(t.Context(), params)), "anyone can read []")
}

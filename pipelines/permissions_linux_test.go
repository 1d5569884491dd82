package pipelines

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

const someUser, strangeGroup = 12001, 12002

// asSomeUser needs root. It returns a directory that the user may make, in a temporary directory that is open to them.
func asSomeUser(t *testing.T) (dir string, as func(do func())) {
	if os.Geteuid() != 0 {
		t.Skip("only root can be another user")
	}
	before := syscall.Umask(0o022)
	t.Cleanup(func() { syscall.Umask(before) })
	root := t.TempDir()
	shell(t, root, "chmod 777 . ..")
	return filepath.Join(root, "result"), func(do func()) {
		must(t, syscall.Seteuid(someUser))
		defer func() { must(t, syscall.Seteuid(0)) }()
		do()
	}
}

func TestAUserOutsideTheGroupOpensAResultToNoOther(t *testing.T) {
	for change, keepsGroup := range map[string]bool{"true": false, "find . -type d -exec chmod g+s {} +": true} {
		dir, as := asSomeUser(t)
		as(func() { must(t, rewrite(t, "drivers", dir, 0)) })
		shell(t, dir, fmt.Sprintf("chgrp -R %d . && chmod -R o-rwx . && %s", strangeGroup, change))
		as(func() { must(t, rewrite(t, "drivers", dir, 1)) })
		eachEntry(dir, func(path string, info fs.FileInfo) error {
			kept := info.Sys().(*syscall.Stat_t).Gid == strangeGroup
			if readable := info.Mode()&0o040 != 0; readable != kept || keepsGroup && !kept {
				t.Errorf("after %s, %s is %v; has the group: %v", change, path, info.Mode(), kept)
			}
			return nil
		})
	}
}

func TestPartsOfAWorkerOfAnotherUserAreClosedToo(t *testing.T) {
	dir, as := asSomeUser(t)
	as(func() { must(t, rewrite(t, "drivers", dir, 0)) })
	shell(t, dir, "chmod 600 summary.json drivers/*")
	// The summary is staged when the jobs have ended.
	giveAway := func(call, path string) error {
		if call != "create" || !strings.HasPrefix(filepath.Base(path), "summary-") {
			return nil
		}
		must(t, syscall.Seteuid(0))
		shell(t, dir, "find _switchboard -type f -exec chown 0 {} +")
		return syscall.Seteuid(someUser)
	}
	as(func() { (&hook{folder: dir, call: giveAway}).during(func() { must(t, rewrite(t, "drivers", dir, 1)) }) })
	if open := readableByOthers(dir); len(open) > 0 {
		t.Errorf("anyone can read %v", open)
	}
	graph := testgraph.Graph[int64]{{Source: 1, Target: 2}, {Source: 2, Target: 3}, {Source: 3, Target: 5}}
	checkDriversTable(t, dir, testgraph.Solve(graph))
}

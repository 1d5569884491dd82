//go:build flink

package flink

import (
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// The command that starts a worker lists the sockets, since by then the job has opened all of its own.
func TestTheClusterListensOnlyOnLoopback(t *testing.T) {
	for _, endpoint := range []string{"localhost:8099", "localhost:8199"} {
		t.Run(endpoint, func(t *testing.T) {
			dir := t.TempDir()
			script := testgraph.WriteFile(t, "boot.sh",
				fmt.Sprintf("#!/bin/sh\ncd %q\nss -Hltn >sockets\necho \"$@\" >args\nexec %q \"$@\"\n",
					dir, inProject("bin/switchboard")))
			must(t, os.Chmod(script, 0o700))
			runner := []string{"--runner", "flink", "--endpoint", endpoint, "--parallelism", "1", "--workers-have-binary"}
			output(t, slices.Concat(runner, process(script)), "drivers", inProject("testdata/sample.csv"))

			sockets, err := os.ReadFile(filepath.Join(dir, "sockets"))
			must(t, err)
			for line := range strings.Lines(string(sockets)) {
				if at, err := netip.ParseAddrPort(strings.Fields(line)[3]); err != nil || !at.Addr().IsLoopback() {
					t.Errorf("not on loopback: %s", line)
				}
			}
			args, err := os.ReadFile(filepath.Join(dir, "args"))
			must(t, err)
			port := regexp.MustCompile(`--provision_endpoint=\S+(:\d+)`).FindSubmatch(args)[1]
			if !strings.Contains(string(sockets), string(port)) {
				t.Errorf("the job's own port %s is not among\n%s", port, sockets)
			}
		})
	}
}

//go:build flink

package flink

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/tests3"
)

// TestS3 has workers in processes of their own, which hold only credentials, and parks a shuffle in the bucket.
func TestS3(t *testing.T) {
	server := tests3.Start(t)
	server.Inject(func(r *http.Request) testcloud.Fault {
		if r.Header.Get("X-Amz-Request-Payer") != "requester" || !strings.Contains(r.Header.Get("Authorization"), tests3.Region) {
			return testcloud.Forbid
		}
		return testcloud.None
	})
	// A worker that did not get the launcher's endpoint would ask this one.
	wrong := testcloud.StartProxy(t, http.NotFoundHandler())
	worker := testgraph.WriteFile(t, "worker.sh", fmt.Sprintf("#!/bin/sh\nexport %s AWS_ENDPOINT_URL=http://%s\nexec %q \"$@\"\n",
		strings.Join(tests3.Credentials(), " "), wrong.Host, inProject("deploy/flink/worker.sh")))
	must(t, os.Chmod(worker, 0o700))
	runner := slices.Concat(embeddedServer("2"), process(worker))

	run := func(runner []string, args ...string) []byte {
		cmd := command(t, runner, append(args, "--requester-pays")...)
		cmd.Env = append(os.Environ(), cmd.Env...)
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("%v: %v\n%s", cmd.Args, err, cmd.Stderr)
		}
		return out
	}
	input, direct, dir := tests3.URL("edges"), t.TempDir(), tests3.URL("result")
	run(nil, "generate", "er", "--nodes", "2000000", "--mean-degree", "1", "--ids", "sparse", "-o", input)
	run(nil, "drivers", input, "-o", direct)
	var got summary
	must(t, json.Unmarshal(run(runner, "drivers", input, "-o", dir, "--json"), &got))
	changes := run(nil, "diff", direct, dir)
	if len(changes) > 0 || got.Drivers == 0 || got.Timings.Jobs[0].Parked == 0 || len(wrong.Requests()) > 0 {
		t.Errorf("got %+v, and %d bytes of differences from the direct runner", got, len(changes))
	}
}

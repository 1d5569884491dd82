package main

import (
	"net/http"
	"os"
	"slices"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/tests3"
)

func TestEveryCommandPaysWhenTold(t *testing.T) {
	store := testcloud.StartProxy(t, nil)
	store.Inject(func(*http.Request) testcloud.Fault { return testcloud.Forbid })
	tests3.Aim(t, "http://"+store.Host)
	t.Setenv("STORAGE_EMULATOR_HOST", store.Host)
	null, err := os.OpenFile(os.DevNull, os.O_RDWR, 0)
	testgraph.Must(t, err)
	defer null.Close()

	for _, args := range [][]string{
		{"drivers"}, {"nodes"}, {"edges"}, {"paths"}, {"significance"}, {"export"}, {"verify"}, {"inspect"}, {"report"}, {"diff"},
		{"steer", "-o", t.TempDir()}, {"convert", "-o", t.TempDir()}, {"generate", "er", "--nodes", "9", "--mean-degree", "1", "-o"},
	} {
		for _, url := range []string{tests3.URL("x"), testcloud.URL("x")} {
			root := newRootCommand(newTerminal(null, null, null))
			root.SetArgs(slices.Concat(args, []string{url, "--requester-pays", "--billing-project", "payer"}))
			err := root.ExecuteContext(t.Context())
			requests := store.Requests()
			if len(requests) == 0 || slices.ContainsFunc(requests, func(r testcloud.Request) bool {
				return r.Header.Get("X-Amz-Request-Payer") != "requester" && r.URL.Query().Get("userProject") != "payer"
			}) {
				t.Errorf("%v %s did not pay for all of its %d requests: %v", args, url, len(requests), err)
			}
		}
	}
}

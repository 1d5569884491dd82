package main

import (
	"cmp"
	"log/slog"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	"github.com/rogpeppe/go-internal/testscript"
	"github.com/tidwall/gjson"

	"github.com/switchboard-dynamics/switchboard/internal/engine/runners"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testlake"
	"github.com/switchboard-dynamics/switchboard/pipelines"
)

func TestMain(m *testing.M) {
	if os.Getenv("IN_PROCESS_PRISM") != "" {
		runners.InProcessPrism = prism.Execute
	}
	testscript.Main(m, map[string]func(){"switchboard": main})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", Cmds: map[string]func(*testscript.TestScript, bool, []string){
		// status N ARG... runs switchboard and checks its exit status.
		"status": func(ts *testscript.TestScript, _ bool, args []string) {
			if err := ts.Exec("switchboard", args[1:]...); err == nil || err.Error() != "exit status "+args[0] {
				ts.Fatalf("got %v, want exit status %s", err, args[0])
			}
		},
		// table NAME DIR copies a table of package testlake.
		"table": func(ts *testscript.TestScript, _ bool, args []string) {
			ts.Check(os.Rename(testlake.Copy(t, args[0]), ts.MkAbs(args[1])))
		},
	}})
}

func TestProgressLine(t *testing.T) {
	for want, progress := range map[string]pipelines.Progress{
		"counting ████░░░░░░░░░░░░  25%  40 M edges/s  15s left": {Stage: "counting", Edges: 200e6, Share: 0.25, Elapsed: 5 * time.Second},
		"counting ████████████████ 100%  finishing":              {Stage: "counting", Edges: 1, Share: 1, Elapsed: time.Second},
		"counting  1m1s": {Stage: "counting", Elapsed: 61 * time.Second},
	} {
		if got := progressLine(progress); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestProgressIsLoggedAtItsPaceInEachJob(t *testing.T) {
	var logged strings.Builder
	log := progressLog{logger: slog.New(slog.NewJSONHandler(&logged, nil)), every: 2 * time.Second}
	for _, stage := range []string{"counting", "matching"} {
		for second := range time.Duration(7) {
			log.show(pipelines.Progress{Stage: stage, Edges: int64(second), Share: 0.5, Elapsed: second * time.Second, Done: second == 6})
		}
	}
	var got []string
	for line := range strings.Lines(logged.String()) {
		got = append(got, gjson.Get(line, "progress.@values").Raw)
	}
	if want := `["counting",2,0.5,2] ["counting",4,0.5,4] ["matching",2,0.5,2] ["matching",4,0.5,4]`; strings.Join(got, " ") != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestBeamFlagsPageListsNoWorkerFlag(t *testing.T) {
	if page := newBeamFlagsTopic().Long; !strings.Contains(page, "--worker_binary\n") || strings.Contains(page, "--control_endpoint") {
		t.Errorf("got %s", page)
	}
}

func TestLabelsWithAnObjectAreDataflows(t *testing.T) {
	for given, want := range map[string]string{
		`--labels {"team":"a=b"} x`: `--job-labels {"team":"a=b"} x`,
		`x --labels={"team":"a"}`:   `x --job-labels={"team":"a"}`,
		"--labels= x":               "--job-labels= x",
		"--labels {a,b}.csv":        "", "x --labels": "", "--labels=false {}": "", "-- --labels {}": "",
	} {
		if got := strings.Join(withJobLabels(strings.Fields(given)), " "); got != cmp.Or(want, given) {
			t.Errorf("%s: got %s", given, got)
		}
	}
}

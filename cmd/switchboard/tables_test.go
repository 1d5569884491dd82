package main

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/pipelines"
)

type outcome struct {
	counts   string
	warnings []string
	// message is standard error, if the command failed.
	message string
}

func runDrivers(t *testing.T, args ...string) (o outcome) {
	var stderr strings.Builder
	command := exec.CommandContext(t.Context(), "switchboard", append([]string{"drivers", "--json"}, args...)...)
	command.Stderr = &stderr
	stdout, err := command.Output()
	if command.ProcessState.ExitCode() == exitFailed {
		return outcome{message: stderr.String()}
	}
	testgraph.Must(t, err)
	var s pipelines.Summary
	testgraph.Must(t, json.Unmarshal(stdout, &s))
	return outcome{counts: fmt.Sprint(s.Nodes, s.Edges, s.BalancedComponents, s.Drivers), warnings: s.Warnings}
}

// advice matches each run of flags that a message offers.
var advice = regexp.MustCompile(`( (` +
	`--(source|target|input-format|drop-zeros|missing|skip-lines|comments|encoding|delimiter) [^ ;\n]*[^ ,;.\n]|` +
	`--(header|skip-invalid|fold-hex|bipartite)\b(=false)?))+`)

// TestTablesAsPeopleSaveThem also follows the advice of every refusal that offers flags. One of those must give the right counts.
func TestTablesAsPeopleSaveThem(t *testing.T) {
	for _, row := range slices.Concat(testgraph.SharedTable(t, "tables", "expected.tsv"), testgraph.SharedTable(t, "tables", "more.tsv")) {
		t.Run(row["file"]+row["flags"], func(t *testing.T) {
			t.Parallel()
			args := append(strings.Fields(row["flags"]), testgraph.Shared(t, "tables", row["file"]))
			want := strings.TrimSpace(strings.Join([]string{row["nodes"], row["edges"], row["balanced_components"], row["drivers"]}, " "))
			got := runDrivers(t, args...)
			switch {
			case want != "" && got.counts == want && len(got.warnings) == 0:
				return
			case row["otherwise"] == "" || got.message == "":
				t.Fatalf("got %+v, want %s", got, want)
			case strings.Contains(got.message, "neither Parquet nor text"):
				t.Fatalf("the format is not named: %s", got.message)
			}
			offered := slices.DeleteFunc(advice.FindAllString(got.message, -1), func(flags string) bool {
				return strings.Contains(flags, "--source and")
			})
			// A format that is not read needs another program.
			if want == "" || len(offered) == 0 || strings.Contains(got.message, "does not read") {
				return
			}
			if !slices.ContainsFunc(offered, func(flags string) bool {
				return runDrivers(t, append(args, strings.Fields(flags)...)...).counts == want
			}) {
				t.Errorf("none of %q gives %s: %s", offered, want, got.message)
			}
		})
	}
}

package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/switchboard-dynamics/switchboard/pipelines"
)

// hyphenate makes Beam's --job_name and our --job-name one flag.
func hyphenate(_ *pflag.FlagSet, name string) pflag.NormalizedName {
	return pflag.NormalizedName(strings.ReplaceAll(name, "_", "-"))
}

// workerFlags are how a runner starts a worker; users have no use for them.
var workerFlags = []string{"worker", "id", "logging_endpoint", "control_endpoint", "semi_persist_dir", "options"}

func eachBeamFlag(visit func(*flag.Flag)) {
	flag.VisitAll(func(f *flag.Flag) {
		if !slices.Contains(workerFlags, f.Name) && !strings.Contains(f.Name, ".") {
			visit(f)
		}
	})
}

// forwarded sets a global flag through package flag, since Beam asks that package which flags were given.
type forwarded struct{ *flag.Flag }

func (f forwarded) String() string         { return f.Value.String() }
func (f forwarded) Set(value string) error { return flag.Set(f.Name, value) }
func (f forwarded) Type() string           { return "VALUE" }

func (f forwarded) isBool() bool {
	value, knows := f.Value.(interface{ IsBoolFlag() bool })
	return knows && value.IsBoolFlag()
}

// nameOf is Beam's own, except that --labels is for those of nodes.
func nameOf(f *flag.Flag) string {
	if f.Name == "labels" {
		return "job_labels"
	}
	return f.Name
}

// withJobLabels keeps Dataflow's --labels working. It has a JSON object for a value, and ours has none.
func withJobLabels(args []string) []string {
	args = slices.Clone(args)
	for i := 0; i < len(args) && args[i] != "--"; i++ {
		name, value, hasValue := strings.Cut(args[i], "=")
		if !hasValue && i+1 < len(args) {
			value, hasValue = args[i+1], true
		}
		if name == "--labels" && hasValue && (value == "" || json.Unmarshal([]byte(value), new(map[string]json.RawMessage)) == nil) {
			args[i] = "--job-labels" + args[i][len(name):]
		}
	}
	return args
}

func addBeamFlags(flags *pflag.FlagSet) {
	eachBeamFlag(func(f *flag.Flag) {
		added := flags.VarPF(forwarded{f}, nameOf(f), "", f.Usage)
		added.Hidden = true
		if (forwarded{f}).isBool() {
			added.NoOptDefVal = "true"
		}
	})
}

// flinkFlags are ours, but shown with Beam's.
func flinkFlags(execution *pipelines.Execution) *pflag.FlagSet {
	flags := newFlagGroup("Flink")
	flags.BoolVar(&execution.WorkersHaveBinary, "workers-have-binary", false,
		"upload no binary, as the PROCESS command or the worker-pool is this very build")
	flags.Var((*duration)(&execution.StartTimeout), "start-timeout",
		"fail a job whose slots are without workers for this long (default 2m)")
	return flags.FlagSet
}

func newBeamFlagsTopic() *cobra.Command {
	var page strings.Builder
	page.WriteString(`Every command that runs a pipeline takes Beam's own flags, spelt with
underscores or hyphens. The ones that matter most:

  Flink     --endpoint HOST:PORT --parallelism N --environment_type TYPE
  Dataflow  --project ID --region REGION --staging_location gs://BUCKET/PATH
  both      --job_name PREFIX --temp_location DIR --worker_binary FILE

--async, --execute_async, --dry_run, --update and --template_location are
refused, because they return without a result. Dataflow's --labels is
--job_labels here, though --labels with a JSON object for a value means the same.

Flags of our own for Flink:

` + flinkFlags(new(pipelines.Execution)).FlagUsagesWrapped(helpWidth) + `
All others, in Beam's words:
`)
	eachBeamFlag(func(f *flag.Flag) { fmt.Fprintf(&page, "\n  --%s\n        %s", nameOf(f), f.Usage) })
	return &cobra.Command{Use: "beam-flags", Short: "Beam's own flags, for Flink and Dataflow", Long: page.String()}
}

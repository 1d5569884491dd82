// Package worker makes our binary all that a cluster needs to run workers: the harness, the program
// that starts it for a PROCESS environment, and the pool for an EXTERNAL one.
//
// Beam's own leave processes and copies of the binary behind, and share one folder between jobs.
package worker

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/harness"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/harness/init" // for the flags of a worker
	"github.com/apache/beam/sdks/v2/go/pkg/beam/util/grpcx"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/util/syscallx"
)

// HashOption is the pipeline option that has the SHA-256 of the binary that a job's workers must run.
const HashOption = "switchboard_worker_sha256"

// Hash returns that of a file.
func Hash(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	sum := sha256.New()
	_, err = io.Copy(sum, file)
	return hex.EncodeToString(sum.Sum(nil)), err
}

// RunIfAsked returns only if a runner has not started this process. A runner gives Beam's flags and no subcommand.
func RunIfAsked() {
	var err error
	switch args := os.Args[1:]; {
	case slices.Contains(args, "--worker=true"):
		err = serve()
	case len(args) > 0 && strings.HasPrefix(args[0], "--id=") &&
		slices.ContainsFunc(args, func(arg string) bool { return strings.HasPrefix(arg, "--provision_endpoint=") }):
		err = boot(args)
	default:
		return
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "switchboard: worker:", err)
		os.Exit(1)
	}
	os.Exit(0)
}

// bootsCopy is where Beam's boot program copies a worker, anew for each start.
var bootsCopy = regexp.MustCompile(`^/tmp/bin[0-9]+/worker$`)

// serve is what beam.Init does in a worker, except that it returns when the runner hangs up.
func serve() error {
	if self, err := os.Executable(); err == nil && bootsCopy.MatchString(self) {
		os.Remove(self)
		os.Remove(filepath.Dir(self))
	}
	flag.Parse()
	given := func(name string) string { return flag.Lookup(name).Value.String() }
	var options runtime.RawOptionsWrapper
	text, err := []byte(given("options")), flag.Set("worker", "false")
	if path := os.Getenv(optionsVariable); path != "" && err == nil {
		text, err = os.ReadFile(path)
	}
	if len(text) > 0 && err == nil {
		err = json.Unmarshal(text, &options)
	}
	if err != nil {
		return fmt.Errorf("reading the pipeline's options: %w", err)
	}
	runtime.GlobalOptions.Import(options.Options)
	beam.Init()

	settings := harness.Options{
		StatusEndpoint:     os.Getenv(statusVariable),
		RunnerCapabilities: strings.Fields(os.Getenv(capabilitiesVariable)),
	}
	if slices.Contains(strings.Split(options.Options.Options["experiments"], ","), "enable_data_sampling") {
		settings.RunnerCapabilities = append(settings.RunnerCapabilities, graphx.URNDataSampling)
	}
	// As in Beam's workers: running out of memory then prints where, instead of ending in a silent kill.
	if memory, err := syscallx.PhysicalMemorySize(); err == nil {
		_ = syscallx.SetProcessMemoryCeiling(memory/10*9, memory/10*9)
	}
	ctx := grpcx.WriteWorkerID(context.Background(), given("id"))
	return harness.MainWithOptions(ctx, given("logging_endpoint"), given("control_endpoint"), settings)
}

// How a worker is told what its flags do not say.
const (
	optionsVariable      = "PIPELINE_OPTIONS_FILE"
	statusVariable       = "STATUS_ENDPOINT"
	capabilitiesVariable = "RUNNER_CAPABILITIES"
)

// Package runners submits pipelines to Beam's runners.
//
// Beam configures runners through the process's global flags and logger, so a
// process runs one job at a time, and Run puts the flags back as it found them.
package runners

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	beamlog "github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // the only runner that opens no socket

	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// The runners.
const (
	Direct   = "direct"
	Prism    = "prism"
	Flink    = "flink"
	Dataflow = "dataflow"
)

// Names lists the runners.
var Names = []string{Direct, Prism, Flink, Dataflow}

// Runner is a runner whose flags have been checked.
type Runner struct {
	Name string
	// Cluster is nil if jobs run in this process.
	Cluster Cluster

	options      Options
	logger       *slog.Logger
	warnings     *warnings
	workerBinary string
	workerHash   func() (string, error)
}

// Options are the settings that are not among Beam's flags.
type Options struct {
	WorkersHaveBinary bool
}

// resultless are the flags with which Beam returns before there is a result.
var resultless = [][2]string{
	{"async", "it returns before the job ends"},
	{"execute_async", "it returns before the job ends"},
	{"template_location", "a template holds one job graph"},
	{"dry_run", "it runs nothing"},
	{"update", "it is for streaming jobs"},
}

// New checks Beam's flags for the named runner, without contacting it.
func New(name string, options Options, logger *slog.Logger) (*Runner, error) {
	r := &Runner{
		Name:     strings.TrimSuffix(strings.ToLower(cmp.Or(name, Direct)), "runner"),
		options:  options,
		logger:   logger,
		warnings: &warnings{logger: logger},
	}
	for _, refused := range resultless {
		if value := Flag(refused[0]); value != "" && value != "false" {
			return nil, fmt.Errorf("--%s cannot be used: %s, and switchboard reads each job's result to plan the next and to commit",
				refused[0], refused[1])
		}
	}
	environment := strings.ToLower(*jobopts.EnvironmentType)
	if options.WorkersHaveBinary && environment != "process" && environment != "external" {
		return nil, errors.New("--workers-have-binary needs --environment_type PROCESS or EXTERNAL")
	}
	switch r.Name {
	case Direct:
		return r, nil
	case Prism, Flink:
		return r, r.checkPortable()
	case Dataflow:
		return r, r.checkDataflow()
	}
	return nil, fmt.Errorf("unknown runner %q; the runners are %s", name, strings.Join(Names, ", "))
}

// Flag returns the value of one of Beam's flags.
func Flag(name string) string { return flag.Lookup(name).Value.String() }

// HoldsShuffles reports whether the runner keeps all shuffled data in this process's memory.
func (r *Runner) HoldsShuffles() bool {
	return r.Name == Direct || r.Name == Prism && *jobopts.Endpoint == ""
}

// IsCluster reports whether the runner runs a bundle on each core of its workers.
func (r *Runner) IsCluster() bool { return r.Name == Flink || r.Name == Dataflow }

// BundleLimit returns the most bytes that a step should give the runner in one
// bundle, or 0.
func (r *Runner) BundleLimit() int64 {
	if r.Name == Flink {
		return kernel.FlinkBundleLimit
	}
	return 0
}

// WorksHere reports whether the workers are this process.
func (r *Runner) WorksHere() bool {
	environment := strings.ToLower(*jobopts.EnvironmentType)
	return r.Name == Direct || r.Name != Dataflow && environment == "loopback" || r.Name == Prism && environment == ""
}

// Workers returns how many tasks to cut so many rows into. Each task emits
// every node that it sees, so more tasks than workers only swell the shuffle.
func (r *Runner) Workers(rows int64) int {
	if !r.IsCluster() {
		return 1
	}
	if r.Name == Flink && *jobopts.Parallelism > 0 {
		return *jobopts.Parallelism
	}
	const rowsEach, most = 250_000_000, 2000
	asked, _ := strconv.Atoi(Flag("num_workers"))
	return max(asked, int(min(1+rows/rowsEach, most)))
}

// SlotsToCall returns how many slots should soon show that they have a worker, or 0 if the runner sees to that.
func (r *Runner) SlotsToCall() int {
	switch {
	case r.Cluster == nil || r.Name == Dataflow || r.WorksHere():
		return 0
	case r.Name == Flink:
		return max(*jobopts.Parallelism, 1)
	}
	return 1
}

// TempLocation returns where workers can share files, if the flags say.
func (r *Runner) TempLocation() string {
	return cmp.Or(Flag("temp_location"), Flag("staging_location"))
}

var oneAtATime sync.Mutex

// borrowBeam sets Beam's globals for one job, until giveBack is called.
func (r *Runner) borrowBeam(jobName string, overhear func(message string)) (giveBack func()) {
	oneAtATime.Lock()
	if !beam.Initialized() {
		ours := slog.Default()
		beam.Init() // replaces the default logger
		slog.SetDefault(ours)
	}
	beamlog.SetLogger(&beamLogger{r, overhear})
	restoreName := override(jobopts.JobName, jobName)
	return func() {
		restoreName()
		beamlog.SetLogger(&beamlog.Structural{})
		oneAtATime.Unlock()
	}
}

// Run runs a job in this process, until it or ctx ends. A nil error does not prove that the job did its work.
func (r *Runner) Run(ctx context.Context, pipeline *beam.Pipeline, name string) error {
	defer r.borrowBeam(JobName(name), nil)()
	return parallel.Guard(func() error { // Beam panics on some bad flags
		if r.Name == Prism {
			return r.runPrism(ctx, pipeline)
		}
		_, err := direct.Execute(ctx, pipeline)
		return err
	})
}

// override sets a flag's variable until restore is called.
func override[T any](variable *T, value T) (restore func()) {
	before := *variable
	*variable = value
	return func() { *variable = before }
}

var notInJobNames = regexp.MustCompile(`[^a-z0-9]+`)

// JobName returns a name that Dataflow accepts and that no other job has.
func JobName(job string) string { return jobName(givenName(), job) }

// givenName reads the flag that a running job overrides.
func givenName() string {
	oneAtATime.Lock()
	defer oneAtATime.Unlock()
	return *jobopts.JobName
}

func jobName(prefix, job string) string {
	const longestPrefix = 200
	prefix = strings.Trim(notInJobNames.ReplaceAllString(strings.ToLower(prefix[:min(len(prefix), longestPrefix)]), "-"), "-")
	if prefix == "" || prefix[0] < 'a' {
		prefix = strings.TrimSuffix("switchboard-"+prefix, "-")
	}
	return prefix + "-" + job + "-" + storage.Token()
}

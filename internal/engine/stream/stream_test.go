package stream

import (
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // our default runner

	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

type (
	evens   struct{}
	odds    struct{}
	numbers = block.And[evens, odds]
)

var evenKind, oddKind = block.Declare[evens](), block.Declare[odds]()

// sorter emits each number as even or odd, whatever Out says.
type sorter[Out any] struct {
	kernel.PerBundle[kernel.Tasks[uint64], Out]
}

func (sorter[Out]) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.EachTask(func(_ context.Context, n uint64) error {
		out := block.NewRouter[uint64]([]block.Kind{evenKind, oddKind}[n%2], step.Route())
		out.To(n).Uint(n)
		out.Flush()
		return nil
	})
}

// adder adds the numbers in all the blocks that it is given, and counts its calls.
type adder[In any] struct {
	kernel.PerPartition[In, block.None]
	Sum kernel.Counter
}

func (a adder[In]) Run(_ context.Context, step *kernel.Step, partition kernel.Partition) error {
	step.Count(a.Sum+" calls", 1)
	for _, packed := range partition.Blocks {
		if block.KindOf(packed) != reportKind {
			step.Count(a.Sum, int64(block.NewDecoder[uint64](packed).Uint()))
		}
	}
	return nil
}

// run returns the manifest of a job.
func run(t *testing.T, earlier kernel.Report, build func(s beam.Scope, job *Job)) (report kernel.Report, err error) {
	job := &Job{Config: kernel.Config{Memory: kernel.LeastMemory, Threads: 2, Partitions: 4, Dir: t.TempDir()}, Earlier: earlier}
	pipeline, s := beam.NewPipelineWithRoot()
	build(s, job)
	first := Handover{Root: job.Dir}
	manifest := first.Manifest("test")
	job.Seal(s, "test", first)
	if _, err := direct.Execute(t.Context(), pipeline); err != nil {
		return report, RecordedFailure(t.Context(), job.Dir)
	}
	data, err := os.ReadFile(manifest)
	return report, errors.Join(err, json.Unmarshal(data, &report))
}

var oneToSix = []uint64{1, 2, 3, 4, 5, 6}

func TestStreamsHoldJustWhatTheirTypesSay(t *testing.T) {
	const saved kernel.Group[odds] = "odds"
	first, err := run(t, kernel.Report{}, func(s beam.Scope, job *Job) {
		even, odd := Split(PerBundle(s, sorter[numbers]{}, Deal(s, job, oneToSix)))
		PerPartition(s, adder[evens]{Sum: "even"}, even)
		PerPartition(s, adder[numbers]{Sum: "merged"}, Merge(s, even, odd))
		PerPartition(s, adder[numbers]{Sum: "widened"}, First[odds](s, even))
		PerPartition(s, adder[odds]{Sum: "fitting"}, Gather(s, FitsOrSave(s, "left", odd)))
		Save(s, saved, odd)
	})
	testgraph.Must(t, err)
	second, err := run(t, first, func(s beam.Scope, job *Job) {
		OnOneWorker(s, adder[odds]{Sum: "loaded"}, Load(s, job, saved))
		OnOneWorker(s, adder[odds]{Sum: "absent"}, Load(s, job, kernel.Group[odds]("absent")))
	})
	testgraph.Must(t, err)
	first.Add(second)
	expected := kernel.Counts{
		"even": 12, "merged": 21, "widened": 12,
		"fitting": 9, "fitting calls": 1, "loaded": 9, "loaded calls": 1, "absent calls": 1,
	}
	for counter, want := range expected {
		if got := first.Counts[counter]; got != want {
			t.Errorf("%s: got %d, want %d", counter, got, want)
		}
	}
}

func TestAKernelMayEmitOnlyWhatItDeclares(t *testing.T) {
	_, err := run(t, kernel.Report{}, func(s beam.Scope, job *Job) { PerBundle(s, sorter[evens]{}, Deal(s, job, oneToSix)) })
	if err == nil || !strings.Contains(err.Error(), "stream.odds, which it does not declare") {
		t.Errorf("got %v", err)
	}
}

// TestAWrongWiringDoesNotCompile expects an error on each marked line, and on no other.
func TestAWrongWiringDoesNotCompile(t *testing.T) {
	source, err := os.ReadFile("testdata/miswired/miswired.go")
	testgraph.Must(t, err)
	output, _ := exec.CommandContext(t.Context(), "go", "build", "-gcflags=-e", "./testdata/miswired").CombinedOutput()
	for i, line := range strings.Split(string(source), "\n") {
		if refused := bytes.Contains(output, fmt.Appendf(nil, "miswired.go:%d:", i+1)); refused != strings.HasSuffix(line, "// wrong") {
			t.Errorf("line %d: refused is %v:\n%s", i+1, refused, output)
		}
	}
}

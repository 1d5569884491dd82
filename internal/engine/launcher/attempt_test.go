package launcher

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/runners"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func init() { stream.RegisterBundleKernel[straggler]() }

// straggler interrupts its own run, and writes a work file some time after it is told to stop.
type straggler struct {
	kernel.PerBundle[kernel.Tasks[int], block.None]
}

var straggling struct {
	interrupt func()
	written   chan error
}

func (straggler) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.EachTask(func(ctx context.Context, _ int) error {
		straggling.interrupt()
		<-ctx.Done()
		time.Sleep(100 * time.Millisecond)
		straggling.written <- kernel.Save(ctx, step, kernel.Group[tokens]("late"), func(route block.Route) {
			route.Emit(0, block.FromValue(tokensKind, 1))
		})
		return nil
	})
}

func TestAnInterruptedJobLeavesNoWorkFile(t *testing.T) {
	runners.InProcessPrism = prism.Execute
	for _, runner := range []string{runners.Direct, runners.Prism} {
		t.Setenv("TMPDIR", t.TempDir())
		r, err := New(Settings{Runner: runner, Tuning: Tuning{KernelPatience: time.Minute}})
		testgraph.Must(t, err)
		r.Restart(tablefile.Uint64, 0, 0, "")
		ctx, cancel := context.WithCancel(t.Context())
		straggling.interrupt, straggling.written = cancel, make(chan error, 1)
		_, err = r.Do(ctx, Step{Name: "late", Build: func(s beam.Scope, job *stream.Job) {
			stream.PerBundle(s, straggler{}, stream.Deal(s, job, []int{0}))
		}})
		if err := r.Close(ctx, err); !errors.Is(err, context.Canceled) {
			t.Fatalf("%s: got %v", runner, err)
		}
		testgraph.Must(t, <-straggling.written)
		if _, err := os.Stat(filepath.Dir(r.Inputs.Scratch.Path)); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%s: the work folder is still there (%v)", runner, err)
		}
	}
}

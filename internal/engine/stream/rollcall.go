package stream

import (
	"context"
	"strconv"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

func init() { RegisterBundleKernel[answer]() }

// CallRoll has each of so many slots write a file into dir as the job starts. Flink waits for
// ever for a worker that has died before it could connect, and says nothing.
func CallRoll(s beam.Scope, config kernel.Config, dir string, slots int) {
	// The answers feed no other step, or Flink might put them off until that step is due.
	s = s.Scope("Roll call")
	job := &Job{Config: config}
	paths := make([]string, slots)
	for i := range paths {
		paths[i] = storage.Join(dir, strconv.Itoa(i)+resultdir.WorkSuffix)
	}
	perBundle[block.None](s, answer{}, Deal(s, job, paths))
}

type answer struct{}

func (answer) Start(*kernel.Step, [][]byte) kernel.Accumulator {
	return kernel.EachTask(func(ctx context.Context, path string) error {
		_, err := writeOnce(ctx, path, "here")
		return err
	})
}

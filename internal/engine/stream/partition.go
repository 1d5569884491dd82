package stream

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// PerPartition shuffles blocks to their partitions and runs a kernel on each,
// as many at a time as the worker has threads.
func PerPartition[K kernel.Partitioned[In, Out], In, Out any](s beam.Scope, k K, in Of[In]) Of[Out] {
	return perPartition[Out](s, k, in)
}

func perPartition[Out any, K kernel.Runner, In any](s beam.Scope, k K, in Of[In]) Of[Out] {
	job := JobOf(in)
	grouped := beam.GroupByKey(s, beam.ParDo(s, &holdFn{Dir: job.Dir}, Collection(s, in)))
	return apply[Out](s, job, &partitionFn[K]{Kernel: k, Setting: settingOf[Out](job)}, grouped)
}

// OnOneWorker runs a kernel once, on all blocks, even if there are none.
func OnOneWorker[K kernel.Partitioned[In, Out], In, Out any](s beam.Scope, k K, in Of[In]) Of[Out] {
	s = s.Scope("On one worker")
	return perPartition[Out](s, k, Merge(s, Gather(s, in), emptyReport(s, JobOf(in))))
}

// elementOverhead is about what a runner spends on holding a block.
const elementOverhead = 256

// holdFn accounts for blocks as they enter a shuffle.
type holdFn struct{ Dir string }

func (fn *holdFn) ProcessElement(ctx context.Context, partition int, packed []byte, emit emitter) error {
	kernel.FindWatch(fn.Dir).Hold(int64(len(packed)) + elementOverhead)
	emit(partition, packed)
	return meter(ctx, packed)
}

type partitionFn[K kernel.Runner] struct {
	Kernel  K
	Setting setting

	pump *pump
}

func (fn *partitionFn[K]) StartBundle(_ context.Context, _, _ emitter) { fn.pump = nil }

func (fn *partitionFn[K]) ProcessElement(ctx context.Context, number int, next func(*[]byte) bool, emit, _ emitter) error {
	if fn.pump == nil {
		fn.pump = newPump(ctx, fn.Setting)
	}
	step := fn.pump.step
	var held [][]byte
	for packed := []byte(nil); next(&packed); packed = nil {
		held = append(held, packed)
	}
	step.Watch.Hold(-sizeOf(held) - elementOverhead*int64(len(held)))
	fn.pump.start(func(ctx context.Context) error {
		blocks, err := kernel.Redeem(ctx, held)
		if err != nil {
			return err
		}
		step.Count(kernel.ShuffledBytes, sizeOf(blocks))
		return fn.Kernel.Run(ctx, step, kernel.Partition{Number: number, Blocks: blocks})
	})
	return fn.pump.forward(step.Threads-1, emit)
}

func sizeOf(blocks [][]byte) (size int64) {
	for _, packed := range blocks {
		size += int64(len(packed))
	}
	return size
}

func (fn *partitionFn[K]) FinishBundle(ctx context.Context, emit, emitReport emitter) error {
	if fn.pump == nil {
		return nil
	}
	return fn.pump.finish(ctx, emit, emitReport)
}

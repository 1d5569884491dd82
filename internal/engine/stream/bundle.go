package stream

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

type sideInput = func(*int, *[]byte) bool

// PerBundle starts a kernel for each bundle.
func PerBundle[K kernel.Bundled[In, Out], In, Out any](s beam.Scope, k K, in Of[In]) Of[Out] {
	return perBundle[Out](s, k, in)
}

func perBundle[Out any, K kernel.Starter, In any](s beam.Scope, k K, in Of[In]) Of[Out] {
	return apply[Out](s, JobOf(in), &bundleFn[K]{Kernel: k, Setting: settingOf[Out](JobOf(in))}, Collection(s, in))
}

// WithBroadcast is PerBundle for a kernel that also gets all of another stream.
func WithBroadcast[K kernel.Informed[In, Broadcast, Out], In, Broadcast, Out any](
	s beam.Scope, k K, in Of[In], broadcast Of[Broadcast],
) Of[Out] {
	return withBroadcast[Out](s, k, in, broadcast)
}

func withBroadcast[Out any, K kernel.Starter, In, Broadcast any](s beam.Scope, k K, in Of[In], broadcast Of[Broadcast]) Of[Out] {
	fn := &broadcastFn[K]{Bundle: bundleFn[K]{Kernel: k, Setting: settingOf[Out](JobOf(in))}}
	return apply[Out](s, JobOf(in), fn, private(s, in), beam.SideInput{Input: private(s, broadcast)})
}

func init() { RegisterBundleKernel[pass]() }

// Pass changes nothing, except that blocks are parked if need be.
func Pass[R any](s beam.Scope, in Of[R]) Of[R] {
	if JobOf(in).BundleLimit == 0 {
		return in
	}
	return perBundle[R](s, pass{}, in)
}

// redeemed returns the blocks themselves, for a DoFn that knows nothing of tickets.
func redeemed[R any](s beam.Scope, in Of[R]) beam.PCollection {
	set := settingOf[R](JobOf(in))
	if set.Config.BundleLimit == 0 {
		return Collection(s, in)
	}
	set.Config.BundleLimit = 0
	return apply[R](s, JobOf(in), &bundleFn[pass]{Setting: set}, Collection(s, in)).blocks.collection
}

type pass struct{}

func (pass) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.EachBlock(func(_ context.Context, partition int, packed []byte) error {
		step.Emit(partition, packed)
		return nil
	})
}

type bundleFn[K kernel.Starter] struct {
	Kernel  K
	Setting setting

	pump        *pump
	accumulator kernel.Accumulator
}

func (fn *bundleFn[K]) StartBundle(_ context.Context, _, _ emitter) { fn.pump = nil }

func (fn *bundleFn[K]) ProcessElement(ctx context.Context, partition int, packed []byte, emit, _ emitter) error {
	return fn.add(ctx, partition, packed, nil, emit)
}

func (fn *bundleFn[K]) add(ctx context.Context, partition int, packed []byte, next sideInput, emit emitter) error {
	if fn.pump == nil {
		var broadcast [][]byte
		for key, side := 0, []byte(nil); next != nil && next(&key, &side); side = nil {
			broadcast = append(broadcast, side)
		}
		broadcast, err := kernel.Redeem(fn.Setting.Config.Access.In(ctx), broadcast)
		if err != nil {
			return recordFailure(ctx, fn.Setting.Config, err)
		}
		fn.pump = newPump(ctx, fn.Setting)
		fn.accumulator = fn.Kernel.Start(fn.pump.step, broadcast)
	}
	accumulator := fn.accumulator
	fn.pump.start(func(ctx context.Context) error {
		blocks, err := kernel.Redeem(ctx, [][]byte{packed})
		for i := 0; i < len(blocks) && err == nil; i++ {
			err = accumulator.Add(ctx, partition, blocks[i])
		}
		return err
	})
	return fn.pump.forward(0, emit)
}

func (fn *bundleFn[K]) FinishBundle(ctx context.Context, emit, emitReport emitter) error {
	if fn.pump == nil {
		return nil
	}
	fn.pump.start(fn.accumulator.Finish)
	fn.accumulator = nil // or its tables would stay in memory for the rest of the job
	return fn.pump.finish(ctx, emit, emitReport)
}

type broadcastFn[K kernel.Starter] struct{ Bundle bundleFn[K] }

func (fn *broadcastFn[K]) StartBundle(ctx context.Context, _ sideInput, emit, emitReport emitter) {
	fn.Bundle.StartBundle(ctx, emit, emitReport)
}

func (fn *broadcastFn[K]) ProcessElement(ctx context.Context, partition int, packed []byte, next sideInput, emit, _ emitter) error {
	return fn.Bundle.add(ctx, partition, packed, next, emit)
}

func (fn *broadcastFn[K]) FinishBundle(ctx context.Context, _ sideInput, emit, emitReport emitter) error {
	return fn.Bundle.FinishBundle(ctx, emit, emitReport)
}

package stream

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

type emitter = func(int, []byte)

// setting is what every DoFn carries besides its kernel.
type setting struct {
	Config kernel.Config
	// Gives is the kinds that the kernel has said it emits.
	Gives []block.Kind
}

func settingOf[Out any](job *Job) setting { return setting{job.Config, block.Kinds[Out]()} }

// apply adds a DoFn whose second output is its reports.
func apply[Out, Fn any](s beam.Scope, job *Job, fn *Fn, in beam.PCollection, options ...beam.Option) Of[Out] {
	out, reports := beam.ParDo2(s, fn, in, options...)
	job.reports = append(job.reports, reports)
	return Wrap[Out](job, out)
}

// pump lets kernels run on many goroutines within one bundle, although Beam's
// emitters may be called only from the DoFn's own. The direct runner runs one
// bundle at a time, so this is how it comes to use every core.
type pump struct {
	step    *kernel.Step
	ctx     context.Context
	cancel  context.CancelFunc
	events  chan event
	running int
	lot     *kernel.Lot
	checks  <-chan time.Time // nil without a permit
}

// event is a block from a kernel or, without one, the end of a call.
type event struct {
	partition int
	packed    []byte
	err       error
}

func newPump(ctx context.Context, set setting) *pump {
	const queued = 8
	p := &pump{events: make(chan event, queued)}
	p.ctx, p.cancel = context.WithCancel(set.Config.Access.In(ctx))
	if set.Config.Permit != "" {
		p.checks = time.Tick(kernel.PermitInterval)
	}
	p.step = kernel.NewStep(set.Config, func(partition int, packed []byte) {
		if kind := block.KindOf(packed); !slices.Contains(set.Gives, kind) {
			p.send(event{err: fmt.Errorf("internal error, please report it: a kernel emits %v, which it does not declare", kind)})
		} else if err := p.lot.Add(p.ctx, partition, packed); err != nil {
			p.send(event{err: err})
		}
	})
	p.lot = kernel.NewLot(p.step, func(partition int, packed []byte) { p.send(event{partition: partition, packed: packed}) })
	return p
}

func (p *pump) send(e event) {
	select {
	case p.events <- e:
	case <-p.ctx.Done():
	}
}

func (p *pump) start(call func(ctx context.Context) error) {
	p.running++
	go p.step.Watch.Call(p.cancel, func() {
		err := p.step.Permit.Check(p.ctx)
		if err == nil {
			err = parallel.Guard(func() error { return call(p.ctx) })
		}
		p.send(event{err: err})
	})
}

// forward emits blocks until no more than busy calls are running.
func (p *pump) forward(busy int, emit func(int, []byte)) error {
	healthy := false
	defer func() {
		if !healthy { // also when emit panics, which is how Beam reports a later step's error
			p.cancel()
		}
	}()
	for p.running > busy {
		select {
		case <-p.ctx.Done():
		case <-p.checks:
			if err := p.step.Permit.Check(p.ctx); err != nil {
				return err
			}
		case e := <-p.events:
			if e.err != nil {
				return recordFailure(p.ctx, p.step.Config, e.err)
			}
			if e.packed == nil {
				p.running--
			} else {
				emit(e.partition, e.packed)
			}
		}
		// After cancellation blocks may have been dropped, so the bundle must fail.
		if err := p.ctx.Err(); err != nil {
			return err
		}
	}
	healthy = true
	return nil
}

// finish waits for all calls and emits what they reported.
func (p *pump) finish(ctx context.Context, emit, emitReport func(int, []byte)) error {
	if err := p.forward(0, emit); err != nil {
		return err
	}
	p.start(p.lot.Flush)
	if err := p.forward(0, emit); err != nil {
		return err
	}
	p.cancel()
	report := p.step.Reported()
	if len(report.Counts)+len(report.Files) == 0 {
		return nil
	}
	for _, name := range kernel.InConsole {
		if n := report.Counts[name]; n > 0 {
			beam.NewCounter("switchboard", string(name)).Inc(ctx, n)
		}
	}
	emitReport(0, block.FromValue(reportKind, report))
	return nil
}

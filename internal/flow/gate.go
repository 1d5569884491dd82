package flow

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/block"
	"github.com/switchboard-dynamics/switchboard/internal/work"
)

func init() {
	RegisterBundleKernel[weigh]()
	RegisterBundleKernel[gate]()
}

// FitsOrSave returns all the blocks if together they fit one worker. If not, it
// returns none, saves them as a group and reports work.FootprintLeft. So a job
// can finish when it is able to, without the launcher having to know beforehand.
func (b Blocks) FitsOrSave(s beam.Scope, group string) Blocks {
	s = s.Scope("Fits one worker")
	return WithBroadcast(s, gate{Group: group}, b, PerBundle(s, weigh{}, b))
}

type weigh struct{}

func (weigh) Start(step *work.Step, _ [][]byte) work.Accumulator {
	var footprint int64
	return work.Fold(func(packed []byte) { footprint += work.Footprint(packed) }, func() {
		out := block.NewRouter[uint64](block.Size, step.RouteHere(0))
		out.In(0).Uint(uint64(footprint))
		out.Flush()
	})
}

type gate struct{ Group string }

func (g gate) Start(step *work.Step, sizes [][]byte) work.Accumulator {
	var total uint64
	for _, size := range sizes {
		total += block.NewDecoder[uint64](size).Uint()
	}
	if total > uint64(step.Memory) {
		return &leftover{saver{step: step, group: g.Group}}
	}
	return work.EachBlock(func(_ context.Context, partition int, packed []byte) error {
		step.Emit(partition, packed)
		return nil
	})
}

type leftover struct{ saver }

func (l *leftover) Add(ctx context.Context, partition int, packed []byte) error {
	l.step.Count(work.FootprintLeft, work.Footprint(packed))
	return l.saver.Add(ctx, partition, packed)
}

package stream

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

func init() {
	RegisterBundleKernel[weigh]()
	RegisterBundleKernel[gate]()
}

// FitsOrSave returns all the blocks if together they fit one worker. If not, it
// returns none, saves them as a group and reports kernel.FootprintLeft. So a job
// can finish when it is able to, without the launcher having to know beforehand.
func FitsOrSave[R any](s beam.Scope, group string, in Of[R]) Of[R] {
	s = s.Scope("Fits one worker")
	return withBroadcast[R](s, gate{Group: group}, in, perBundle[footprints](s, weigh{}, in))
}

type footprints struct{}

var footprintKind = block.Declare[footprints]()

type weigh struct{}

func (weigh) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	var footprint int64
	return kernel.Fold(func(packed []byte) { footprint += kernel.Footprint(packed) }, func() {
		out := block.NewRouter[uint64](footprintKind, step.RouteHere(0))
		out.In(0).Uint(uint64(footprint))
		out.Flush()
	})
}

type gate struct{ Group string }

func (g gate) Start(step *kernel.Step, sizes [][]byte) kernel.Accumulator {
	var total uint64
	for _, size := range sizes {
		total += block.NewDecoder[uint64](size).Uint()
	}
	if total > uint64(step.Memory) {
		return &leftover{saver{step: step, group: g.Group}}
	}
	return pass{}.Start(step, nil)
}

type leftover struct{ saver }

func (l *leftover) Add(ctx context.Context, partition int, packed []byte) error {
	l.step.Count(kernel.FootprintLeft, kernel.Footprint(packed))
	return l.saver.Add(ctx, partition, packed)
}

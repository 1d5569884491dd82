package kernel

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
)

// Tasks are small values that tell workers what to do, one a block.
type Tasks[V any] struct{ _ task }

type task struct{}

// TaskKind is their kind.
var TaskKind = block.Declare[task]()

// EachTask returns an Accumulator that carries out Tasks.
func EachTask[V any](do func(ctx context.Context, task V) error) Accumulator {
	return EachBlock(func(ctx context.Context, _ int, packed []byte) error {
		task, err := block.Value[V](packed)
		if err != nil {
			return err
		}
		return do(ctx, task)
	})
}

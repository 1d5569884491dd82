package tether

import (
	"cmp"
	"context"
	"time"
)

// Waits say how long a cluster is waited for. They travel in a context, so that a test can shorten them for its own
// run without their being a parameter of the library. A zero field means its default.
type Waits struct {
	// Patience is how long a runner may fail to answer.
	Patience time.Duration
	// Grace is how long a job is given to stop.
	Grace time.Duration
}

const defaultPatience, defaultGrace = 2 * time.Minute, 20 * time.Second

type waitsKey struct{}

// In returns a context whose jobs are given these waits.
func (w Waits) In(ctx context.Context) context.Context { return context.WithValue(ctx, waitsKey{}, w) }

func waitsOf(ctx context.Context) Waits {
	given, _ := ctx.Value(waitsKey{}).(Waits)
	return Waits{Patience: cmp.Or(given.Patience, defaultPatience), Grace: cmp.Or(given.Grace, defaultGrace)}
}

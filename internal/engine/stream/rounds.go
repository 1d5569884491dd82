package stream

import (
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
)

// Rounds is an iteration that is being unrolled. Each step sets aside what it has
// found, and a trail that leads back from there to the state before it.
type Rounds[State, Found, Trail any] struct {
	// State is the input of the next round, and Number its number, from 0.
	State  Of[State]
	Number int
	// Owners is the number of partitions that the state is in.
	Owners int
	Asides []Of[block.And[Found, Trail]]
	// Traced is shared by the kernels of all steps, so that whoever takes the trail can ask for it afterwards.
	Traced *bool
}

// Next returns the iteration after one more round.
func (r Rounds[State, Found, Trail]) Next(state Of[State], aside Of[block.And[Found, Trail]]) Rounds[State, Found, Trail] {
	r.State = state
	r.Number++
	r.Asides = append(slices.Clip(r.Asides), aside)
	return r
}

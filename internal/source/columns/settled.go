package columns

import (
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// Settled is what a Chooser has made of its first table, in a form that can be stored.
type Settled struct {
	Names []string
	First Choice
}

// Settled is for after Settle.
func (c *Chooser) Settled() Settled { return Settled{c.names, c.first} }

// Resume takes the place of the first table's turn.
func (c *Chooser) Resume(s Settled) { c.names, c.first = s.Names, s.First }

// Agrees reports whether other tables would be read alike after either, and with the same doubts.
func (s Settled) Agrees(other Settled) bool {
	a, b := s.First, other.First
	return slices.Equal(s.Names, other.Names) && a.Positions() == b.Positions() && a.Headerless == b.Headerless && a.Guessed == b.Guessed &&
		slices.EqualFunc(a.Warnings, b.Warnings, func(x, y fault.Doubt) bool { return x.Kind == y.Kind })
}

// Positions are those of all the columns that are read.
func (c Choice) Positions() [4]int { return [4]int{c.Source, c.Target, c.Weight, c.Label} }

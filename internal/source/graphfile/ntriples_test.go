package graphfile_test

import (
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
)

var ntriplesSamples = []sample{
	{Name: "g", Content: "# note\r\n<x:a> <x:p> <x:b#c> . # more\r\n<x:b#c>\t<x:p>\t_:n.1.\n_:n.1<x:q><x:a>.",
		Want: "_:n.1>x:a x:a>x:b#c x:b#c>_:n.1 ! blank nodes"},
	{Name: "g", Content: "<x:\\u00E9> <x:p> <x:é> .\n<x:\\U0001F600> <x:p> <x:\\uD83D\\uDE00> .", Want: "x:é>x:é x:😀>x:😀"},
	{Name: "g", Content: "<x:a> <x:p> \"a \\\" <x:b> .\"@en-GB .\n<x:c> <x:p> \"1\"^^<x:int> <x:g> .\n", Want: "x:a x:c ! literal"},
	{Name: "g", Content: "<x:a> <x:p> <x:b> <x:g> .\n<x:a> <x:q> <x:b> _:g .\n", Want: "x:a>x:b x:a>x:b"},
	{Name: "g", Content: "<x:a> <x:p> <x:b> .\n<x:a> <x:p> <x:b> .\n", Want: "x:a>x:b x:a>x:b ! sort -u"},
	{Name: "g", Content: "<x:a> <x:p> <x:b> .\n<x:a> <x:p> <x:b>", Want: `error: line 2: "<x:a> <x:p> <x:b>" is not a whole triple`},
	{Name: "g.nt", Content: `<x:a> <x:p> "cut`, Want: "error: a literal is never closed"},
	{Name: "g.nt", Content: `<x:a> <x:p> <x:\uD800> .`, Want: "error: an escape"},
	{Name: "g.nt", Content: "<< <x:a> <x:p> <x:b> >> <x:q> <x:c> .", Want: "error: RDF-star"},
	{Name: "g.nt", Content: "<x:a> <x:p> <x:b> ;\n <x:q> <x:c> .", Want: "error: is Turtle"},
	{Name: "g.nt", Content: "@prefix x: <x:> .\nx:a x:p x:b .", Want: "error: RDF in Turtle"},
	// Edge lists.
	{Name: "g", Content: "<a> <b>\n<b> <c>\n", Want: "<a>><b> <b>><c>"},
	{Name: "g.nt", Content: "<a> <p> <b> .\n", Want: "<a>><b>",
		Options: input.Options{Options: format.Options{Columns: columns.Wanted{Source: "1", Target: "3"}}}},
}

func TestNTriples(t *testing.T) { sourcetest.Check(t, ntriplesSamples) }
func FuzzNTriples(f *testing.F) { sourcetest.Fuzz(f, ntriplesSamples, "ntriples") }

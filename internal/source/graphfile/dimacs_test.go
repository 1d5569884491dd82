package graphfile_test

import (
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
)

var dimacsSamples = []sample{
	{Name: "g", Content: "c it's \"odd\r\nc\r\n\r\np sp 4 2\r\na 1 2 5\r\na\t2 3 -1\r\n", Want: "1 1>2 2 2>3 3 4"},
	{Name: "g", Content: "p max 2 2\nn 1 s\nn 2 t\na 1 2 9\na 1 2 9", Want: "1 1>2 1>2 2"},
	{Name: "g", Content: "p edge 3 2\ne 1 2\ne 3 2\n", Want: "1 1>2 2 2>1 2>3 3 3>2"},
	{Name: "g", Content: "p tw 2 1\n1 2\n", Want: "1 1>2 2 2>1"},
	{Name: "g", Content: "p mine 2 1\na 1 2\n", Want: "1 1>2 2"},
	// Edges listed from both ends, counted either way.
	{Name: "g", Content: "p edge 2 4\ne 1 2\ne 2 1\ne 2 2\ne 2 2\n", Want: "1 1>2 2 2>1 2>2 ! both ends"},
	{Name: "g", Content: "p col 2 1\ne 1 2\ne 2 1\n", Want: "1 1>2 2 2>1"},
	{Name: "g", Content: "p edge 3 3\ne 1 2\ne 2 1\ne 2 3\n", Want: "1 1>2 1>2 2 2>1 2>1 2>3 3 3>2 ! --dedupe"},
	{Name: "g", Content: "p edge 3 2\ne 1 2\ne 3 1\n", Want: "1 1>2 1>3 2 2>1 3 3>1"},
	{Name: "g", Content: "p edge 2 2\ne 1 2\n", Want: "error: put 1 in its p line"},
	{Name: "g", Content: "p sp 3 2\na 1 2 1\n", Want: "error: line 2: the file declares 2 edges and has 1"},
	{Name: "g", Content: "p sp 3 1\na 1", Want: `error: line 2: the edge "a 1" lacks an end`},
	{Name: "g", Content: "p sp 3 1\na 0 1 1\n", Want: `error: line 2: node "0" is not from 1 to 3`},
	{Name: "g", Content: "p sp 3 1\n1 2\n", Want: "error: not a DIMACS line"},
	{Name: "g", Content: "p sp 2 0\np sp 2 0\n", Want: "error: line 2: a second p line"},
	{Name: "g", Content: "p sp 99999999999 0\n", Want: "error: the limit"},
	{Name: "g", Content: "p cnf 3 1\n1 -3 0\n", Want: "error: a DIMACS formula"},
	{Name: "g", Content: "p aux sp co 2\nv 1 5 5\n", Want: "error: coordinates"},
	{Name: "g", Content: "1 2\n", Want: "error: DIMACS starts with", Options: input.Options{Format: "dimacs"}},
	// Edge lists.
	{Name: "g.gr", Content: "c p\np q\n", Want: "c>p p>q"},
	{Name: "g.col", Content: "p q 1 2\nq r 3 4\n", Want: "p>q q>r"},
}

func TestDIMACS(t *testing.T) { sourcetest.Check(t, dimacsSamples) }
func FuzzDIMACS(f *testing.F) { sourcetest.Fuzz(f, dimacsSamples, "dimacs") }

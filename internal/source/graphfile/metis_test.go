package graphfile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

var metisSamples = []sample{
	{Name: "g", Content: "% note\n3 2\n2\n% more\n1 3\n2\n\n\n", Want: "1 1>2 2 2>1 2>3 3 3>2 ! METIS"},
	{Name: "g", Content: "4 1\r\n3\r\n\r\n1\r\n", Want: "1 1>3 2 3 3>1 4"},
	{Name: "g", Content: "3 2 1\n2 7\n1 7 3 9\n2 9\n", Want: "1 1>2 2 2>1 2>3 3 3>2"},
	{Name: "g", Content: "3 2 011 2\n5 5 2 7\n5 5 1 7 3 9\n5 5 2 9\n", Want: "1 1>2 2 2>1 2>3 3 3>2"},
	{Name: "g", Content: "3 2 100\n1 2\n2 1 3\n3 2\n", Want: "1 1>2 2 2>1 2>3 3 3>2"},
	{Name: "g.graph", Content: "3 3\n2 3\n1 3\n1 2\n", Want: "1 1>2 1>3 2 2>1 2>3 3 3>1 3>2"},
	{Name: "g.graph", Content: "3 3\n2 3\n3\n\n", Want: "1 1>2 1>3 2 2>3 3"},
	{Name: "g.graph", Content: "2 2\n1 2\n1\n", Want: "1 1>1 1>2 2 2>1"},
	{Name: "g.graph", Content: "4 3\n2\n1 3\n", Want: "error: line 3: the METIS graph declares 4 nodes and has lines for 2"},
	{Name: "g.graph", Content: "3 5\n2\n1 3\n2\n", Want: "error: take 10 entries, and has 4"},
	{Name: "g.graph", Content: "3 2\n2\n1 3\n4\n", Want: `error: line 4: node "4" is not from 1 to 3`},
	{Name: "g.graph", Content: "3 2\n2\n1 3\n2\n1\n", Want: "error: line 5: the file has lines for more than"},
	{Name: "g", Content: "2 1 1\n2 5\n1\n", Want: "error: line 3: the line has 1 numbers", Options: input.Options{Format: "metis"}},
	{Name: "g", Content: "99999999999 0\n", Want: "error: the limit", Options: input.Options{Format: "metis"}},
	{Name: "g", Content: "a b\n", Want: "error: METIS starts with", Options: input.Options{Format: "metis"}},
	// Edge lists.
	{Name: "g.graph", Content: "1 2\n2 3\n", Want: "1>2 2>3"},
	{Name: "g.graph", Content: "1 0\n", Want: "1>0"},
	{Name: "g.graph", Content: "3 3\n1 2\n2 3\n3 1\n", Want: "1>2 2>3 3>1",
		Options: input.Options{Options: format.Options{Header: format.HasHeader}}},
	{Name: "g.graph", Content: "4 1\n1 2\n2 3\n3 1\n", Want: "1>2 2>3 3>1 4>1"},
	{Name: "g.graph", Content: "3 2 1\n2 1 1\n1 3 1\n", Want: "1>3 2>1 3>2",
		Options: input.Options{Options: format.Options{Columns: columns.Wanted{Source: "1", Target: "2"}}}},
}

func TestMETIS(t *testing.T) { sourcetest.Check(t, metisSamples) }
func FuzzMETIS(f *testing.F) { sourcetest.Fuzz(f, metisSamples, "metis") }

// TestMETISPastTheHead has a ring, whose lines are all as wide as an edge.
func TestMETISPastTheHead(t *testing.T) {
	const n = 50_000
	ring, list := fmt.Appendf(nil, "%d %d\n", n, n), fmt.Appendf(nil, "%d %d\n", n, n+1)
	for i := range n {
		ring, list = fmt.Appendf(ring, "%d %d\n", (i+n-1)%n+1, (i+1)%n+1), fmt.Appendf(list, "%d %d\n", i+1, i*7919%n+1)
	}
	for text, want := range map[string]int{string(ring): 2 * n, string(list): n + 1} {
		got, err := sourcetest.Read(input.Options{}, testgraph.WriteFile(t, "g.graph", text))
		if edges := strings.Count(got.String(), ">"); err != nil || edges != want {
			t.Errorf("%.30q gives %d edges and %v; want %d", text, edges, err, want)
		}
	}
}

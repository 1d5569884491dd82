package graphfile_test

import (
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
)

var sifSamples = []sample{
	{Name: "g.sif", Content: "node1 typeA node2\nnode2  typeB node3 node1\r\nnode0\n", Want: "node0 node1>node2 node2>node1 node2>node3"},
	{Name: "g.sif", Content: "a b\tbinds to\tc\t\t\nlone node\t\t\t\nc\t\td\n", Want: "a b>c c>d lone node"},
	{Name: "g.sif", Content: "1 -1 2\n2 1 3\n2 1 3\n", Want: "1>2 2>3 2>3"},
	{Name: "g.sif", Content: "# note\n\"a b\" \"pp\" \"c\"\n5\"x pp c\n", Want: `5"x>c a b>c`},
	{Name: "g.sif", Content: "source\tinteraction\ttarget\tscore\na\tpp\tb\t0.5\n", Want: "a>b"},
	{Name: "g", Content: "PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B\tPUBMED\na\tin-complex-with\tb\t1;2\n\n" +
		"PARTICIPANT\tPARTICIPANT_TYPE\tNAME\nc\tProtein\tC\n",
		Want: "a>b c"},
	{Name: "g", Content: "a pd b\nb pp c\n", Want: "a>b b>c"},
	{Name: "g", Content: "a likes b c\nb likes c\nd\n", Want: "a>b a>c b>c d"},
	{Name: "g", Content: "a likes b\n", Want: "a>b", Options: input.Options{Format: "sif"}},
	{Name: "g.sif", Content: "a pp b\nb pp\n", Want: `error: line 2: "b pp" has two fields`},
	{Name: "g.sif", Content: "a\tpp\tb\n\tpp\tb\n", Want: "error: line 2: the edge lacks"},
	{Name: "g.sif", Content: "a\tpp\tb\nb pp c\n", Want: `error: line 2: "b pp c" is shaped like an edge`},
	{Name: "g.sif", Content: "a\tpp\tb\nb pp c\n", Want: "a>b b pp c", Options: input.Options{Options: format.Options{Delimiter: '\t'}}},
	{Name: "g.sif", Content: "a\tpp\tb\nb pp c\n", Want: "a>b b>c", Options: input.Options{Options: format.Options{Delimiter: ' '}}},
	{Name: "g.sif", Content: "a pp b\n#b pp a\n", Want: "error: --comments none"},
	{Name: "g.sif", Content: "a pp b\n#b pp a\n", Want: "#b>a a>b", Options: input.Options{Options: format.Options{Comments: "none"}}},
	{Name: "g.sif", Content: "a pp b\n#b pp a\n", Want: "a>b", Options: input.Options{Options: format.Options{Comments: "#%"}}},
	{Name: "g.sif", Content: "a pp b 0.5\n", Want: "error: --source 1 --target 3"},
	{Name: "g.sif", Content: "a pp b 0.5\n", Want: "a>0.5 a>b", Options: input.Options{Options: format.Options{Delimiter: ' '}}},
	{Name: "g.sif", Content: "a pp b 0.5\n", Want: "a>b",
		Options: input.Options{Options: format.Options{Columns: columns.Wanted{Source: "1", Target: "3"}}}},
	{Name: "g.sif", Content: "<html>\n<body>not found here</body>\n", Want: "error: an HTML page"},
	// Edge lists.
	{Name: "g.sif", Content: "a b\nb c\n", Want: "a>b b>c"},
	{Name: "g.sif", Content: "a b 0.5\nb c 0.7\n", Want: "a>b b>c"},
	{Name: "g", Content: "a pp 1\npp b 2\n", Want: "a>pp pp>b"},
}

func TestSIF(t *testing.T) { sourcetest.Check(t, sifSamples) }
func FuzzSIF(f *testing.F) { sourcetest.Fuzz(f, sifSamples, "sif") }

// TestLateTab has its first tab past the head.
func TestLateTab(t *testing.T) {
	text := strings.Repeat("lone node one\n", 30_000) + "a\tpp\tb\n"
	sourcetest.Check(t, []sample{{Name: "g.sif", Content: text, Want: "a>b lone node one"}})
}

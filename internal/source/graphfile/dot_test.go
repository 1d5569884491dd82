package graphfile_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

var dotSamples = []sample{
	{Name: "g", Content: "\ufeff/* a\r\n*/ # b\r\nDiGRaph \"my graph\" { // c\r\n" +
		" rankdir=LR; node [shape=box]; a -> \"b\" -> <c> [weight=1e+05]; é }\r\n// end",
		Want: "a>b b>c é"},
	{Name: "g", Content: "graph { 1 -- 2 2--2; 1 -- 2 }", Want: "1>2 1>2 2>1 2>1 2>2"},
	{Name: "g", Content: "strict graph { a -- b; b -- a; a -- a; a -- a };", Want: "a>a a>b b>a"},
	{Name: "g", Content: "strict digraph { a -> b; a -> b; b -> a }", Want: "a>b b>a"},
	{Name: "g", Content: "digraph { a -> b [key=0]; a -> b [key=1]; a -> b [key=0] }", Want: "a>b a>b"},
	{Name: "g", Content: "digraph { {a b a} -> { c -> d } }", Want: "a a>c a>d b b>c b>d c>d"},
	{Name: "g", Content: "digraph { subgraph s { a { b } } c -> subgraph s { d }; e -> {} }", Want: "a b c>a c>b c>d d e"},
	{Name: "g", Content: `digraph { a:p:n, b:"q" -> c:s, d; {rank=same; e} [color=red] }`, Want: "a>c a>d b>c b>d e"},
	{Name: "g", Content: "digraph { \"a\" + \"b\" -> \"a\\\nb\" -> \"a\\\r\nb\"; \"q\\\"\" -> \"r\\\\\" }", Want: `ab>ab ab>ab q">r\\`},
	{Name: "g", Content: `digraph { 1.0 -> 2 -> -.5; "node" -> a }`, Want: "1.0>2 2>-.5 node>a"},
	{Name: "g", Content: `digraph { a -> NA }`, Want: "error: --missing NA"},
	{Name: "g", Content: `digraph { a [label=old]; a [label="\N!"] b, c [color=red][label=<<b>B</b>>] }`,
		Want: "a=a! b=<b>B</b> c=<b>B</b>"},
	{Name: "g", Content: "digraph { a -> b [dir=back] }", Want: "a>b ! dir=back"},
	{Name: "g", Content: "digraph {\r a -> b\r", Want: "error: line 3: the graph is never closed"},
	{Name: "g", Content: "digraph {\n a -> \"b }\n", Want: "error: line 2: a quote, a comment or an HTML string is never closed"},
	{Name: "g", Content: "digraph {\n a -> b\n c -> ;\n}", Want: `error: line 3: ";" does not belong here`},
	{Name: "g", Content: "digraph { a -> node }", Want: `error: "node" does not belong here`},
	{Name: "g", Content: "digraph { 1a -> b }", Want: `error: id "1a" needs double quotes`},
	{Name: "g", Content: "digraph { a -- b }", Want: "error: so -- does not belong here"},
	{Name: "g", Content: "graph { a -> b }", Want: "error: so -> does not belong here"},
	{Name: "g", Content: "digraph { a } digraph { b }", Want: "error: more than one graph"},
	{Name: "g.dot", Content: "digraph my graph { a -> b }", Want: "error: DOT starts like"},
	{Name: "g", Content: "digraph " + strings.Repeat("{", 200), Want: "error: nest deeper"},
	{Name: "g", Content: "digraph { a /*** b **/ -> /* \xe9 */ c;; }", Want: "a>c"},
	{Name: "g", Content: "digraph { \"a\" // b\n + \"c\"\n -> ; }", Want: `error: line 3: ";" does not belong here`},
	{Name: "g", Content: `digraph { "a" + b }`, Want: "error: + should stand between two strings"},
	{Name: "g", Content: "digraph { a, { b -> c } }", Want: "error: not subgraphs"},
	{Name: "g", Content: "digraph {\n a [tooltip=\"\xe9\"] }", Want: "error: --encoding"},
	// Edge lists.
	{Name: "g.dot", Content: "a b\nb c\n", Want: "a>b b>c"},
	{Name: "g", Content: "graph theory {}\ntheory maths {}\n", Want: "graph>theory theory>maths"},
}

func TestDOT(t *testing.T) { sourcetest.Check(t, dotSamples) }
func FuzzDOT(f *testing.F) { sourcetest.Fuzz(f, dotSamples, "dot") }

// TestManyStatements has more than the head.
func TestManyStatements(t *testing.T) {
	const n = 30_000
	text := []byte("digraph { subgraph s { first }")
	for i := range n {
		text = fmt.Appendf(text, " n%d -> n%d%s", i, i+1, []string{"", ";", " [w=1]"}[i%3])
	}
	got, err := sourcetest.Read(input.Options{}, testgraph.WriteFile(t, "g", string(text)+" last -> subgraph s {} }"))
	isWhole := strings.Count(got.String(), ">") == n+1 && strings.Contains(got.String(), "last>first")
	if err != nil || !isWhole || strings.Contains(got.Notices, "starting again") {
		t.Errorf("got %.100v, notices %q and %v", got, got.Notices, err)
	}
}

// TestDOTLimits has the longest chain that is read, which gonum checks by recursion, and files past each limit.
func TestDOTLimits(t *testing.T) {
	var packed bytes.Buffer
	large, w := "digraph { a"+strings.Repeat(" \n", 8<<20)+"}", gzip.NewWriter(&packed)
	_, err := w.Write([]byte(large))
	testgraph.Must(t, errors.Join(err, w.Close()))
	chain := "digraph { a" + strings.Repeat(",a", 1<<20)
	sourcetest.Check(t, []sample{
		unnamed(chain+"}", "a"),
		unnamed(chain+",a}", "error: gv2gml"),
		unnamed(large, "error: gv2gml"),
		unnamed(packed.String(), "error: gv2gml"),
	})
}

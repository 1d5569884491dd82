package graphfile_test

import (
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
)

var multilineSamples = []sample{
	{Name: "g.adjlist", Content: "#note\n# \nc 0\na 2\nb {}\nc {'weight': 2, 'x': {}}\nb 0\n", Want: "a a>b a>c b c"},
	{Name: "g", Content: "1,1\r\n2,{}\r\n2,0\r\n", Want: "1 1>2 2"},
	{Name: "g.adjlist", Content: "New York 1\nLos Angeles {}\n", Want: "New York New York>Los Angeles"},
	{Name: "g", Content: "1 1\n2\n2 0\n", Want: "1 1>2 2", Options: input.Options{Format: "multiline-adjlist"}},
	{Name: "g", Content: "a 2\nb {}\n", Want: `error: line 2: node "a" lacks 1 of its targets`},
	{Name: "g", Content: "a 2\nb {}\nc 0\n", Want: `error: line 3: "c 0" should be a target`},
	{Name: "g", Content: "a 2\nb {}\nc", Want: `error: line 3: "c" should be a target`},
	{Name: "g", Content: "a 1\nb {}\nc {}\n", Want: `error: line 3: "c {}" should be a node`},
	{Name: "g.adjlist", Content: "My graph\na 1\nb {}\n", Want: `error: line 1: "My graph" should be a node`},
	// Other lists.
	{Name: "g.adjlist", Content: "1 1\n2\n", Want: "1 1>1 2"},
	{Name: "g", Content: "1 1\n2 3 {'w': 1}\n", Want: "1>1 2>3"},
}

func TestMultiline(t *testing.T) { sourcetest.Check(t, multilineSamples) }
func FuzzMultiline(f *testing.F) { sourcetest.Fuzz(f, multilineSamples, "multiline-adjlist") }

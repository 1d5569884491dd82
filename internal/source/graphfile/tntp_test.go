package graphfile_test

import (
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
)

const tags = "<NUMBER OF ZONES> 1\t\t\n<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n" +
	"<ORIGINAL HEADER>~ Tail Head ;\n<END OF METADATA>\n\n~\tinit_node\tterm_node\t;\n"

var tntpSamples = []sample{
	{Name: "g", Content: tags + "\t1\t2\t9\t;\r\n2 1 9;", Want: "1 1>2 2 2>1 3"},
	{Name: "g", Content: tags + "1 2\n~ 2 3 9 ;\n", Want: "1 1>2 2 3"},
	{Name: "g", Content: tags + "70 80 9 ;\n80 90 9 ;\n", Want: "70>80 80>90"},
	{Name: "g", Content: tags + "70 80 9 ;\n80 70 9 ;\n",
		Want: "error: put 2 in <NUMBER OF NODES>, and if the others are isolated nodes, also pass --node-count 3"},
	{Name: "g", Content: tags + "1 2 9 ;\n3 4 9 ;\n", Want: "1>2 3>4"},
	{Name: "g", Content: tags + "1 2 ;\n2 3 ;\n3 1 ;\n", Want: "1 1>2 2 2>3 3 3>1"},
	{Name: "g", Content: "~ note\n<NUMBER OF NODES> -1\n<END OF METADATA>\ninit term ;\n1 2 ;\n", Want: "1>2"},
	{Name: "g", Content: tags + "1 2 9 ;\n", Want: "error: line 8: the file declares 2 links and has 1"},
	{Name: "g", Content: tags + "1 2 9 ;\n2 1", Want: "error: line 9: the last link is incomplete"},
	{Name: "g", Content: tags + "1 2 9 ; 2 3 9 ;\n", Want: "error: is not one TNTP link"},
	{Name: "g", Content: "<NUMBER OF ZONES> 1\n", Want: "error: cut short"},
	{Name: "g", Content: "<NUMBER OF NODES> 99999999999\n", Want: "error: the limit"},
	{Name: "g", Content: "<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 6.0\n<END OF METADATA>\nOrigin 1\n2 : 6.0;\n",
		Want: "error: TNTP trips file"},
	{Name: "g", Content: "Node\tX\tY\t;\n1\t5\t5\t;\n", Want: "error: TNTP node file"},
	{Name: "g.tntp", Content: "From \tTo \tVolume \tCost \n1 \t2 \t4.5 \t6 \n", Want: "1>2"},
	{Name: "g_flow.tntp", Content: "<NUMBER OF NODES> 2\n<END OF METADATA>\n~ Tail Head : Volume : Cost ;\n1 2 : 4.5 : 6 ;\n",
		Want: "1 1>2 2"},
	{Name: "g.txt", Content: "From To Volume Cost\n1 2 4.5 6\n", Want: "1>2"},
}

func TestTNTP(t *testing.T) { sourcetest.Check(t, tntpSamples) }
func FuzzTNTP(f *testing.F) { sourcetest.Fuzz(f, tntpSamples, "tntp") }

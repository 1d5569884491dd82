package textfile_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

type sample = sourcetest.Sample

func ends(source, target string) input.Options {
	return input.Options{Options: format.Options{Columns: columns.Wanted{Source: source, Target: target}}}
}

const path123 = "1>2 2>3"

func csv(content, want string) sample { return sample{Name: "e.csv", Content: content, Want: want} }

func with(options input.Options, s sample) sample {
	s.Options = options
	return s
}

var edgeLists = []sample{
	csv("", " ! empty"),
	csv("1 2\n2 3", path123),
	csv("1\t2\r\n2\t3\r\n", path123),
	csv("1,2\r2,3\r", path123),
	csv("  1   2 \n2\t 3\t\n\n\x1a", path123),
	csv("1, 2\n,\n2 , 3\n", path123),
	csv("1;2;0,5\n2;3;1,5\n", path123+" ! using columns"),
	csv("1 2 0,5\n2 3 1,5\n", path123),
	csv("1|2\n2|3\n", path123),
	csv(`"1","2"`+"\n"+`"2","3"`, path123),
	csv("# a\n% b\n1 2 # c\n#9 9\n2 3 {'weight': 4}\n", path123),
	csv("1 -> 2\n2 -> 3\n", path123),
	csv("\xef\xbb\xbfSource,Target\n1,2\n\xef\xbb\xbfSource,Target\n2,3\n", path123),
	csv("weight,TO,From\n5,2,1\n5,3,2\n", path123),
	csv("# ToNodeId\tFromNodeId\n2\t1\n3\t2\n", path123),
	csv("dst_id,src_id\n2,1\n3,2\n", path123),
	csv("head,relation,tail\n1,likes,2\n2,likes,3\n", path123),
	csv("My network,,\n\nsrc,dst,w\n1,2,1\n2,3,1\n", path123+" ! title"),
	csv("Details,,Values\nsource,target,w\na,b,1\n", "a>b ! title"),
	csv("sep=;\nsrc;dst\n1;2\n2;3\n", path123),
	csv("Edges of the office\nalpha beta\n1 2\n2 3\n", path123+" ! for a header"),
	csv(",source,target\n0,1,2\n1,2,3\n", path123),
	csv(",0,1\n0,5,6\n1,6,7\n2,7,8\n", "5>6 6>7 7>8"),
	csv("\"from\" \"to\"\n\"1\" 7 8\n\"2\" 8 9\n", "7>8 8>9"),
	csv("src dst time\n1 2 2020-01-01 10:00\n2 3 2020-01-02 11:00\n", path123),
	csv("source,target\n", ""),
	csv("Source,Target,Type,Label\n1,2,Undirected,x\n2,3,Directed,\n", "1>2 2>1 2>3"),
	csv("# Undirected graph: x\n1 2\n", "1>2 2>1"),

	csv("1.0,2.0\n", "1.0>2.0"),
	csv("7 007\n", "7>007 ! not a plain integer"),
	csv("1.0,2\n2,1\n", "1>2 2>1"),
	csv("-1 18446744073709551615\n", "-1>18446744073709551615 ! all ids as text"),
	csv("1 18446744073709551615\n", "1>18446744073709551615 ! all ids as uint64"),
	csv("New York,Boston\nBoston,New York\n", "Boston>New York New York>Boston"),
	csv("source,target\n\"a,\"\"b\"\"\",\"c\nd\"\n", "a,\"b\">c\nd"),
	csv("u v\nv w\n", "u>v v>w"),
	csv("PAR1 TP53\nTP53 MYC\n", "PAR1>TP53 TP53>MYC"),
	csv("ann,bo\ncy,di\n", "ann>bo cy>di"),
	csv("0,1\nann,bo\ncy,di\n", "ann>bo cy>di ! for a header"),
	csv("0,1\n1,2\n", "0>1 1>2"),
	csv("0 1\n1 2\n", "0>1 1>2"),
	csv("who,whom,n\nann,bo,3\n", "ann>bo ! for a header"),
	csv("source,target\nJos\xe9,Zo\xeb\n", `error: line 2: id "Jos\xe9" is not UTF-8; name the file's encoding, `+
		`as in --encoding windows-1252`),
	with(input.Options{Options: format.Options{Encoding: "windows-1251"}}, csv("source,target\n\xdf,\xe4\n", "Я>д")),
	with(input.Options{Options: format.Options{Header: format.HasHeader}}, csv("0,1\n1,2\n2,3\n", path123)),
	with(input.Options{Options: format.Options{Header: format.NoHeader}}, csv("source,target\n", "source>target")),
	with(ends("b", "a"), csv("A,B\n2,1\n3,2\n", path123)),
	with(input.Options{Options: ends("3", "1").Options, Reverse: true}, csv("1,x,2\n2,x,3\n", path123)),
	with(input.Options{SkipInvalid: true}, csv("1,2\n9,\n,9\n2,3\n", path123)),
	with(input.Options{Options: format.Options{Comments: "none"}}, csv("#go,#rust\n#rust,#go\n", "#go>#rust #rust>#go")),
	with(input.Options{Format: "edgelist"}, csv("1 2\n2 3 0.5\n", path123)),
	{Name: "e.ncol", Content: "from to\nto x 2.5\n", Want: "from>to to>x"},

	csv(",2\n2,3\n3,4\n", "error: line 1: the row \",2\" has no source"),
	csv("#N/A,2\n2,3\n3,4\n", "error: line 1: the row \"#N/A,2\" has no source"),
	csv("source,target\nJosé,Zoë\nx\xff,y\n", "error: line 3: id \"x\\xff\" is not UTF-8"),
	csv("1 2\n2 3\n4\n", `error: line 3: the row "4" has no target`),
	csv("1 2\n2 3 4 5\n3 4\n", "error: --input-format adjlist"),
	csv("source,target\nSmith, J,Lee\n", "error: line 2: the row \"Smith,J,Lee\" has 3 fields"),
	csv("source,target\na,\"b\nc,d\n", "error: line 2: a quote is never closed"),
	csv("source,traget,weight\n1,2,3\n", `1>2 ! "traget" as target`),
	csv("source,weight,traget\n1,2,3\n", `error: --source source --target traget`),
	csv("gene a,gene b\nTP53,MYC\n", "TP53>MYC"),
	csv("the gene,its partner\nTP53,MYC\n", "error: pass --header or --header=false"),
	csv("source,target\n#go,#rust\na,b\n", "error: line 2: cannot tell whether \"#go,#rust\" is a comment"),
	csv("#go,#rust\n#rust,#go\n", "error: is a comment or data"),
	csv("1 2\n\x00\x00\x00\x01\x02\x03\x00\x00", "error: neither Parquet nor text"),
	with(input.Options{Options: format.Options{Comments: "p", Columns: ends("2", "3").Columns}},
		csv("p sp 9 2\na 1 2 5\na 2 3 5\n", path123)),
	with(ends("src", ""), csv("1,2\n", "error: no header")),
	with(input.Options{IDs: "int64"}, csv("1,2\n2,x\n", `error: line 2: id "x" is not a plain int64`)),
}

var jsonLines = []sample{
	csv(`{"source":1,"target":2}`+"\r\n\n"+`{"w":[1],"Target":3.0,"source":"2"}`, path123),
	csv(`{"source":"a","target":"b"}`+"\n"+`{"source":"NaN","target":"b","w":NaN}`, "error: --missing NaN"),
	csv("[1, 2]\n[2, 3]\n", path123),
	csv(`{"edge":{"to":"\u00e9","from":"a"},"weight":0.5}`, "a>é"),
	csv(`{"p":9007199254740993,"q":2}`, `9007199254740993>2 ! using columns "p"`),
	with(input.Options{SkipInvalid: true}, csv(`{"src":1,"dst":null}`+"\n"+`{"src":1,"dst":2}`, "1>2")),
	csv(`{"src":1,"dst":2}`+"\n"+`{"src":1}`, "error: line 2: column \"dst\" is null"),
	csv(`{"src":1,"dst":2}`+"\n"+`{"src":2,"dst":2.5}`, "error: line 2: \"dst\" holds \"2.5\""),
	csv(`{"src":1,"dst":2}`+"\n"+`{"src":1,"dst":`, "error: line 2: "),
	with(input.Options{Format: "jsonl"}, csv("[[1,2],[2,3]]", "error: not JSON Lines")),
}

func TestEdgeLists(t *testing.T) { sourcetest.Check(t, edgeLists) }
func TestJSONLines(t *testing.T) { sourcetest.Check(t, jsonLines) }
func FuzzEdgeList(f *testing.F)  { sourcetest.Fuzz(f, edgeLists, "") }
func FuzzJSONLines(f *testing.F) { sourcetest.Fuzz(f, jsonLines, "jsonl") }

// TestByteRanges reads files large enough to be split, with something odd far down.
func TestByteRanges(t *testing.T) {
	const rows = 170_000
	padding := strings.Repeat("x", 100)
	for _, c := range []struct{ ending, last, item, notice, failure string }{
		{ending: "\n"},
		{ending: "\r\n", last: "late,7,", item: "late>7", notice: `line 170002: id "late"`},
		{ending: "\r", last: "1,\"2\n3,4\",", item: "1>2\n3,4", notice: "one thread"},
		{ending: "\n", last: "\xe9,7,", failure: "line 170002: id"},
		{ending: "\r\n", last: "7,,", failure: "line 170002: the row"},
	} {
		text, want := []byte("source,target,note"+c.ending), []string(nil)
		for i := range rows {
			text, want = fmt.Appendf(text, "%d,%d,%s%s", i*7919, i, padding[i%7:], c.ending), append(want, fmt.Sprint(i*7919, ">", i))
		}
		if c.item != "" {
			want = append(want, c.item)
		}
		got, err := sourcetest.Read(input.Options{}, testgraph.WriteFile(t, "big.csv", append(text, c.last...)))
		slices.Sort(want)
		if c.failure != "" {
			if err == nil || !strings.Contains(err.Error(), c.failure) {
				t.Errorf("got %v, want %s", err, c.failure)
			}
		} else if err != nil || !slices.Equal(got.Items, want) || !strings.Contains(got.Notices, c.notice) || c.last == "" &&
			len(got.Plan.Splits) < 3 {
			t.Errorf("%q: got %d edges, notices %q and error %v", c.last, len(got.Items), got.Notices, err)
		}
	}
}
